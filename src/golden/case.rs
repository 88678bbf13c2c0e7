//! Golden cases on disk: `NAME.EXT` beside `NAME.expected`, `NAME.stdin`, `NAME.exit` and `NAME.stderr`.

use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use walkdir::WalkDir;

use super::{Fault, Mode, Suite};
use crate::failure::{Failure, status};
use crate::lang::Language;

pub struct Case {
    pub source: PathBuf,
}

pub struct Expectation {
    pub stdout: Vec<u8>,
    pub status: u8,
    pub has_exit_file: bool,
    pub stderr: Option<Vec<u8>>,
}

impl Case {
    pub fn beside(&self, extension: &str) -> PathBuf {
        self.source.with_extension(extension)
    }

    /// Where the expected output is. The Tiny course pairs `NAME.in` with `NAME.out`.
    pub fn expected_file(&self) -> PathBuf {
        let expected = self.beside("expected");
        if has_extension(&self.source, &["in"]) && !expected.exists() { self.beside("out") } else { expected }
    }

    pub fn expectation(&self, mode: Mode) -> Result<Expectation, Fault> {
        let exit = read_if_present(&self.beside("exit"))?;
        let expected = self.expected_file();
        let stdout = match read_if_present(&expected)? {
            Some(stdout) => stdout,
            // `check` prints nothing, so a status is a whole expectation.
            None if mode == Mode::Check && exit.is_some() => Vec::new(),
            None => return Err(Fault::new(format!("no expectation: `{}` is missing", expected.display()))),
        };
        let has_exit_file = exit.is_some();
        let status = match exit {
            None => implied_status(&stdout),
            Some(text) => String::from_utf8_lossy(&text).trim().parse().map_err(|_| {
                Fault::new(format!("`{}` must hold a status from 0 to 255", self.beside("exit").display()))
            })?,
        };
        Ok(Expectation { stdout, status, has_exit_file, stderr: read_if_present(&self.beside("stderr"))? })
    }
}

/// The status of a case with no `.exit` file.
pub fn implied_status(stdout: &[u8]) -> u8 {
    let text = String::from_utf8_lossy(stdout);
    let last = text.lines().next_back().unwrap_or_default();
    let is_contract = (last.starts_with("pre(") || last.starts_with("post(")) && last.ends_with(") failed");
    if is_contract || last == "check failed" { status::CHECK_FAILED } else { status::SUCCESS }
}

fn read_if_present(path: &Path) -> Result<Option<Vec<u8>>, Fault> {
    match std::fs::read(path) {
        // Windows editors add a byte-order mark, which no program prints.
        Ok(bytes) => Ok(Some(bytes.strip_prefix("\u{FEFF}".as_bytes()).map(Vec::from).unwrap_or(bytes))),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Fault::new(format!("cannot read `{}`: {error}", path.display()))),
    }
}

fn has_extension(path: &Path, wanted: &[&str]) -> bool {
    path.extension()
        .is_some_and(|found| wanted.iter().any(|wanted| found.eq_ignore_ascii_case(OsStr::new(wanted))))
}

fn is_source(path: &Path, language: Option<Language>) -> bool {
    match (Language::of(path), language) {
        (Some(found), wanted) => wanted.is_none_or(|wanted| wanted == found),
        (None, None) => false,
        (None, Some(_)) => {
            has_extension(path, &["input", "in"])
                || has_extension(path, &["c", "txt"]) && path.with_extension("expected").exists()
        }
    }
}

/// The suite's cases, in an order that is the same on every machine.
pub fn find(suite: &Suite) -> Result<Vec<Case>, Failure> {
    let mut sources = Vec::new();
    for root in &suite.paths {
        root.metadata().map_err(|error| {
            Failure::bad_input(format!("cannot look for cases in `{}`: {error}", root.display()))
        })?;
        for entry in WalkDir::new(root).follow_links(true) {
            let entry = match entry {
                Err(error) if error.loop_ancestor().is_some() => continue,
                other => {
                    other.map_err(|error| Failure::bad_input(format!("cannot look for cases: {error}")))?
                }
            };
            if entry.file_type().is_file() && (entry.depth() == 0 || is_source(entry.path(), suite.language))
            {
                sources.push(entry.into_path());
            }
        }
    }
    sources.retain(|path| suite.filter.as_ref().is_none_or(|part| path.to_string_lossy().contains(part)));
    sources.sort();
    sources.dedup();
    Ok(sources.into_iter().map(|source| Case { source }).collect())
}

/// The `number`th of `count` equal parts of a suite.
#[derive(Clone, Copy)]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    pub fn holds(self, index: usize) -> bool {
        index % self.count + 1 == self.number
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(number, count): (&str, &str)| {
            Some(Self { number: number.parse().ok()?, count: count.parse().ok()? })
        };
        let shard = text.split_once('/').and_then(parse);
        shard.filter(|shard| (1..=shard.count).contains(&shard.number)).ok_or("write K/N, with K from 1 to N")
    }
}
