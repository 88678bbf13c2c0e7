//! Why an evaluation ends early, in the words of a built program.

use std::io;

use super::heap::Value;
use super::text::Speller;
use crate::functional::ir::Site;

pub enum Stop {
    Failed(Box<Failure>),
    OutOfStack,
    /// With the bound, in bytes.
    OutOfMemory(u64),
    Interrupted,
    CannotWrite(io::Error),
}

pub struct Failure {
    pub position: String,
    /// What a failed check prints. A run-time error has none.
    pub verdict: Option<String>,
    /// The lines for standard error.
    pub report: String,
    pub(super) blames_caller: bool,
    pub(super) values: Vec<Value>,
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::CannotWrite(error)
    }
}

impl Stop {
    /// The lines for standard error, given the position of the command. `None` if it is not the program that failed.
    pub fn report(&self, command: &str) -> Option<String> {
        let message = match self {
            Self::Failed(failure) => return Some(failure.report.clone()),
            Self::OutOfStack => "out of stack: the recursion is too deep, or never ends".into(),
            Self::OutOfMemory(bound) => {
                format!(
                    "out of memory (the bound is {} MiB, or less under ulimit; AVAC_MAX_MEMORY sets it)",
                    bound >> 20
                )
            }
            Self::Interrupted | Self::CannotWrite(_) => return None,
        };
        Some(Failure::error(command, &message).report)
    }

    pub fn verdict(&self) -> Option<&str> {
        if let Self::Failed(failure) = self { failure.verdict.as_deref() } else { None }
    }
}

impl Failure {
    pub(super) fn error(position: &str, message: &str) -> Self {
        let report = format!("{position}: run-time error: {message}\n");
        Self { position: position.into(), verdict: None, report, blames_caller: false, values: Vec::new() }
    }

    pub(super) fn at(site: &Site, values: &[Value], text: Speller) -> Self {
        let Site { position, message, labels, verdict, blames_caller } = site.clone();
        let shown = values.iter().map(|&value| text.excerpt(value));
        if verdict.is_none() {
            return Self {
                values: values.into(),
                ..Self::error(&position, &(message + &shown.collect::<String>()))
            };
        }
        let lines: String =
            labels.iter().zip(shown).map(|(label, value)| format!("  {label} = {value}\n")).collect();
        Self {
            report: format!("{position}: {message}\n{lines}"),
            position,
            verdict,
            blames_caller,
            values: values.into(),
        }
    }
}
