//! A running thread's private arrays. Only the pages that a run touches are opened, and closed again.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::memory::{Contents, Memory, Page, WIDTH};

/// Arrays are numbered from the bottom of the stack, which holds fewer than this.
const MAX_ARRAYS: i64 = 1 << 24;

#[derive(Clone, Default, PartialEq)]
pub struct Arrays {
    /// An array of the contents of each array, when the run began.
    table: Contents,
    open: FxHashMap<i64, OpenArray>,
}

#[derive(Clone, Default, PartialEq)]
struct OpenArray {
    /// Sums up the changes. It comes first, so that unequal arrays are told apart at once.
    fingerprint: u64,
    contents: Contents,
    length: i64,
    /// By the index of their first item.
    pages: FxHashMap<i64, Page>,
}

/// One item of an array.
#[derive(Clone, Copy)]
pub struct Item {
    pub array: i64,
    pub length: i64,
    pub index: i64,
}

impl Arrays {
    pub fn of(table: Contents) -> Self {
        Self { table, open: FxHashMap::default() }
    }

    pub fn read(&mut self, memory: &Memory, item: Item) -> i64 {
        *self.open(memory, item).cell(memory, item.index)
    }

    pub fn write(&mut self, memory: &Memory, item: Item, value: i64) {
        let array = self.open(memory, item);
        let old = std::mem::replace(array.cell(memory, item.index), value);
        let [old, new] = [old, value].map(|value| FxBuildHasher.hash_one((item.index, value)));
        array.fingerprint = array.fingerprint.wrapping_sub(old).wrapping_add(new);
    }

    pub fn clear(&mut self, array: i64) {
        if self.table == 0 {
            self.open.remove(&array);
        } else {
            self.open.insert(array, OpenArray::default());
        }
    }

    /// Gives the table with all changes. Equal arrays give equal tables.
    pub fn close(self, memory: &mut Memory) -> Contents {
        self.open.into_iter().fold(self.table, |table, (number, array)| {
            let mut pages: Vec<(i64, Page)> = array.pages.into_iter().collect();
            pages.sort_unstable_by_key(|&(first, _)| first);
            let contents = memory.write_pages(array.contents, array.length, &pages);
            memory.write(table, MAX_ARRAYS, number, contents.into())
        })
    }

    fn open(&mut self, memory: &Memory, Item { array, length, .. }: Item) -> &mut OpenArray {
        let contents = || memory.read(self.table, MAX_ARRAYS, array) as Contents;
        let open = self
            .open
            .entry(array)
            .or_insert_with(|| OpenArray { contents: contents(), ..OpenArray::default() });
        open.length = length;
        open
    }
}

impl OpenArray {
    fn cell(&mut self, memory: &Memory, index: i64) -> &mut i64 {
        let offset = index % WIDTH as i64;
        let page = self
            .pages
            .entry(index - offset)
            .or_insert_with(|| memory.page(self.contents, self.length, index));
        &mut page[offset as usize]
    }
}
