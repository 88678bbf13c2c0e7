//! Turns p-code into the steps that the P-machine executes.
//!
//! The depth of the stack is known at every instruction, so its slots are ordinary cells, and an
//! instruction is a step from cells to a cell. A push need not even be a step: it is remembered,
//! and whoever pops it reads the constant or the variable directly. So `@ j = j + i` is one step
//! instead of fourteen. A trace turns that off, and sees the stack after each instruction.

use indexmap::IndexSet;

use super::code::{Code, Instruction as P, Kind};
use super::memory::Cell;
use crate::lang::tiny::ast::{Basic, Binary, Comparison, Literal};
use crate::lang::tiny::types::TypeId;

/// The cell at `offset` from the display of `level`.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Place {
    pub level: u32,
    pub offset: u32,
}

/// Two more displays, before those of the program's levels: the stack's slots, and the constants.
pub const STACK: u32 = 0;
pub const CONSTANTS: u32 = 1;
pub const LEVEL_ZERO: u32 = 2;

#[derive(Clone, Copy)]
pub struct Step {
    pub action: Action,
    pub target: Place,
    pub a: Place,
    pub b: Place,
}

#[derive(Clone, Copy)]
pub enum Action {
    Move,
    AddressOf,
    Load,
    Follow,
    Store,
    Index {
        size: u32,
        length: u32,
    },
    AddAddress,
    AddInt,
    SubtractInt,
    MultiplyInt,
    CompareInt(Outcomes),
    Jump(u32),
    JumpUnless(u32),
    /// Goes to the first step if the comparison holds, and else to the second.
    Branch(Outcomes, u32, u32),
    Binary(Binary, Kind),
    Negate(Basic),
    Not,
    ToReal,
    /// These name an entry of `blocks` or of `copies`.
    Allocate(u32),
    Deallocate(u32),
    Copy(u32),
    Activate {
        class: u32,
        back: u32,
    },
    Deactivate {
        class: u32,
        level: u32,
    },
    SetDisplay(u32),
    JumpBack,
    Read(Basic),
    Write(Basic),
    /// Shows the instruction that has just run. This names an entry of `stacks`.
    Trace(u32),
    Stop,
}

/// A comparison as the set of orders in which it holds, which is tested without a branch.
#[derive(Clone, Copy)]
pub struct Outcomes(u8);

impl Outcomes {
    fn of(comparison: Comparison) -> Self {
        Self((0..3).map(|bit| u8::from(comparison.holds(&bit, &1)) << bit).sum())
    }

    #[inline]
    pub fn holds(self, a: Cell, b: Cell) -> bool {
        self.0 >> (a.cmp(&b) as i8 + 1) & 1 == 1
    }
}

#[derive(Default)]
pub struct Steps {
    pub steps: Vec<Step>,
    /// For each step, the number of its instruction.
    pub origins: Vec<usize>,
    /// For each instruction, its first step.
    pub starts: Vec<u32>,
    pub constants: IndexSet<Cell>,
    pub texts: Vec<Vec<u8>>,
    /// The classes of blocks: whether they are activation records, and their size.
    pub blocks: IndexSet<(bool, u64)>,
    pub copies: Vec<(u64, Option<(TypeId, TypeId)>)>,
    pub stacks: Vec<Vec<Kind>>,
    pub depth: usize,
}

/// An activation record has two cells before its variables: where to go back, and the old display.
pub const CONTROL_CELLS: u64 = 2;

pub fn translate(code: &Code, is_traced: bool) -> Steps {
    let mut translator = Translator {
        out: Steps { texts: vec![Vec::new()], ..Steps::default() },
        stack: Vec::new(),
        settled: 0,
    };
    for (number, (instruction, _)) in code.instructions.iter().enumerate() {
        translator.out.starts.push(translator.out.steps.len() as u32);
        translator.instruction(instruction, is_traced);
        if is_traced && !matches!(instruction, P::Jump(_) | P::JumpUnless(_) | P::JumpBack | P::Stop) {
            translator.trace();
        }
        translator.out.origins.resize(translator.out.steps.len(), number);
    }
    let mut out = translator.out;
    for step in &mut out.steps {
        if let Action::Jump(to) | Action::JumpUnless(to) | Action::Branch(_, _, to) = &mut step.action {
            *to = out.starts[*to as usize];
        }
    }
    // The jump back to a loop's test may as well be the test.
    for index in 0..out.steps.len() {
        if let Action::Jump(to) = out.steps[index].action
            && let Action::Branch(..) = out.steps[to as usize].action
        {
            out.steps[index] = out.steps[to as usize];
        }
    }
    out
}

/// What is on the stack, although it may not be in its slot yet.
#[derive(Clone, Copy)]
enum Entry {
    Constant(Cell),
    AddressOf(Place),
    In(Place),
}

struct Translator {
    out: Steps,
    stack: Vec<(Entry, Kind)>,
    /// No entry below this waits to read a variable.
    settled: usize,
}

fn place(level: usize, offset: Cell) -> Place {
    Place { level: LEVEL_ZERO + level as u32, offset: offset as u32 }
}

fn slot(depth: usize) -> Place {
    Place { level: STACK, offset: depth as u32 }
}

impl Translator {
    fn instruction(&mut self, instruction: &P, is_traced: bool) {
        // A jump is shown before it is taken.
        let before_jump = |this: &mut Self| is_traced.then(|| this.trace());
        match *instruction {
            P::Push(ref literal) => self.literal(literal),
            P::PushAddress(address) => self.push(Entry::Constant(address as Cell), None),
            P::PushDisplay(level) => self.push(Entry::AddressOf(place(level, 0)), None),
            P::PopDisplay(level) => {
                // The caller has left the record's address.
                self.push(Entry::In(slot(0)), None);
                self.consume(Action::SetDisplay(place(level, 0).level), 1);
            }
            P::Pop => _ = self.pop(),
            P::Duplicate => self.stack.push(self.stack[self.stack.len() - 1]),
            P::Fetch(kind) => self.fetch(kind),
            P::FetchTarget => {
                self.fetch(None);
                self.produce(Action::Follow, 1, None);
            }
            P::Store => self.store(),
            P::Copy(size, conversion) => {
                self.out.copies.push((size, conversion));
                self.settle_below(2);
                self.consume(Action::Copy(self.out.copies.len() as u32 - 1), 2);
            }
            P::Index { size, length } => self.produce(Action::Index { size: size as u32, length }, 2, None),
            P::ToReal => self.produce(Action::ToReal, 1, Some(Basic::Real)),
            P::Binary(operator, kind) => self.binary(operator, kind),
            P::Negate(basic) => self.produce(Action::Negate(basic), 1, Some(basic)),
            P::Not => self.produce(Action::Not, 1, Some(Basic::Bool)),
            P::Allocate(size) => {
                let class = self.class(false, size.max(1));
                self.produce(Action::Allocate(class), 0, None);
            }
            P::Deallocate(size) => {
                let class = self.class(false, size.max(1));
                self.consume(Action::Deallocate(class), 1);
            }
            P::Jump(to) => {
                before_jump(self);
                self.consume(Action::Jump(to as u32), 0);
                self.stack.clear();
                self.settled = 0;
            }
            P::JumpUnless(to) => match (self.out.steps.len() as u32, self.last_step_of_top()) {
                (next, Some(step @ &mut Step { action: Action::CompareInt(outcomes), .. })) => {
                    step.action = Action::Branch(outcomes, next, to as u32);
                    self.pop();
                }
                _ => {
                    let condition = self.operand();
                    before_jump(self);
                    self.out.steps.push(Step {
                        action: Action::JumpUnless(to as u32),
                        target: condition,
                        a: condition,
                        b: condition,
                    });
                }
            },
            P::JumpBack => {
                let back = self.operand();
                before_jump(self);
                self.out.steps.push(Step { action: Action::JumpBack, target: back, a: back, b: back });
            }
            P::Activate { size, back, .. } => {
                let class = self.class(true, size + CONTROL_CELLS);
                self.produce(Action::Activate { class, back: back as u32 }, 0, None);
            }
            P::Deactivate { level, size } => {
                let class = self.class(true, size + CONTROL_CELLS);
                self.produce(Action::Deactivate { class, level: place(level, 0).level }, 0, None);
            }
            P::Read(basic) => self.produce(Action::Read(basic), 0, Some(basic)),
            P::Write(basic) => self.consume(Action::Write(basic), 1),
            P::Stop => {
                before_jump(self);
                self.consume(Action::Stop, 0);
            }
        }
    }

    fn class(&mut self, is_record: bool, size: u64) -> u32 {
        self.out.blocks.insert_full((is_record, size)).0 as u32
    }

    fn literal(&mut self, literal: &Literal) {
        let (cell, kind) = match literal {
            Literal::Int(number) => (Cell::from(*number), Some(Basic::Int)),
            Literal::Real(number) => (number.to_bits() as Cell, Some(Basic::Real)),
            Literal::Bool(truth) => (Cell::from(*truth), Some(Basic::Bool)),
            Literal::Null => (0, None),
            Literal::Text(text) => {
                self.out.texts.push(text.clone().into());
                (self.out.texts.len() as Cell - 1, Some(Basic::Text))
            }
        };
        self.push(Entry::Constant(cell), kind);
    }

    fn push(&mut self, entry: Entry, kind: Kind) {
        self.stack.push((entry, kind));
        self.out.depth = self.out.depth.max(self.stack.len() + 1);
    }

    fn pop(&mut self) -> Entry {
        let (entry, _) = self.stack.pop().expect("p-code pops only what it has pushed");
        self.settled = self.settled.min(self.stack.len());
        entry
    }

    /// The variable at the address that `entry` is, if that is known now.
    fn variable(entry: Entry) -> Option<Place> {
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

    fn operand(&mut self) -> Place {
        let entry = self.pop();
        self.cell_of(entry, self.stack.len())
    }

    fn consume(&mut self, action: Action, operands: usize) {
        let b = if operands > 1 { self.operand() } else { Place::default() };
        let a = if operands > 0 { self.operand() } else { Place::default() };
        self.out.steps.push(Step { action, target: slot(self.stack.len()), a, b });
    }

    fn produce(&mut self, action: Action, operands: usize, kind: Kind) {
        self.consume(action, operands);
        self.push(Entry::In(slot(self.stack.len())), kind);
    }

    /// The step that has just computed the top of the stack, if any.
    fn last_step_of_top(&mut self) -> Option<&mut Step> {
        let top = slot(self.stack.len() - 1);
        let is_in_slot = matches!(self.stack[self.stack.len() - 1].0, Entry::In(cell) if cell == top);
        self.out.steps.last_mut().filter(|step| {
            is_in_slot
                && step.target == top
                && !matches!(step.action, Action::Store | Action::Copy(_) | Action::Trace(_))
        })
    }

    fn fetch(&mut self, kind: Kind) {
        match Self::variable(self.stack[self.stack.len() - 1].0) {
            Some(variable) => {
                self.pop();
                self.push(Entry::In(variable), kind);
            }
            None => self.produce(Action::Load, 1, kind),
        }
    }

    fn store(&mut self) {
        self.settle_below(2);
        let Some(variable) = Self::variable(self.stack[self.stack.len() - 2].0) else {
            return self.consume(Action::Store, 2);
        };
        if self.last_step_of_top().is_none() {
            self.produce(Action::Move, 1, None);
        }
        self.out.steps.last_mut().expect("a step gives the value").target = variable;
        (0..2).for_each(|_| _ = self.pop());
    }

    fn binary(&mut self, operator: Binary, kind: Kind) {
        if let (Binary::Add, None, &[.., (Entry::AddressOf(base), _), (Entry::Constant(offset), _)]) =
            (operator, kind, &self.stack[..])
        {
            (0..2).for_each(|_| _ = self.pop());
            return self.push(
                Entry::AddressOf(Place { offset: base.offset.wrapping_add(offset as u32), ..base }),
                None,
            );
        }
        let action = match (operator, kind) {
            (Binary::Add, None) => Action::AddAddress,
            (Binary::Add, Some(Basic::Int)) => Action::AddInt,
            (Binary::Subtract, Some(Basic::Int)) => Action::SubtractInt,
            (Binary::Multiply, Some(Basic::Int)) => Action::MultiplyInt,
            (Binary::Compare(comparison), None | Some(Basic::Int | Basic::Bool)) => {
                Action::CompareInt(Outcomes::of(comparison))
            }
            _ => Action::Binary(operator, kind),
        };
        self.produce(
            action,
            2,
            if matches!(operator, Binary::Compare(_)) { Some(Basic::Bool) } else { kind },
        );
    }

    /// Before memory changes, what waits to be read from a variable must be read.
    fn settle_below(&mut self, top: usize) {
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

    fn trace(&mut self) {
        (0..self.stack.len()).for_each(|depth| self.put_in_slot(depth));
        self.out.stacks.push(self.stack.iter().map(|&(_, kind)| kind).collect());
        self.consume(Action::Trace(self.out.stacks.len() as u32 - 1), 0);
    }
}
