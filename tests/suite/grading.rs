//! `avac test` as a grader.

use crate::machines::{eventually, has_ended};
use crate::support::Folder;

/// Cases for `--with cat`, which pass if the source is its own expectation.
pub fn echoes(cases: &[(&str, &str, &str)]) -> Folder {
    let folder = Folder::new();
    for (name, source, expected) in cases {
        folder.write(&format!("golden/{name}.ava"), source);
        folder.write(&format!("golden/{name}.expected"), expected);
    }
    folder
}

#[test]
fn output_and_status_are_compared_and_shown() {
    let folder =
        echoes(&[("good", "print A", "A\r\n"), ("text", "print A", "B\n"), ("status", "print A", "A\n")]);
    folder.write("golden/status.exit", "3");
    folder.write("golden/lonely.ava", "print A");
    let ran = folder.run(&["test"]);
    ran.exits(1)
        .prints("--- expected\n+++ actual\n@@ -1 +1 @@\n-B\n+A\n")
        .prints("status.ava: status 0, expected 3");
    assert!(ran.prints("lonely.ava: no expectation").stdout.ends_with("\n1 passed, 3 failed\n"));
}

#[test]
fn standard_error_is_compared_if_it_is_given() {
    let folder = echoes(&[("a", "check false", "check failed\n"), ("b", "check false", "check failed\n")]);
    folder.write("golden/a.stderr", "a.ava:1:7");
    folder.write("golden/b.stderr", "b.ava:9:9");
    folder.run(&["test"]).exits(1).prints("b.ava: standard error differs").prints("1 passed, 1 failed");
}

#[test]
fn finding_no_case_fails() {
    Folder::with("golden/notes.md", "").run(&["test"]).gives(1, "0 passed, 0 failed\n").says("no case");
}

#[test]
fn a_course_folder_runs_as_it_comes() {
    let folder = Folder::with("t/01.input", "print A\ncheck false");
    folder.write("t/01.expected", "A\ncheck failed\n");
    folder.run(&["test", "--lang", "avalancha", "t"]).gives(0, "1 passed, 0 failed\n");
    folder.write("t/01.expected", "");
    folder.run(&["test", "--lang", "avalancha", "--mode", "check", "t"]).gives(0, "1 passed, 0 failed\n");
}

#[test]
fn another_compiler_gets_the_path_as_one_argument() {
    let folder = echoes(&[("a b; $(c) 'd'", "text", "text")]);
    folder.run(&["test", "--with", "cat {}"]).gives(0, "1 passed, 0 failed\n");
}

#[test]
fn another_compilers_trees_are_compared_as_json() {
    let tree = "[\n   \"a\",\n   [1]\n]\n";
    let folder = echoes(&[
        ("same", r#"["\u0061",[1]]"#, tree),
        ("other", r#"["a",[],1]"#, tree),
        ("broken", r#"["a" [1]]"#, tree),
    ]);
    let ran = folder.run(&["test", "--mode", "ast", "--with", "cat {}"]);
    ran.exits(1).prints("other.ava").prints("broken.ava").prints("1 passed, 2 failed");
}

#[test]
fn a_difference_in_white_space_is_made_visible() {
    echoes(&[("a", "x \n", "x\n")])
        .run(&["test", "--with", "cat {}"])
        .exits(1)
        .prints("white space only")
        .prints("+x·¶");
}

#[test]
fn a_crash_a_flood_and_a_time_out_fail_even_when_blessing() {
    let folder = echoes(&[("crash", "kill -SEGV $$", ""), ("flood", "yes", "")]);
    folder.write("golden/stuck.ava", "trap '' TERM; sleep 100 & echo $! > pid; wait");
    let ran = folder.run(&[
        "test",
        "--bless",
        "--with",
        "sh {}",
        "--timeout",
        "3",
        "--max-output",
        "1K",
        "--jobs",
        "3",
    ]);
    ran.exits(1)
        .prints("crash.ava: crashed")
        .prints("flood.ava: too much output")
        .prints("stuck.ava: timed out after 3 s");
    eventually("the whole group is killed", || has_ended(&folder.path("pid")));
}

#[test]
fn filters_and_shards_choose_cases() {
    let folder = echoes(&[("a1", "", ""), ("a2", "", ""), ("b1", "", "x")]);
    let run = |arguments: &[&str]| folder.run(&[&["test", "--with", "cat {}"], arguments].concat());
    run(&["--filter", "/a"]).gives(0, "2 passed, 0 failed\n");
    run(&["--shard", "1/2"]).exits(1).prints("1 passed, 1 failed\n");
    run(&["--shard", "2/2"]).gives(0, "1 passed, 0 failed\n");
    run(&["--shard", "3/2"]).gives(2, "");
}

#[test]
fn a_junit_report_keeps_users_text_as_text() {
    let folder = echoes(&[("good", "", ""), ("<&>", "</failure>]]>\x1B\0", "")]);
    folder.run(&["test", "--with", "cat {}", "--junit", "report.xml"]).exits(1);
    let xml = folder.read("report.xml");
    assert!(
        xml.contains(r#"tests="2""#) && xml.contains(r#"failures="1""#) && xml.contains("&lt;&amp;&gt;.ava"),
        "{xml}"
    );
    assert!(xml.matches("</failure>").count() == 1 && !xml.contains(['\x1B', '\0']), "{xml}");
}

#[test]
fn a_fed_command_gets_the_source_and_no_path() {
    let folder = echoes(&[("a", "text\n", "0 text\n")]);
    let with = ["test", "--feed", "--with", "sh -c 'echo $# $(cat)' sh"];
    folder.run(&with).gives(0, "1 passed, 0 failed\n");
    folder.write("golden/a.stdin", "1");
    folder.run(&with).exits(4).says("cannot hold the case's input too");
}

#[test]
fn leniency_forgives_blanks_at_the_ends_and_which_failure_it_is() {
    for (script, exit, status) in [
        ("printf 'A  \\nB'", 0, 0),
        ("echo A; echo B; echo; exit 7", 1, 0),
        ("echo ' A'; echo B", 0, 1),
        ("echo A; echo B", 1, 1),
        ("echo A; echo B; exit 7", 0, 1),
        ("echo A; echo B; kill -SEGV $$", 1, 1),
    ] {
        let folder = echoes(&[("a", script, "A\nB\n")]);
        folder.write("golden/a.exit", exit.to_string());
        folder.run(&["test", "--with", "sh", "--lenient"]).exits(status);
        folder.run(&["test", "--with", "sh"]).exits(1);
    }
}

#[test]
fn a_verdict_names_the_stage_that_failed() {
    let folder = echoes(&[
        ("compiler", "exit 5", ""),
        ("cpp", "echo 'int main() { oops; }'", ""),
        ("program", "echo 'int main() { return 6; }'", ""),
        ("good", "echo '#include <cstdio>'; echo 'int main() { putchar(getchar()); }'", "x"),
    ]);
    folder.write("golden/good.stdin", "x");
    let ran = folder.run(&["test", "--with", "sh", "--emits-cpp"]);
    ran.exits(1).prints("compiler.ava: the compiler: status 5").prints("program.ava: the program: status 6");
    ran.prints("cpp.ava: its C++: it does not compile").prints("oops").prints("1 passed, 3 failed");
}

#[test]
fn a_trees_diff_starts_with_the_path_to_the_first_difference() {
    let tree = |name| format!(r#"["program", [], [["print", ["cons", "{name}", []]]]]"#);
    echoes(&[("a", &tree("B"), &tree("A"))])
        .run(&["test", "--mode", "ast", "--with", "cat"])
        .exits(1)
        .prints(r#"first difference at program[2] > [0] > print[1] > cons[1]: expected "A", found "B""#);
}

#[test]
fn points_weigh_the_cases_for_gradescope() {
    let folder = echoes(&[("bad", "\"<b>", "A"), ("good", "A", "A")]);
    folder.write("golden/good.points", "2.5\n");
    let arguments = ["test", "--with", "cat", "--quiet", "--gradescope", "results.json"];
    let ran = folder.run(&arguments);
    assert!(!ran.exits(1).prints("1 passed, 1 failed").prints("2.5 of 3.5").stdout.contains("<b>"));
    let results: serde_json::Value = serde_json::from_str(&folder.read("results.json")).unwrap();
    let column = |key: &str| format!("{} {}", results["tests"][0][key], results["tests"][1][key]);
    assert_eq!(["score", "max_score", "status"].map(column), ["0.0 2.5", "1.0 2.5", r#""failed" "passed""#]);
    assert!(results["tests"][0]["output"].as_str().unwrap().contains("+\"<b>"));
    folder.write("golden/good.points", "many");
    folder.run(&arguments).exits(4).says("must hold a number");
}
