//! Every final state of a program, by a breadth-first search of its interleavings.

mod arrays;
mod code;
mod graph;
mod interner;
mod memory;
mod next;
mod run;
mod schedule;
mod search;
mod stack;
mod state;
mod states;
mod step;
mod thread;
mod witness;

use crate::lang::cabs::Program;
use graph::Graph;
use next::RunTimeError;
use state::Machine;
use states::States;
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
    states: States,
    graph: Graph,
    /// The memory that it takes to write one final state.
    final_bytes: u64,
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
    let items = program.globals().map(|(_, global)| global.length() as u64).fold(0, u64::saturating_add);
    let mut exploration = Exploration {
        machine: Machine::new(program),
        states,
        graph,
        final_bytes: items.saturating_mul(40),
        finals,
        error: None,
        trap: None,
        stopped_by: None,
    };
    match exploration.machine.start(&mut |_| {}) {
        Ok(first) => exploration.search(first, limits, progress),
        Err(error) => exploration.error = Some((error, Goal { state: 0, fails: true })),
    }
    exploration
}

impl Exploration<'_> {
    pub fn state_count(&self) -> usize {
        self.states.len()
    }
}
