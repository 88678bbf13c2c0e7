//! Reads a source file, and shows what the front end says of it.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use super::arguments::Reading;
use crate::lang::{Checked, JudgesFile, JudgesVerdict, Language};
use crate::source::{self, Diagnostic, Diagnostics, Source};
use crate::support::failure::{Failure, status};
use crate::system::streams;
use crate::system::terminal;

pub struct Input {
    pub source: Source,
    pub language: Language,
    /// What the program reads, if that came in its file.
    pub stdin: Option<String>,
}

impl Input {
    pub fn read(path: &Path, reading: Reading) -> Result<Self, Failure> {
        Self::with_bytes(path, reading).map(|(input, _)| input)
    }

    pub fn with_bytes(path: &Path, reading: Reading) -> Result<(Self, Vec<u8>), Failure> {
        let is_stdin = path == Path::new("-");
        let shown = path.file_name().filter(|_| reading.file_name_alone).map_or(path, Path::new);
        let name = if is_stdin { "<stdin>".into() } else { shown.display().to_string() };
        let bytes = if is_stdin {
            read_within_limit(streams::stdin())
        } else {
            File::open(path).and_then(read_within_limit)
        };
        let bytes = bytes.map_err(|error| {
            Failure::bad_input(match error.kind() {
                ErrorKind::NotFound => format!("cannot read `{name}`: no such file"),
                ErrorKind::IsADirectory => {
                    format!("`{name}` is a folder, not a file\nhelp: name a file in it, or run its cases with `avac test`")
                }
                ErrorKind::FileTooLarge => format!("`{name}` is larger than the limit of 64 MiB"),
                _ => format!("cannot read `{name}`: {error}"),
            })
        })?;
        let language = reading.lang.or_else(|| Language::of(path)).ok_or_else(|| {
            Failure::bad_input(format!(
                "cannot tell the language of `{name}`\nhelp: {}",
                Language::advice_for(path)
            ))
        })?;
        Ok((Self { source: Source::decode(name, &bytes), language, stdin: None }, bytes))
    }

    /// Takes the input as a judge's file, which holds the program and what it reads.
    pub fn for_judge(self) -> Result<Self, Failure> {
        if self.language != Language::Tiny {
            return Err(self.lacks("--judge"));
        }
        let file = JudgesFile::of(&self.source);
        let verdict = file.verdict();
        let input = Self { source: file.source, stdin: file.stdin, ..self };
        let Some(JudgesVerdict { errors, report }) = verdict else { return Ok(input) };
        terminal::print(&report)?;
        Err(input.refuse(errors))
    }

    pub fn check(&self) -> Result<Checked<'_>, Failure> {
        let mut warnings = Vec::new();
        let checked = self.language.check(&self.source, &mut warnings);
        self.show(warnings);
        checked.map_err(|errors| self.refuse(errors))
    }

    pub fn refuse(&self, errors: Diagnostics) -> Failure {
        self.show(errors);
        Failure::silent(status::BAD_INPUT)
    }

    pub fn show(&self, diagnostics: Vec<Diagnostic>) {
        terminal::remark(&source::show(&self.source, diagnostics, terminal::wants_colour(&io::stderr())));
    }

    /// The failure for a command that this language does not have.
    pub fn lacks(&self, feature: &str) -> Failure {
        Failure::bad_input(format!("{feature} is not available for {}", self.language.title()))
    }
}

fn read_within_limit(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(source::MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > source::MAX_BYTES { Err(ErrorKind::FileTooLarge.into()) } else { Ok(bytes) }
}
