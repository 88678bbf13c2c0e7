//! The command line, as clap reads it.

mod grading;

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

pub use grading::{Fuzz, Grade, Judging, Test};

use crate::lang::Language;
use crate::toolchain::Platform;

const STATUSES: &str = "\
Statuses:
  0  success
  1  a check, a contract or a golden case failed, or a counterexample was found
  2  the source or the command line is wrong
  3  the program met a run-time error
  4  the C++ compiler is missing or failed, a file cannot be written, or a case cannot be judged";

#[derive(Parser)]
#[command(name = "avac", version, about, after_help = STATUSES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args, Clone, Copy)]
pub struct Reading {
    /// The language, if the extension does not tell it
    #[arg(long, global = true, ignore_case = true)]
    pub lang: Option<Language>,
    // How `avac test` keeps a case's messages the same wherever the suite is.
    #[arg(long, global = true, hide = true)]
    pub file_name_alone: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Build a program and run it
    Run(Run),
    /// Try expressions and definitions at a prompt (Avalancha, Flecha)
    Repl {
        /// A source whose definitions to start with
        file: Option<PathBuf>,
    },
    // What a failed program starts, to have its calls listed.
    #[command(hide = true)]
    Replay,
    /// Write an executable that needs neither avac nor its cache
    Build(Build),
    /// Report errors and warnings, without a C++ compiler
    Check {
        /// The sources; `-` is standard input
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// Tiny: read the files, and print errors, as the course's judge does
        #[arg(long)]
        judge: bool,
    },
    /// Lay sources out in the one style, in place
    Fmt {
        /// The sources; `-` formats standard input to standard output
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// Change nothing: name the files that would change, and exit with status 1 if any would
        #[arg(long)]
        check: bool,
    },
    /// Be the language server of an editor, on standard input and output
    Lsp {
        // Some clients add this by themselves.
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print the course's JSON tree (Avalancha, Flecha)
    Ast {
        /// The source; `-` is standard input
        file: PathBuf,
    },
    /// Print a translation of a program
    Emit(Emit),
    /// Run golden cases
    Test(Test),
    /// Grade a class: run each submission's compiler on golden cases
    Grade(Grade),
    /// Look for programs on which another compiler differs from avac
    Fuzz(Fuzz),
    /// Print every final state of a CABS program
    Explore(Explore),
    /// Search for arguments that break an Avalancha contract
    Refute(Refute),
    /// Show that Avalancha contracts hold for all arguments
    Prove(Prove),
    /// Show or empty the build cache
    #[command(subcommand)]
    Cache(CacheCommand),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args, Clone, Copy)]
pub struct BuildFlags {
    /// 0 skips the optional passes and builds fastest
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 2, value_parser = clap::value_parser!(u8).range(0..=3))]
    pub level: u8,
    /// Skip preconditions and postconditions, but not `check`
    #[arg(long)]
    pub no_contracts: bool,
    /// Leave out the checks of Avalancha contracts that are proved never to fail
    #[arg(long)]
    pub prove: bool,
    /// Build with one malloc per node, under AddressSanitizer and UBSan
    #[arg(long)]
    pub check_memory: bool,
}

#[derive(Args)]
pub struct Run {
    /// The source; `-` is standard input
    pub file: PathBuf,
    /// Show each call and its result on standard error; for Tiny, each instruction of the P-machine
    #[arg(long)]
    pub trace: bool,
    /// Trace only the calls of these functions
    #[arg(long, value_name = "NAME", value_delimiter = ',', requires = "trace")]
    pub function: Vec<String>,
    // How `avac test` saves the time of a chain that it would not compare.
    #[arg(long, hide = true)]
    pub no_replay: bool,
    // How `avac fuzz` gets an answer without the C++ compiler.
    #[arg(long, hide = true)]
    pub evaluate: bool,
    #[command(flatten)]
    pub how: RunFlags,
    #[command(flatten)]
    pub flags: BuildFlags,
}

#[derive(Args, Clone, Copy)]
pub struct RunFlags {
    /// What runs the program
    #[arg(long, default_value = "native")]
    pub backend: Backend,
    /// Tiny: read the file, and print errors, as the course's judge does
    #[arg(long)]
    pub judge: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Backend {
    /// An executable, built by the C++ compiler
    #[value(alias = "cpp")]
    Native,
    /// Tiny's P-machine
    Pcode,
}

#[derive(Args)]
pub struct Build {
    /// The source; `-` is standard input
    pub file: PathBuf,
    /// Where to write the executable [default: the file's stem]
    #[arg(short, long, value_name = "OUT", allow_hyphen_values = true)]
    pub output: Option<PathBuf>,
    /// Build for this system, with zig
    #[arg(long, value_name = "SYSTEM", conflicts_with = "check_memory")]
    pub target: Option<Platform>,
    #[command(flatten)]
    pub flags: BuildFlags,
}

#[derive(Args)]
pub struct Emit {
    /// The source; `-` is standard input
    pub file: PathBuf,
    /// What to print
    #[arg(long, default_value = "cpp")]
    pub to: Target,
    /// With `--to cpp`: include the runtime, so that plain `g++ file.cpp` builds it
    #[arg(long)]
    pub standalone: bool,
    /// With `--to ir`: print the IR after this pass, or after each one for `all`
    #[arg(long, value_name = "PASS")]
    pub after: Option<String>,
    #[command(flatten)]
    pub flags: BuildFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Target {
    /// C++
    Cpp,
    /// The intermediate representation
    Ir,
    /// P-code (Tiny)
    Pcode,
    /// The modelling language ABS (CABS)
    Abs,
    /// One plain C++ file, in the scheme of the course's handout (Avalancha)
    Handout,
}

#[derive(Args)]
pub struct Explore {
    /// The source; `-` is standard input
    pub file: PathBuf,
    /// Print a schedule that ends with these values, such as 'x = 1, y = 2'
    #[arg(long, value_name = "STATE")]
    pub witness: Option<String>,
    /// Stop when more states than this have been found
    #[arg(long, value_name = "N")]
    pub max_states: Option<usize>,
}

#[derive(Args)]
pub struct Prove {
    #[command(flatten)]
    pub search: Refute,
    /// Also print the outline of each proof
    #[arg(long)]
    pub explain: bool,
}

#[derive(Args)]
pub struct Refute {
    /// The source; `-` is standard input
    pub file: PathBuf,
    /// Try only this function
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
    /// The time for all functions together
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub time: Duration,
}

#[derive(Subcommand)]
pub enum CacheCommand {
    /// Print where the cache is
    Dir,
    /// Remove all that avac has cached
    Clean,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse::<f64>().ok().filter(|number| (0.001..1e9).contains(number));
    number.map(Duration::from_secs_f64).ok_or("give a number of seconds from 0.001 to 999999999")
}
