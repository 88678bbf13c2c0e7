//! Turns the arguments that `test`, `grade` and `fuzz` share into a suite.

use std::path::PathBuf;

use super::arguments::Judging;
use crate::grading::{Case, Other, Subject, Suite};
use crate::lang::Language;
use crate::support::failure::Failure;
use crate::system::{habits, parallel};

pub const NO_CASE_HELP: &str =
    "a case is a source file beside NAME.expected; for other extensions, such as `.input`, give --lang";

/// `run_flags` are for avac, if no other compiler is named.
pub fn suite(
    judging: &Judging,
    language: Option<Language>,
    is_judged: bool,
    run_flags: Vec<String>,
) -> Result<Suite, Failure> {
    Ok(Suite {
        language: language.or(is_judged.then_some(Language::Tiny)),
        mode: judging.mode,
        subject: match &judging.with {
            Some(command) => Subject::Other(other(command, judging)?),
            None => Subject::Avac(run_flags),
        },
        jobs: judging.jobs.map_or_else(parallel::cores, usize::from),
        timeout: judging.timeout,
        max_output: judging.max_output,
        bless: false,
        is_judged,
    })
}

fn other(command: &str, judging: &Judging) -> Result<Other, Failure> {
    let mut words = habits::words(command).filter(|words| !words.is_empty()).ok_or_else(|| {
        Failure::bad_input("--with needs a command whose quotes are closed, such as './mine {}'")
    })?;
    if !command.contains("{}") && !judging.feed {
        words.push("{}".into());
    }
    Ok(Other {
        words,
        folder: None,
        is_fed: judging.feed,
        emits_cpp: judging.emits_cpp,
        is_lenient: judging.lenient,
    })
}

/// The files that the suite reads: those of its cases, and those that `--with` names.
pub fn inputs(suite: &Suite, cases: &[Case]) -> impl Iterator<Item = PathBuf> {
    let words = if let Subject::Other(other) = &suite.subject { &other.words[..] } else { &[] };
    cases.iter().flat_map(Case::files).chain(words.iter().map(PathBuf::from))
}
