//! Runs one case within its limits of time and output.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Sender};
use std::time::Instant;

use super::case::Case;
use super::{Fault, Subject, Suite};
use crate::toolchain::interrupt::Group;

/// A run that ended by itself.
pub struct Run {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub status: u8,
}

enum Event {
    Stdout(Vec<u8>),
    Stderr(Vec<u8>),
    Exit(io::Result<ExitStatus>),
}

pub fn execute(suite: &Suite, case: &Case) -> Result<Run, Fault> {
    let unstartable = |error| Fault::new(format!("cannot start the command: {error}"));
    let mut command = command(&suite.subject, case).map_err(unstartable)?;
    let stdin = match File::open(case.beside("stdin")) {
        Ok(file) => file.into(),
        Err(error) if error.kind() == ErrorKind::NotFound => Stdio::null(),
        Err(error) => return Err(unstartable(error)),
    };
    command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped());
    let (group, mut child) = Group::spawn(&mut command).map_err(unstartable)?;

    // The threads are detached: a process that left the group could hold a pipe open for ever.
    let (sender, events) = mpsc::channel();
    collect(child.stdout.take(), suite.max_output, sender.clone(), Event::Stdout);
    collect(child.stderr.take(), suite.max_output, sender.clone(), Event::Stderr);
    std::thread::spawn(move || sender.send(Event::Exit(child.wait())));

    let start = Instant::now();
    let mut run = Run { stdout: Vec::new(), stderr: Vec::new(), status: 0 };
    for _ in 0..3 {
        let event = events.recv_timeout(suite.timeout.saturating_sub(start.elapsed()));
        match event.map_err(|_| Fault::new(format!("timed out after {} s", suite.timeout.as_secs_f64())))? {
            Event::Stdout(bytes) | Event::Stderr(bytes) if bytes.len() as u64 > suite.max_output => {
                return Err(Fault::new(format!("too much output: the limit is {} bytes", suite.max_output)));
            }
            Event::Stdout(bytes) => run.stdout = bytes,
            Event::Stderr(bytes) => run.stderr = bytes,
            Event::Exit(ended) => {
                let ended = ended.map_err(unstartable)?;
                run.status = ended.code().ok_or_else(|| Fault::new(format!("crashed ({ended})")))? as u8;
                group.stop();
            }
        }
    }
    Ok(run)
}

fn collect(
    pipe: Option<impl Read + Send + 'static>,
    cap: u64,
    sender: Sender<Event>,
    event: fn(Vec<u8>) -> Event,
) {
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        // Closing the pipe before the report would show up as the writer's crash.
        let mut pipe = pipe.map(|pipe| pipe.take(cap.saturating_add(1)));
        let _ = pipe.as_mut().map(|pipe| pipe.read_to_end(&mut bytes));
        sender.send(event(bytes))
    });
}

fn command(subject: &Subject, case: &Case) -> io::Result<Command> {
    match subject {
        Subject::Avac(arguments) => {
            // Running beside the case keeps its messages the same wherever the suite is.
            let source = std::path::absolute(&case.source)?;
            let mut command = Command::new(std::env::current_exe()?);
            command.args(arguments).arg("--").args(source.file_name());
            command.current_dir(source.parent().unwrap_or(&source));
            command.envs(crate::toolchain::settings_for_another_folder());
            Ok(command)
        }
        Subject::Other(words) => {
            let is_like_a_flag = case.source.to_string_lossy().starts_with('-');
            let path: PathBuf =
                if is_like_a_flag { Path::new(".").join(&case.source) } else { case.source.clone() };
            let fill = |word: &String| {
                word.split("{}").map(OsString::from).collect::<Vec<_>>().join(path.as_os_str())
            };
            let mut command = Command::new(fill(&words[0]));
            command.args(words[1..].iter().map(fill));
            Ok(command)
        }
    }
}
