//! What this process may use.

use super::os::limits::memory;
pub use super::os::limits::{address_space, open_files};
use crate::support::failure::Failure;
use crate::support::size;

/// The bound for what avac runs by itself. It follows the same rule as `memory.cpp`.
pub fn memory_bound() -> Result<u64, Failure> {
    const DEFAULT: u64 = 8 << 30;
    let default = memory().map_or(DEFAULT, |bytes| DEFAULT.min(bytes / 2));
    let address_space = address_space().map(|limit| limit / 4);
    Ok(size::from_environment("AVAC_MAX_MEMORY")?.unwrap_or(default).min(address_space.unwrap_or(u64::MAX)))
}
