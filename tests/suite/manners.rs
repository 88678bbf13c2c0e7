//! avac, and the programs that it builds, as processes among others.

use std::io::{Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::grading::echoes;
use crate::machines::{eventually, has_ended, terminal};
use crate::support::{Folder, Run};

const BACKENDS: [&str; 2] = ["--backend=native", "--backend=pcode"];
/// A case that says who it is, and then waits for the file `go`.
const WAITING: &str = "echo $$ > pid.new; mv pid.new pid; until [ -e go ]; do sleep 0.05; done";

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

fn start_waiting_case(setting: &str, timeout: u32) -> (Folder, Child) {
    let folder = echoes(&[("a", WAITING, "")]);
    let mut shell = folder
        .shell_command(&format!("ulimit -c 0; {setting} exec $AVAC test --with sh --timeout {timeout}"));
    let child = shell.process_group(0).stdout(Stdio::null()).spawn().unwrap();
    eventually("the case starts", || folder.path("pid").exists());
    (folder, child)
}

/// A field of `/proc/PID/stat`, counted from the state.
fn stat(pid: &str, field: usize) -> String {
    let line = std::fs::read_to_string(format!("/proc/{}/stat", pid.trim())).unwrap();
    line.rsplit(") ").next().unwrap().split(' ').nth(field).unwrap().into()
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let (folder, mut child) = start_waiting_case("trap '' HUP INT;", 100);
    [Signal::HUP, Signal::INT].into_iter().for_each(|signal| send(&child, signal));
    folder.write("go", "");
    assert!(child.wait().unwrap().success());

    let folder = Folder::with("p.tiny", "{ while true { write 1 } }");
    folder.shell("trap '' PIPE; ($AVAC run p.tiny; echo $? >&2) | true").says("4\n");
}

#[test]
fn no_signal_that_can_be_caught_leaves_a_case_running() {
    for signal in [Signal::TERM, Signal::USR1, Signal::ALARM, Signal::XCPU, Signal::ABORT, Signal::SEGV] {
        let (folder, mut child) = start_waiting_case("", 100);
        send(&child, signal);
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        eventually("the case ends", || has_ended(&folder.path("pid")));
    }
}

#[test]
fn a_pause_stops_the_cases_and_is_not_their_time() {
    let (folder, mut child) = start_waiting_case("", 3);
    send(&child, Signal::TSTP);
    eventually("avac stops", || stat(&child.id().to_string(), 0) == "T");
    eventually("the case stops", || ["T", "D"].contains(&&*stat(&folder.read("pid"), 0)));
    folder.write("go", "");
    std::thread::sleep(Duration::from_millis(3500));
    send(&child, Signal::CONT);
    assert!(child.wait().unwrap().success());
}

#[test]
fn what_a_program_printed_survives_a_signal() {
    let folder = Folder::with("p.tiny", "{ int n && write \"? \"; read n; write \"kept\"; while true {} }");
    for (backend, signal) in
        BACKENDS.into_iter().flat_map(|backend| [(backend, Signal::INT), (backend, Signal::TERM)])
    {
        let mut run = folder.shell_command(&format!(
            "echo 1 > in; exec env --default-signal $AVAC run {backend} p.tiny < in"
        ));
        let mut child = run.stdout(Stdio::piped()).spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0; 2]).unwrap();
        let ticks = || stat(&child.id().to_string(), 11).parse::<u64>().unwrap();
        let at_prompt = ticks();
        eventually("it spins", || ticks() > at_prompt + 5);
        send(&child, signal);
        let ended = child.wait_with_output().unwrap();
        assert_eq!((&ended.stdout[..], ended.status.signal()), (&b"kept"[..], Some(signal.as_raw())));
    }
}

#[test]
fn streams_that_do_not_block_are_waited_for() {
    let folder =
        Folder::with("p.tiny", "{ int n && write 0; read n; while n > 0 { write 1234567890; @ n = n - 1 } }");
    for backend in BACKENDS {
        let ((input, mut feeder), (mut reader, output)) =
            (std::io::pipe().unwrap(), std::io::pipe().unwrap());
        rustix::io::ioctl_fionbio(&input, true).and(rustix::io::ioctl_fionbio(&output, true)).unwrap();
        let mut child = folder.avac(&["run", backend, "p.tiny"]).stdin(input).stdout(output).spawn().unwrap();
        reader.read_exact(&mut [0]).unwrap();
        std::thread::sleep(Duration::from_millis(100));
        feeder.write_all(b"100000\n").unwrap();
        std::thread::sleep(Duration::from_millis(100));
        assert_eq!(reader.read_to_end(&mut Vec::new()).unwrap(), 1_000_000);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_dumb_terminal_gets_no_colour() {
    for (kind, has_colour) in [("xterm", true), ("dumb", false)] {
        let (mut screen, terminal) = terminal();
        let folder = Folder::with("p.ava", "print (");
        let mut check: Command = folder.avac(&["check", "p.ava"]);
        check.env("TERM", kind).env_remove("NO_COLOR").stderr(terminal).ran().exits(2);
        let mut start = [0; 30];
        screen.read_exact(&mut start).unwrap();
        assert_eq!(start.contains(&0x1B), has_colour);
    }
}

#[test]
fn relative_settings_work_under_test_and_arflags_is_not_ours() {
    let folder = echoes(&[("deep/a", "check false", "check failed\n")]);
    folder.write("golden/deep/a.stderr", "a.ava:1:7");
    folder.write("extra.h", "");
    folder.script("bin/cxx", "exec c++ \"$@\"");
    folder.script("bin/pack", "exec ar \"$@\"");
    let settings =
        "PATH=bin:$PATH CXX=cxx CXXFLAGS='-include extra.h' AR=bin/pack ARFLAGS=rcs AVAC_CACHE_DIR=cache";
    folder
        .shell(&format!("{settings} $AVAC test --timeout 300 && test -d cache"))
        .gives(0, "1 passed, 0 failed\n");
}

#[test]
fn no_flag_of_the_cpp_compiler_changes_a_real() {
    let program = "{ real a; real b; real z && read a; read b; write a * b - 1; nl; write z / z; nl; write 1e-308 / b }";
    let (folder, output) = (Folder::with("p.tiny", program), "0.0\nNaN\n1.0E-309");
    folder.write("in", "0.1\n10\n");
    folder.shell("CXXFLAGS='-Ofast -ffast-math -march=native' $AVAC run p.tiny < in").gives(0, output);
    let standalone =
        "$AVAC emit --standalone p.tiny > p.cpp && ${CXX:-c++} -O2 -march=native p.cpp && ./a.out < in";
    folder.shell(standalone).gives(0, output);
}
