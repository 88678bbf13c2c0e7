//! Numbers lists of integers, in a byte or two per integer.
//!
//! Lists are compared whole, so a collision of hashes never merges two of them.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

#[derive(Default)]
pub struct Interner {
    bytes: Vec<u8>,
    /// Where each list's bytes end.
    ends: Vec<u32>,
    table: HashTable<u32>,
    scratch: Vec<u8>,
}

fn bytes_of<'b>(bytes: &'b [u8], ends: &[u32], id: u32) -> &'b [u8] {
    let start = id.checked_sub(1).map_or(0, |before| ends[before as usize]);
    &bytes[start as usize..ends[id as usize] as usize]
}

impl Interner {
    /// Offsets have 32 bits. The search stops well before they could overflow.
    pub const MAX_BYTES: usize = 3 << 30;

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_full(&self) -> bool {
        self.bytes.len() > Self::MAX_BYTES
    }

    /// What it takes now, and will for a moment when its table next grows.
    pub fn memory(&self) -> usize {
        self.bytes.len() + 4 * self.ends.len() + 3 * self.table.allocation_size()
    }

    pub fn intern(&mut self, list: impl IntoIterator<Item = i64>) -> u32 {
        let mut packed = std::mem::take(&mut self.scratch);
        packed.clear();
        pack(list, |byte| packed.push(byte));
        let id = self.intern_packed(hash_of(&packed), &packed);
        self.scratch = packed;
        id
    }

    pub fn intern_packed(&mut self, hash: u64, packed: &[u8]) -> u32 {
        self.find_packed(hash, packed).unwrap_or_else(|| {
            let Self { bytes, ends, table, .. } = self;
            bytes.extend_from_slice(packed);
            ends.push(bytes.len() as u32);
            let id = ends.len() as u32 - 1;
            table.insert_unique(hash, id, |&id| hash_of(bytes_of(bytes, ends, id)));
            id
        })
    }

    pub fn find_packed(&self, hash: u64, packed: &[u8]) -> Option<u32> {
        self.table.find(hash, |&id| bytes_of(&self.bytes, &self.ends, id) == packed).copied()
    }

    pub fn get(&self, id: u32) -> impl Iterator<Item = i64> {
        let mut bytes = bytes_of(&self.bytes, &self.ends, id).iter();
        std::iter::from_fn(move || {
            let (mut folded, mut shift) = (0, 0);
            for &byte in bytes.by_ref() {
                folded |= u64::from(byte & 0x7F) << shift;
                if byte < 0x80 {
                    return Some((folded >> 1) as i64 ^ -((folded & 1) as i64));
                }
                shift += 7;
            }
            None
        })
    }
}

pub const MAX_BYTES_PER_NUMBER: usize = 10;

/// Seven bits a byte, with the sign in the lowest bit.
pub fn pack(list: impl IntoIterator<Item = i64>, mut put: impl FnMut(u8)) {
    list.into_iter().for_each(|number| {
        let mut rest = (number << 1 ^ number >> 63) as u64;
        while rest >= 0x80 {
            put(rest as u8 | 0x80);
            rest >>= 7;
        }
        put(rest as u8);
    });
}

pub fn hash_of(packed: &[u8]) -> u64 {
    FxBuildHasher.hash_one(packed)
}
