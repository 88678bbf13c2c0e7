//! Standard output for a program that avac runs by itself. Its buffer survives a signal.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::cleanup::registry;
use super::streams::stdout;

const CAPACITY: usize = 64 << 10;

static UNWRITTEN: Mutex<Vec<u8>> = Mutex::new(Vec::new());

fn unwritten() -> MutexGuard<'static, Vec<u8>> {
    UNWRITTEN.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct ProgramOutput {
    is_terminal: bool,
}

impl ProgramOutput {
    pub fn open() -> Self {
        registry().flush = Some(flush_for_good);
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
fn flush_for_good() {
    let mut buffer = unwritten();
    let _ = empty(&mut buffer);
    std::mem::forget(buffer);
}
