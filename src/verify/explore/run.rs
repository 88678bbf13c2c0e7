//! Runs one thread by itself, from one shared step to just before the next.

use super::arrays::Item;
use super::code::{Code, Instruction};
use super::next::{Address, Next, Region, RunTimeError};
use super::stack::{Frame, Stack, Stacks};
use crate::lang::cabs::steps::{Action, Atom, Cell, FunId, Operator, Program, Step, VarId};
use crate::source::Span;
use crate::support::ids::IdVec;
use crate::support::threshold::Threshold;

/// A run pauses after this many loops and calls, so that the limits of the search can stop it.
const MAX_TURNS: Threshold = Threshold { usual: 1 << 22, shrunk: 1..4 };

pub enum Stop<'p> {
    Ended,
    /// It loops for ever without a shared step.
    Stuck,
    Before(Stack, Next, Option<&'p Step>),
}

pub struct Runner<'r, 'p> {
    pub program: &'p Program<'p>,
    pub globals: &'r IdVec<VarId, Address>,
    pub stacks: &'r Stacks<'p>,
    pub stack: Stack,
}

impl<'p> Runner<'_, 'p> {
    pub fn run(mut self) -> Result<Stop<'p>, RunTimeError> {
        // Brent's search for a cycle: each turn is compared with one that is ever further back.
        let (mut turns, mut next_checkpoint, mut checkpoint) = (0, 1, Stack::default());
        let max_turns = MAX_TURNS.get();
        while let Some(Frame { function, at, .. }) = self.stack.top() {
            match self.stacks.code[function].instructions[at] {
                Instruction::Do(step) => {
                    turns += usize::from(matches!(step.action, Action::Call(..)));
                    if let Some(next) = self.perform(step)? {
                        return Ok(Stop::Before(self.stack, next, Some(step)));
                    }
                }
                Instruction::JumpUnless(condition, target) => {
                    self.stack.go_to(if self.value(condition) == 0 { target } else { at + 1 })
                }
                Instruction::Jump(target) if target > at => self.stack.go_to(target),
                Instruction::Jump(start) => {
                    self.stack.go_to(start);
                    turns += 1;
                    if self.stack == checkpoint {
                        return Ok(Stop::Stuck);
                    } else if turns >= max_turns {
                        return Ok(Stop::Before(self.stack, Next::Pause, None));
                    } else if turns >= next_checkpoint {
                        (checkpoint, next_checkpoint) = (self.stack.clone(), 2 * turns);
                    }
                }
                Instruction::Return(result) => self.give(result),
            }
        }
        Ok(Stop::Ended)
    }

    /// Goes past a step that gave `value`, if it gives any.
    pub fn complete(&mut self, step: &Step, value: i64) {
        if let Action::Read(id, _) | Action::Declare(id) | Action::Call(Some(id), ..) = step.action {
            self.set(id, value);
        }
        self.stack.advance();
    }

    pub fn call(&mut self, function: FunId, args: &[i64], span: Span) -> Result<(), RunTimeError> {
        self.stacks.push(&mut self.stack, function, args).ok_or_else(|| RunTimeError {
            span,
            message: "out of stack: the recursion is too deep, or an array too large".into(),
        })
    }

    pub fn values(&self, atoms: &[Atom]) -> Vec<i64> {
        atoms.iter().map(|&atom| self.value(atom)).collect()
    }

    /// Does a local step, or tells what a shared one would do.
    fn perform(&mut self, step: &Step) -> Result<Option<Next>, RunTimeError> {
        let fail = |message: String| RunTimeError { span: step.span, message };
        let is_shared = |variable: VarId| self.program.variables[variable].is_shared;
        match step.action {
            Action::Declare(id) if is_shared(id) => return Ok(Some(Next::Allocate)),
            Action::Read(_, cell) if is_shared(cell.variable) => {
                return Ok(Some(Next::Read(self.address(cell))));
            }
            Action::Write(cell, value) if is_shared(cell.variable) => {
                return Ok(Some(Next::Write(self.address(cell), self.value(value))));
            }
            Action::Spawn(callee, _) => return Ok(Some(Next::Spawn(callee))),
            Action::Call(_, callee, ref args) => {
                return self.call(callee, &self.values(args), step.span).map(|()| None);
            }
            Action::Declare(id) => self.declare(id),
            Action::Assign(id, value) => self.set(id, self.value(value)),
            Action::Compute(id, operator, left, right) => {
                let result = compute(operator, self.value(left), self.value(right));
                self.set(id, result.map_err(|message| fail(message.into()))?);
            }
            Action::CheckIndex(index, length) => match self.value(index) {
                index if (0..length).contains(&index) => {}
                index => return Err(fail(format!("the index {index} is outside an array of {length}"))),
            },
            Action::Read(id, cell) => {
                let item = self.item(cell);
                let value = self.stack.arrays.read(&self.stacks.memory, item);
                self.set(id, value);
            }
            Action::Write(cell, value) => {
                let (item, value) = (self.item(cell), self.value(value));
                self.stack.arrays.write(&self.stacks.memory, item, value);
            }
            Action::If(..) | Action::While(..) => unreachable!("branches have become jumps"),
        }
        self.stack.advance();
        Ok(None)
    }

    fn declare(&mut self, id: VarId) {
        let (frame, code) = self.top();
        let own = code.slot(id).and_then(|slot| code.own_arrays.binary_search(&slot).ok());
        let array = own.map(|own| (frame.first_array + own) as i64);
        array.into_iter().for_each(|array| self.stack.arrays.clear(array));
        self.set(id, array.unwrap_or(0));
    }

    fn give(&mut self, result: Option<Atom>) {
        let result = result.map_or(0, |result| self.value(result));
        self.stacks.pop(&mut self.stack);
        let Some(Frame { function, at, .. }) = self.stack.top() else { return };
        if let Instruction::Do(call) = self.stacks.code[function].instructions[at] {
            self.complete(call, result);
        }
    }

    fn top(&self) -> (Frame, &Code<'p>) {
        let frame = self.stack.top().expect("the thread has not ended");
        (frame, &self.stacks.code[frame.function])
    }

    /// `None` for a global.
    fn slot(&self, variable: VarId) -> Option<usize> {
        let (frame, code) = self.top();
        Some(frame.base + code.slot(variable)?)
    }

    fn value(&self, atom: Atom) -> i64 {
        match atom {
            Atom::Constant(_, value) => value,
            Atom::Variable(id) => {
                self.slot(id).map_or_else(|| self.globals[id].region as i64, |slot| self.stack.slots[slot])
            }
        }
    }

    fn set(&mut self, variable: VarId, value: i64) {
        let slot = self.slot(variable).expect("only locals are set directly");
        self.stack.slots[slot] = value;
    }

    fn address(&self, Cell { variable, index }: Cell) -> Address {
        let Some(index) = index else { return self.globals[variable] };
        let region = self.value(Atom::Variable(variable)) as Region;
        Address { region, length: self.program.variables[variable].length(), index: self.value(index) }
    }

    fn item(&self, cell: Cell) -> Item {
        let Address { region, length, index } = self.address(cell);
        Item { array: region as i64, length, index }
    }
}

fn compute(operator: Operator, a: i64, b: i64) -> Result<i64, &'static str> {
    let result = match operator {
        Operator::Divide | Operator::Remainder if b == 0 => return Err("division by zero"),
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::Divide => a.checked_div(b),
        Operator::Remainder => Some(a.wrapping_rem(b)),
        Operator::And => Some(a & b),
        Operator::Or => Some(a | b),
        Operator::Compare(comparison) => Some(comparison.holds(&a, &b).into()),
    };
    result.ok_or("integer overflow")
}
