//! From C++ text to a running executable. Knows no syntax.

mod build;
mod cache;
mod compiler;
pub mod interrupt;
mod output;
mod runtime;

pub use build::{Executable, Profile, build};
pub use cache::Cache;
pub use output::write_whole;
pub use runtime::standalone;

/// The environment under which an avac in another folder finds the same cache and compiler.
pub fn settings_for_another_folder() -> Vec<(&'static str, std::ffi::OsString)> {
    let cache = Cache::location().map(|root| ("AVAC_CACHE_DIR", root.into()));
    cache.into_iter().chain(compiler::absolute_cxx().map(|cxx| ("CXX", cxx.into()))).collect()
}
