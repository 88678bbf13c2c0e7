//! A thread's stack: numbered frames that each name the one below, and on top those that a run has opened.
//!
//! A step therefore costs what it touches, however deep the stack is. Dead variables are left out
//! of a numbered frame, so stacks that differ only in those are one.

use std::sync::Arc;

use super::arrays::Arrays;
use super::code::Code;
use super::interner::Interner;
use super::memory::{Contents, Memory};
use super::next::Region;
use crate::lang::cabs::steps::{FunId, Program};
use crate::support::ids::{Id, IdVec};

const MAX_CELLS: usize = 1 << 24;

/// A frame, with all those below it.
pub type FrameId = u32;
const BOTTOM: FrameId = 0;

#[derive(Clone, Copy, PartialEq)]
pub struct Frame {
    pub function: FunId,
    pub at: usize,
    /// Where its slots start among the open ones.
    pub base: usize,
    pub first_array: usize,
    /// The cells that it and all below it take.
    cells: usize,
}

/// Unless the thread has ended, at least one frame is open.
#[derive(Clone, Default)]
pub struct Stack {
    below: FrameId,
    frames: Vec<Frame>,
    pub slots: Vec<i64>,
    pub arrays: Arrays,
}

impl Stack {
    pub fn top(&self) -> Option<Frame> {
        self.frames.last().copied()
    }

    pub fn go_to(&mut self, at: usize) {
        self.frames.last_mut().expect("the thread has not ended").at = at;
    }

    pub fn advance(&mut self) {
        self.frames.last_mut().expect("the thread has not ended").at += 1;
    }
}

impl PartialEq for Stack {
    /// Starts with what a loop changes, so that unequal stacks are soon told apart.
    fn eq(&self, other: &Self) -> bool {
        let base = self.top().map_or(0, |top| top.base);
        self.top() == other.top()
            && self.slots[base..] == other.slots[base..]
            && self.arrays == other.arrays
            && self.below == other.below
            && self.frames.iter().rev().eq(other.frames.iter().rev())
            && self.slots.iter().rev().eq(other.slots.iter().rev())
    }
}

pub struct Stacks<'p> {
    program: &'p Program<'p>,
    pub code: IdVec<FunId, Code<'p>>,
    global_regions: usize,
    frames: Interner,
    /// For each numbered frame, the regions that it and those below can reach, apart from the globals.
    regions: Vec<Arc<[Region]>>,
    region_bytes: usize,
    /// The contents of private arrays.
    pub memory: Memory,
}

impl<'p> Stacks<'p> {
    pub fn new(program: &'p Program<'p>, global_regions: usize) -> Self {
        let mut frames = Interner::default();
        frames.intern([]);
        let code = program.functions.iter().map(|function| Code::of(program, function)).collect();
        let (regions, memory) = (vec![Arc::default()], Memory::default());
        Self { program, code, global_regions, frames, regions, region_bytes: 0, memory }
    }

    pub fn bytes(&self) -> usize {
        self.frames.memory() + self.memory.nodes.memory() + size_of_val(&self.regions[..]) + self.region_bytes
    }

    pub fn is_full(&self) -> bool {
        self.frames.is_full() || self.memory.nodes.is_full()
    }

    /// In order.
    pub fn regions(&self, top: FrameId) -> Arc<[Region]> {
        Arc::clone(&self.regions[top as usize])
    }

    /// `None` if the stack is full.
    pub fn push(&self, stack: &mut Stack, function: FunId, args: &[i64]) -> Option<()> {
        let (code, base) = (&self.code[function], stack.slots.len());
        let cells = code.cells.saturating_add(stack.top().map_or(0, |caller| caller.cells));
        let arrays_of = |caller: Frame| caller.first_array + self.code[caller.function].own_arrays.len();
        let first_array = stack.top().map_or(0, arrays_of);
        (cells <= MAX_CELLS).then(|| {
            stack.frames.push(Frame { function, at: 0, base, first_array, cells });
            stack.slots.extend(args);
            stack.slots.resize(base + code.slots, 0);
        })
    }

    pub fn pop(&self, stack: &mut Stack) {
        let Some(Frame { function, base, first_array, .. }) = stack.frames.pop() else { return };
        stack.slots.truncate(base);
        (0..self.code[function].own_arrays.len())
            .for_each(|own| stack.arrays.clear((first_array + own) as i64));
        if stack.frames.is_empty() && stack.below != BOTTOM {
            self.open_frame(stack);
        }
    }

    /// Numbers the open frames, and gives the top one and the table of private arrays.
    pub fn pack(&mut self, Stack { below, frames, slots, mut arrays }: Stack) -> (FrameId, Contents) {
        let top = frames.into_iter().fold(below, |below, frame| {
            // A caller's arguments are live while the callee has its arrays.
            let Code { live, own_arrays, .. } = &self.code[frame.function];
            for (_, number) in
                own_arrays.iter().zip(frame.first_array..).filter(|(slot, _)| !live[frame.at][**slot])
            {
                arrays.clear(number as i64);
            }
            self.number(below, frame, &slots[frame.base..])
        });
        (top, arrays.close(&mut self.memory))
    }

    pub fn unpack(&self, top: FrameId, arrays: Contents) -> Stack {
        let mut stack = Stack { below: top, arrays: Arrays::of(arrays), ..Stack::default() };
        self.open_frame(&mut stack);
        stack
    }

    fn number(&mut self, below: FrameId, frame: Frame, slots: &[i64]) -> FrameId {
        let live = &self.code[frame.function].live[frame.at];
        let header = [below as usize, frame.function.index(), frame.at, frame.first_array, frame.cells];
        let values = live.ones().map(|slot| slots[slot]);
        let id = self.frames.intern(header.into_iter().map(|number| number as i64).chain(values));
        if id as usize == self.regions.len() {
            let variables = &self.program.functions[frame.function].variables;
            let shared = live.ones().filter(|&slot| self.program.variables[variables[slot]].is_shared);
            let own = shared.map(|slot| slots[slot] as Region).collect();
            self.add_regions(below, own);
        }
        id
    }

    fn add_regions(&mut self, below: FrameId, mut own: Vec<Region>) {
        let mut regions = self.regions(below);
        own.retain(|region| *region >= self.global_regions && regions.binary_search(region).is_err());
        if !own.is_empty() {
            own.extend(regions.iter());
            own.sort();
            own.dedup();
            self.region_bytes += size_of_val(&own[..]);
            regions = own.into();
        }
        self.regions.push(regions);
    }

    fn open_frame(&self, stack: &mut Stack) {
        let mut numbers = self.frames.get(stack.below);
        let [below, function, at, first_array, cells] =
            [(); 5].map(|()| numbers.next().unwrap_or_default() as usize);
        let function = FunId::new(function);
        stack.below = below as FrameId;
        stack.frames.push(Frame { function, at, base: 0, first_array, cells });
        stack.slots.resize(self.code[function].slots, 0);
        self.code[function].live[at].ones().zip(numbers).for_each(|(slot, value)| stack.slots[slot] = value);
    }
}
