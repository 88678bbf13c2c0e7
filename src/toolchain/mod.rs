//! From C++ text to a running executable. Knows no syntax.

mod build;
mod cache;
mod compiler;
mod runtime;
mod tool;

pub use build::{Executable, Profile, build};
pub use cache::Cache;
pub use runtime::standalone;
