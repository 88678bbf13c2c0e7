//! Every final state of a program, by a breadth-first search of its interleavings.

mod arrays;
mod code;
mod graph;
mod interner;
mod memory;
mod next;
mod run;
mod schedule;
mod stack;
mod state;
mod thread;
mod witness;

use fixedbitset::FixedBitSet;

use crate::lang::cabs::Program;
use graph::Graph;
use interner::Interner;
use next::RunTimeError;
use state::{Machine, State};
pub use witness::Witness;

pub struct Limits {
    pub states: usize,
    pub bytes: u64,
}

#[derive(Clone, Copy)]
pub enum Limit {
    States,
    Memory,
}

/// Where a schedule leads: to a state, and perhaps on into one of its threads' errors.
#[derive(Clone, Copy)]
pub struct Goal {
    state: u32,
    fails: bool,
}

pub struct Exploration<'p> {
    machine: Machine<'p>,
    states: Interner,
    graph: Graph,
    /// The globals of each final state, as `name = value`.
    pub finals: Vec<(Vec<String>, Goal)>,
    /// The error that takes the fewest steps to reach.
    pub error: Option<(RunTimeError, Goal)>,
    /// A state from which the program can never end. It is looked for only in a complete search.
    pub trap: Option<Goal>,
    pub stopped_by: Option<Limit>,
}

/// `progress` hears of the number of states now and then.
pub fn explore<'p>(program: &'p Program<'p>, limits: &Limits, progress: impl Fn(usize)) -> Exploration<'p> {
    let (states, graph, finals) = Default::default();
    let mut search = Exploration {
        machine: Machine::new(program),
        states,
        graph,
        finals,
        error: None,
        trap: None,
        stopped_by: None,
    };
    match search.machine.start(program.main, &mut |_| {}) {
        Ok(mut first) => {
            first.intern(&mut search.states);
            search.run(limits, progress);
        }
        Err(error) => search.error = Some((error, Goal { state: 0, fails: true })),
    }
    search
}

impl Exploration<'_> {
    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    fn run(&mut self, limits: &Limits, progress: impl Fn(usize)) {
        // Writing a final state takes memory for every item of every global.
        let final_bytes = self
            .machine
            .program
            .globals()
            .map(|(_, global)| (global.length() as u64).saturating_mul(40))
            .fold(0, u64::saturating_add);
        let (mut state, mut next, mut ends) = (State::default(), State::default(), FixedBitSet::new());
        for id in 0.. {
            if id as usize == self.states.len() {
                break;
            }
            let room = limits.bytes.saturating_sub(final_bytes.saturating_mul(self.finals.len() as u64 + 1));
            self.stopped_by = (self.states.len() > limits.states)
                .then_some(Limit::States)
                .or(self.is_over(room).then_some(Limit::Memory));
            if self.stopped_by.is_some() {
                return;
            }
            if id % 4096 == 0 {
                progress(self.states.len());
            }
            state.load(&self.states, id);
            if !self.expand(id, &state, &mut next) {
                ends.grow_and_insert(id as usize);
            }
        }
        self.trap = self.graph.first_trap(ends).map(|state| Goal { state, fails: false });
    }

    /// Adds the state's successors, and tells whether the program must go on from it.
    fn expand(&mut self, id: u32, state: &State, next: &mut State) -> bool {
        let mut goes_on = !state.threads.is_empty();
        if !goes_on {
            self.finals.push((self.machine.globals(state), Goal { state: id, fails: false }));
        }
        for (index, &thread) in state.threads.iter().enumerate() {
            if !self.machine.can_step(thread) || index > 0 && state.threads[index - 1] == thread {
                continue;
            }
            next.copy_from(state);
            match self.machine.step(next, index, &mut |_| {}) {
                Ok(()) => self.graph.add_step(next.intern(&mut self.states)),
                Err(error) => {
                    self.error.get_or_insert((error, Goal { state: id, fails: true }));
                    goes_on = false;
                }
            }
        }
        self.graph.finish_state();
        goes_on
    }

    fn is_over(&self, bytes: u64) -> bool {
        let Machine { threads, memory, .. } = &self.machine;
        let used = self.states.memory() + self.graph.memory() + threads.memory() + memory.nodes.memory();
        used as u64 >= bytes
            || self.graph.is_full()
            || self.states.is_full()
            || threads.stacks.is_full()
            || memory.nodes.is_full()
    }
}
