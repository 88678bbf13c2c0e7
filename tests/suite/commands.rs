//! The commands and their statuses.

use crate::support::Folder;

const TWICE: &str = "fun twice x -> Pair(x, x)\nprint twice(A)\n";

#[test]
fn a_built_executable_needs_no_cache() {
    let folder = Folder::with("twice.ava", TWICE);
    folder.shell("AVAC_CACHE_DIR=c $AVAC build twice.ava && rm -r c && ./twice").gives(0, "Pair(A, A)\n");
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with("p", TWICE);
    folder.shell("$AVAC run --lang avalancha - < p").gives(0, "Pair(A, A)\n");
    folder.shell("$AVAC run - < p").gives(2, "").says("--lang");
}

#[test]
fn check_reports_every_file_and_needs_no_compiler() {
    let folder = Folder::with("good.ava", TWICE);
    folder.write("a.ava", "print x");
    folder.write("b.ava", "\nprint f()");
    folder.shell("CXX=/nowhere $AVAC check good.ava").gives(0, "");
    folder.run(&["check", "a.ava", "good.ava", "b.ava"]).gives(2, "").says("a.ava:1:7").says("b.ava:2:7");
}

#[test]
fn standalone_code_builds_with_a_plain_compiler() {
    for (name, program, output) in [
        ("p.ava", TWICE, "Pair(A, A)\n"),
        ("p.fl", "def main = (\\f -> f 1) unsafePrintInt", "1"),
        ("p.tiny", "{ write 1.5 }", "1.5"),
        ("p.setc", "int main() { forall (x in add(1 in EMPTY)) write(x); }", "1"),
        ("p.cabs", "int n; void set() { n = 1; } void main() { thread set(); }", "n = 1\n"),
    ] {
        let line =
            format!("$AVAC emit --to cpp --standalone {name} > p.cpp && ${{CXX:-c++}} p.cpp && ./a.out");
        Folder::with(name, program).shell(&line).gives(0, output);
    }
}

#[test]
fn a_wrong_command_line_is_status_2() {
    let folder = Folder::with("p.ava", TWICE);
    folder.run(&["frobnicate"]).gives(2, "");
    folder.run(&["emit", "--to", "ir", "--standalone", "p.ava"]).gives(2, "").says("--to cpp");
}

#[test]
fn completions_name_the_commands() {
    Folder::new().run(&["completions", "bash"]).exits(0).prints("--no-contracts");
}
