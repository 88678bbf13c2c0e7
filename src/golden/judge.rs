//! Compares a run with its expectation, and words the difference.

use std::time::Duration;

use similar::TextDiff;

use super::case::Expectation;
use super::execute::Run;
use super::{Fault, Mode, Subject, Suite};
use crate::failure::status;

const MAX_LINES_SHOWN: usize = 60;
const MAX_LINE_WIDTH: usize = 400;

pub fn judge(suite: &Suite, expected: &Expectation, run: &Run) -> Result<(), Fault> {
    let is_ours = matches!(suite.subject, Subject::Avac(_));
    let mut problems = Vec::new();
    let mut detail = String::new();
    let is_a_verdict = [status::SUCCESS, status::BAD_INPUT, status::RUN_TIME_ERROR].contains(&run.status);
    if run.status != expected.status && !(suite.is_judged && is_a_verdict && !expected.has_exit_file) {
        problems.push(format!("status {}, expected {}", run.status, expected.status));
    }
    let [wanted, found] = [&expected.stdout, &run.stdout]
        .map(|text| with_lf(if suite.is_judged { text.trim_ascii_end() } else { text }));
    let (wanted, found) = match canonical_json(&wanted).filter(|_| suite.mode == Mode::Ast && !is_ours) {
        Some(tree) => (tree, canonical_json(&found).unwrap_or(found)),
        None => (wanted, found),
    };
    if wanted != found {
        let visible = |bytes: &[u8]| {
            bytes.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<_>>()
        };
        let only_blanks = visible(&wanted) == visible(&found);
        problems
            .push(if only_blanks { "output differs in white space only" } else { "output differs" }.into());
        detail += &diff(&wanted, &found, only_blanks);
    }
    // Another compiler words its messages in its own way.
    match expected.stderr.as_deref().map(with_lf).filter(|_| is_ours) {
        Some(wanted) if !holds(&run.stderr, &wanted) => {
            problems.push("standard error differs".into());
            detail += &diff(&wanted, &run.stderr, false);
        }
        _ if !run.stderr.is_empty() => detail += &standard_error(run),
        _ => {}
    }
    if problems.is_empty() { Ok(()) } else { Err(Fault { summary: problems.join("; "), detail }) }
}

pub fn standard_error(run: &Run) -> String {
    format!("standard error:\n{}", printable(&String::from_utf8_lossy(&run.stderr)))
}

fn with_lf(bytes: &[u8]) -> Vec<u8> {
    let is_before_lf = |index: usize| bytes.get(index + 1) == Some(&b'\n');
    bytes
        .iter()
        .enumerate()
        .filter(|&(index, &byte)| byte != b'\r' || !is_before_lf(index))
        .map(|(_, &byte)| byte)
        .collect()
}

/// `NAME.stderr` may hold just the part that matters. An empty one asks for silence.
fn holds(stderr: &[u8], part: &[u8]) -> bool {
    match part.trim_ascii_end() {
        [] => stderr.is_empty(),
        part => String::from_utf8_lossy(stderr).contains(&*String::from_utf8_lossy(part)),
    }
}

/// One layout for all texts of the same JSON value, with one token a line.
///
/// The trees hold arrays only, so they can be compared token by token, at any depth.
fn canonical_json(text: &[u8]) -> Option<Vec<u8>> {
    serde_json::from_slice::<serde::de::IgnoredAny>(text).ok()?;
    let mut tokens = Vec::new();
    let mut rest = text.trim_ascii_start();
    while let Some(&first) = rest.first() {
        let mut length = 1;
        if b"[]{}:".contains(&first) {
            tokens.extend([first, b'\n']);
        } else if first != b',' {
            let mut values = serde_json::Deserializer::from_slice(rest).into_iter::<serde_json::Value>();
            tokens.extend(format!("{}\n", values.next()?.ok()?).bytes());
            length = values.byte_offset();
        }
        rest = rest[length..].trim_ascii_start();
    }
    Some(tokens)
}

fn diff(wanted: &[u8], found: &[u8], show_blanks: bool) -> String {
    let readable = |bytes: &[u8]| {
        let chunks =
            bytes.utf8_chunks().map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii()));
        let text: String = chunks.collect();
        if show_blanks { text.replace(' ', "·").replace('\t', "→").replace('\n', "¶\n") } else { text }
    };
    let (wanted, found) = (readable(wanted), readable(found));
    let lines = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(&wanted, &found);
    printable(&lines.unified_diff().header("expected", "actual").to_string())
}

/// A submission's text, cut short and unable to drive the terminal.
fn printable(text: &str) -> String {
    let mut shown = String::new();
    for line in text.split_terminator('\n').take(MAX_LINES_SHOWN) {
        let mut letters = line.chars();
        for letter in letters.by_ref().take(MAX_LINE_WIDTH) {
            let is_harmful =
                letter.is_control() && letter != '\t' || ('\u{FFFE}'..='\u{FFFF}').contains(&letter);
            if is_harmful { shown.extend(letter.escape_default()) } else { shown.push(letter) }
        }
        shown += if letters.next().is_some() { "...\n" } else { "\n" };
    }
    match text.lines().count().saturating_sub(MAX_LINES_SHOWN) {
        0 => shown,
        more => format!("{shown}... and {more} more lines\n"),
    }
}
