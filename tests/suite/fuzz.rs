//! `avac fuzz`, against models with one planted bug each.

use std::path::PathBuf;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use crate::machines::eventually;
use crate::random::python;
use crate::support::{Folder, Ran};

const MAX_PROGRAMS: u32 = 2000;
const MAX_BYTES: u64 = 400;

fn flags<'f>(language: &'f str, mode: &'f str, with: &'f str) -> [&'f str; 6] {
    ["--lang", language, "--mode", mode, "--with", with]
}

fn model(mode: &str, bug: &str) -> String {
    format!("{} {mode} {bug} {{}}", python())
}

fn fuzz(folder: &Folder, flags: [&str; 6], more: &str) -> Ran {
    folder.run(&[&["fuzz", "--time", "1000"], &flags[..], &more.split(' ').collect::<Vec<_>>()].concat())
}

fn findings(folder: &Folder) -> Vec<PathBuf> {
    let is_source = |path: &PathBuf| {
        ["ava", "fl", "tiny", "setc", "cabs"].iter().any(|wanted| path.extension() == Some(wanted.as_ref()))
    };
    folder
        .path("out")
        .read_dir()
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path())
        .filter(is_source)
        .collect()
}

/// Each search is ended as a teacher would end it: by Ctrl-C, at the first finding.
fn finds_each(language: &str, mode: &str, bugs: &str) {
    let right = model(mode, "none");
    fuzz(&Folder::new(), flags(language, mode, &right), "--programs 48")
        .gives(0, "48 programs, 0 findings\n");
    for bug in bugs.split_whitespace() {
        let (folder, wrong, most) = (Folder::new(), model(mode, bug), MAX_PROGRAMS.to_string());
        let mut command = folder.avac(&["fuzz", "--time", "1000", "--out", "out", "--programs", &most]);
        let mut search = command.args(flags(language, mode, &wrong)).stdout(Stdio::piped()).spawn().unwrap();
        while findings(&folder).is_empty() {
            assert!(
                search.try_wait().unwrap().is_none() || !findings(&folder).is_empty(),
                "{bug} is not found"
            );
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        let smallest = findings(&folder).iter().map(|path| path.metadata().unwrap().len()).min().unwrap();
        let _ = kill_process(Pid::from_child(&search), Signal::INT);
        let ran = Ran::from(search.wait_with_output().unwrap());
        assert!(smallest <= MAX_BYTES, "{bug}: {}", ran.stdout);
        ran.exits(1).prints("FOUND out/fuzz-").prints("program:\n");
        let replay = |with| folder.run(&[&["test", "out"], &flags(language, mode, with)[..]].concat());
        replay(&right).exits(0);
        replay(&wrong).exits(1).prints("\n0 passed");
    }
}

#[test]
fn planted_bugs_are_found_in_avalancha() {
    let bugs = "shallow-patterns right-to-left unchecked-recursion last-rule-wins no-post-after-a-miss
                shallow-equality eager-and eager-or eager-imp keyword-names empty-parentheses";
    finds_each("avalancha", "run", bugs);
    finds_each("avalancha", "ast", "comment-needs-a-blank left-implication");
    finds_each("avalancha", "check", "shallow-repeats");
}

#[test]
fn planted_bugs_are_found_in_flecha() {
    let bugs = "usual-precedence raw-strings dynamic-scope argument-first eager-logic characters-are-integers
                right-subtraction strict-at-least";
    finds_each("flecha", "run", bugs);
}

#[test]
fn planted_bugs_are_found_in_tiny() {
    let bugs = "case-matters shared-aggregates no-conversion short-circuit right-to-left references-by-value
                dynamic-scope floor-division strict-at-least";
    finds_each("tiny", "run", bugs);
}

#[test]
fn planted_bugs_are_found_in_setc() {
    finds_each("setc", "run", "rounding sets-by-value forall-skips-one eager-logic duplicates dangling-else");
}

#[test]
fn planted_bugs_are_found_in_cabs() {
    let bugs = "shared-rows arrays-by-value stale-locals short-circuit main-ends-all strict-at-least right-subtraction";
    finds_each("cabs", "run", bugs);
}

#[test]
fn a_seed_gives_the_same_findings_on_any_number_of_cores() {
    let wrong = model("run", "last-rule-wins");
    let [one, two, other] = ["--seed 7 --jobs 1", "--seed 7 --jobs 2", "--seed 8"].map(|more| {
        fuzz(&Folder::new(), flags("avalancha", "run", &wrong), &format!("--programs 40 {more}"))
            .exits(1)
            .stdout
            .clone()
    });
    assert!(one == two && one != other, "{one}{two}{other}");
}

#[test]
fn differences_that_shrink_to_the_same_program_are_one_finding() {
    let folder = Folder::new();
    let ran = fuzz(&folder, flags("avalancha", "run", "echo B"), "--programs 40 --lenient");
    assert!(ran.exits(1).prints("+B ").stdout.matches("FOUND").count() <= 3, "{}", ran.stdout);
}

#[test]
fn avac_agrees_with_itself_on_what_is_valid_and_how_it_is_spelt() {
    let modes = ["avalancha", "flecha", "tiny", "setc", "cabs"].map(|language| (language, "check"));
    for (language, mode) in modes.into_iter().chain([("avalancha", "ast"), ("flecha", "ast")]) {
        let with = format!("'{}' {mode}", crate::support::AVAC);
        fuzz(&Folder::new(), flags(language, mode, &with), "--programs 100 --strict").exits(0);
    }
    fuzz(&Folder::new(), flags("tiny", "check", "true"), "--programs 8")
        .exits(1)
        .prints("status 0, expected 2");
}

#[test]
fn without_another_compiler_the_optimised_build_is_compared_with_the_plain_one() {
    let folder = Folder::new();
    folder.shell("$AVAC fuzz --lang avalancha --programs 3").gives(0, "3 programs, 0 findings\n");
    folder.write("mark.h", "#include <stdlib.h>\nstatic int mark = (exit(9), 0);\n");
    folder.script(
        "bad",
        r#"case " $* " in *" -c "* | *" -O0 "*) exec c++ "$@";; esac; exec c++ -include "$MARK" "$@""#,
    );
    let broken = "CXX=$PWD/bad MARK=$PWD/mark.h $AVAC fuzz --lang setc --programs 1";
    folder.shell(broken).exits(1).prints("status 9, expected 0");
}

#[test]
fn what_cannot_be_tried_is_an_error_and_no_finding() {
    let folder = Folder::new();
    folder.run(&["fuzz"]).gives(2, "").says("--lang");
    folder.run(&["fuzz", "--lang", "tiny", "--mode", "ast"]).gives(2, "").says("not available");
    fuzz(&folder, flags("tiny", "run", "./nowhere"), "--programs 1").gives(4, "").says("cannot start");
}

#[test]
fn ctrl_c_ends_a_slow_compiler_without_blaming_it() {
    let folder = Folder::new();
    let mut command = folder.avac(&["fuzz", "--lang", "flecha", "--with", "sh -c 'touch started; sleep 25'"]);
    let search = command.stdout(Stdio::piped()).spawn().unwrap();
    eventually("the compiler starts", || folder.path("started").exists());
    kill_process(Pid::from_child(&search), Signal::INT).unwrap();
    Ran::from(search.wait_with_output().unwrap()).exits(0).prints(" 0 findings");
}
