//! Runs a case, and compares the run with its expectation.

use super::case::{Case, Stored};
use super::evidence::diff;
use super::execute::{Run, execute};
use super::{Fault, Mode, Suite, trees};
use crate::support::failure::status;

/// What is stored, and the status that it asks for.
pub fn expectation(suite: &Suite, case: &Case) -> Result<(Stored, u8), Fault> {
    let stored = case.stored()?;
    // With `check`, a status is a whole expectation.
    if stored.stdout.is_none() && (suite.mode != Mode::Check || stored.exit.is_none()) {
        return Err(Fault::new(format!("no expectation: `{}` is missing", case.expected_file().display())));
    }
    let status = stored.status().ok_or_else(|| {
        Fault::new(format!("`{}` must hold a status from 0 to 255", case.beside("exit").display()))
    })?;
    Ok((stored, status))
}

pub fn judge(suite: &Suite, case: &Case) -> Result<(), Fault> {
    let (stored, status) = expectation(suite, case)?;
    let with_chain =
        stored.stderr.as_ref().is_some_and(|text| String::from_utf8_lossy(text).contains("note: "));
    let run = execute(suite, suite.mode, case, with_chain)?;
    if suite.tests_avac() && run.status == status::ENVIRONMENT && run.is_error_of_avac() {
        return Err(Fault::trouble("avac could not run it").with_stderr(&run.stderr));
    }

    let mut differences = Vec::new();
    let fails_too = suite.is_lenient() && run.status != status::SUCCESS && status != status::SUCCESS;
    if run.status != status && !fails_too && !is_status_ignored(suite, &stored, &run) {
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
    let fault = Fault { diff: diffs, ..Fault::new(run.stage.to_string() + &summaries.join("; ")) };
    Err(if missed.is_some() { fault } else { fault.with_stderr(&run.stderr) })
}

/// The course's judge reads only the output. avac itself must still end as it does after a verdict.
fn is_status_ignored(suite: &Suite, stored: &Stored, run: &Run) -> bool {
    let is_a_verdict = [status::SUCCESS, status::BAD_INPUT, status::RUN_TIME_ERROR].contains(&run.status);
    suite.is_judged && stored.exit.is_none() && (is_a_verdict || !suite.tests_avac())
}

/// A summary and a diff, if the output is wrong.
fn compare_output(suite: &Suite, stored: &Stored, run: &Run) -> Option<(String, String)> {
    let normal = |text: &[u8]| match suite.is_lenient() {
        true => text
            .trim_ascii_end()
            .split(|&byte| byte == b'\n')
            .flat_map(|line| [line.trim_ascii_end(), b"\n"].concat())
            .collect(),
        false => with_lf(if suite.is_judged { text.trim_ascii_end() } else { text }),
    };
    let (wanted, found) = (normal(stored.stdout.as_ref()?), normal(&run.stdout));
    let finals = String::from_utf8_lossy(
        stored.finals.as_deref().filter(|_| suite.mode == Mode::Run).unwrap_or_default(),
    );
    let others = finals.lines().map(|state| as_printed(state).into_bytes());
    if others.chain(stored.raw_stdout.clone()).any(|right| normal(&right) == found) {
        return None;
    }
    let is_any_layout_right = suite.mode == Mode::Ast && !suite.tests_avac();
    let place = (suite.mode == Mode::Ast)
        .then(|| trees::first_difference(&wanted, &found))
        .flatten()
        .unwrap_or_default();
    let (wanted, found) = match is_any_layout_right.then(|| trees::canonical(&wanted)).flatten() {
        Some(tree) => (tree, trees::canonical(&found).unwrap_or(found)),
        None => (wanted, found),
    };
    let is_visible = |byte: &&u8| !byte.is_ascii_whitespace();
    let only_blanks = wanted.iter().filter(is_visible).eq(found.iter().filter(is_visible));
    let summary = if only_blanks { "output differs in white space only" } else { "output differs" };
    (wanted != found).then(|| (summary.into(), place + &diff(&wanted, &found, only_blanks)))
}

/// A final state that `explore` lists, as a run prints it: one global a line.
pub fn as_printed(state: &str) -> String {
    let part = |(index, part): (usize, &str)| {
        [
            if index == 0 {
                ""
            } else if part.contains(" = ") {
                "\n"
            } else {
                ", "
            },
            part,
        ]
        .concat()
    };
    state.split(", ").enumerate().map(part).collect::<String>() + if state.is_empty() { "" } else { "\n" }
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
