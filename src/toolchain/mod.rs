//! From C++ text to a running executable. Knows no syntax.

mod build;
mod cache;
mod compiler;
mod platform;
mod runtime;
mod tool;
mod zig;

pub use build::{Executable, Profile, build, foreign, warm_up};
pub use cache::Cache;
pub use platform::{Platform, is_for_windows};
pub use runtime::standalone;
