//! The three kinds of child: a build tool, the user's program, and a case under limits.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::Pid;

use super::cleanup::{registry, stop_groups};
use super::signals;

/// How often a case is looked at while it is silent.
const TICK: Duration = Duration::from_millis(20);
/// A longer gap between two looks means that avac was paused, which is not the case's time.
const LONGEST_GAP: Duration = Duration::from_millis(100);

/// A process group, which a signal to avac ends while this exists.
struct Group(Pid);

impl Group {
    fn spawn(command: &mut Command) -> io::Result<(Self, Child)> {
        let mut registry = registry();
        let child = signals::pass_on(command)
            .process_group(0)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let group = Pid::from_child(&child);
        registry.groups.push(group);
        Ok((Self(group), child))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        registry().groups.retain(|&group| group != self.0);
    }
}

/// Runs a build tool to its end. What the tool leaves running, such as a cache's server, stays.
pub fn output(command: &mut Command) -> io::Result<Output> {
    let (_group, child) = Group::spawn(command.stdin(Stdio::null()))?;
    child.wait_with_output()
}

/// Lets the user's program take avac's place. It returns only if that fails.
pub fn become_program(command: &mut Command) -> io::Error {
    signals::pass_on(command).exec()
}

/// Runs the user's program in avac's own group, where it can read the terminal. The status is a shell's.
pub fn in_foreground(command: &mut Command) -> io::Result<u8> {
    let mut child = {
        let mut registry = registry();
        let child = signals::pass_on(command).spawn()?;
        registry.foreground = Some(Pid::from_child(&child));
        child
    };
    let ended = child.wait();
    registry().foreground = None;
    ended.map(|ended| ended.code().unwrap_or_else(|| 128 + ended.signal().unwrap_or_default()) as u8)
}

pub enum Ending {
    Ended(ExitStatus),
    TimedOut,
    /// It printed more than the limit.
    Flooded,
}

pub struct Captured {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub ending: Ending,
}

/// Runs a command until it ends or passes a limit, and then ends its whole group.
///
/// The command's end is what counts, not that of its streams: a helper that has left the group may
/// keep those open for ever.
pub fn capture(command: &mut Command, time: Duration, max_output: u64) -> io::Result<Captured> {
    let (group, mut child) = Group::spawn(command)?;
    let ends = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
    let mut pipes = ends.map(|end| Pipe { end: end.map(File::from), bytes: Vec::new(), max_output });
    let ending = supervise(&mut child, &mut pipes, time);
    stop_groups(&[group.0], || _ = child.try_wait());
    // The child itself may have left its group.
    let _ = child.kill().and_then(|()| child.wait());
    let ending = ending?;
    pipes.iter_mut().try_for_each(Pipe::drain)?;
    let ending = if pipes.iter().any(Pipe::is_flooded) { Ending::Flooded } else { ending };
    let [stdout, stderr] = pipes.map(|pipe| pipe.bytes);
    Ok(Captured { stdout, stderr, ending })
}

fn supervise(child: &mut Child, pipes: &mut [Pipe; 2], time: Duration) -> io::Result<Ending> {
    pipes.iter().flat_map(|pipe| &pipe.end).try_for_each(|end| rustix::io::ioctl_fionbio(end, true))?;
    let (mut spent, mut last_look, mut nap) = (Duration::ZERO, Instant::now(), TICK / 200);
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(Ending::Ended(status));
        } else if pipes.iter().any(Pipe::is_flooded) {
            return Ok(Ending::Flooded);
        } else if spent >= time {
            return Ok(Ending::TimedOut);
        }
        let mut open: Vec<PollFd> =
            pipes.iter().flat_map(|pipe| &pipe.end).map(|end| PollFd::new(end, PollFlags::IN)).collect();
        // A command that has closed its streams is usually about to end.
        let wait = if open.is_empty() { nap } else { TICK };
        nap = if open.is_empty() { TICK.min(2 * nap) } else { nap };
        let _ = poll(&mut open, Timespec::try_from(wait).ok().as_ref());
        pipes.iter_mut().try_for_each(Pipe::drain)?;
        spent += std::mem::replace(&mut last_look, Instant::now()).elapsed().min(LONGEST_GAP);
    }
}

struct Pipe {
    /// `None` once every writer has closed it.
    end: Option<File>,
    bytes: Vec<u8>,
    max_output: u64,
}

impl Pipe {
    fn is_flooded(&self) -> bool {
        self.bytes.len() as u64 > self.max_output
    }

    /// Reads what is there, up to one byte past the limit.
    fn drain(&mut self) -> io::Result<()> {
        let Some(end) = &self.end else { return Ok(()) };
        let room = self.max_output.saturating_add(1) - self.bytes.len() as u64;
        match end.take(room).read_to_end(&mut self.bytes) {
            Ok(_) if !self.is_flooded() => self.end = None,
            Err(error) if error.kind() != io::ErrorKind::WouldBlock => return Err(error),
            _ => {}
        }
        Ok(())
    }
}
