//! A golden case on disk: `NAME.EXT` beside `NAME.expected` and its other companions.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::Fault;
use crate::lang::Language;
use crate::source::from_unicode;
use crate::support::failure::status;

const COMPANIONS: [&str; 6] = ["expected", "stdin", "exit", "stderr", "points", "finals"];
/// The courses' names for a source of any language. The last two count only beside an expectation.
const COURSE_EXTENSIONS: [&str; 4] = ["input", "in", "c", "txt"];
/// The Tiny course has each program once for each of two parsers, beside one `NAME.out`.
const PARSER_SUFFIXES: [&str; 2] = ["_a.in", "_d.in"];

pub struct Case {
    pub source: PathBuf,
}

/// What a case's files hold, in UTF-8.
pub struct Stored {
    pub stdout: Option<Vec<u8>>,
    /// `NAME.expected` as it is, in case it is a program's output that only looks like UTF-16.
    pub raw_stdout: Option<Vec<u8>>,
    pub exit: Option<Vec<u8>>,
    pub stderr: Option<Vec<u8>>,
    /// The other states that a CABS program may end in, as `explore` lists them.
    pub finals: Option<Vec<u8>>,
}

impl Case {
    pub fn beside(&self, extension: &str) -> PathBuf {
        self.source.with_extension(extension)
    }

    pub fn files(&self) -> impl Iterator<Item = PathBuf> + use<> {
        [self.source.clone(), self.expected_file()]
            .into_iter()
            .chain(COMPANIONS.map(|kind| self.beside(kind)))
    }

    /// Where the expected output is, or else would be written.
    pub fn expected_file(&self) -> PathBuf {
        if !has_extension(&self.source, &["in"]) {
            return self.beside("expected");
        }
        let name = self.source.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        let common = PARSER_SUFFIXES.iter().find_map(|suffix| name.strip_suffix(suffix));
        let common = common.map(|stem| self.source.with_file_name(format!("{stem}.in")));
        let sources = [self.source.clone()].into_iter().chain(common);
        let mut candidates =
            sources.flat_map(|source| ["expected", "out"].map(|kind| source.with_extension(kind)));
        candidates.find(|candidate| candidate.exists()).unwrap_or_else(|| self.beside("out"))
    }

    /// Equal for the cases that share an expectation.
    pub fn shared_name(&self) -> PathBuf {
        self.expected_file().with_extension("expected")
    }

    /// The sources of all cases that share this one's expectation.
    pub fn sharers(&self, language: Option<Language>) -> impl Iterator<Item = PathBuf> {
        let shared = self.shared_name();
        let extensions = Language::extensions().chain(COURSE_EXTENSIONS);
        let candidates =
            extensions.map(|extension| shared.with_extension(extension)).chain(for_each_parser(&shared));
        let is_case =
            |source: &PathBuf| source.is_file() && (is_source(source, None) || is_source(source, language));
        let cases: Vec<Self> = candidates.filter(is_case).map(|source| Self { source }).collect();
        cases.into_iter().filter(move |case| case.shared_name() == shared).map(|case| case.source)
    }

    pub(super) fn stored(&self) -> Result<Stored, Fault> {
        let decoded = |bytes: &Vec<u8>| from_unicode(bytes).into_owned();
        let raw_stdout = read_if_present(&self.expected_file())?;
        Ok(Stored {
            stdout: raw_stdout.as_ref().map(decoded),
            raw_stdout,
            exit: read_if_present(&self.beside("exit"))?.as_ref().map(decoded),
            stderr: read_if_present(&self.beside("stderr"))?.as_ref().map(decoded),
            finals: read_if_present(&self.beside("finals"))?.as_ref().map(decoded),
        })
    }

    pub(super) fn points(&self) -> Result<Option<f64>, Fault> {
        let path = self.beside("points");
        let Some(bytes) = read_if_present(&path)? else { return Ok(None) };
        let points = String::from_utf8_lossy(&from_unicode(&bytes))
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|points| (0.0..=1e9).contains(points));
        points
            .map(|points| Some(points.abs()))
            .ok_or_else(|| Fault::trouble(format!("`{}` must hold a number, such as 2.5", path.display())))
    }
}

impl Stored {
    /// `None` if `NAME.exit` holds no status.
    pub fn status(&self) -> Option<u8> {
        match &self.exit {
            Some(text) => String::from_utf8_lossy(text).trim().parse().ok(),
            None => Some(implied_status(self.stdout.as_deref().unwrap_or_default())),
        }
    }
}

/// The status of a case with no `.exit` file.
pub fn implied_status(stdout: &[u8]) -> u8 {
    let text = String::from_utf8_lossy(stdout);
    let last = text.lines().next_back().unwrap_or_default();
    let is_contract = (last.starts_with("pre(") || last.starts_with("post(")) && last.ends_with(") failed");
    if is_contract || last == "check failed" { status::CHECK_FAILED } else { status::SUCCESS }
}

pub fn read_if_present(path: &Path) -> Result<Option<Vec<u8>>, Fault> {
    match std::fs::read(path) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Fault::trouble(format!("cannot read `{}`: {error}", path.display()))),
    }
}

pub enum Role {
    Source,
    Companion,
}

/// What a file would be to a case, by its name and its neighbours.
pub fn role_of(path: &Path) -> Option<Role> {
    let has_input = || for_each_parser(path).chain([path.with_extension("in")]).any(|input| input.exists());
    if has_extension(path, &COMPANIONS) || has_extension(path, &["out"]) && has_input() {
        Some(Role::Companion)
    } else {
        (Language::of(path).is_some() || is_course_source(path) || has_extension(path, &["c"]))
            .then_some(Role::Source)
    }
}

pub fn is_source(path: &Path, language: Option<Language>) -> bool {
    match Language::of(path) {
        Some(found) => language.is_none_or(|wanted| wanted == found),
        None => language.is_some() && is_course_source(path),
    }
}

fn is_course_source(path: &Path) -> bool {
    let (always, when_expected) = COURSE_EXTENSIONS.split_at(2);
    let is_expected = || ["expected", "exit"].iter().any(|kind| path.with_extension(kind).exists());
    has_extension(path, always) || has_extension(path, when_expected) && is_expected()
}

fn for_each_parser(expectation: &Path) -> impl Iterator<Item = PathBuf> {
    PARSER_SUFFIXES.into_iter().map(|suffix| {
        let mut name = expectation.with_extension("").into_os_string();
        name.push(suffix);
        name.into()
    })
}

fn has_extension(path: &Path, wanted: &[&str]) -> bool {
    path.extension().is_some_and(|found| wanted.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}
