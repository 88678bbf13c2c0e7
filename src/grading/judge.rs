//! Runs a case, and compares the run with its expectation.

use super::case::{Case, Stored};
use super::evidence::diff;
use super::execute::{Run, execute};
use super::{Fault, Mode, Suite};
use crate::support::failure::status;

pub fn judge(suite: &Suite, case: &Case) -> Result<(), Fault> {
    let stored = case.stored()?;
    // With `check`, a status is a whole expectation.
    if stored.stdout.is_none() && (suite.mode != Mode::Check || stored.exit.is_none()) {
        return Err(Fault::new(format!("no expectation: `{}` is missing", case.expected_file().display())));
    }
    let status = stored.status().ok_or_else(|| {
        Fault::new(format!("`{}` must hold a status from 0 to 255", case.beside("exit").display()))
    })?;
    let with_chain =
        stored.stderr.as_ref().is_some_and(|text| String::from_utf8_lossy(text).contains("note: "));
    let run = execute(suite, suite.mode, case, with_chain)?;
    if suite.tests_avac() && run.status == status::ENVIRONMENT && run.is_error_of_avac() {
        return Err(Fault::trouble("avac could not run it").with_stderr(&run.stderr));
    }

    let mut differences = Vec::new();
    if run.status != status && !is_status_ignored(suite, &stored, &run) {
        differences.push((format!("status {}, expected {status}", run.status), String::new()));
    }
    differences.extend(compare_output(suite, &stored, &run));
    // Another compiler words its messages in its own way.
    let missed = stored.stderr.as_deref().filter(|wanted| suite.tests_avac() && !holds(&run.stderr, wanted));
    differences.extend(
        missed.map(|wanted| ("standard error differs".into(), diff(&with_lf(wanted), &run.stderr, false))),
    );
    if differences.is_empty() {
        return Ok(());
    }
    let (summaries, diffs): (Vec<String>, String) = differences.into_iter().unzip();
    let fault = Fault { diff: diffs, ..Fault::new(summaries.join("; ")) };
    Err(if missed.is_some() { fault } else { fault.with_stderr(&run.stderr) })
}

/// The course's judge reads only the output. avac itself must still end as it does after a verdict.
fn is_status_ignored(suite: &Suite, stored: &Stored, run: &Run) -> bool {
    let is_a_verdict = [status::SUCCESS, status::BAD_INPUT, status::RUN_TIME_ERROR].contains(&run.status);
    suite.is_judged && stored.exit.is_none() && (is_a_verdict || !suite.tests_avac())
}

/// A summary and a diff, if the output is wrong.
fn compare_output(suite: &Suite, stored: &Stored, run: &Run) -> Option<(String, String)> {
    let normal = |text: &[u8]| with_lf(if suite.is_judged { text.trim_ascii_end() } else { text });
    let (wanted, found) = (normal(stored.stdout.as_ref()?), normal(&run.stdout));
    if stored.raw_stdout.as_deref().is_some_and(|raw| normal(raw) == found) {
        return None;
    }
    let is_any_layout_right = suite.mode == Mode::Ast && !suite.tests_avac();
    let (wanted, found) = match is_any_layout_right.then(|| canonical_json(&wanted)).flatten() {
        Some(tree) => (tree, canonical_json(&found).unwrap_or(found)),
        None => (wanted, found),
    };
    let is_visible = |byte: &&u8| !byte.is_ascii_whitespace();
    let only_blanks = wanted.iter().filter(is_visible).eq(found.iter().filter(is_visible));
    let summary = if only_blanks { "output differs in white space only" } else { "output differs" };
    (wanted != found).then(|| (summary.into(), diff(&wanted, &found, only_blanks)))
}

pub fn with_lf(bytes: &[u8]) -> Vec<u8> {
    let is_before_lf = |index: usize| bytes.get(index + 1) == Some(&b'\n');
    bytes
        .iter()
        .enumerate()
        .filter(|&(index, &byte)| byte != b'\r' || !is_before_lf(index))
        .map(|(_, &byte)| byte)
        .collect()
}

/// Whether the stored lines appear in order, so that a message may gain lines without failing a case.
///
/// The stored text may start and end within a line. An empty one asks for silence.
fn holds(stderr: &[u8], stored: &[u8]) -> bool {
    let (stderr, stored) =
        (String::from_utf8_lossy(stderr), String::from_utf8_lossy(stored.trim_ascii_end()));
    let mut lines = stderr.lines();
    match &stored.lines().collect::<Vec<_>>()[..] {
        [] => stderr.is_empty(),
        [only] => stderr.contains(only),
        [first, middle @ .., last] => {
            lines.any(|line| line.ends_with(first))
                && middle.iter().all(|wanted| lines.any(|line| line == *wanted))
                && lines.any(|line| line.starts_with(last))
        }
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
