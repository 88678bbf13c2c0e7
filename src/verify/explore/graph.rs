//! The steps between states, which are numbered in the order that a breadth-first search met them.

use fixedbitset::FixedBitSet;

#[derive(Default)]
pub struct Graph {
    targets: Vec<u32>,
    /// For each state that has been expanded, where its targets end.
    ends: Vec<u32>,
}

impl Graph {
    pub fn add_step(&mut self, target: u32) {
        self.targets.push(target);
    }

    pub fn finish_state(&mut self) {
        self.ends.push(self.targets.len() as u32);
    }

    pub fn is_full(&self) -> bool {
        self.targets.len() > 1 << 31
    }

    pub fn memory(&self) -> usize {
        4 * (self.targets.len() + self.ends.len())
    }

    fn targets_of(&self, state: usize) -> &[u32] {
        &self.targets
            [state.checked_sub(1).map_or(0, |before| self.ends[before]) as usize..self.ends[state] as usize]
    }

    /// A shortest way from the first state, without that one.
    pub fn path_to(&self, goal: u32) -> Vec<u32> {
        // New states were numbered one after another, so the first step to each is easy to spot.
        let mut parents = vec![0];
        for state in 0..self.ends.len() {
            for &target in self.targets_of(state) {
                parents.extend((target as usize == parents.len()).then_some(state as u32));
            }
        }
        let back = std::iter::successors(Some(goal), |&state| Some(parents[state as usize]));
        let mut path: Vec<u32> = back.take_while(|&state| state != 0).collect();
        path.reverse();
        path
    }

    /// The first state that leads to none of `ends`.
    pub fn first_trap(&self, mut can_end: FixedBitSet) -> Option<u32> {
        can_end.grow(self.ends.len());
        // Most steps lead to a higher number, so a few sweeps settle nearly all with no more memory.
        for state in (0..4).flat_map(|_| (0..self.ends.len()).rev()) {
            if !can_end[state] && self.targets_of(state).iter().any(|&target| can_end[target as usize]) {
                can_end.insert(state);
            }
        }
        let steps_from =
            |state: usize| self.targets_of(state).iter().map(move |&target| (target, state as u32));
        let mut backwards: Vec<(u32, u32)> = can_end.zeroes().flat_map(steps_from).collect();
        backwards.sort_unstable();
        let mut pending: Vec<u32> =
            backwards.iter().filter(|step| can_end[step.0 as usize]).map(|step| step.1).collect();
        while let Some(state) = pending.pop() {
            if !can_end.put(state as usize) {
                let first = backwards.partition_point(|step| step.0 < state);
                pending
                    .extend(backwards[first..].iter().take_while(|step| step.0 == state).map(|step| step.1));
            }
        }
        can_end.zeroes().next().map(|state| state as u32)
    }
}
