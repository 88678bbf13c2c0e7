//! Walks the tree of choices, one trial for each leaf, within a bound on size that grows each round.
//!
//! A trial replays the choices of the one before, up to the last that had another option.

use super::domain::Choice;

/// The workers of one search deal out the subtrees at this depth.
const DEAL_DEPTH: usize = 7;
/// Smaller rounds are run by every worker alike, so that an easy find does not depend on timing.
const MIN_DEALT_TRIALS: u64 = 4000;

pub struct Choices {
    /// Each choice so far, and how many options there were.
    path: Vec<(u32, u32)>,
    position: usize,
    /// What inputs may have beyond the smallest, in constructors.
    pub bound: u32,
    pub spent: u32,
    /// The bound of the last complete round.
    pub finished: Option<u32>,
    /// Whether the bound has excluded anything in this round.
    has_cut: bool,
    pub is_exhausted: bool,
    trials: u64,
    worker: u64,
    workers: u64,
    is_dealing: bool,
    subtrees: u64,
}

impl Choices {
    pub fn new(worker: usize, workers: usize) -> Self {
        let (worker, workers) = (worker as u64, workers as u64);
        let [has_cut, is_exhausted, is_dealing] = [false; 3];
        Self {
            path: Vec::new(),
            position: 0,
            bound: 0,
            spent: 0,
            finished: None,
            has_cut,
            is_exhausted,
            trials: 0,
            worker,
            workers,
            is_dealing,
            subtrees: 0,
        }
    }

    /// `None` if the trial belongs to another worker.
    pub fn choose<'c>(&mut self, options: &'c [Choice]) -> Option<&'c Choice> {
        let extra = |option: &Choice| option.size - options[0].size;
        if self.position == self.path.len() {
            if self.is_dealing && self.position == DEAL_DEPTH {
                self.subtrees += 1;
                (self.subtrees % self.workers == self.worker).then_some(())?;
            }
            let affordable = options.partition_point(|option| self.spent + extra(option) <= self.bound);
            self.has_cut |= affordable < options.len();
            self.path.push((0, affordable as u32));
        }
        let chosen = &options[self.path[self.position].0 as usize];
        self.position += 1;
        self.spent += extra(chosen);
        Some(chosen)
    }

    /// Whether no earlier round, and no other worker, has counted this trial.
    pub fn is_new(&self) -> bool {
        self.finished.is_none_or(|bound| self.spent > bound)
            && (self.worker == 0 || self.is_dealing && self.position > DEAL_DEPTH)
    }

    pub fn advance(&mut self) {
        (self.position, self.spent, self.trials) = (0, 0, self.trials + 1);
        while let Some((taken, options)) = self.path.pop() {
            if taken + 1 < options {
                return self.path.push((taken + 1, options));
            }
        }
        self.finished = Some(self.bound);
        self.is_exhausted = !std::mem::take(&mut self.has_cut);
        self.is_dealing |= std::mem::take(&mut self.trials) >= MIN_DEALT_TRIALS;
        self.subtrees = 0;
        self.bound += 1 + self.bound / 16;
    }
}
