//! avac's own heap. When it is exhausted, Rust would abort; this gives a message and a status.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use super::cleanup;

#[global_allocator]
static HEAP: Heap = Heap;

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// Makes room for `more` items, and tells whether there was any.
pub fn try_reserve<T>(items: &mut Vec<T>, more: usize) -> bool {
    MAY_FAIL.set(true);
    let is_reserved = items.try_reserve(more).is_ok();
    MAY_FAIL.set(false);
    is_reserved
}

struct Heap;

fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() && !MAY_FAIL.get() {
        cleanup::give_up("error: avac ran out of memory\nhelp: see `ulimit -v` and `ulimit -d`\n");
    }
    block
}

// SAFETY: each method passes its arguments to the system's allocator, and its result back.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
