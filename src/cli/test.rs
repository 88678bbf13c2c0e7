//! `avac test`.

use super::Outcome;
use super::arguments::{Backend, Test};
use super::output::Output;
use super::suite::{NO_CASE_HELP, inputs, suite};
use crate::grading::{self, Mode, Suite};
use crate::lang::Language;
use crate::support::failure::status;
use crate::system::terminal;
use crate::toolchain;

pub fn test(arguments: Test, language: Option<Language>) -> Outcome {
    let suite = Suite {
        bless: arguments.bless,
        ..suite(&arguments.judging, language, arguments.how.judge, run_flags(&arguments))?
    };
    let mut cases = grading::find(&arguments.paths, suite.language)?;
    let junit = Output::report("--junit", arguments.junit.as_deref(), inputs(&suite, &cases))?;
    let gradescope = Output::report("--gradescope", arguments.gradescope.as_deref(), inputs(&suite, &cases))?;

    let filter = arguments.filter.as_deref();
    cases.retain(|case| filter.is_none_or(|part| case.source.to_string_lossy().contains(part)));
    let is_empty = cases.is_empty();
    if is_empty {
        let help =
            filter.map_or_else(|| NO_CASE_HELP.into(), |filter| format!("no case's path holds `{filter}`"));
        terminal::remark(&format!("error: no case was found\nhelp: {help}\n"));
    }
    arguments.shard.into_iter().for_each(|shard| shard.select(&mut cases));

    let builds = arguments.judging.with.is_none()
        && suite.mode == Mode::Run
        && arguments.how.backend == Backend::Native;
    if builds && !cases.is_empty() {
        // If this fails, each case that needs a compiler says why.
        let _ = toolchain::warm_up(arguments.flags.profile(None));
    }
    let verdicts = grading::run(&suite, &cases);
    let printed = terminal::print(&grading::log(&verdicts, !arguments.quiet));
    let junit = junit.map_or(Ok(()), |report| report.write(grading::junit(&verdicts).as_bytes()));
    junit
        .and(gradescope.map_or(Ok(()), |report| report.write(grading::gradescope(&verdicts).as_bytes())))
        .and(printed)?;
    grading::status(&verdicts).map(|status| if is_empty { status::CHECK_FAILED } else { status })
}

/// The flags of `avac run` that the suite passes on.
fn run_flags(test: &Test) -> Vec<String> {
    let mut flags =
        vec![format!("--backend={}", grading::spelling(test.how.backend)), format!("-O{}", test.flags.level)];
    flags.extend(test.flags.no_contracts.then(|| "--no-contracts".into()));
    flags.extend(test.flags.prove.then(|| "--prove".into()));
    flags.extend(test.flags.check_memory.then(|| "--check-memory".into()));
    flags
}
