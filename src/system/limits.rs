//! What this process may use.

use rustix::process::{Resource, getrlimit};

use crate::support::failure::Failure;
use crate::support::size;

/// The bytes that `ulimit -v` and `ulimit -d` allow, if either is set.
pub fn address_space() -> Option<u64> {
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

pub fn open_files() -> Option<u64> {
    getrlimit(Resource::Nofile).current
}

/// The bytes of the machine or of its container, whichever has fewer.
fn memory() -> Option<u64> {
    let first_number = |path| {
        std::fs::read_to_string(path).ok()?.split_whitespace().find_map(|word| word.parse::<u64>().ok())
    };
    let machine = first_number("/proc/meminfo").map(|kibibytes| kibibytes << 10);
    let containers =
        ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"].map(first_number);
    containers.into_iter().chain([machine]).flatten().min()
}

/// The bound for what avac runs by itself. It follows the same rule as `memory.cpp`.
pub fn memory_bound() -> Result<u64, Failure> {
    const DEFAULT: u64 = 8 << 30;
    let default = memory().map_or(DEFAULT, |bytes| DEFAULT.min(bytes / 2));
    let address_space = address_space().map(|limit| limit / 4);
    Ok(size::from_environment("AVAC_MAX_MEMORY")?.unwrap_or(default).min(address_space.unwrap_or(u64::MAX)))
}
