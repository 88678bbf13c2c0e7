//! Shared memory as trees of interned nodes: an array's contents are one number, and a write to it
//! makes only the nodes on one path.

use super::interner::Interner;

const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;

/// The contents of an array. Zero is all zeros, at any length.
pub type Contents = u32;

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
        let shifts = (0..=root_shift(length) / BITS).rev().map(|level| level * BITS);
        shifts.fold(contents.into(), |node, shift| {
            self.nodes.get(node as u32).nth(child(index, shift)).unwrap_or_default()
        })
    }

    pub fn write(&mut self, contents: Contents, length: i64, index: i64, value: i64) -> Contents {
        self.replace(contents, root_shift(length), index, value)
    }

    fn replace(&mut self, node: u32, shift: u32, index: i64, value: i64) -> u32 {
        let mut children = [0; WIDTH];
        children.iter_mut().zip(self.nodes.get(node)).for_each(|(child, kept)| *child = kept);
        let changed = &mut children[child(index, shift)];
        *changed =
            if shift == 0 { value } else { self.replace(*changed as u32, shift - BITS, index, value).into() };
        self.nodes.intern(children)
    }
}
