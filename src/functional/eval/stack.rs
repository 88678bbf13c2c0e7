//! The open calls, with a few of the tail calls that led to each.

use super::code::Slot;
use super::heap::{RoutineId, Value};
use crate::functional::ir::SiteId;

/// Of a longer run of tail calls, the first and the latest are kept, and those between are counted.
const FIRST_TAIL_CALLS: usize = 8;
const LATEST_TAIL_CALLS: usize = 12;
const MAX_TAIL_CALLS: usize = 32;

#[derive(Clone, Copy)]
pub struct Frame {
    pub routine: RoutineId,
    pub site: SiteId,
    /// Its first slot.
    pub base: u32,
    /// Where the caller goes on, and which of its slots takes the result.
    pub resume: u32,
    pub result: Slot,
    /// How many frames below this one it has followed by tail calls.
    pub run: u32,
    pub skipped: u64,
}

#[derive(Default)]
pub struct Stack {
    pub frames: Vec<Frame>,
    pub slots: Vec<Value>,
}

impl Stack {
    pub fn top(&self) -> Frame {
        self.frames[self.frames.len() - 1]
    }

    /// The index of the frame that the current run of tail calls began with.
    pub fn run_start(&self) -> usize {
        self.frames.len() - 1 - self.top().run as usize
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.frames[..]) + size_of_val(&self.slots[..])
    }

    /// Cuts the top frame down to its arguments, and gives what a tail call from it inherits.
    pub fn retire(&mut self, arity: usize) -> Frame {
        self.slots.truncate(self.top().base as usize + arity);
        if self.top().run as usize >= MAX_TAIL_CALLS {
            self.forget_the_middle();
        }
        Frame { run: self.top().run + 1, skipped: 0, ..self.top() }
    }

    fn forget_the_middle(&mut self) {
        let lost = self.run_start() + FIRST_TAIL_CALLS..self.frames.len() - LATEST_TAIL_CALLS;
        let slots = self.frames[lost.start].base..self.frames[lost.end].base;
        self.slots.drain(slots.start as usize..slots.end as usize);
        let skipped: u64 = self.frames.drain(lost.clone()).map(|frame| 1 + frame.skipped).sum();
        self.frames[lost.start].skipped += skipped;
        for frame in &mut self.frames[lost.start..] {
            frame.base -= slots.end - slots.start;
            frame.run -= lost.len() as u32;
        }
    }

    /// Ends the top call, and all that led to it by tail calls.
    pub fn pop(&mut self) -> Frame {
        let start = self.run_start();
        let first = self.frames[start];
        self.frames.truncate(start);
        self.slots.truncate(first.base as usize);
        first
    }
}
