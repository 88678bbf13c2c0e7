//! The standard streams. One that a parent has made non-blocking is waited for, like any other.

use std::io::{self, IsTerminal, Read, Write};
use std::os::fd::BorrowedFd;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;

use super::cleanup;

/// It has no buffer.
pub struct Stream(pub(super) BorrowedFd<'static>);

pub fn stdin() -> Stream {
    Stream(rustix::stdio::stdin())
}

pub fn stdout() -> Stream {
    Stream(rustix::stdio::stdout())
}

pub fn stderr() -> Stream {
    Stream(rustix::stdio::stderr())
}

impl Stream {
    fn when_ready(
        &self,
        readiness: PollFlags,
        mut attempt: impl FnMut() -> Result<usize, Errno>,
    ) -> io::Result<usize> {
        loop {
            match attempt() {
                Err(Errno::AGAIN) => _ = poll(&mut [PollFd::new(&self.0, readiness)], None),
                Err(Errno::INTR) => {}
                result => return Ok(result?),
            }
        }
    }
}

impl Read for Stream {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.when_ready(PollFlags::IN, || rustix::io::read(self.0, &mut *bytes))
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.when_ready(PollFlags::OUT, || rustix::io::write(self.0, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

const CAPACITY: usize = 64 << 10;

static UNWRITTEN: Mutex<Vec<u8>> = Mutex::new(Vec::new());

fn unwritten() -> MutexGuard<'static, Vec<u8>> {
    UNWRITTEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Standard output for a program that avac runs by itself. Its buffer survives a signal.
pub struct ProgramOutput {
    is_terminal: bool,
}

impl ProgramOutput {
    pub fn open() -> Self {
        cleanup::watch_signals();
        Self { is_terminal: io::stdout().is_terminal() }
    }
}

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut buffer = unwritten();
        buffer.extend_from_slice(bytes);
        if buffer.len() >= CAPACITY || self.is_terminal && bytes.contains(&b'\n') {
            empty(&mut buffer)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        empty(&mut unwritten())
    }
}

fn empty(buffer: &mut Vec<u8>) -> io::Result<()> {
    let written = stdout().write_all(buffer);
    buffer.clear();
    written
}

/// Writes what the program has printed, and lets it print no more.
pub(super) fn flush_for_good() {
    let mut buffer = unwritten();
    let _ = empty(&mut buffer);
    std::mem::forget(buffer);
}
