//! Threads with room to walk the deepest tree that the parsers accept.

use std::cell::Cell;
use std::thread::{Builder, Scope, ScopedJoinHandle};

use super::limits;

/// Address space only: pages are committed as a walk reaches them.
const WANTED_BYTES: usize = 1 << 30;
const LEAST_BYTES: usize = 1 << 20;

thread_local! {
    /// The top of this thread's stack, and how far below it a fault means that the stack is full.
    static EXTENT: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

pub(super) fn prepare() {
    note_extent(WANTED_BYTES);
}

pub fn with_room<T: Send>(work: fn() -> T) -> T {
    std::thread::scope(|scope| spawn(scope, work).map_or_else(work, join))
}

/// `None` if a limit allows no more threads.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + Copy + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    // Under `ulimit -v`, leave most of the allowance to the heap.
    let most = limits::address_space().map_or(WANTED_BYTES, |limit| WANTED_BYTES.min(limit as usize / 4));
    let sizes = std::iter::successors(Some(most), |bytes| Some(bytes / 2));
    sizes.take_while(|&bytes| bytes >= LEAST_BYTES).find_map(|bytes| {
        let watched = move || {
            note_extent(bytes);
            work()
        };
        Builder::new().stack_size(bytes).spawn_scoped(scope, watched).ok()
    })
}

pub fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn note_extent(bytes: usize) {
    EXTENT.set(((&raw const bytes).addr(), bytes + LEAST_BYTES));
}

/// Whether a fault at this address means that this thread's stack is full.
pub(super) fn is_overflow(address: usize) -> bool {
    let (top, span) = EXTENT.get();
    top.wrapping_sub(address) < span
}
