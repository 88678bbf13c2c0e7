//! `avac test` fails a case for its own faults only, and shows the evidence.

use crate::grading::echoes;
use crate::support::Folder;

const PASSED: &str = "1 passed, 0 failed\n";

#[test]
fn the_judge_ignores_a_students_status() {
    let folder = Folder::with("c/e.in", "a\n{ write 1; write 1 / 0 }\n$$\n");
    folder.run(&["test", "--judge", "--backend", "pcode", "--bless", "c"]).gives(0, PASSED);
    for status in [0, 1, 134] {
        folder
            .run(&["test", "--judge", "--with", &format!("sh -c 'echo 1; exit {status}'"), "c"])
            .gives(0, PASSED);
    }
    folder.write("c/e.exit", "3");
    folder.run(&["test", "--judge", "--with", "sh -c 'echo 1'", "c"]).exits(1).prints("status 0, expected 3");
}

#[test]
fn the_inputs_for_both_parsers_share_one_output() {
    let folder = Folder::with("c/one.out", "1");
    folder.write("c/one_a.in", "a\n{ write 1 }\n$$\n");
    folder.write("c/one_d.in", "d\n{ write 2 }\n$$\n");
    let ran = folder.run(&["test", "--judge", "--backend", "pcode", "c"]);
    ran.exits(1).prints("one_d.in: output differs").prints("1 passed, 1 failed");
}

#[test]
fn with_check_a_status_alone_judges_the_status_alone() {
    let folder = Folder::with("golden/p.ava", "print A");
    folder.write("golden/p.exit", "0");
    folder.run(&["test", "--mode", "check", "--with", "cat"]).gives(0, PASSED);
    folder.run(&["test", "--mode", "check", "--with", "false"]).exits(1);
}

#[test]
fn every_file_of_a_case_may_be_saved_as_windows_does() {
    let files = [
        ("tiny", "{ string s && read s; write s; write 1 / 0 }"),
        ("stdin", "año\r\n"),
        ("expected", "año"),
        ("exit", "3\r\n"),
        ("stderr", "division by zero\r\n"),
    ];
    for encoding in 0..4 {
        let folder = Folder::new();
        for (extension, text) in files {
            folder.write(&format!("golden/p.{extension}"), &crate::files::variants(text)[encoding].1);
        }
        folder.run(&["test", "--backend", "pcode"]).gives(0, PASSED);
    }
    echoes(&[("looks_like_utf16", "a\0b\0", "a\0b\0")]).run(&["test", "--with", "cat"]).gives(0, PASSED);
}

#[test]
fn litter_and_dangling_links_are_skipped() {
    let folder = echoes(&[("a", "x", "x")]);
    for litter in ["._a.ava", "__MACOSX/b.ava", ".ipynb_checkpoints/a-checkpoint.ava", "~$a.ava"] {
        folder.write(&format!("golden/{litter}"), "\0");
    }
    folder
        .shell("ln -s gone golden/.#a.ava; ln -s gone golden/b.ava; $AVAC test --with cat")
        .gives(0, PASSED);
    folder.shell("$AVAC test --with cat golden/*").gives(0, PASSED);
}

#[test]
fn the_graders_own_trouble_fails_no_case() {
    let names: Vec<String> = (0..30).map(|number| number.to_string()).collect();
    let folder = echoes(&names.iter().map(|name| (name.as_str(), "x", "x")).collect::<Vec<_>>());
    let all = "30 passed, 0 failed\n";
    folder.shell("ulimit -n 24; $AVAC test -j 30 --with cat").gives(0, all);
    folder.shell("env --ignore-signal=CHLD $AVAC test --with cat").gives(0, all);
    folder
        .run(&["test", "--with", "sh -c 'setsid sleep 5 & cat $0'", "--timeout", "4", "--filter", "29"])
        .gives(0, PASSED);
}

#[test]
fn a_command_that_cannot_start_is_named_with_the_reason() {
    let folder = echoes(&[("a", "print A", "A\n")]);
    folder.write("plain", "");
    folder.script("dos", "");
    folder.write("dos", "#!/bin/sh\r\n");
    for (command, reason) in [("./gone", "No such file"), ("./plain", "chmod +x"), ("./dos", "CRLF")] {
        let ran = folder.run(&["test", "--with", command, "--junit", "r.xml"]);
        ran.gives(4, "0 passed, 0 failed\n").says(&format!("cannot start `{command}`")).says(reason);
        assert!(folder.read("r.xml").contains(r#"failures="0" errors="1""#));
    }
    folder.shell("CXX=/nowhere $AVAC test").gives(4, "0 passed, 0 failed\n").says("`/nowhere`");
}

#[test]
fn a_crash_and_a_time_out_show_standard_error() {
    let folder =
        echoes(&[("crash", "seq 500 >&2; kill -ABRT $$", ""), ("stuck", "echo clue >&2; sleep 100", "")]);
    let ran = folder.shell("ulimit -c 0; $AVAC test --with sh --timeout 2");
    ran.exits(1).prints("| 1\n").prints("| 500\n").prints("timed out after 2 s\nstandard error:\n| clue\n");
}

#[test]
fn a_diff_shows_where_long_lines_and_long_outputs_part() {
    let start = "é, ".repeat(1000);
    let (found, wanted) = (format!("{start}Found\n"), format!("{start}Wanted\n"));
    let folder = echoes(&[("wide", &found, &wanted), ("tall", &"new\n".repeat(200), &"old\n".repeat(200))]);
    let ran = folder.run(&["test", "--with", "cat"]);
    ran.prints("é, Wanted\n+(from column 2921) ...").prints("é, Found\n").prints("-old\n").prints("+new\n");
}

#[test]
fn no_text_of_a_case_passes_for_a_command_in_the_log_and_the_report_keeps_it() {
    let text = "::error::same\n\tone ##[group]\n ::stop-commands::x\n";
    let folder = echoes(&[("a\n::warning::name", &format!("{text}new\n"), &format!("{text}old\n"))]);
    let ran = folder.run(&["test", "--with", "sh -c 'cat \"$0\"; cat \"$0\" >&2'", "--junit", "r.xml"]);
    let is_command = |line: &str| line.trim_start().starts_with("::") || line.contains("##[");
    assert!(!ran.exits(1).stdout.lines().any(is_command), "{}", ran.stdout);
    let xml = folder.read("r.xml");
    assert!(xml.contains(">output differs\n--- expected") && xml.contains(text), "{xml}");
}

#[test]
fn stored_lines_of_standard_error_need_only_appear_in_order() {
    let folder = echoes(&[("a", "fun f : x, y -> _ ? false\nprint f(A, B)", "pre(f) failed\n")]);
    let heading = "a.ava:1:21: the precondition of `f` failed: `false` is false";
    for (stored, status) in [
        (format!("{heading}\n  y = B\n"), 0),
        ("is false\n  x = ".into(), 0),
        (format!("{heading}\n  y = B\n  x = A\n"), 1),
        (format!("{heading}\n  x =\n  y = B\n"), 1),
        (String::new(), 1),
    ] {
        folder.write("golden/a.stderr", stored);
        folder.run(&["test"]).exits(status);
    }
}
