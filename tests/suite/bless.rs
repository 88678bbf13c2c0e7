//! `avac test --bless` changes what it was asked to, says so, and loses nothing else.

use crate::support::Folder;

#[test]
fn bless_writes_expectations_but_not_for_a_case_that_cannot_run() {
    let folder = Folder::with("golden/p.ava", "print oops");
    folder.run(&["test", "--bless"]).gives(0, "1 passed, 0 failed\n");
    assert_eq!(folder.read("golden/p.exit"), "2\n");
    folder.write("golden/p.ava", "print A");
    folder.shell("CXX=false $AVAC test --bless").exits(1).prints("not blessed");
    folder.run(&["test", "--bless"]).exits(0);
    assert!(folder.read("golden/p.expected") == "A\n" && !folder.path("golden/p.exit").exists());
    folder.run(&["test"]).gives(0, "1 passed, 0 failed\n");
}

#[test]
fn each_changed_file_is_named() {
    let folder = Folder::with("c/p.ava", "print A");
    folder.write("c/p.exit", "3");
    assert_eq!(folder.run(&["test", "--bless", "c"]).stderr, "removed c/p.exit\nwrote c/p.expected\n");
    folder.write("c/p.expected", "\u{FEFF}A\r\n");
    assert_eq!(folder.run(&["test", "--bless", "c"]).exits(0).stderr, "");
}

#[test]
fn a_glob_names_no_companion_as_a_case() {
    let folder = Folder::with("c/p.ava", "print A");
    for (name, text) in
        [("p.expected", "A\n"), ("p.stdin", "x"), ("p.ava~", "print Old"), ("p.cpp", "int x;")]
    {
        folder.write(&format!("c/{name}"), text);
    }
    assert_eq!(
        folder.shell("$AVAC test --lang avalancha --bless c/*").gives(0, "1 passed, 0 failed\n").stderr,
        ""
    );
}

#[test]
fn no_mode_overwrites_the_expectation_of_another() {
    let breaks = "fun f : x -> r  ! r == A   B -> B\nprint A";
    let races = "int n; int m; void main() { n = 1; }";
    for (name, program, modes) in [
        ("p.ava", breaks, &["run", "ast", "check", "refute"][..]),
        ("p.ava", "fun f -> A", &["ast", "refute"]),
        ("p.cabs", races, &["run", "explore", "check"]),
    ] {
        for (&first, &second) in
            modes.iter().flat_map(|first| modes.iter().map(move |second| (first, second)))
        {
            let folder = Folder::with(name, program);
            folder.run(&["test", "--bless", "--mode", first, "."]).exits(0);
            let again = folder.run(&["test", "--bless", "--mode", second, "."]);
            if first != second {
                again.exits(1).prints(&format!("not blessed: its expectation is one for `--mode {first}`"));
            }
            folder.run(&["test", "--mode", first, "."]).gives(0, "1 passed, 0 failed\n");
        }
    }
}

#[test]
fn a_tree_does_not_replace_a_refusal_that_still_holds() {
    let folder = Folder::with("p.ava", "print unbound");
    folder.run(&["test", "--bless", "."]).exits(0);
    folder.run(&["test", "--bless", "--mode", "ast", "."]).exits(1).prints("not blessed");
    folder.write("p.ava", "print Bound");
    folder.run(&["test", "--bless", "--mode", "ast", "."]).exits(0);
}

#[test]
fn cases_that_share_an_expectation_must_agree() {
    let folder = Folder::with("c/p.ava", "print A");
    folder.write("c/p.tiny", "{ write \"B\"; nl }");
    folder.write("c/p.expected", "old\n");
    folder.run(&["test", "--bless", "c"]).exits(1).prints("share `c/p.expected`, and disagree");
    folder.run(&["test", "--bless", "c/p.ava"]).exits(1).prints("`c/p.tiny` shares its expectation");
    assert_eq!(folder.read("c/p.expected"), "old\n");
    folder.write("c/p.ava", "print B");
    folder.run(&["test", "--bless", "c"]).gives(0, "2 passed, 0 failed\n");
    assert_eq!(folder.read("c/p.expected"), "B\n");
}
