//! The stack as the translation sees it, and the steps that take operands from it.

use super::code::Kind;
use super::memory::Cell;
use super::steps::{Action, CONSTANTS, LEVEL_ZERO, Place, STACK, Step, Steps};

/// What is on the stack, although it may not be in its slot yet.
#[derive(Clone, Copy)]
pub enum Entry {
    Constant(Cell),
    AddressOf(Place),
    In(Place),
}

pub struct Translator {
    pub out: Steps,
    pub stack: Vec<(Entry, Kind)>,
    /// No entry below this waits to read a variable.
    pub settled: usize,
}

pub fn place(level: usize, offset: Cell) -> Place {
    Place { level: LEVEL_ZERO + level as u32, offset: offset as u32 }
}

pub fn slot(depth: usize) -> Place {
    Place { level: STACK, offset: depth as u32 }
}

impl Translator {
    pub fn push(&mut self, entry: Entry, kind: Kind) {
        self.stack.push((entry, kind));
        self.out.depth = self.out.depth.max(self.stack.len() + 1);
    }

    pub fn pop(&mut self) -> Entry {
        let (entry, _) = self.stack.pop().expect("p-code pops only what it has pushed");
        self.settled = self.settled.min(self.stack.len());
        entry
    }

    /// The variable at the address that `entry` is, if that is known now.
    pub fn variable(entry: Entry) -> Option<Place> {
        match entry {
            Entry::Constant(address) => Some(place(0, address)),
            Entry::AddressOf(variable) => Some(variable),
            Entry::In(_) => None,
        }
    }

    /// A cell that holds `entry`, which is at `depth` in the stack.
    fn cell_of(&mut self, entry: Entry, depth: usize) -> Place {
        match entry {
            Entry::In(cell) => cell,
            Entry::Constant(value) => {
                Place { level: CONSTANTS, offset: self.out.constants.insert_full(value).0 as u32 }
            }
            Entry::AddressOf(a) => {
                self.out.steps.push(Step { action: Action::AddressOf, target: slot(depth), a, b: a });
                slot(depth)
            }
        }
    }

    pub fn operand(&mut self) -> Place {
        let entry = self.pop();
        self.cell_of(entry, self.stack.len())
    }

    pub fn consume(&mut self, action: Action, operands: usize) {
        let b = if operands > 1 { self.operand() } else { Place::default() };
        let a = if operands > 0 { self.operand() } else { Place::default() };
        self.out.steps.push(Step { action, target: slot(self.stack.len()), a, b });
    }

    pub fn produce(&mut self, action: Action, operands: usize, kind: Kind) {
        self.consume(action, operands);
        self.push(Entry::In(slot(self.stack.len())), kind);
    }

    /// The step that has just computed the top of the stack, if any.
    pub fn last_step_of_top(&mut self) -> Option<&mut Step> {
        let top = slot(self.stack.len() - 1);
        let is_in_slot = matches!(self.stack[self.stack.len() - 1].0, Entry::In(cell) if cell == top);
        self.out.steps.last_mut().filter(|step| {
            is_in_slot
                && step.target == top
                && !matches!(step.action, Action::Store | Action::Copy(_) | Action::Trace(_))
        })
    }

    /// Before memory changes, what waits to be read from a variable must be read.
    pub fn settle_below(&mut self, top: usize) {
        let end = self.stack.len() - top;
        for depth in self.settled..end {
            if matches!(self.stack[depth].0, Entry::In(cell) if cell.level != STACK) {
                self.put_in_slot(depth);
            }
        }
        self.settled = self.settled.max(end);
    }

    fn put_in_slot(&mut self, depth: usize) {
        let a = self.cell_of(self.stack[depth].0, depth);
        if a != slot(depth) {
            self.out.steps.push(Step { action: Action::Move, target: slot(depth), a, b: a });
        }
        self.stack[depth].0 = Entry::In(slot(depth));
    }

    pub fn trace(&mut self) {
        (0..self.stack.len()).for_each(|depth| self.put_in_slot(depth));
        self.out.stacks.push(self.stack.iter().map(|&(_, kind)| kind).collect());
        self.consume(Action::Trace(self.out.stacks.len() as u32 - 1), 0);
    }
}
