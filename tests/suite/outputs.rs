//! The files that commands are asked to write.

use crate::grading::echoes;
use crate::support::Folder;

#[test]
fn build_never_loses_a_file() {
    let folder = Folder::with("p.ava", "print A");
    folder.write("old", "precious");
    folder.shell("ln -s p.ava link; $AVAC build p.ava -o link").gives(2, "").says("overwrite the source");
    folder
        .shell("cp p.ava bare; $AVAC build --lang avalancha bare")
        .gives(2, "")
        .says("overwrite the source");
    folder.shell("CXX=false $AVAC build p.ava -o old").exits(4);
    folder.run(&["build", "p.ava", "-o", "gone/out"]).gives(4, "").says("cannot write `gone/out`");
    assert_eq!([folder.read("p.ava"), folder.read("old")], ["print A", "precious"]);
}

#[test]
fn no_output_replaces_a_source_or_a_file_of_a_case() {
    let folder = echoes(&[("a", "print A", "A\n")]);
    let victims =
        ["golden/a.ava", "golden/a.expected", "other.tiny", "t/1.input", "t/2_a.in", "t/2.out", "t/3.stdin"];
    for victim in victims {
        folder.write(victim, "print A");
    }
    for victim in victims {
        folder.run(&["build", "golden/a.ava", "-o", victim]).gives(2, "").says("would overwrite");
        folder.run(&["test", "--with", "cat", "--junit", victim]).gives(2, "").says("would overwrite");
        assert_eq!(folder.read(victim), "print A");
    }
    folder.write("mine.sh", "cat $1");
    folder.run(&["test", "--with", "sh mine.sh", "--junit", "mine.sh"]).gives(2, "");
    folder.shell("cp golden/a.ava bare; $AVAC build --lang ava - -o bare < bare").gives(2, "");
}

#[test]
fn streams_pipes_and_links_are_written_through() {
    let folder = echoes(&[("a", "x", "x")]);
    let report = "$AVAC test --with cat --junit";
    for line in [
        format!("echo earlier > log; {report} /dev/stdout >> log"),
        format!("(echo earlier; {report} /dev/stdout; echo later) > log"),
        format!("echo earlier > log; {report} /dev/fd/3 3>> log"),
        format!("echo earlier > log; mkfifo pipe; cat pipe >> log & {report} pipe; wait; test -p pipe"),
    ] {
        folder.shell(&line).exits(0);
        let log = folder.read("log");
        assert!(log.starts_with("earlier\n") && log.contains("<?xml"), "{line}: {log}");
    }
    folder.shell(&format!("ln -s new.xml link; {report} link && test -L link && test -s new.xml")).exits(0);
}

#[test]
fn a_replaced_file_keeps_its_mode() {
    let folder = echoes(&[("a", "print A", "B")]);
    let line = "touch r.xml p q golden/a.expected; chmod 600 r.xml golden/a.expected; chmod 710 p; chmod 640 q
        $AVAC test --bless --junit r.xml > /dev/null; $AVAC build golden/a.ava -o p; $AVAC build golden/a.ava -o q
        stat -c %a r.xml golden/a.expected p q";
    folder.shell(line).gives(0, "600\n600\n710\n750\n");
}
