//! Golden cases: finding them, running each in a process of its own, and reporting. `fuzz` and `class` build on that.

mod bless;
mod case;
mod class;
mod evidence;
mod execute;
mod find;
mod fuzz;
mod generate;
mod gradescope;
mod judge;
mod junit;
mod log;
mod shard;
mod stored_mode;
mod trees;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use indexmap::IndexMap;

use crate::lang::Language;
use crate::source::count;
use crate::support::failure::{Failure, status};
use crate::system::limits;
use crate::system::parallel;
use crate::system::terminal;
pub use case::{Case, Role, role_of};
pub use class::{Build, grade};
pub use find::find;
pub use fuzz::{Plan, fuzz};
pub use gradescope::gradescope;
pub use junit::junit;
pub use log::log;
pub use shard::Shard;

/// Descriptors that avac keeps for itself, and that a case needs while it starts.
const SPARE_FILES: u64 = 8;
const FILES_PER_CASE: u64 = 8;

/// What is compared with a case's expectation.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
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
    /// The verdicts on an Avalancha program's contracts
    Prove,
}

/// The compiler under test.
#[derive(Clone)]
pub enum Subject {
    /// avac itself, with these flags when it runs a program.
    Avac(Vec<String>),
    Other(Other),
}

#[derive(Clone)]
pub struct Other {
    /// The words of a command, in which `{}` stands for the case's path.
    pub words: Vec<String>,
    /// Where it runs, if not in the current folder.
    pub folder: Option<PathBuf>,
    /// It reads the source from standard input.
    pub is_fed: bool,
    /// It prints C++, which is then built and run.
    pub emits_cpp: bool,
    /// White space at the ends of lines does not count, nor which status it fails with.
    pub is_lenient: bool,
}

#[derive(Clone)]
pub struct Suite {
    pub language: Option<Language>,
    pub mode: Mode,
    pub subject: Subject,
    pub jobs: usize,
    pub timeout: Duration,
    pub max_output: u64,
    pub bless: bool,
    /// Compare as Tiny's judge does: by output alone, whatever white space ends it.
    pub is_judged: bool,
}

impl Suite {
    fn tests_avac(&self) -> bool {
        matches!(self.subject, Subject::Avac(_))
    }

    fn is_lenient(&self) -> bool {
        matches!(&self.subject, Subject::Other(other) if other.is_lenient)
    }

    /// No more than the limit on open files allows.
    fn workers(&self) -> usize {
        let affordable =
            limits::open_files().map_or(u64::MAX, |limit| limit.saturating_sub(SPARE_FILES) / FILES_PER_CASE);
        self.jobs.min(affordable as usize)
    }
}

/// Why a case did not pass.
#[derive(Clone, Default)]
struct Fault {
    summary: String,
    diff: String,
    stderr: String,
    /// The trouble was the grader's, and says nothing about the case.
    is_ours: bool,
}

impl Fault {
    fn new(summary: impl Into<String>) -> Self {
        Self { summary: summary.into(), ..Self::default() }
    }

    fn trouble(summary: impl Into<String>) -> Self {
        Self { is_ours: true, ..Self::new(summary) }
    }

    /// All of it, for a report that is no log.
    fn text(&self) -> String {
        let heading = if self.stderr.is_empty() { "" } else { "standard error:\n" };
        format!("{}\n{}{heading}{}", evidence::one_line(&self.summary), self.diff, self.stderr)
    }

    fn with_stderr(self, stderr: &[u8]) -> Self {
        Self { stderr: evidence::excerpt(stderr), ..self }
    }
}

pub struct Verdict {
    name: String,
    time: Duration,
    fault: Option<Fault>,
    /// `None` if the case has no file of points.
    points: Option<f64>,
}

impl Verdict {
    fn of(case: &Case, time: Duration, fault: Option<Fault>) -> Self {
        let (name, points) = (evidence::one_line(&case.source.to_string_lossy()), case.points());
        Self { name, time, fault: points.clone().err().or(fault), points: points.ok().flatten() }
    }

    fn weight(&self) -> f64 {
        self.points.unwrap_or(1.0)
    }

    fn score(&self) -> f64 {
        if self.fault.is_none() { self.weight() } else { 0.0 }
    }

    fn trouble(&self) -> Option<&Fault> {
        self.fault.as_ref().filter(|fault| fault.is_ours)
    }

    fn failure(&self) -> Option<&Fault> {
        self.fault.as_ref().filter(|fault| !fault.is_ours)
    }
}

/// The score and the most that it could be, without the noise of adding decimal fractions.
fn totals(verdicts: &[Verdict]) -> [f64; 2] {
    [Verdict::score, Verdict::weight]
        .map(|part| (verdicts.iter().map(part).fold(0.0, |sum, one| sum + one) * 1e6).round() / 1e6)
}

/// How a choice is written on the command line.
pub fn spelling(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}

pub fn run(suite: &Suite, cases: &[Case]) -> Vec<Verdict> {
    // Cases that share an expectation are blessed together or not at all.
    let mut groups: IndexMap<PathBuf, Vec<&Case>> = IndexMap::new();
    for case in cases {
        let key = if suite.bless { case.shared_name() } else { case.source.clone() };
        groups.entry(key).or_default().push(case);
    }
    let groups: Vec<Vec<&Case>> = groups.into_values().collect();
    let progress = terminal::progress("testing", cases.len());
    let mut verdicts = parallel::map(&groups, suite.workers(), |group| {
        let verdicts = try_group(suite, group, &|change| progress.suspend(|| terminal::remark(change)));
        progress.inc(group.len() as u64);
        verdicts
    });
    drop(progress);
    // What the machine denied to many cases at once, it may grant to one.
    for (group, verdicts) in groups.iter().zip(&mut verdicts) {
        if verdicts[0].trouble().is_some() {
            *verdicts = try_group(suite, group, &terminal::remark);
        }
    }
    verdicts.into_iter().flatten().collect()
}

fn try_group(suite: &Suite, group: &[&Case], tell: &dyn Fn(&str)) -> Vec<Verdict> {
    let start = Instant::now();
    let fault =
        if suite.bless { bless::bless(suite, group, tell) } else { judge::judge(suite, group[0]) }.err();
    group.iter().map(|case| Verdict::of(case, start.elapsed(), fault.clone())).collect()
}

/// The status of the whole suite. A case that could not be judged leaves it without a verdict.
pub fn status(verdicts: &[Verdict]) -> Result<u8, Failure> {
    let troubles: Vec<_> =
        verdicts.iter().filter_map(|verdict| Some((&verdict.name, verdict.trouble()?))).collect();
    match troubles.first() {
        Some((name, first)) => Err(Failure::environment(format!(
            "{} could not be judged, such as {}",
            count(troubles.len(), "case"),
            log::entry(name, first).trim_end()
        ))),
        None if verdicts.iter().any(|verdict| verdict.fault.is_some()) => Ok(status::CHECK_FAILED),
        None => Ok(status::SUCCESS),
    }
}
