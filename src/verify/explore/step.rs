//! The step from one state to the next.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::memory::Contents;
use super::next::{Address, Next, RunTimeError};
use super::state::{Machine, State};
use super::thread::ThreadId;
use crate::support::threshold::Threshold;

/// Threads may be started without end, so only this many steps are merged into one.
const MAX_MERGED_STEPS: Threshold = Threshold { usual: 1000, shrunk: 0..3 };

/// A step that a schedule shows: the index of the thread, its stack before, and the value read.
pub type Event = (usize, ThreadId, i64);

/// A machine that may add to its tables takes any step. One that is shared takes those that add nothing.
pub trait Stepper<'p> {
    type Stop;

    fn machine(&self) -> &Machine<'p>;
    fn write(&mut self, contents: Contents, address: Address, value: i64) -> Result<Contents, Self::Stop>;
    fn start_child(&mut self, parent: ThreadId) -> Result<ThreadId, Self::Stop>;
    fn resume(&mut self, thread: ThreadId, value: i64) -> Result<ThreadId, Self::Stop>;

    /// Lets one thread take its next step. New threads go to the end of the list.
    fn step(
        &mut self,
        state: &mut State,
        index: usize,
        observe: &mut impl FnMut(Event),
    ) -> Result<(), Self::Stop> {
        let first_new = state.threads.len();
        self.act(state, index, observe)?;
        self.settle(state, index, first_new, observe)
    }

    /// Starting a thread or making an array changes nothing that exists, so no order of them matters.
    fn settle(
        &mut self,
        state: &mut State,
        moved: usize,
        first_new: usize,
        observe: &mut impl FnMut(Event),
    ) -> Result<(), Self::Stop> {
        let (mut index, mut budget) = (moved, MAX_MERGED_STEPS.get());
        while index < state.threads.len() && budget > 0 {
            if matches!(
                self.machine().threads.get(state.threads[index]).next,
                Next::Allocate | Next::Spawn(_)
            ) {
                self.act(state, index, observe)?;
                budget -= 1;
            } else {
                index = first_new.max(index + 1);
            }
        }
        self.machine().free_unreachable_regions(state);
        Ok(())
    }

    fn act(
        &mut self,
        state: &mut State,
        index: usize,
        observe: &mut impl FnMut(Event),
    ) -> Result<(), Self::Stop> {
        let (machine, thread) = (self.machine(), state.threads[index]);
        let next = machine.threads.get(thread).next;
        let value = match next {
            Next::Read(address) => machine.read(state, address),
            Next::Write(address, value) => {
                state.regions[address.region] = self.write(state.regions[address.region], address, value)?;
                0
            }
            Next::Allocate => {
                let region = (machine.threads.global_regions..)
                    .find(|&region| !machine.is_reachable(state, region))
                    .unwrap_or_default();
                state.regions.resize(state.regions.len().max(region + 1), 0);
                state.regions[region] = 0;
                region as i64
            }
            Next::Spawn(_) | Next::Pause | Next::Nothing => 0,
        };
        observe((index, thread, value));
        if let Next::Spawn(_) = next {
            state.threads.push(self.start_child(thread)?);
        }
        state.threads[index] = self.resume(thread, value)?;
        Ok(())
    }
}

impl Machine<'_> {
    pub fn start(&mut self, observe: &mut impl FnMut(Event)) -> Result<State, RunTimeError> {
        let mut state = State {
            regions: vec![0; self.threads.global_regions],
            threads: vec![self.threads.start(self.program.main, &[])?],
        };
        self.settle(&mut state, 0, 1, observe).map(|()| state)
    }
}

impl<'p> Stepper<'p> for Machine<'p> {
    type Stop = RunTimeError;

    fn machine(&self) -> &Machine<'p> {
        self
    }

    fn write(&mut self, contents: Contents, at: Address, value: i64) -> Result<Contents, RunTimeError> {
        Ok(self.memory.write(contents, at.length, at.index, value))
    }

    fn start_child(&mut self, parent: ThreadId) -> Result<ThreadId, RunTimeError> {
        self.threads.start_child(parent)
    }

    fn resume(&mut self, thread: ThreadId, value: i64) -> Result<ThreadId, RunTimeError> {
        self.threads.resume(thread, value)
    }
}

/// A step that needs something which is not in the tables yet.
pub struct Unknown;

/// One core's view of a machine. A few writes make up most steps, so it keeps the latest at hand.
pub struct Shared<'m, 'p> {
    machine: &'m Machine<'p>,
    writes: Vec<Option<(Write, Contents)>>,
}

type Write = (Contents, i64, i64, i64);

impl<'m, 'p> Shared<'m, 'p> {
    pub fn new(machine: &'m Machine<'p>, expected_steps: usize) -> Self {
        Self { machine, writes: vec![None; expected_steps.next_power_of_two()] }
    }
}

impl<'p> Stepper<'p> for Shared<'_, 'p> {
    type Stop = Unknown;

    fn machine(&self) -> &Machine<'p> {
        self.machine
    }

    fn write(&mut self, contents: Contents, at: Address, value: i64) -> Result<Contents, Unknown> {
        let write = (contents, at.length, at.index, value);
        let place = FxBuildHasher.hash_one(write) as usize & (self.writes.len() - 1);
        if let Some((_, written)) = self.writes[place].filter(|&(kept, _)| kept == write) {
            return Ok(written);
        }
        let written = self.machine.memory.known_write(contents, at.length, at.index, value).ok_or(Unknown)?;
        self.writes[place] = Some((write, written));
        Ok(written)
    }

    fn start_child(&mut self, parent: ThreadId) -> Result<ThreadId, Unknown> {
        self.machine.threads.known_child(parent).ok_or(Unknown)
    }

    fn resume(&mut self, thread: ThreadId, value: i64) -> Result<ThreadId, Unknown> {
        self.machine.threads.known_resumption(thread, value).ok_or(Unknown)
    }
}
