//! The standard streams. One that a parent has made non-blocking is waited for, like any other.

use std::io::{self, Read, Write};
use std::os::fd::BorrowedFd;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;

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
