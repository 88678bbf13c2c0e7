//! Child processes, their groups and their pipes.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{
    Pid, Signal, kill_process, kill_process_group, test_kill_process, test_kill_process_group,
};

use super::signals::pass_on;

/// A child, with all that it starts unless it is in the foreground.
#[derive(Clone, Copy, PartialEq)]
pub struct Tree {
    id: Pid,
    is_group: bool,
}

impl Tree {
    /// A child in the foreground stays in avac's own group, where it can read the terminal.
    pub fn spawn(command: &mut Command, is_foreground: bool) -> io::Result<(Self, Child)> {
        if !is_foreground {
            command.process_group(0);
        }
        let child = pass_on(command).spawn()?;
        Ok((Self { id: Pid::from_child(&child), is_group: !is_foreground }, child))
    }

    pub fn ask_to_stop(self) {
        self.signal(Signal::TERM);
    }

    pub fn kill(self) {
        self.signal(Signal::KILL);
    }

    pub fn set_paused(self, is_paused: bool) {
        self.signal(if is_paused { Signal::STOP } else { Signal::CONT });
    }

    pub fn is_gone(self) -> bool {
        if self.is_group { test_kill_process_group(self.id) } else { test_kill_process(self.id) }.is_err()
    }

    /// Lets whatever is left of it live on.
    pub fn release(self) {}

    fn signal(self, signal: Signal) {
        let _ =
            if self.is_group { kill_process_group(self.id, signal) } else { kill_process(self.id, signal) };
    }
}

/// Lets the program take avac's place, if the system can. It returns only if that fails.
pub fn become_program(command: &mut Command) -> Option<io::Error> {
    Some(pass_on(command).exec())
}

/// The status that a child chose, or else the number of the signal that ended it.
pub fn outcome(ended: ExitStatus) -> Result<u8, u8> {
    ended.code().map(|code| code as u8).ok_or(ended.signal().unwrap_or_default() as u8)
}

/// The reading end of a pipe. It never waits: it fails with `WouldBlock`.
pub struct PipeEnd(File);

impl PipeEnd {
    pub fn new(end: impl Into<OwnedFd>) -> io::Result<Self> {
        let end = end.into();
        rustix::io::ioctl_fionbio(&end, true)?;
        Ok(Self(end.into()))
    }

    pub fn wait_for_any(ends: &[&Self], patience: Duration) {
        let mut wanted: Vec<PollFd> = ends.iter().map(|end| PollFd::new(&end.0, PollFlags::IN)).collect();
        let _ = poll(&mut wanted, Timespec::try_from(patience).ok().as_ref());
    }
}

impl Read for PipeEnd {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes)
    }
}
