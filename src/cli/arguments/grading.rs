//! The arguments of `test`, `grade` and `fuzz`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::{BuildFlags, RunFlags, seconds};
use crate::grading::{Mode, Shard};

#[derive(Args)]
pub struct Judging {
    /// What is compared
    #[arg(long, default_value = "run")]
    pub mode: Mode,
    /// Test another compiler; `{}` stands for the case's path. This is no sandbox
    #[arg(long, value_name = "COMMAND")]
    pub with: Option<String>,
    /// Give the command the source on standard input, and add no path
    #[arg(long, requires = "with")]
    pub feed: bool,
    /// The command prints C++: build that, and run it
    #[arg(long, requires = "with")]
    pub emits_cpp: bool,
    /// Ignore white space at the ends of lines and of the output, and take any failing status for the expected one
    #[arg(long, requires = "with")]
    pub lenient: bool,
    /// How many cases run at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// The time for one case, its build included
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    pub timeout: Duration,
    /// The most that a case may print on each stream
    #[arg(long, value_name = "SIZE", default_value = "64M", value_parser = crate::support::size::parse)]
    pub max_output: u64,
}

#[derive(Args)]
pub struct Test {
    /// Cases, or folders to search for them
    #[arg(default_value = "golden")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub judging: Judging,
    /// Write what each case does as its expectation
    #[arg(long)]
    pub bless: bool,
    /// Run only the cases whose path holds this text
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// Run the Kth of N equal parts of the suite
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
    /// Also write a JUnit XML report
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Also write Gradescope's results.json
    #[arg(long, value_name = "FILE")]
    pub gradescope: Option<PathBuf>,
    /// Print only the summary
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub how: RunFlags,
    #[command(flatten)]
    pub flags: BuildFlags,
}

#[derive(Args)]
pub struct Grade {
    /// A folder to search for cases
    pub cases: PathBuf,
    /// A folder for each submission. The commands run in a copy of it
    #[arg(required = true, requires = "with")]
    pub submissions: Vec<PathBuf>,
    #[command(flatten)]
    pub judging: Judging,
    /// A line for the shell that builds a submission
    #[arg(long, value_name = "COMMAND")]
    pub build: Option<String>,
    /// The time for one build
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds)]
    pub build_timeout: Duration,
    /// Also write the scores for a spreadsheet
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Also write a page with every difference
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Tiny: compare as the course's judge does
    #[arg(long)]
    pub judge: bool,
}

#[derive(Args)]
pub struct Fuzz {
    #[command(flatten)]
    pub judging: Judging,
    /// How long to search
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub time: Duration,
    /// Stop after this many programs
    #[arg(long, value_name = "N")]
    pub programs: Option<u64>,
    /// The same seed gives the same programs
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Save each finding in this folder, as a case for `avac test`
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Also try what the course leaves open, and only avac's manual decides
    #[arg(long)]
    pub strict: bool,
    // These two are how avac's own tests get their programs: large at once, and saved instead of tried.
    #[arg(long, hide = true, requires = "out", requires = "programs")]
    pub save_all: bool,
    #[arg(long, hide = true, value_parser = clap::value_parser!(i32).range(1..=10_000))]
    pub size: Option<i32>,
}
