//! The files and the error format of the course's judge.

use super::Phase;
use crate::source::{Diagnostic, Diagnostics, Source};

/// A program, and what it reads.
pub struct JudgesFile {
    pub source: Source,
    pub stdin: Option<String>,
}

/// A program's errors, and what the judge expects on standard output for them.
pub struct JudgesVerdict {
    pub errors: Diagnostics,
    pub report: String,
}

impl JudgesFile {
    pub fn of(whole: &Source) -> Self {
        let (program, stdin) = split(whole.text());
        Self { source: Source::decode(whole.name(), program.as_bytes()), stdin: stdin.map(String::from) }
    }

    /// `None` if the program is right.
    pub fn verdict(&self) -> Option<JudgesVerdict> {
        let (phase, mut errors) = super::check(&self.source).err()?;
        // The course's parsers stop at their first error.
        if matches!(phase, Phase::Lexing | Phase::Parsing) {
            errors.truncate(1);
        }
        Some(JudgesVerdict { report: report(&self.source, phase, &errors), errors })
    }
}

/// Splits a judge's file into the program, with its positions unchanged, and its input if any.
fn split(text: &str) -> (String, Option<&str>) {
    let (first, _) = text.split_once('\n').unwrap_or((text, ""));
    // The letter chooses between the two parsers that students write.
    let start = if matches!(first.trim(), "a" | "d") { first.len() } else { 0 };
    let Some(end) = end_marker(text) else { return (text[start..].into(), None) };
    let after = &text[end + 2..];
    let input =
        after.split_once('\n').filter(|(rest, _)| rest.trim().is_empty()).map_or(after, |(_, input)| input);
    (text[start..end].into(), Some(input))
}

/// The first `$$` outside strings and comments.
fn end_marker(text: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        at += text[at..].find(['"', '#', '$'])?;
        let rest = &text[at..];
        at += match rest.as_bytes() {
            [b'$', b'$', ..] => return Some(at),
            [b'"', ..] => rest[1..].find('"')? + 2,
            [b'#', b'#', ..] => rest.find('\n')?,
            _ => 1,
        };
    }
}

fn report(source: &Source, phase: Phase, errors: &[Diagnostic]) -> String {
    let kind = match phase {
        Phase::Lexing => return "ERROR_LEXICO\n".into(),
        Phase::Parsing => return "ERROR_SINTACTICO\n".into(),
        Phase::Binding => "vinculacion",
        Phase::Pretyping => "pretipado",
        Phase::Typing => "tipado",
    };
    let mut positions: Vec<_> = errors.iter().map(|error| source.position(error.span)).collect();
    positions.sort();
    positions
        .iter()
        .map(|position| format!("Errores_{kind} fila:{} col:{}\n", position.line, position.column))
        .collect()
}
