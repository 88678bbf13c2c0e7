//! All that avac asks of the operating system, behind plain functions.

mod cleanup;
pub mod files;
pub mod limits;
pub mod memory;
pub mod parallel;
pub mod process;
mod program_output;
mod signals;
pub mod stack;
pub mod streams;
pub mod terminal;

pub use cleanup::Scratch;
pub use program_output::ProgramOutput;

/// Undoes what a parent may have left in the way, and makes a tight limit end in a message.
pub fn prepare() {
    signals::prepare();
    memory::prepare();
    stack::prepare();
}
