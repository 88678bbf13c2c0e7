//! Turns the arguments of `avac test` into a suite.

use std::ffi::OsString;

use clap::ValueEnum;

use super::Outcome;
use super::arguments::Test;
use crate::failure::Failure;
use crate::golden::{self, Mode, Subject, Suite};
use crate::lang::Language;
use crate::parallel;

pub fn test(arguments: Test, language: Option<Language>) -> Outcome {
    let language = language.or(arguments.how.judge.then_some(Language::Tiny));
    let subject = match &arguments.with {
        Some(command) => Subject::Other(words(command)?),
        None => Subject::Avac(own_arguments(&arguments, language)),
    };
    golden::run(&Suite {
        paths: arguments.paths,
        language,
        mode: arguments.mode,
        subject,
        filter: arguments.filter,
        shard: arguments.shard,
        jobs: arguments.jobs.map_or_else(parallel::cores, usize::from),
        timeout: arguments.timeout,
        max_output: arguments.max_output,
        bless: arguments.bless,
        is_judged: arguments.how.judge,
        junit: arguments.junit,
    })
}

fn words(command: &str) -> Result<Vec<String>, Failure> {
    let mut words = shlex::split(command).filter(|words| !words.is_empty()).ok_or_else(|| {
        Failure::bad_input("--with needs a command whose quotes are closed, such as './mine {}'")
    })?;
    if !command.contains("{}") {
        words.push("{}".into());
    }
    Ok(words)
}

/// The arguments that make avac do to one case what the suite asks for.
fn own_arguments(test: &Test, language: Option<Language>) -> Vec<OsString> {
    let mut arguments = vec![name_of(test.mode)];
    arguments.extend(language.map(|language| format!("--lang={}", name_of(language))));
    arguments.extend(test.how.judge.then(|| "--judge".into()));
    if test.mode == Mode::Run {
        arguments.push(format!("--backend={}", name_of(test.how.backend)));
        arguments.push(format!("-O{}", test.flags.level));
        arguments.extend(test.flags.no_contracts.then(|| "--no-contracts".into()));
        arguments.extend(test.flags.check_memory.then(|| "--check-memory".into()));
    }
    arguments.into_iter().map(OsString::from).collect()
}

fn name_of(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}
