//! What only Tiny has on the command line: the judge's files, and the P-machine.

use std::io::{BufRead, BufReader, LineWriter, Write};

use super::Outcome;
use super::input::Input;
use crate::failure::{Failure, status};
use crate::lang::tiny::pcode::{self, Settings, Stop};
use crate::lang::tiny::{self, judge};
use crate::lang::{Checked, Language};
use crate::source::Source;
use crate::system::streams::{self, ProgramOutput};
use crate::{size, terminal};

impl Input {
    /// Takes the input as a judge's file, which holds the program and what it reads.
    pub fn for_judge(self) -> Result<Self, Failure> {
        if self.language != Language::Tiny {
            return Err(self.lacks("--judge"));
        }
        let (program, stdin) = judge::split(self.source.text());
        let source = Source::decode(self.source.name(), program.as_bytes());
        let input = Self { source, stdin: stdin.map(String::from), ..self };
        if let Err((phase, errors)) = tiny::check(&input.source) {
            terminal::print(&judge::report(&input.source, phase, &errors))?;
            return Err(input.refuse(errors));
        }
        Ok(input)
    }
}

pub fn run_pcode(input: &Input, is_traced: bool) -> Outcome {
    let Checked::Tiny(program) = input.check()? else { return Err(input.lacks("the P-machine")) };
    let mut reader: Box<dyn BufRead> = match &input.stdin {
        Some(text) => Box::new(text.as_bytes()),
        None => Box::new(BufReader::new(streams::stdin())),
    };
    let (mut output, mut trace) = (ProgramOutput::open(), LineWriter::new(streams::stderr()));
    let trace = is_traced.then_some(&mut trace as &mut dyn Write);
    match pcode::run(
        &program,
        Settings { input: &mut reader, output: &mut output, trace, max_bytes: size::memory_bound()? },
    ) {
        Ok(()) => Ok(status::SUCCESS),
        Err(Stop::CannotWrite(error)) => Err(terminal::output_failure(&error)),
        Err(Stop::RunTimeError(span, message)) => {
            terminal::remark(&format!("{}: run-time error: {message}\n", input.source.locate(span)));
            Ok(status::RUN_TIME_ERROR)
        }
    }
}
