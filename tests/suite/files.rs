//! Files as editors save them, and as people name them.

use crate::support::{Folder, Run};

const PROGRAM: &str = "-- año\nfun twice x -> Pair(x, x)\nprint twice(A)\n";
const FAULTY: &str = "-- año\nprint A -- é\nprint Pair(A, oops)\n";

/// The same text, saved in every way that must not matter.
pub fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    vec![
        ("a byte-order mark", format!("\u{FEFF}{text}").into()),
        ("UTF-16LE", utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes)),
        ("UTF-16LE with no mark", utf16(text, u16::to_le_bytes)),
        ("Windows-1252", text.chars().map(|letter| letter as u8).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("Ctrl-Z", format!("{text}\x1A").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{A0}").into()),
    ]
}

#[test]
fn how_a_file_is_saved_does_not_change_its_result() {
    for (_, bytes) in variants(PROGRAM) {
        Folder::with("p.ava", bytes).run(&["run", "p.ava"]).gives(0, "Pair(A, A)\n");
    }
    Folder::with("P.AVA", PROGRAM).run(&["run", "P.AVA"]).gives(0, "Pair(A, A)\n");
}

#[test]
fn how_a_file_is_saved_does_not_move_its_errors() {
    for (how, bytes) in variants(FAULTY) {
        let ran = Folder::with("p.ava", bytes).run(&["check", "p.ava"]);
        assert!(ran.stderr.starts_with("p.ava:3:15: error"), "with {how}: {}", ran.stderr);
    }
}

#[test]
fn a_comment_may_hold_any_bytes() {
    Folder::with("p.ava", b"-- \0\xFF\x1A\x80 \r print B\nprint A\n").run(&["run", "p.ava"]).gives(0, "A\n");
}

#[test]
fn pasted_and_foreign_characters_are_named_with_their_cure() {
    for (text, position, cure) in [
        ("fun f x → x", "1:9", "type `->`"),
        ("print “A”", "1:7", "curly quote"),
        ("print A – note", "1:9", "a comment starts with `--`"),
        ("print Año", "1:8", "accented"),
        ("print \u{200B}A", "1:7", "invisible character U+200B"),
        ("\x7FELF\x02\x01\0\0\0", "1:7", "binary file"),
    ] {
        Folder::with("p.ava", text)
            .run(&["check", "p.ava"])
            .gives(2, "")
            .says(&format!("p.ava:{position}"))
            .says(cure);
    }
}

#[test]
fn what_is_no_source_file_is_named() {
    let folder = Folder::with("dir.ava/notes.md", "");
    folder.run(&["run", "dir.ava"]).gives(2, "").says("is a folder");
    folder.run(&["run", "gone.ava"]).gives(2, "").says("no such file");
    folder.run(&["run", "dir.ava/notes.md"]).gives(2, "").says("--lang").says(".ava");
}

#[test]
fn paths_may_hold_anything() {
    let odd = "-a b'c\"$(d)??=ñ\\";
    let (source, output) = (format!("{odd}.ava"), format!("{odd}.out"));
    let folder = Folder::with(&source, "check false");
    folder.write(&format!("{odd} tmp/keep"), "");
    let mut build = folder.avac(&["build", "-o", &output, "--", &source]);
    build
        .env("AVAC_CACHE_DIR", format!("{odd} cache"))
        .env("TMPDIR", format!("{odd} tmp"))
        .ran()
        .gives(0, "");
    std::process::Command::new(folder.path(&output))
        .ran()
        .gives(1, "check failed\n")
        .says(&format!("{source}:1:7"));
}
