//! The P-machine's memory: static cells first, then activation records and objects as they come.
//!
//! The address of an object carries a stamp in its high half, which its cells keep until it is
//! deleted. So every use after a `delete` is caught, even once the cells have a new owner.

use std::ops::Range;

use crate::system::memory::try_reserve;

pub type Cell = i64;

/// A cell and its stamp.
const CELL_BYTES: u64 = 12;

#[derive(Clone, Copy)]
pub enum Fault {
    Null,
    Deleted,
    Full,
}

pub struct Memory {
    pub cells: Vec<Cell>,
    stamps: Vec<u32>,
    max_cells: u64,
    /// For each class of blocks, which all have one size, those that are free.
    free: Vec<Vec<u32>>,
    last_stamp: u32,
}

impl Memory {
    pub fn new(max_bytes: u64, classes: usize) -> Self {
        let max_cells = (max_bytes / CELL_BYTES).min(u32::MAX.into());
        Self {
            cells: Vec::new(),
            stamps: Vec::new(),
            max_cells,
            free: vec![Vec::new(); classes],
            last_stamp: 0,
        }
    }

    pub fn grow(&mut self, size: u64) -> Result<usize, Fault> {
        let start = self.cells.len();
        let fits = start as u64 + size <= self.max_cells;
        if !(fits
            && try_reserve(&mut self.cells, size as usize)
            && try_reserve(&mut self.stamps, size as usize))
        {
            return Err(Fault::Full);
        }
        self.cells.resize(start + size as usize, 0);
        self.stamps.resize(self.cells.len(), 0);
        Ok(start)
    }

    /// Counts memory that is not cells.
    pub fn charge(&mut self, bytes: usize) -> Result<(), Fault> {
        self.max_cells = self.max_cells.checked_sub(bytes as u64 / CELL_BYTES + 3).ok_or(Fault::Full)?;
        Ok(())
    }

    /// A block of zeros.
    #[inline]
    pub fn take(&mut self, class: usize, size: u64) -> Result<usize, Fault> {
        let Some(start) = self.free[class].pop() else { return self.grow(size) };
        self.cells[start as usize..][..size as usize].fill(0);
        Ok(start as usize)
    }

    pub fn give_back(&mut self, class: usize, start: usize) {
        self.free[class].push(start as u32);
    }

    pub fn new_object(&mut self, class: usize, size: u64) -> Result<Cell, Fault> {
        let start = self.take(class, size)?;
        self.last_stamp = self.last_stamp % i32::MAX as u32 + 1;
        self.stamps[start..][..size as usize].fill(self.last_stamp);
        Ok(Cell::from(self.last_stamp) << 32 | start as Cell)
    }

    pub fn delete_object(&mut self, class: usize, size: u64, pointer: Cell) -> Result<(), Fault> {
        let start = if pointer == 0 { Err(Fault::Null) } else { self.index(pointer) }?;
        self.stamps[start..][..size as usize].fill(0);
        self.give_back(class, start);
        Ok(())
    }

    pub fn parts(&mut self) -> (&mut [Cell], &[u32]) {
        (&mut self.cells, &self.stamps)
    }

    fn index(&self, address: Cell) -> Result<usize, Fault> {
        live_index(&self.stamps, address).ok_or(Fault::Deleted)
    }

    pub fn range(&self, address: Cell, size: u64) -> Result<Range<usize>, Fault> {
        if size == 0 { Ok(0..0) } else { self.index(address).map(|start| start..start + size as usize) }
    }
}

/// The cell at `address`, unless it belongs to an object that has been deleted.
#[inline]
pub fn live_index(stamps: &[u32], address: Cell) -> Option<usize> {
    let (stamp, index) = ((address >> 32) as u32, address as u32 as usize);
    (stamp == 0 || stamps[index] == stamp).then_some(index)
}
