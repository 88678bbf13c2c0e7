//! avac's own standard streams: results, remarks, colour and progress.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::streams;
use crate::support::failure::{Failure, status};

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !is_refused && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb")
}

/// Writes to standard error. If that fails there is nobody left to tell.
pub fn remark(text: &str) {
    let _ = streams::stderr().write_all(text.as_bytes());
}

pub fn print(text: &str) -> Result<(), Failure> {
    print_with(|out| out.write_all(text.as_bytes()))
}

/// Streams a result to standard output.
pub fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::new(streams::stdout());
    write(&mut out).and_then(|()| out.flush()).map_err(|error| output_failure(&error))
}

pub fn output_failure(error: &io::Error) -> Failure {
    match error.kind() {
        // The reader has left, as `head` does: end quietly, but not as a success.
        ErrorKind::BrokenPipe => Failure::silent(status::ENVIRONMENT),
        _ => Failure::environment(format!("cannot write to standard output: {error}")),
    }
}

/// A bar that is drawn only if standard error is a terminal.
pub fn progress(activity: &'static str, steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len}").expect("the template is valid");
    ProgressBar::new(steps as u64)
        .with_style(style.progress_chars("=> "))
        .with_message(activity)
        .with_finish(ProgressFinish::AndClear)
}

/// The same for work whose end is not known.
pub fn counter(things: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{human_pos} {msg}, {elapsed}").expect("the template is valid");
    ProgressBar::no_length().with_style(style).with_message(things).with_finish(ProgressFinish::AndClear)
}
