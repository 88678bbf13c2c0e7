//! Windows. No safe crate offers its jobs, consoles and pipes, hence the `unsafe` calls.

pub mod children;
pub mod files;
pub mod habits;
pub mod limits;
pub mod signals;
pub mod streams;

/// A fault needs no handler here: when avac dies, its jobs close, and that ends its children.
pub fn prepare(_on_fault: fn(Option<usize>)) {
    streams::allow_colour();
}
