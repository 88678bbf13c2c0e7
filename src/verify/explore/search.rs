//! The breadth-first search, a batch of states at a time, on all cores.
//!
//! 1. The cores take the steps for which the machine's tables suffice, which is nearly all of them.
//! 2. One core takes the others, in order, and adds to the tables.
//! 3. The cores look the successors up, each in its own shards.
//! 4. One core numbers the new states, in order.
//!
//! Only the steps on one core give numbers to anything. So the result is that of a plain search,
//! whatever the number of cores.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::next::RunTimeError;
use super::state::State;
use super::states::{Arrivals, Place};
use super::step::{Shared, Stepper};
use super::{Exploration, Goal, Limit, Limits};
use crate::support::threshold::Threshold;
use crate::system::parallel;

/// The states of one job. A batch of them should stay in the processor's cache.
const JOB_STATES: Threshold = Threshold { usual: 512, shrunk: 1..4 };
const BATCH_JOBS: Threshold = Threshold { usual: 32, shrunk: 1..4 };
/// A job leaves the rest of its states once their successors take this much.
const JOB_BYTES: Threshold = Threshold { usual: 1 << 20, shrunk: 0..200 };
/// Fewer states than this are not worth a job.
const MIN_SHARED_STATES: Threshold = Threshold { usual: 64, shrunk: 1..3 };

/// What became of a state: how many of its successors have arrived, and in which group.
#[derive(Clone, Copy)]
struct Expansion {
    group: usize,
    successors: usize,
    is_final: bool,
}

/// What one core has done with some states. `None` is for a state that it had to leave.
struct Job {
    arrivals: Arrivals,
    expansions: Vec<Option<Expansion>>,
}

/// The states from `first` on, with their successors, and the errors of their steps in order.
struct Batch {
    first: usize,
    expansions: Vec<Expansion>,
    /// The successors that each job has found, and then the last group, which has been admitted.
    groups: Vec<Arrivals>,
    last_group: Vec<Place>,
    errors: Vec<(usize, RunTimeError)>,
}

impl Exploration<'_> {
    pub(super) fn search(&mut self, mut first: State, limits: &Limits, progress: impl Fn(usize)) {
        let first = self.states.admit_one(&mut first);
        self.states.number(first);

        // The jobs together take a small part of the memory.
        let job_bytes = JOB_BYTES.get().min((limits.bytes / 16) as usize / BATCH_JOBS.get());
        let (cores, mut ends, mut done) = (parallel::cores(), FixedBitSet::new(), 0);
        while done < self.states.len() {
            self.stopped_by = self.limit_reached(limits);
            if self.stopped_by.is_some() {
                return;
            }
            let end = self.states.len().min(done + BATCH_JOBS.get() * JOB_STATES.get());
            let shared = if end - done < MIN_SHARED_STATES.get() { done..done } else { done..end };
            let ranges: Vec<_> = shared
                .step_by(JOB_STATES.get())
                .map(|start| start..end.min(start + JOB_STATES.get()))
                .zip(0..)
                .collect();
            let jobs = parallel::map(&ranges, cores, |(range, group)| {
                self.expand_known(range.clone(), *group, job_bytes)
            });
            let batch = self.expand_the_rest(done..end, jobs, limits);
            let before = done;
            done = self.record(batch, cores.min(ranges.len()), limits, &mut ends);
            if done / 4096 > before / 4096 {
                progress(self.states.len());
            }
        }
        self.trap = self.graph.first_trap(ends).map(|state| Goal { state, fails: false });
    }

    fn expand_known(&self, ids: Range<usize>, group: usize, max_bytes: usize) -> Job {
        let (mut state, mut next, mut arrivals) = (State::default(), State::default(), Arrivals::default());
        let mut shared = Shared::new(&self.machine, ids.len());
        let expand = |id: usize| {
            self.states.load(id as u32, &mut state);
            let before = arrivals.len();
            for index in self.machine.movers(&state) {
                next.copy_from(&state);
                if arrivals.bytes() > max_bytes || shared.step(&mut next, index, &mut |_| {}).is_err() {
                    arrivals.truncate(before);
                    return None;
                }
                arrivals.push(&mut next);
            }
            Some(Expansion { group, successors: arrivals.len() - before, is_final: state.threads.is_empty() })
        };
        let expansions = ids.map(expand).collect();
        Job { arrivals, expansions }
    }

    /// The batch ends early if the memory does.
    fn expand_the_rest(&mut self, ids: Range<usize>, jobs: Vec<Job>, limits: &Limits) -> Batch {
        let (mut state, mut next, first) = (State::default(), State::default(), ids.start);
        let (mut expansions, mut last_group, mut errors, mut movers) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut known = jobs.iter().flat_map(|job| job.expansions.iter().copied());
        for id in ids {
            if let Some(expansion) = known.next().flatten() {
                expansions.push(expansion);
                continue;
            }
            if id > first && self.limit_reached(limits).is_some() {
                break;
            }
            self.states.load(id as u32, &mut state);
            let before = last_group.len();
            movers.extend(self.machine.movers(&state));
            for index in movers.drain(..) {
                next.copy_from(&state);
                match self.machine.step(&mut next, index, &mut |_| {}) {
                    Ok(()) => last_group.push(self.states.admit_one(&mut next)),
                    Err(error) => errors.push((id, error)),
                }
            }
            let successors = last_group.len() - before;
            expansions.push(Expansion { group: jobs.len(), successors, is_final: state.threads.is_empty() });
        }
        Batch {
            first,
            expansions,
            groups: jobs.into_iter().map(|job| job.arrivals).collect(),
            last_group,
            errors,
        }
    }

    /// Adds the batch to the graph, and to `ends` the states where the program can stop. Gives the next state.
    fn record(&mut self, batch: Batch, jobs: usize, limits: &Limits, ends: &mut FixedBitSet) -> usize {
        let admitted = self.states.admit(&batch.groups, jobs).into_iter().chain([batch.last_group]);
        let mut admitted: Vec<_> = admitted.map(Vec::into_iter).collect();
        let (mut errors, mut state) = (batch.errors.into_iter().peekable(), State::default());
        for (id, Expansion { group, successors, is_final }) in
            (batch.first..).zip(batch.expansions.iter().copied())
        {
            let is_out_of_room = is_final && id > batch.first && self.limit_reached(limits).is_some();
            if self.states.len() > limits.states || is_out_of_room {
                return id;
            }
            for successor in admitted[group].by_ref().take(successors) {
                self.graph.add_step(self.states.number(successor));
            }
            self.graph.finish_state();
            if is_final {
                self.states.load(id as u32, &mut state);
                self.finals.push((self.machine.globals(&state), Goal { state: id as u32, fails: false }));
                ends.grow_and_insert(id);
            }
            while let Some((_, error)) = errors.next_if(|(failing, _)| *failing == id) {
                self.error.get_or_insert((error, Goal { state: id as u32, fails: true }));
                ends.grow_and_insert(id);
            }
        }
        batch.first + batch.expansions.len()
    }

    fn limit_reached(&self, limits: &Limits) -> Option<Limit> {
        let room = self.room(limits);
        let is_over = self.machine.is_over(room) || self.graph.is_full() || self.states.is_full();
        (self.states.len() > limits.states).then_some(Limit::States).or(is_over.then_some(Limit::Memory))
    }

    /// The memory that is left for the machine's tables.
    fn room(&self, limits: &Limits) -> u64 {
        let finals = self.final_bytes.saturating_mul(self.finals.len() as u64 + 1);
        limits
            .bytes
            .saturating_sub(finals)
            .saturating_sub((self.states.memory() + self.graph.memory()) as u64)
    }
}
