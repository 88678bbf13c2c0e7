//! `avac test`: finds golden cases, runs each in a process of its own, and reports on them.

mod bless;
mod case;
mod execute;
mod judge;
mod junit;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::failure::{Failure, status};
use crate::lang::Language;
use crate::{parallel, terminal};
use case::Case;
pub use case::Shard;

/// What is compared with a case's expectation.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Mode {
    /// The program's output and status
    Run,
    /// The JSON tree
    Ast,
    /// Whether the program is accepted
    Check,
    /// Every final state of a CABS program
    Explore,
    /// The counterexamples to an Avalancha program's contracts
    Refute,
}

/// The compiler under test.
pub enum Subject {
    /// avac itself, with these arguments before the case's path.
    Avac(Vec<OsString>),
    /// The words of a command, in which `{}` stands for the case's path.
    Other(Vec<String>),
}

pub struct Suite {
    pub paths: Vec<PathBuf>,
    pub language: Option<Language>,
    pub mode: Mode,
    pub subject: Subject,
    pub filter: Option<String>,
    pub shard: Option<Shard>,
    pub jobs: usize,
    pub timeout: Duration,
    pub max_output: u64,
    pub bless: bool,
    /// Compare as Tiny's judge does: by output alone, whatever white space ends it.
    pub is_judged: bool,
    pub junit: Option<PathBuf>,
}

/// Why a case failed.
struct Fault {
    summary: String,
    detail: String,
}

impl Fault {
    fn new(summary: impl Into<String>) -> Self {
        Self { summary: summary.into(), detail: String::new() }
    }
}

struct Verdict {
    name: String,
    time: Duration,
    fault: Option<Fault>,
}

pub fn run(suite: &Suite) -> Result<u8, Failure> {
    let found = case::find(suite)?;
    if found.is_empty() {
        let help = match &suite.filter {
            Some(filter) => format!("no case's path holds `{filter}`"),
            None => "a case is a source file beside NAME.expected; for other extensions, such as `.input`, give --lang".into(),
        };
        terminal::remark(&format!("error: no case was found\nhelp: {help}\n"));
    }
    let cases: Vec<&Case> = found
        .iter()
        .enumerate()
        .filter(|(index, _)| suite.shard.is_none_or(|shard| shard.holds(*index)))
        .map(|(_, case)| case)
        .collect();
    let progress = terminal::progress("testing", cases.len());
    let verdicts = parallel::map(&cases, suite.jobs, |case| {
        let start = Instant::now();
        let fault = try_case(suite, case).err();
        progress.inc(1);
        Verdict { name: case.source.display().to_string(), time: start.elapsed(), fault }
    });
    drop(progress);

    let failed = verdicts.iter().filter(|verdict| verdict.fault.is_some()).count();
    terminal::print_with(|out| {
        for verdict in &verdicts {
            if let Some(Fault { summary, detail }) = &verdict.fault {
                writeln!(out, "FAILED {}: {summary}\n{detail}", verdict.name)?;
            }
        }
        writeln!(out, "{} passed, {failed} failed", verdicts.len() - failed)
    })?;
    if let Some(path) = &suite.junit {
        junit::write(path, &verdicts)?;
    }
    Ok(if failed > 0 || found.is_empty() { status::CHECK_FAILED } else { status::SUCCESS })
}

fn try_case(suite: &Suite, case: &Case) -> Result<(), Fault> {
    if suite.bless {
        return bless::bless(suite, case, &execute::execute(suite, case)?);
    }
    let expectation = case.expectation(suite.mode)?;
    judge::judge(suite, &expectation, &execute::execute(suite, case)?)
}
