//! `avac run --trace` for the functional languages.

use std::io::{self, LineWriter, Write};

use crate::functional::eval::{Command, Host, Machine, Stop, Tracer};
use crate::lang::Checked;
use crate::source::Source;
use crate::support::failure::{Failure, status};
use crate::system::{ProgramOutput, limits, streams, terminal};

/// Gives the status of a built program, or `None` if the language has no evaluator. With `only`, there is a trace.
pub fn evaluate(
    checked: &Checked,
    source: &Source,
    with_contracts: bool,
    only: Option<&[String]>,
) -> Option<Result<u8, Failure>> {
    let (program, syntax) = checked.narrate(source, with_contracts)?;
    let mut machine = Machine::new(syntax);
    let commands = machine.load(&program);
    let is_defined = |name: &str| machine.has_function(name) || checked.defines(name);
    Some(match only.into_iter().flatten().find(|name| !is_defined(name)) {
        Some(name) => Err(Failure::bad_input(format!("`{}` has no function `{name}`", source.name()))),
        None => run(&mut machine, &commands, only),
    })
}

fn run(machine: &mut Machine, commands: &[Command], only: Option<&[String]>) -> Result<u8, Failure> {
    let (mut output, mut errors) = (ProgramOutput::open(), LineWriter::new(streams::stderr()));
    for command in commands {
        let tracer = only.map(|only| Tracer::new(&mut errors, only));
        let mut host =
            Host { output: &mut output, tracer, should_stop: &|| false, max_bytes: limits::memory_bound()? };
        if let Err(stop) = machine.run(command, &mut host) {
            return report(machine, command, true, stop, &mut output)
                .map_err(|error| terminal::output_failure(&error));
        }
    }
    output.flush().map(|()| status::SUCCESS).map_err(|error| terminal::output_failure(&error))
}

/// Tells of a failure as a built program does, with its chain, and gives the status.
pub fn report(
    machine: &Machine,
    command: &Command,
    is_named: bool,
    stop: Stop,
    output: &mut dyn Write,
) -> io::Result<u8> {
    if let Stop::CannotWrite(error) = stop {
        return Err(error);
    }
    stop.verdict().into_iter().try_for_each(|verdict| writeln!(output, "{verdict}"))?;
    output.flush()?;
    let report = stop.report(&command.position).unwrap_or_default();
    terminal::remark(&(report + &machine.notes(&stop, is_named.then_some(command))));
    Ok(if stop.verdict().is_some() { status::CHECK_FAILED } else { status::RUN_TIME_ERROR })
}

/// Output that gives up when it is told to: printing a term with shared parts can take for ever.
pub struct Watched<'w> {
    pub out: &'w mut dyn Write,
    pub should_stop: &'w dyn Fn() -> bool,
    pub is_line_open: bool,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if (self.should_stop)() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.is_line_open = bytes.last().map_or(self.is_line_open, |&last| last != b'\n');
        self.out.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
