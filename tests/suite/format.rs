//! `avac fmt`.

use std::path::Path;

use crate::limits::nested;
use crate::support::{Folder, Run, avac, seeds, sources_in};

fn formatted(extension: &str, text: &str) -> String {
    let name = format!("p.{extension}");
    let folder = Folder::with(&name, text);
    assert_eq!(folder.run(&["fmt", &name]).gives(0, "").stderr, "");
    let (again, result) = (folder.run(&["fmt", "--check", &name]), folder.read(&name));
    assert_eq!(again.status, Some(0), "this changes again:\n{result}");
    result
}

/// Each sample is in the style, and comes back to it from a single line.
#[test]
fn each_language_has_one_style() {
    let samples = sources_in(&["tests/styles"]);
    assert_eq!(samples.len(), 5);
    for path in samples {
        let text = std::fs::read_to_string(&path).unwrap();
        let squeezed = text.split_whitespace().collect::<Vec<_>>().join("  ");
        assert_eq!(formatted(path.extension().unwrap().to_str().unwrap(), &squeezed), text);
    }
}

#[test]
fn our_own_programs_are_formatted() {
    avac().args(["fmt", "--check"]).args(sources_in(&["examples", "bench"])).ran().gives(0, "");
}

#[test]
fn comments_and_single_blank_lines_stay() {
    let text = "\n\n// top\n\n\n\nint main(){// why\n\n\n// first\nf(1,// one\n2);\n\n/* a */ g(/* b */);\n// last\n}\n\n// end";
    let expected = "// top\n\nint main() {  // why\n\n    // first\n    f(1,  // one\n        2);\n\n    /* a */\n    g( /* b */ );\n    // last\n}\n\n// end\n";
    assert_eq!(formatted("setc", text), expected);
    assert_eq!(formatted("ava", "-- only"), "-- only\n");
}

#[test]
fn tokens_are_not_joined_into_others() {
    assert_eq!(formatted("fl", "def x = - - 1"), "def x = - -1\n");
    assert_eq!(formatted("tiny", "{ write - 1 }"), "{\n  write - 1\n}\n");
}

#[test]
fn a_comment_may_stand_between_any_two_tokens() {
    for (seed, path) in
        seeds(8).flat_map(|seed| sources_in(&["tests/styles"]).into_iter().map(move |path| (seed, path)))
    {
        let (mut rng, text) = (fastrand::Rng::with_seed(seed), std::fs::read_to_string(&path).unwrap());
        let extension = path.extension().unwrap().to_str().unwrap();
        let sign = [("tiny", "##"), ("setc", "//"), ("cabs", "#")]
            .iter()
            .find(|one| one.0 == extension)
            .map_or("--", |one| one.1);
        // The samples have no blanks or brackets in their strings.
        let spaced: String = text
            .chars()
            .map(|letter| if "()[]{},;".contains(letter) { format!(" {letter} ") } else { letter.into() })
            .collect();
        let mut commented = String::new();
        for (number, token) in spaced.split_whitespace().enumerate() {
            let gap = match rng.u64(..[5, 30][seed as usize % 2]) {
                0 => format!(" {sign} é{number}\n"),
                1 => format!("\n\n{sign} é{number}\n{sign} )\n\n"),
                2 if extension == "setc" => {
                    format!("{}/* é{number}\n*/{}", ["", "\n"][rng.usize(..2)], ["", "\n"][rng.usize(..2)])
                }
                3 => "\n\n".into(),
                _ => " ".into(),
            };
            commented.extend([&gap, token]);
        }
        let visible = |text: &str| text.split_whitespace().collect::<String>();
        let result = formatted(extension, &commented);
        assert_eq!(visible(&result), visible(&commented));
        let lines = |text: &str| text.lines().filter(|line| line.trim_start().starts_with(sign)).count();
        assert!(
            lines(&result) == lines(&commented) || commented.starts_with(" "),
            "a comment has changed its place in\n{result}"
        );
        assert_eq!(meaning(extension, &result), meaning(extension, &text));
    }
}

/// The IR, without its positions.
fn meaning(extension: &str, text: &str) -> String {
    let name = format!("p.{extension}");
    let ir = Folder::with(&name, text)
        .run(&["emit", "--to", "ir", "--after", "lower", &name])
        .exits(0)
        .stdout
        .clone();
    let is_position = |word: &&str| word.contains(&name) || word.contains("_on_line_");
    ir.split_whitespace().filter(|word| !is_position(word)).collect()
}

#[test]
fn a_syntax_error_leaves_the_file_alone() {
    let folder = Folder::with("bad.ava", "print  (");
    folder.write("good.ava", "print  unbound");
    folder.run(&["fmt", "--check", "good.ava"]).gives(1, "good.ava\n");
    folder.shell("$AVAC fmt --lang ava - < good.ava").gives(0, "print unbound\n");
    assert_eq!(folder.read("good.ava"), "print  unbound");
    folder.run(&["fmt", "bad.ava", "good.ava"]).gives(2, "").says("bad.ava:1:8: error");
    assert_eq!([folder.read("bad.ava"), folder.read("good.ava")], ["print  (", "print unbound\n"]);
}

#[test]
fn a_file_keeps_its_encoding_and_line_ends() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    type Encoding<'e> = &'e dyn Fn(&str) -> Vec<u8>;
    let encodings: [Encoding; 7] = [
        &|text| text.replace('\n', "\r\n").into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| format!("\u{FEFF}{text}\x1A").into(),
        &|text| utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
        &|text| utf16(&text.replace('\n', "\r\n"), u16::to_be_bytes),
        &|text| text.chars().map(|letter| letter as u8).collect(),
        &|text| text.replace('ñ', "\0").bytes().map(|byte| if byte == 0 { 0xF1 } else { byte }).collect(),
    ];
    for encode in encodings {
        let folder = Folder::with("p.fl", encode("-- ñ é\ndef   s=\"é\nñ\"\n"));
        folder.run(&["fmt", "p.fl"]).gives(0, "");
        assert_eq!(std::fs::read(folder.path("p.fl")).unwrap(), encode("-- ñ é\ndef s = \"é\nñ\"\n"));
    }
}

#[test]
fn a_deep_program_grows_in_step_and_keeps_to_the_width() {
    for (extension, text, factor) in [
        ("ava", format!("print {}", nested("Cons(A, ", "Nil", ")", 100_000)), 2),
        ("ava", format!("print {}", nested("Snoc(", "Nil", ", A)", 100_000)), 10),
        ("fl", format!("def x = {}", nested("Cons 1 (", "Nil", ")", 99_000)), 2),
        ("cabs", format!("void main() {{ {} }}", nested("if (true) { ", "", "} ", 50_000)), 12),
    ] {
        let result = formatted(extension, &text);
        assert!(result.len() < factor * text.len(), "{} bytes from {}", result.len(), text.len());
        assert!(result.lines().all(|line| line.len() <= 100), "{extension}");
    }
}

#[test]
fn the_readme_is_in_the_style() {
    let readme = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("README.md")).unwrap();
    let program = readme.split("```\n").nth(1).unwrap();
    assert_eq!(formatted("ava", program), program);
}
