//! What this process may use.

use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// The bytes that `ulimit -v` and `ulimit -d` allow, if either is set.
pub fn address_space() -> Option<u64> {
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

pub fn open_files() -> Option<u64> {
    getrlimit(Resource::Nofile).current
}

/// The bytes of the machine or of this process's control group, whichever has fewer.
pub fn memory() -> Option<u64> {
    // SAFETY: `sysconf` only reads a setting.
    let [pages, page] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| u64::try_from(unsafe { libc::sysconf(name) }));
    let machine = pages.and_then(|pages| Ok(pages * page?)).ok();
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    groups.lines().filter_map(group_limit).chain(machine).min()
}

/// The least limit of a group and of those around it, given its line `NUMBER:CONTROLLERS:PATH`.
fn group_limit(line: &str) -> Option<u64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let (root, name) = match controllers {
        "" => ("/sys/fs/cgroup", "memory.max"),
        "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
        _ => return None,
    };
    let limit = |group: &Path| {
        std::fs::read_to_string(Path::new(root).join(group).join(name)).ok()?.trim().parse().ok()
    };
    Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
}
