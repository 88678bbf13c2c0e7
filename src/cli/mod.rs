//! The shell around the compiler: reads the command line, and runs one command.

mod arguments;
mod compile;
mod explore;
mod fmt;
mod fuzz;
mod grade;
mod input;
mod output;
mod pcode;
mod prove;
mod refute;
mod repl;
mod suite;
mod test;

use clap::{CommandFactory, Parser};

use crate::support::failure::{Failure, status};
use crate::system::terminal;
use crate::toolchain::Cache;
use crate::{editor, explain};
use arguments::{Arguments, CacheCommand, Command};

/// The exit status, or what stopped the command early.
type Outcome = Result<u8, Failure>;

pub fn main() -> u8 {
    let Arguments { command, reading } = Arguments::parse();
    let outcome = match command {
        Command::Run(arguments) => compile::run(&arguments, reading),
        Command::Repl { file } => repl::repl(file.as_deref(), reading),
        Command::Replay => {
            explain::replay();
            Ok(status::SUCCESS)
        }
        Command::Build(arguments) => compile::build(&arguments, reading),
        Command::Check { files, judge } => Ok(compile::check(&files, reading, judge)),
        Command::Fmt { files, check } => Ok(fmt::fmt(&files, reading, check)),
        Command::Lsp { .. } => editor::serve(reading.lang),
        Command::Ast { file } => compile::ast(&file, reading),
        Command::Emit(arguments) => compile::emit(&arguments, reading),
        Command::Test(arguments) => test::test(arguments, reading.lang),
        Command::Grade(arguments) => grade::grade(&arguments, reading.lang),
        Command::Fuzz(arguments) => fuzz::fuzz(&arguments, reading.lang),
        Command::Explore(arguments) => explore::explore(&arguments, reading),
        Command::Refute(arguments) => refute::refute(&arguments, reading),
        Command::Prove(arguments) => prove::prove(&arguments, reading),
        Command::Cache(command) => cache(&command),
        Command::Completions { shell } => completions(shell),
    };
    outcome.unwrap_or_else(report)
}

fn report(failure: Failure) -> u8 {
    if !failure.message.is_empty() {
        terminal::remark(&format!("error: {}\n", failure.message));
    }
    failure.status
}

fn print(result: &str) -> Outcome {
    terminal::print(result).map(|()| status::SUCCESS)
}

fn cache(command: &CacheCommand) -> Outcome {
    match (command, Cache::location()) {
        (CacheCommand::Clean, _) => Cache::clean().map(|()| status::SUCCESS),
        (CacheCommand::Dir, Some(root)) => print(&format!("{}\n", root.display())),
        (CacheCommand::Dir, None) => Err(Failure::environment(
            "there is no cache, so each build uses a temporary folder\nhelp: set HOME or AVAC_CACHE_DIR",
        )),
    }
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "avac", &mut script);
    print(&String::from_utf8_lossy(&script))
}
