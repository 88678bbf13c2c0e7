//! All that avac asks of the operating system, behind plain functions.
//!
//! `unix` and `windows` offer the same few primitives. The rest of this folder is written once, on those.

mod cleanup;
pub mod files;
pub mod limits;
pub mod memory;
pub mod parallel;
pub mod process;
mod program_output;
pub mod stack;
pub mod terminal;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use cleanup::{Scratch, catch_interrupts};
pub use os::{habits, streams};
pub use program_output::ProgramOutput;
#[cfg(unix)]
use unix as os;
#[cfg(windows)]
use windows as os;

/// Undoes what a parent may have left in the way, and makes a tight limit end in a message.
pub fn prepare() {
    stack::prepare();
    os::prepare(cleanup::on_fault);
}
