//! A state of the whole program, and the tables that give its numbers a meaning.

use super::memory::{Contents, Memory};
use super::next::{Address, Next, Region};
use super::thread::{ENDED, ThreadId, Threads};
use crate::lang::cabs::steps::{Program, Scalar};
use crate::support::text::comma_separated;

#[derive(Default, PartialEq)]
pub struct State {
    pub regions: Vec<Contents>,
    pub threads: Vec<ThreadId>,
}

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

    /// Forgets which thread is which.
    pub fn normalise(&mut self) {
        self.threads.retain(|&thread| thread != ENDED);
        self.threads.sort_unstable();
    }

    pub fn numbers(&self) -> impl Iterator<Item = i64> {
        [self.threads.len() as u32]
            .into_iter()
            .chain(self.threads.iter().chain(&self.regions).copied())
            .map(i64::from)
    }

    pub fn load(&mut self, numbers: impl Iterator<Item = i64>) {
        let mut numbers = numbers.map(|number| number as u32);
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

    /// The threads that can take a step in a state whose threads are in order, but for repeats.
    pub fn movers<'s>(&'s self, state: &'s State) -> impl Iterator<Item = usize> {
        let is_repeat = |index: usize| index > 0 && state.threads[index - 1] == state.threads[index];
        (0..state.threads.len())
            .filter(move |&index| self.can_step(state.threads[index]) && !is_repeat(index))
    }

    pub fn is_over(&self, bytes: u64) -> bool {
        let Self { threads, memory, .. } = self;
        (threads.memory() + memory.nodes.memory()) as u64 >= bytes
            || threads.stacks.is_full()
            || memory.nodes.is_full()
    }

    pub fn can_step(&self, thread: ThreadId) -> bool {
        !matches!(self.threads.get(thread).next, Next::Nothing)
    }

    pub fn read(&self, state: &State, Address { region, length, index }: Address) -> i64 {
        self.memory.read(state.regions[region], length, index)
    }

    pub fn is_reachable(&self, state: &State, region: Region) -> bool {
        state.threads.iter().any(|&thread| self.threads.get(thread).regions.binary_search(&region).is_ok())
    }

    pub fn free_unreachable_regions(&self, state: &mut State) {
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
