//! A state of the whole program, and the step from one to the next.

use super::interner::Interner;
use super::memory::{Contents, Memory};
use super::next::{Address, Next, Region, RunTimeError};
use super::thread::{ENDED, ThreadId, Threads};
use crate::lang::cabs::steps::{FunId, Program, Scalar};
use crate::support::text::comma_separated;
use crate::support::threshold::Threshold;

/// Threads may be started without end, so only this many steps are merged into one.
const MAX_MERGED_STEPS: Threshold = Threshold { usual: 1000, shrunk: 0..3 };

#[derive(Default)]
pub struct State {
    pub regions: Vec<Contents>,
    pub threads: Vec<ThreadId>,
}

/// A step that a schedule shows: the index of the thread, its stack before, and the value read.
pub type Event = (usize, ThreadId, i64);

pub struct Machine<'p> {
    pub program: &'p Program<'p>,
    pub threads: Threads<'p>,
    pub memory: Memory,
}

impl State {
    pub fn copy_from(&mut self, other: &Self) {
        self.regions.clone_from(&other.regions);
        self.threads.clone_from(&other.threads);
    }

    /// Forgets which thread is which, and numbers the state.
    pub fn intern(&mut self, states: &mut Interner) -> u32 {
        self.threads.retain(|&thread| thread != ENDED);
        self.threads.sort_unstable();
        let numbers =
            [self.threads.len() as u32].into_iter().chain(self.threads.iter().chain(&self.regions).copied());
        states.intern(numbers.map(i64::from))
    }

    pub fn load(&mut self, states: &Interner, id: u32) {
        let mut numbers = states.get(id).map(|number| number as u32);
        let threads = numbers.next().unwrap_or_default();
        self.threads.clear();
        self.threads.extend(numbers.by_ref().take(threads as usize));
        self.regions.clear();
        self.regions.extend(numbers);
    }
}

impl<'p> Machine<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        Self { program, threads: Threads::new(program), memory: Memory::default() }
    }

    pub fn start(&mut self, main: FunId, observe: &mut impl FnMut(Event)) -> Result<State, RunTimeError> {
        let mut state = State {
            regions: vec![0; self.threads.global_regions],
            threads: vec![self.threads.start(main, &[])?],
        };
        self.settle(&mut state, 0, 1, observe).map(|()| state)
    }

    pub fn can_step(&self, thread: ThreadId) -> bool {
        !matches!(self.threads.get(thread).next, Next::Nothing)
    }

    /// Lets one thread take its next step. New threads go to the end of the list.
    pub fn step(
        &mut self,
        state: &mut State,
        index: usize,
        observe: &mut impl FnMut(Event),
    ) -> Result<(), RunTimeError> {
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
    ) -> Result<(), RunTimeError> {
        let (mut index, mut budget) = (moved, MAX_MERGED_STEPS.get());
        while index < state.threads.len() && budget > 0 {
            if matches!(self.threads.get(state.threads[index]).next, Next::Allocate | Next::Spawn(_)) {
                self.act(state, index, observe)?;
                budget -= 1;
            } else {
                index = first_new.max(index + 1);
            }
        }
        self.free_unreachable_regions(state);
        Ok(())
    }

    fn act(
        &mut self,
        state: &mut State,
        index: usize,
        observe: &mut impl FnMut(Event),
    ) -> Result<(), RunTimeError> {
        let thread = state.threads[index];
        let next = self.threads.get(thread).next;
        let value = match next {
            Next::Read(address) => self.read(state, address),
            Next::Write(Address { region, length, index }, value) => {
                state.regions[region] = self.memory.write(state.regions[region], length, index, value);
                0
            }
            Next::Allocate => {
                let region = (self.threads.global_regions..)
                    .find(|&region| !self.is_reachable(state, region))
                    .unwrap_or_default();
                state.regions.resize(state.regions.len().max(region + 1), 0);
                state.regions[region] = 0;
                region as i64
            }
            Next::Spawn(_) | Next::Pause | Next::Nothing => 0,
        };
        observe((index, thread, value));
        if let Next::Spawn(_) = next {
            state.threads.push(self.threads.start_child(thread)?);
        }
        state.threads[index] = self.threads.resume(thread, value)?;
        Ok(())
    }

    fn read(&self, state: &State, Address { region, length, index }: Address) -> i64 {
        self.memory.read(state.regions[region], length, index)
    }

    fn is_reachable(&self, state: &State, region: Region) -> bool {
        state.threads.iter().any(|&thread| self.threads.get(thread).regions.binary_search(&region).is_ok())
    }

    fn free_unreachable_regions(&self, state: &mut State) {
        for region in (self.threads.global_regions..state.regions.len()).rev() {
            if !self.is_reachable(state, region) {
                state.regions[region] = 0;
                state.regions.truncate(if region + 1 == state.regions.len() { region } else { usize::MAX });
            }
        }
    }

    /// Each global as `name = value`.
    pub fn globals(&self, state: &State) -> Vec<String> {
        let globals = self.program.globals().map(|(id, global)| {
            let first = self.threads.globals[id];
            let items = (0..global.length()).map(|index| {
                show(global.of, self.read(state, Address { index: first.index + index, ..first }))
            });
            let items = comma_separated(items);
            if global.is_array() {
                format!("{} = [{items}]", global.name)
            } else {
                format!("{} = {items}", global.name)
            }
        });
        globals.collect()
    }
}

pub fn show(of: Scalar, value: i64) -> String {
    if of == Scalar::Int { value.to_string() } else { (value != 0).to_string() }
}
