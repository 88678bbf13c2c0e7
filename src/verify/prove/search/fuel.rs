//! Bounds the search in steps, so that it does the same on every machine.

use std::cell::Cell;

const STEPS_BETWEEN_POLLS: u64 = 4096;

pub struct Fuel<'f> {
    spent: Cell<u64>,
    limit: Cell<u64>,
    next_poll: Cell<u64>,
    is_stopped: Cell<bool>,
    should_stop: &'f dyn Fn() -> bool,
}

/// The limit before this one comes back when it is dropped.
pub struct Allowance<'a>(&'a Cell<u64>, u64);

impl Drop for Allowance<'_> {
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}

impl<'f> Fuel<'f> {
    pub fn new(limit: u64, should_stop: &'f dyn Fn() -> bool) -> Self {
        Self {
            spent: 0.into(),
            limit: limit.into(),
            next_poll: 0.into(),
            is_stopped: false.into(),
            should_stop,
        }
    }

    /// Whether there is any left afterwards.
    pub fn spend(&self, steps: usize) -> bool {
        self.spent.set(self.spent.get() + steps as u64);
        if self.spent.get() >= self.next_poll.get() {
            self.next_poll.set(self.spent.get() + STEPS_BETWEEN_POLLS);
            self.is_stopped.set(self.is_stopped.get() || (self.should_stop)());
        }
        !self.is_out()
    }

    pub fn is_out(&self) -> bool {
        self.left() == 0
    }

    fn left(&self) -> u64 {
        if self.is_stopped.get() { 0 } else { self.limit.get().saturating_sub(self.spent.get()) }
    }

    pub fn allow(&self, steps: u64) -> Allowance<'_> {
        Allowance(&self.limit, self.limit.replace(self.spent.get() + steps.min(self.left())))
    }

    /// For one of several ways to go on, which must leave some for those after it.
    pub fn share(&self, place: usize, ways: usize) -> Allowance<'_> {
        self.allow(if place + 1 < ways { self.left() / 5 * 3 } else { self.left() })
    }
}
