//! Runs one case within its limits of time and output.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use super::case::{Case, read_if_present};
use super::{Fault, Mode, Other, Subject, Suite, spelling};
use crate::source::from_unicode;
use crate::support::failure::status;
use crate::system::process::{self, Captured, Ending};
use crate::system::{Scratch, files};
use crate::toolchain;

/// Rust's status after a panic.
const PANIC: u8 = 101;
/// The C++ compiler is not the student's, so its time is not the case's.
const TIME_TO_BUILD: Duration = Duration::from_secs(120);

/// A run that ended by itself.
pub struct Run {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub status: u8,
    /// What it was that ran last, if there were several stages.
    pub stage: &'static str,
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
    let is_like_a_flag = case.source.to_string_lossy().starts_with('-');
    let path: PathBuf = if is_like_a_flag { Path::new(".").join(&case.source) } else { case.source.clone() };
    let run_flags = match &suite.subject {
        Subject::Avac(run_flags) => run_flags,
        Subject::Other(other) => return execute_other(suite, other, case, &path),
    };
    let avac = std::env::current_exe()
        .map_err(|error| Fault::trouble(format!("cannot find avac itself: {error}")))?;
    let mut command = Command::new(avac);
    command.arg(spelling(mode)).arg("--file-name-alone");
    command.args(suite.language.map(|language| format!("--lang={}", spelling(language))));
    command.args(suite.is_judged.then_some("--judge"));
    if mode == Mode::Run {
        command.args(run_flags).args((!with_chain).then_some("--no-replay"));
    }
    stage("", command.arg(path).stdin(stdin(&case.beside("stdin"))?), suite.timeout, suite)
}

fn execute_other(suite: &Suite, other: &Other, case: &Case, path: &Path) -> Result<Run, Fault> {
    let (input, builds) = (case.beside("stdin"), other.emits_cpp && suite.mode == Mode::Run);
    if other.is_fed && !builds && suite.mode == Mode::Run && input.metadata().is_ok_and(|file| file.len() > 0)
    {
        return Err(Fault::trouble(
            "with --feed, standard input holds the source, and cannot hold the case's input too",
        ));
    }
    let fill =
        |word: &String| word.split("{}").map(OsString::from).collect::<Vec<_>>().join(path.as_os_str());
    let program = PathBuf::from(fill(&other.words[0]));
    // Systems differ on which folder a relative program is looked for in.
    let folder = other.folder.as_ref().filter(|_| program.components().count() > 1);
    let mut command = Command::new(folder.map_or(program.clone(), |folder| folder.join(&program)));
    command.args(other.words[1..].iter().map(fill));
    other.folder.iter().for_each(|folder| _ = command.current_dir(folder));
    command.stdin(if other.is_fed {
        stdin(path)?
    } else if builds {
        Stdio::null()
    } else {
        stdin(&input)?
    });
    let compiled = stage(if builds { "the compiler: " } else { "" }, &mut command, suite.timeout, suite)?;
    if !builds || compiled.status != status::SUCCESS {
        return Ok(compiled);
    }
    let cannot_build = |cause: String| Fault::trouble(format!("cannot build its C++: {cause}"));
    let scratch = Scratch::new_in(&std::env::temp_dir()).map_err(|error| cannot_build(error.to_string()))?;
    let (mut build, executable) = toolchain::foreign(&compiled.stdout, scratch.path())
        .map_err(|failure| cannot_build(failure.message))?;
    let built = stage("its C++: ", build.stdin(Stdio::null()), TIME_TO_BUILD, suite)?;
    if built.status != status::SUCCESS {
        return Err(Fault::new("its C++: it does not compile").with_stderr(&built.stderr));
    }
    stage(
        "the program: ",
        Command::new(executable).current_dir(scratch.path()).stdin(stdin(&input)?),
        suite.timeout,
        suite,
    )
}

/// A summary of what went wrong starts with `name`.
pub fn stage(name: &'static str, command: &mut Command, time: Duration, suite: &Suite) -> Result<Run, Fault> {
    let Captured { stdout, stderr, ending } = process::capture(command, time, suite.max_output)
        .map_err(|error| cannot_start(Path::new(command.get_program()), &error))?;
    let summary = match ending {
        Ending::Ended(ended) => match process::outcome(ended) {
            Ok(status) => return Ok(Run { stdout, stderr, status, stage: name }),
            Err(_) => format!("crashed ({ended})"),
        },
        Ending::TimedOut => format!("timed out after {} s", time.as_secs_f64()),
        Ending::Flooded => format!("too much output: the limit is {} bytes", suite.max_output),
    };
    Err(Fault::new(format!("{name}{summary}")).with_stderr(&stderr))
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
