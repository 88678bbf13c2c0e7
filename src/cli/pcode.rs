//! `avac run --backend pcode`.

use std::io::{BufRead, BufReader, LineWriter, Write};

use super::Outcome;
use super::input::Input;
use crate::lang::Checked;
use crate::support::failure::status;
use crate::system::limits;
use crate::system::terminal;
use crate::system::{ProgramOutput, streams};
use crate::targets::{self, Settings, Stop};

pub fn run(input: &Input, is_traced: bool) -> Outcome {
    let Checked::Tiny(program) = input.check()? else { return Err(input.lacks("the P-machine")) };
    let mut reader: Box<dyn BufRead> = match &input.stdin {
        Some(text) => Box::new(text.as_bytes()),
        None => Box::new(BufReader::new(streams::stdin())),
    };
    let (mut output, mut trace) = (ProgramOutput::open(), LineWriter::new(streams::stderr()));
    let trace = is_traced.then_some(&mut trace as &mut dyn Write);
    match targets::run_pcode(
        &program,
        &input.source,
        Settings { input: &mut reader, output: &mut output, trace, max_bytes: limits::memory_bound()? },
    ) {
        Ok(()) => Ok(status::SUCCESS),
        Err(Stop::CannotWrite(error)) => Err(terminal::output_failure(&error)),
        Err(Stop::RunTimeError(error)) => {
            let position = input.source.locate(error.span);
            terminal::remark(&format!("{position}: run-time error: {}\n{}", error.message, error.chain));
            Ok(status::RUN_TIME_ERROR)
        }
    }
}
