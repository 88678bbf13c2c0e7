//! All that avac asks of the operating system, behind plain functions.

mod cleanup;
pub mod files;
pub mod limits;
pub mod memory;
pub mod process;
mod signals;
pub mod stack;
pub mod streams;

pub use cleanup::Scratch;

/// Undoes what a parent may have left in the way, and makes a tight limit end in a message.
pub fn prepare() {
    signals::prepare();
    memory::prepare();
    stack::prepare();
}
