//! Threads with room to walk the deepest tree that the parsers accept.

use std::thread::{Builder, Scope, ScopedJoinHandle};

/// Address space only: pages are committed as a walk reaches them.
const WANTED_BYTES: usize = 1 << 30;

pub fn with_room<T: Send>(work: fn() -> T) -> T {
    std::thread::scope(|scope| join(spawn(scope, work)))
}

pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + Copy + 'scope,
) -> ScopedJoinHandle<'scope, T> {
    // Under `ulimit -v`, leave most of the allowance to the heap.
    let allowed = rustix::process::getrlimit(rustix::process::Resource::As).current;
    let mut bytes = allowed.map_or(WANTED_BYTES, |limit| WANTED_BYTES.min(limit as usize / 4));
    while bytes > 8 << 20 {
        match Builder::new().stack_size(bytes).spawn_scoped(scope, work) {
            Ok(thread) => return thread,
            Err(_) => bytes /= 2,
        }
    }
    scope.spawn(work)
}

pub fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
