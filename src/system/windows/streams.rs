//! The standard streams. The standard library turns UTF-8 into what a console wants, and adds no CR.

use std::io::{self, IsTerminal, Read, Write};
use std::os::windows::io::{AsRawHandle, RawHandle};

use windows_sys::Win32::System::Console::{
    ENABLE_VIRTUAL_TERMINAL_PROCESSING, GetConsoleMode, SetConsoleMode,
};

/// It keeps nothing back from a write.
pub enum Stream {
    Input,
    Output,
    Errors,
}

pub fn stdin() -> Stream {
    Stream::Input
}

pub fn stdout() -> Stream {
    Stream::Output
}

pub fn stderr() -> Stream {
    Stream::Errors
}

pub(super) fn allow_colour() {
    let (console, mut mode) = (stderr().handle(), 0);
    // SAFETY: both calls refuse a handle that is no console.
    unsafe {
        if GetConsoleMode(console, &mut mode) != 0 {
            SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
        }
    }
}

impl Stream {
    pub(super) fn handle(&self) -> RawHandle {
        match self {
            Self::Input => io::stdin().as_raw_handle(),
            Self::Output => io::stdout().as_raw_handle(),
            Self::Errors => io::stderr().as_raw_handle(),
        }
    }
}

impl Read for Stream {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(bytes)
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if matches!(self, Self::Errors) { send(io::stderr(), bytes) } else { send(io::stdout(), bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A console refuses bytes that are not UTF-8.
fn send(mut stream: impl Write + IsTerminal, bytes: &[u8]) -> io::Result<usize> {
    if stream.is_terminal() {
        stream.write_all(String::from_utf8_lossy(bytes).as_bytes())?;
    } else {
        stream.write_all(bytes)?;
    }
    stream.flush().map(|()| bytes.len())
}
