//! Tells which mode an expectation is for. All modes use the same files, so its shape must show it.

use super::Mode;
use super::case::Stored;
use crate::lang::Language;
use crate::support::failure::status;

/// `None` if it could be any mode's: there is nothing yet, or it expects the source to be refused.
pub fn stored_mode(stored: &Stored, language: Option<Language>) -> Option<Mode> {
    let Some(stdout) = &stored.stdout else {
        // Another status alone is more likely the start of a run's expectation.
        let is_verdict = matches!(stored.status(), Some(status::SUCCESS | status::BAD_INPUT));
        return (stored.exit.is_some() && is_verdict).then_some(Mode::Check);
    };
    let is_refusal =
        stdout.is_empty() && stored.status() == Some(status::BAD_INPUT) || is_judges_error(stdout);
    (!is_refusal).then(|| mode_of_output(stdout, stored.stderr.as_deref().unwrap_or_default(), language))
}

pub fn mode_of_output(stdout: &[u8], stderr: &[u8], language: Option<Language>) -> Mode {
    let (stdout, stderr) = (String::from_utf8_lossy(stdout), String::from_utf8_lossy(stderr));
    let may_be = |wanted: Language| language.is_none_or(|language| language == wanted);
    let is_tree = stdout.trim_start().starts_with('[')
        && serde_json::from_str::<serde::de::IgnoredAny>(&stdout).is_ok();
    let is_refutation = stdout.starts_with("print ")
        || ["no counterexample found", "nothing to refute"].iter().any(|phrase| stderr.contains(phrase));
    let is_verdict = |line: &str| {
        [": proved", ": proved for its shapes", ": refuted", ": unknown"]
            .iter()
            .any(|end| line.ends_with(end))
    };
    let is_proof = stdout.lines().next().is_some_and(is_verdict) || stderr.contains("nothing to prove");
    if is_proof && may_be(Language::Avalancha) {
        Mode::Prove
    } else if is_tree && (may_be(Language::Avalancha) || may_be(Language::Flecha)) {
        Mode::Ast
    } else if is_refutation && may_be(Language::Avalancha) {
        Mode::Refute
    } else if may_be(Language::Cabs) && (stderr.contains("explored ") || lists_states(&stdout)) {
        Mode::Explore
    } else {
        Mode::Run
    }
}

/// A run prints each global once, on a line of its own.
fn lists_states(stdout: &str) -> bool {
    let mut firsts = stdout.lines().map(|line| line.split_once(" = "));
    let Some(Some((name, rest))) = firsts.next() else { return false };
    rest.contains(" = ") || firsts.next().flatten().is_some_and(|second| second.0 == name)
}

fn is_judges_error(stdout: &[u8]) -> bool {
    stdout.starts_with(b"ERROR_") || stdout.starts_with(b"Errores_")
}
