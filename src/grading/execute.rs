//! Runs one case within its limits of time and output.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::case::{Case, read_if_present};
use super::{Fault, Mode, Subject, Suite, spelling};
use crate::source::from_unicode;
use crate::support::failure::status;
use crate::system::files;
use crate::system::process::{self, Captured, Ending};

/// Rust's status after a panic.
const PANIC: u8 = 101;

/// A run that ended by itself.
pub struct Run {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub status: u8,
}

impl Run {
    /// Whether avac itself gave up. A program may choose any status, but writes no line that starts with `error:`.
    pub fn is_error_of_avac(&self) -> bool {
        let stderr = String::from_utf8_lossy(&self.stderr);
        match self.status {
            status::BAD_INPUT | status::ENVIRONMENT => stderr.lines().any(|line| line.starts_with("error: ")),
            PANIC => stderr.contains("panicked"),
            _ => false,
        }
    }
}

/// A failure's chain of calls takes time to find, so a run has it only `with_chain`.
pub fn execute(suite: &Suite, mode: Mode, case: &Case, with_chain: bool) -> Result<Run, Fault> {
    let mut command = command(suite, mode, case)
        .map_err(|error| Fault::trouble(format!("cannot find avac itself: {error}")))?;
    command.args((suite.tests_avac() && mode == Mode::Run && !with_chain).then_some("--no-replay"));
    command.stdin(stdin(&case.beside("stdin"))?);
    let Captured { stdout, stderr, ending } = process::capture(&mut command, suite.timeout, suite.max_output)
        .map_err(|error| cannot_start(Path::new(command.get_program()), &error))?;
    let summary = match ending {
        Ending::Ended(ended) => match process::outcome(ended) {
            Ok(status) => return Ok(Run { stdout, stderr, status }),
            Err(_) => format!("crashed ({ended})"),
        },
        Ending::TimedOut => format!("timed out after {} s", suite.timeout.as_secs_f64()),
        Ending::Flooded => format!("too much output: the limit is {} bytes", suite.max_output),
    };
    Err(Fault::new(summary).with_stderr(&stderr))
}

fn stdin(path: &Path) -> Result<Stdio, Fault> {
    let Some(bytes) = read_if_present(path)? else { return Ok(Stdio::null()) };
    let decoded = from_unicode(&bytes);
    let file =
        if decoded == bytes { File::open(path) } else { files::holding(&decoded, &std::env::temp_dir()) };
    file.map(Stdio::from)
        .map_err(|error| Fault::trouble(format!("cannot feed `{}`: {error}", path.display())))
}

fn cannot_start(program: &Path, error: &io::Error) -> Fault {
    let cause = match error.kind() {
        ErrorKind::NotFound if program.is_file() && program.components().count() > 1 => {
            "; the file exists, so its `#!` line names no program, or ends in CRLF"
        }
        ErrorKind::NotFound if program.is_file() => "; write `./` before a program in this folder",
        ErrorKind::PermissionDenied if program.is_file() => "; try `chmod +x`",
        _ => "",
    };
    Fault::trouble(format!("cannot start `{}`: {error}{cause}", program.display()))
}

fn command(suite: &Suite, mode: Mode, case: &Case) -> io::Result<Command> {
    let is_like_a_flag = case.source.to_string_lossy().starts_with('-');
    let path: PathBuf = if is_like_a_flag { Path::new(".").join(&case.source) } else { case.source.clone() };
    match &suite.subject {
        Subject::Avac(run_flags) => {
            let mut command = Command::new(std::env::current_exe()?);
            command.arg(spelling(mode)).arg("--file-name-alone");
            command.args(suite.language.map(|language| format!("--lang={}", spelling(language))));
            command.args(suite.is_judged.then_some("--judge"));
            command.args(run_flags.iter().filter(|_| mode == Mode::Run)).arg(path);
            Ok(command)
        }
        Subject::Other(words) => {
            let fill = |word: &String| {
                word.split("{}").map(OsString::from).collect::<Vec<_>>().join(path.as_os_str())
            };
            let mut command = Command::new(fill(&words[0]));
            command.args(words[1..].iter().map(fill));
            Ok(command)
        }
    }
}
