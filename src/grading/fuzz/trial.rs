//! Makes a generated program a golden case, with what avac does as its expectation, and judges the other compiler on it.

use std::path::Path;

use crate::grading::execute::{Run, execute};
use crate::grading::generate::Program;
use crate::grading::{Case, Fault, Mode, Subject, Suite, judge};
use crate::lang::Language;
use crate::support::failure::{Failure, status};
use crate::system::{Scratch, files};

/// A case's files, by their extensions. The source comes first.
pub type Files = Vec<(&'static str, Vec<u8>)>;

pub struct Trials<'t> {
    pub suite: &'t Suite,
    pub language: Language,
    pub is_strict: bool,
    pub scratch: Scratch,
}

pub fn write(files: &Files, stem: &Path) -> Result<Case, Failure> {
    // A case is found by its source, so that comes last.
    for (extension, bytes) in files.iter().rev() {
        let path = stem.with_extension(extension);
        files::write_whole(&path, bytes, false).map_err(|error| Failure::cannot_write(&path, error))?;
    }
    Ok(Case { source: stem.with_extension(files[0].0) })
}

impl Trials<'_> {
    fn with_case<T>(&self, files: &Files, work: impl FnOnce(&Case) -> T) -> Result<T, Failure> {
        let folder = Scratch::new_in(self.scratch.path())
            .map_err(|error| Failure::cannot_write(self.scratch.path(), error))?;
        write(files, &folder.path().join("program")).map(|case| work(&case))
    }

    /// The quickest way to avac's answer. To test avac itself, it is the plain build.
    fn reference(&self) -> (Suite, Mode) {
        let (flag, mode) = match (self.suite.mode, self.language) {
            (Mode::Run, Language::Cabs) => ("", Mode::Explore),
            (mode, _) if self.suite.tests_avac() => ("-O0", mode),
            (mode, Language::Avalancha | Language::Flecha) => ("--evaluate", mode),
            (mode, Language::Tiny) => ("--backend=pcode", mode),
            (mode, _) => ("-O0", mode),
        };
        let timeout = self.suite.timeout.max(std::time::Duration::from_secs(60));
        (Suite { subject: Subject::Avac(vec![flag.into()]), timeout, ..self.suite.clone() }, mode)
    }

    pub fn sources(&self, program: &Program, text: &str) -> Files {
        let input = (!program.input.is_empty()).then(|| ("stdin", program.stdin().into()));
        [(self.language.extension(), text.into())].into_iter().chain(input).collect()
    }

    /// `None` if the program turns out to do what the course leaves open.
    pub fn case(&self, program: &Program, text: &str) -> Result<Option<Files>, Failure> {
        let mut files = self.sources(program, text);
        if self.suite.mode == Mode::Check {
            let status = if program.is_flawed() { status::BAD_INPUT } else { status::SUCCESS };
            return Ok(Some([files, vec![("exit", format!("{status}\n").into())]].concat()));
        }
        let (reference, mode) = self.reference();
        let Ok(run) = self.with_case(&files, |case| execute(&reference, mode, case, false))? else {
            return Ok(None);
        };
        if run.is_error_of_avac() {
            return Err(Failure::environment(
                String::from_utf8_lossy(&run.stderr).trim_start_matches("error: ").trim_end(),
            ));
        }
        let Run { stdout, status, .. } = run;
        if status == status::RUN_TIME_ERROR && (!self.is_strict || mode == Mode::Explore) {
            return Ok(None);
        } else if mode == Mode::Explore {
            files.push((
                "expected",
                judge::as_printed(String::from_utf8_lossy(&stdout).lines().next().unwrap_or_default()).into(),
            ));
            files.extend(
                (stdout.iter().filter(|&&byte| byte == b'\n').count() > 1).then_some(("finals", stdout)),
            );
        } else {
            files.push(("expected", stdout));
            files.extend((status != status::SUCCESS).then(|| ("exit", format!("{status}\n").into())));
        }
        Ok(Some(files))
    }

    pub fn judge(&self, files: &Files) -> Result<Option<Fault>, Failure> {
        match self.with_case(files, |case| judge::judge(self.suite, case))? {
            Err(fault) if fault.is_ours => Err(Failure::environment(fault.summary)),
            verdict => Ok(verdict.err()),
        }
    }
}
