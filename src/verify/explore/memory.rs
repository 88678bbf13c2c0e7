//! Arrays as trees of interned nodes: an array's contents are one number, and a write to it
//! makes only the nodes on one path.

use super::interner::{Interner, MAX_BYTES_PER_NUMBER, hash_of, pack};

const BITS: u32 = 3;
pub const WIDTH: usize = 1 << BITS;

/// The contents of an array. Zero is all zeros, at any length.
pub type Contents = u32;
/// The items from a multiple of `WIDTH` on.
pub type Page = [i64; WIDTH];

pub struct Memory {
    pub nodes: Interner,
}

impl Default for Memory {
    fn default() -> Self {
        let mut nodes = Interner::default();
        nodes.intern([0; WIDTH]);
        Self { nodes }
    }
}

/// How many bits of an index lie below the root's children.
fn root_shift(length: i64) -> u32 {
    (length - 1).max(1).ilog2() / BITS * BITS
}

fn child(index: i64, shift: u32) -> usize {
    (index >> shift) as usize % WIDTH
}

impl Memory {
    pub fn read(&self, contents: Contents, length: i64, index: i64) -> i64 {
        self.child_of(self.leaf(contents, length, index), index, 0)
    }

    /// The page that holds `index`.
    pub fn page(&self, contents: Contents, length: i64, index: i64) -> Page {
        self.children(self.leaf(contents, length, index))
    }

    pub fn write(&mut self, contents: Contents, length: i64, index: i64, value: i64) -> Contents {
        let mut page = self.page(contents, length, index);
        page[child(index, 0)] = value;
        self.write_pages(contents, length, &[(index, page)])
    }

    /// What `write` would give, if that needs no new node.
    pub fn known_write(&self, contents: Contents, length: i64, index: i64, value: i64) -> Option<Contents> {
        self.known_replacement(contents, root_shift(length), index, value)
    }

    fn known_replacement(&self, node: u32, shift: u32, index: i64, value: i64) -> Option<u32> {
        let mut children = self.children(node);
        let changed = &mut children[child(index, shift)];
        *changed = if shift == 0 {
            value
        } else {
            self.known_replacement(*changed as u32, shift - BITS, index, value)?.into()
        };
        let (mut packed, mut length) = ([0; WIDTH * MAX_BYTES_PER_NUMBER], 0);
        pack(children, |byte| (packed[length], length) = (byte, length + 1));
        self.nodes.find_packed(hash_of(&packed[..length]), &packed[..length])
    }

    /// Each page comes with an index that it holds, in order of those.
    pub fn write_pages(&mut self, contents: Contents, length: i64, pages: &[(i64, Page)]) -> Contents {
        if pages.is_empty() { contents } else { self.replace(contents, root_shift(length), pages) }
    }

    fn replace(&mut self, node: u32, shift: u32, pages: &[(i64, Page)]) -> u32 {
        if shift == 0 {
            return self.nodes.intern(pages[0].1);
        }
        let mut children = self.children(node);
        for below in pages.chunk_by(|a, b| a.0 >> shift == b.0 >> shift) {
            let changed = &mut children[child(below[0].0, shift)];
            *changed = self.replace(*changed as u32, shift - BITS, below).into();
        }
        self.nodes.intern(children)
    }

    fn leaf(&self, contents: Contents, length: i64, index: i64) -> u32 {
        let shifts = (1..=root_shift(length) / BITS).rev().map(|level| level * BITS);
        shifts.fold(contents, |node, shift| self.child_of(node, index, shift) as u32)
    }

    fn child_of(&self, node: u32, index: i64, shift: u32) -> i64 {
        if node == 0 { 0 } else { self.nodes.get(node).nth(child(index, shift)).unwrap_or_default() }
    }

    fn children(&self, node: u32) -> Page {
        let mut children = [0; WIDTH];
        children.iter_mut().zip(self.nodes.get(node)).for_each(|(child, kept)| *child = kept);
        children
    }
}
