//! Turns p-code into the steps that the P-machine executes.
//!
//! The depth of the stack is known at every instruction, so its slots are ordinary cells, and an
//! instruction is a step from cells to a cell. A push need not even be a step: it is remembered,
//! and whoever pops it reads the constant or the variable directly. So `@ j = j + i` is one step
//! instead of fourteen. A trace turns that off, and sees the stack after each instruction.

use super::code::{Code, Instruction as P, Kind};
use super::memory::Cell;
use super::operands::{Entry, Translator, place, slot};
use super::steps::{Action, CONTROL_CELLS, Outcomes, Place, STACK, Step, Steps};
use crate::lang::tiny::typed::{Basic, Literal, Operator};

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
    aim_jumps(&mut out);
    copy_loop_tests(&mut out.steps);
    pair_steps(&mut out.steps);
    out
}

/// Until now a jump has named an instruction, and not its first step.
fn aim_jumps(Steps { steps, starts, .. }: &mut Steps) {
    for step in steps {
        if let Action::Jump(to) | Action::JumpUnless(to) | Action::Branch(_, _, to) = &mut step.action {
            *to = starts[*to as usize];
        }
    }
}

/// The jump back to a loop's test may as well be the test.
fn copy_loop_tests(steps: &mut [Step]) {
    for index in 0..steps.len() {
        if let Action::Jump(to) = steps[index].action
            && let Action::Branch(..) = steps[to as usize].action
        {
            steps[index] = steps[to as usize];
        }
    }
}

/// Choosing the next step costs more than most steps do. The second of a pair stays, since a jump may lead there.
fn pair_steps(steps: &mut [Step]) {
    for index in 1..steps.len() {
        let (first, second) = (steps[index - 1], steps[index]);
        // Nothing else reads a slot once it has been popped, so a pair need not write it.
        let is_passed = |operand: Place| first.target == operand && operand.level == STACK;
        steps[index - 1].action = match (first.action, second.action) {
            (Action::Index { size, length }, Action::Item { .. })
                if is_passed(second.a) && second.target == second.a =>
            {
                Action::IndexThenItem { size, length }
            }
            (Action::MultiplyReal, Action::AddReal) if is_passed(second.b) => Action::MultiplyThenAddReal,
            (Action::AddInt, Action::Branch(..)) if first.target == second.a => Action::AddIntThenBranch,
            _ => continue,
        };
    }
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

    fn fetch(&mut self, kind: Kind) {
        match Self::variable(self.stack[self.stack.len() - 1].0) {
            Some(variable) => {
                self.pop();
                self.push(Entry::In(variable), kind);
            }
            None => match self.last_step_of_top() {
                Some(step @ &mut Step { action: Action::Index { size, length }, .. }) => {
                    step.action = Action::Item { size, length };
                    self.stack.last_mut().expect("the address is on top").1 = kind;
                }
                _ => self.produce(Action::Load, 1, kind),
            },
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

    fn binary(&mut self, operator: Operator, kind: Kind) {
        if let (Operator::Add, None, &[.., (Entry::AddressOf(base), _), (Entry::Constant(offset), _)]) =
            (operator, kind, &self.stack[..])
        {
            (0..2).for_each(|_| _ = self.pop());
            return self.push(
                Entry::AddressOf(Place { offset: base.offset.wrapping_add(offset as u32), ..base }),
                None,
            );
        }
        let action = match (operator, kind) {
            (Operator::Add, None) => Action::AddAddress,
            (Operator::Add, Some(Basic::Int)) => Action::AddInt,
            (Operator::Subtract, Some(Basic::Int)) => Action::SubtractInt,
            (Operator::Multiply, Some(Basic::Int)) => Action::MultiplyInt,
            (Operator::Add, Some(Basic::Real)) => Action::AddReal,
            (Operator::Subtract, Some(Basic::Real)) => Action::SubtractReal,
            (Operator::Multiply, Some(Basic::Real)) => Action::MultiplyReal,
            (Operator::Divide, Some(Basic::Real)) => Action::DivideReal,
            (Operator::Compare(comparison), None | Some(Basic::Int | Basic::Bool)) => {
                Action::CompareInt(Outcomes::of(comparison))
            }
            _ => Action::Binary(operator, kind),
        };
        self.produce(
            action,
            2,
            if matches!(operator, Operator::Compare(_)) { Some(Basic::Bool) } else { kind },
        );
    }
}
