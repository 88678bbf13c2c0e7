//! Compilers, caches, signals and resources that misbehave.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process, test_kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::support::{Folder, Ran, Run};

const ENDLESS: &str = "fun spin x -> spin(x)\nprint spin(A)";
const HUGE_OUTPUT: &str = "fun g x -> P(x, x)\nfun h x -> g(g(g(g(g(x)))))\nprint A\nprint h(h(h(h(A))))";

impl Folder {
    pub fn script(&self, name: &str, body: &str) {
        let path = self.write(name, format!("#!/bin/sh\n{body}\n"));
        std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// Runs `p.ava` with a cache in this folder.
    fn run_alone(&self, settings: &[(&str, &str)]) -> Ran {
        self.avac(&["run", "p.ava"]).env("AVAC_CACHE_DIR", "cache").envs(settings.iter().copied()).ran()
    }

    fn files_in(&self, name: &str) -> Vec<std::path::PathBuf> {
        let entries = walkdir::WalkDir::new(self.path(name)).into_iter().flatten();
        entries.filter(|entry| entry.file_type().is_file()).map(|entry| entry.into_path()).collect()
    }
}

pub fn eventually(what: &str, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Whether the process whose number is in `file` has ended. Nobody may have reaped it yet.
pub fn has_ended(file: &Path) -> bool {
    let number: i32 = std::fs::read_to_string(file).unwrap().trim().parse().unwrap();
    let state = std::fs::read_to_string(format!("/proc/{number}/stat")).unwrap_or_default();
    test_kill_process(Pid::from_raw(number).unwrap()).is_err() || state.contains(") Z ")
}

/// The end of a new terminal that shows its text, and the end for a program.
pub fn terminal() -> (File, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let program =
        File::options().read(true).write(true).open(ptsname(&screen, []).unwrap().to_str().unwrap()).unwrap();
    (screen.into(), program)
}

fn stop(mut child: Child, signal: Signal) {
    kill_process(Pid::from_child(&child), signal).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
}

#[test]
fn a_missing_or_broken_compiler_is_status_4() {
    let folder = Folder::with("p.ava", "print A");
    for compiler in ["no-such-compiler", "false", "true"] {
        folder.run_alone(&[("CXX", compiler)]).gives(4, "").says("help: ").says("install one with `");
    }
    folder.run_alone(&[("CXX", ""), ("PATH", "")]).gives(4, "").says("no C++ compiler was found");
    folder.run_alone(&[("CXXFLAGS", "--no-such-flag")]).gives(4, "").says("check CXX and CXXFLAGS");
}

#[test]
fn a_warm_run_starts_no_compiler_and_any_change_does() {
    let folder = Folder::with("p.ava", "print A");
    let launcher = format!("echo >> '{}'; exec \"$@\"", folder.path("log").display());
    folder.script("launch", &launcher);
    let compiles = |flags: &str, output: &str| {
        folder.write("log", "");
        folder.run_alone(&[("CXX", "./launch c++ -DLAUNCHED"), ("CXXFLAGS", flags)]).gives(0, output);
        !folder.read("log").is_empty()
    };
    assert!(compiles("", "A\n") && !compiles("", "A\n"));
    folder.write("p.ava", "print B");
    assert!(compiles("", "B\n"), "after a change of source");
    assert!(compiles("-O1", "B\n"), "after a change of flags");
    folder.script("launch", &format!("{launcher} # a new version"));
    assert!(compiles("", "B\n"), "after a change of compiler");
}

#[test]
fn an_error_in_emitted_code_is_our_bug_and_the_file_is_kept() {
    let folder = Folder::with("p.ava", "print A");
    let ran = folder.run_alone(&[("CXXFLAGS", "-Dentry_0=42")]);
    let kept =
        ran.gives(4, "").says("a bug in avac").stderr.rsplit("kept at ").next().unwrap().trim().to_owned();
    assert!(std::fs::read_to_string(kept).unwrap().contains("entry_0"));
}

#[test]
fn sixteen_runs_share_an_empty_cache_and_damage_is_mended() {
    let folder = Folder::with("p.ava", "print A");
    std::thread::scope(|scope| {
        (0..16).for_each(|_| _ = scope.spawn(|| _ = folder.run_alone(&[]).gives(0, "A\n")))
    });
    for file in folder.files_in("cache").iter().filter(|file| !file.ends_with("sum")) {
        File::options().write(true).open(file).unwrap().set_len(100).unwrap();
    }
    folder.run_alone(&[]).gives(0, "A\n");
    folder.shell("chmod 644 cache/*/*/*").exits(0);
    folder.run_alone(&[]).gives(0, "A\n");
}

#[test]
fn an_interrupted_build_leaves_no_child_and_no_file_and_a_killed_one_does_no_harm() {
    let folder = Folder::with("p.ava", "print A");
    folder.script("slow", "if [ -e stall ]; then touch \"$TMPDIR/litter\"; echo $$ > pid.new; mv pid.new pid; exec sleep 20; fi; exec c++ \"$@\"");
    for signal in [Signal::INT, Signal::TERM, Signal::KILL] {
        folder.write("stall", "");
        let child = folder
            .avac(&["run", "p.ava"])
            .env("AVAC_CACHE_DIR", "cache")
            .env("CXX", "./slow")
            .spawn()
            .unwrap();
        eventually("the compiler starts", || folder.path("pid").exists());
        stop(child, signal);
        if signal != Signal::KILL {
            assert!(has_ended(&folder.path("pid")));
            assert_eq!(folder.files_in("cache"), [] as [&Path; 0]);
        }
        ["pid", "stall"].iter().for_each(|file| std::fs::remove_file(folder.path(file)).unwrap());
    }
    folder.run_alone(&[("CXX", "./slow")]).gives(0, "A\n");
}

#[test]
fn without_a_usable_cache_a_temporary_folder_serves_and_is_removed() {
    let folder = Folder::with("p.ava", "print A");
    std::fs::create_dir(folder.path("tmp")).unwrap();
    folder.run_alone(&[("AVAC_CACHE_DIR", "p.ava/cache"), ("TMPDIR", "tmp")]).gives(0, "A\n");
    folder
        .shell("unset HOME XDG_CACHE_HOME AVAC_CACHE_DIR; TMPDIR=tmp $AVAC run p.ava && rmdir tmp")
        .gives(0, "A\n");
}

#[test]
fn the_cache_is_bounded_and_can_be_found_and_cleaned() {
    let folder = Folder::with("p.ava", "print A");
    folder.write("cache/not ours", "kept");
    folder.run_alone(&[]).exits(0);
    folder.shell("touch -t 200101010000 cache/*/*").exits(0);
    folder.write("p.ava", "print B");
    folder.run_alone(&[("AVAC_CACHE_SIZE", "1K")]).gives(0, "B\n");
    assert_eq!(folder.files_in("cache").iter().filter(|file| file.ends_with("program")).count(), 1);
    folder
        .shell("export AVAC_CACHE_DIR=cache; $AVAC cache clean; $AVAC cache dir")
        .exits(0)
        .prints("/cache\n");
    assert_eq!(folder.files_in("cache"), [folder.path("cache/not ours")]);
}

#[test]
fn a_program_killed_by_a_signal_is_no_success() {
    let folder = Folder::with("p.ava", ENDLESS);
    folder.run(&["build", "p.ava"]).exits(0);
    let ran = folder.shell("ulimit -c 0; ulimit -t 1; $AVAC run p.ava; echo $?");
    assert!(ran.stdout.trim().parse::<u8>().unwrap() > 128, "{ran:?}");
    let child = folder.avac(&["run", "p.ava"]).stdout(Stdio::null()).spawn().unwrap();
    stop(child, Signal::TERM);
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_an_error() {
    let folder = Folder::with("p.ava", HUGE_OUTPUT);
    assert_eq!(folder.shell("$AVAC run p.ava | head -1").gives(0, "A\n").stderr, "");
    if Path::new("/dev/full").exists() {
        folder.shell("$AVAC run p.ava > /dev/full").exits(4).says("cannot write to standard output");
        folder.shell("$AVAC ast p.ava > /dev/full").exits(4).says("cannot write to standard output");
    }
}

#[test]
fn a_terminal_sees_each_line_at_once() {
    let (mut screen, terminal) = terminal();
    let folder = Folder::with("p.ava", ENDLESS.replace("print", "print Early\nprint"));
    // The limit ends the program, and so the read, if the line never comes.
    let mut shell = std::process::Command::new("sh");
    folder.run(&["build", "p.ava"]).exits(0);
    let child = shell
        .args(["-c", "ulimit -t 20; exec \"$0\""])
        .arg(folder.path("p"))
        .stdout(terminal)
        .spawn()
        .unwrap();
    drop(shell);
    let mut line = [0; 5];
    screen.read_exact(&mut line).unwrap();
    assert_eq!(&line, b"Early");
    stop(child, Signal::KILL);
}

#[test]
fn memory_is_bounded() {
    let folder = Folder::with("p.ava", "fun hoard xs -> hoard(Cons(A, xs))\nprint Kept\nprint hoard(Nil)");
    folder
        .shell("$AVAC build p.ava && AVAC_MAX_MEMORY=32M ./p")
        .gives(3, "Kept\n")
        .says("out of memory (the bound is 32 MiB");
    folder.shell("ulimit -v 500000; ./p").gives(3, "Kept\n").says("out of memory");
    folder.shell("ulimit -v 500000; $AVAC run p.ava").gives(3, "Kept\n");
    folder.shell("AVAC_MAX_MEMORY=lots ./p").gives(2, "").says("not a size");
}
