//! Turns the arguments of `avac test` into a suite.

use std::path::{Path, PathBuf};

use super::Outcome;
use super::arguments::{Backend, Test};
use super::output::Output;
use crate::grading::{self, Case, Mode, Subject, Suite};
use crate::lang::Language;
use crate::support::failure::{Failure, status};
use crate::system::terminal;
use crate::system::{habits, parallel};
use crate::toolchain;

pub fn test(arguments: Test, language: Option<Language>) -> Outcome {
    let suite = suite(&arguments, language)?;
    let mut cases = grading::find(&arguments.paths, suite.language)?;
    let junit =
        arguments.junit.as_deref().map(|path| Output::report("--junit", path, inputs(&suite, &cases)));
    let junit = junit.transpose()?;

    let filter = arguments.filter.as_deref();
    cases.retain(|case| filter.is_none_or(|part| case.source.to_string_lossy().contains(part)));
    let is_empty = cases.is_empty();
    if is_empty {
        let help = filter.map_or_else(
            || "a case is a source file beside NAME.expected; for other extensions, such as `.input`, give --lang".into(),
            |filter| format!("no case's path holds `{filter}`"),
        );
        terminal::remark(&format!("error: no case was found\nhelp: {help}\n"));
    }
    arguments.shard.into_iter().for_each(|shard| shard.select(&mut cases));

    let builds =
        arguments.with.is_none() && arguments.mode == Mode::Run && arguments.how.backend == Backend::Native;
    if builds && !cases.is_empty() {
        // If this fails, each case that needs a compiler says why.
        let _ = toolchain::warm_up(arguments.flags.profile(None));
    }
    let verdicts = grading::run(&suite, &cases);
    let printed = terminal::print(&grading::log(&verdicts));
    junit
        .into_iter()
        .try_for_each(|report| report.write(grading::junit(&verdicts).as_bytes()))
        .and(printed)?;
    grading::status(&verdicts).map(|status| if is_empty { status::CHECK_FAILED } else { status })
}

fn suite(arguments: &Test, language: Option<Language>) -> Result<Suite, Failure> {
    let language = language.or(arguments.how.judge.then_some(Language::Tiny));
    Ok(Suite {
        language,
        mode: arguments.mode,
        subject: match &arguments.with {
            Some(command) => Subject::Other(words(command)?),
            None => Subject::Avac(run_flags(arguments)),
        },
        jobs: arguments.jobs.map_or_else(parallel::cores, usize::from),
        timeout: arguments.timeout,
        max_output: arguments.max_output,
        bless: arguments.bless,
        is_judged: arguments.how.judge,
    })
}

/// The files that the suite reads: those of its cases, and those that `--with` names.
fn inputs(suite: &Suite, cases: &[Case]) -> impl Iterator<Item = PathBuf> {
    let words = if let Subject::Other(words) = &suite.subject { &words[..] } else { &[] };
    cases.iter().flat_map(Case::files).chain(words.iter().map(|word| Path::new(word).into()))
}

fn words(command: &str) -> Result<Vec<String>, Failure> {
    let mut words = habits::words(command).filter(|words| !words.is_empty()).ok_or_else(|| {
        Failure::bad_input("--with needs a command whose quotes are closed, such as './mine {}'")
    })?;
    if !command.contains("{}") {
        words.push("{}".into());
    }
    Ok(words)
}

/// The flags of `avac run` that the suite passes on.
fn run_flags(test: &Test) -> Vec<String> {
    let mut flags =
        vec![format!("--backend={}", grading::spelling(test.how.backend)), format!("-O{}", test.flags.level)];
    flags.extend(test.flags.no_contracts.then(|| "--no-contracts".into()));
    flags.extend(test.flags.check_memory.then(|| "--check-memory".into()));
    flags
}
