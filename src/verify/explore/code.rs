//! Each function as a list of instructions, with the variables that are still needed at each.

use fixedbitset::FixedBitSet;

use crate::lang::cabs::steps::{Action, Atom, Function, Program, Step, VarId};
use crate::support::ids::Id;

#[derive(Clone, Copy)]
pub enum Instruction<'p> {
    /// A step without branches.
    Do(&'p Step),
    JumpUnless(Atom, usize),
    Jump(usize),
    Return(Option<Atom>),
}

/// A frame has a slot for each variable. That of an array holds its region or, if private, its number.
pub struct Code<'p> {
    pub instructions: Vec<Instruction<'p>>,
    /// For each instruction, the slots that may be read from there on before they are set.
    pub live: Vec<FixedBitSet>,
    first_variable: usize,
    pub slots: usize,
    /// The slots of the private arrays that the function declares, in order.
    pub own_arrays: Vec<usize>,
    /// What a call counts towards the limit of the stack.
    pub cells: usize,
}

impl<'p> Code<'p> {
    pub fn of(program: &Program, function: &'p Function) -> Self {
        let (slots, variable) =
            (function.variables.len(), |slot: usize| &program.variables[function.variables[slot]]);
        let is_private_array = |&slot: &usize| variable(slot).is_array() && !variable(slot).is_shared;
        let own_arrays: Vec<usize> = (function.arity..slots).filter(is_private_array).collect();
        let cells = own_arrays
            .iter()
            .map(|&slot| variable(slot).length() as usize)
            .fold(slots + 1, usize::saturating_add);
        let first_variable = function.variables.first().map_or(usize::MAX, |first| first.index());
        let mut code =
            Self { instructions: Vec::new(), live: Vec::new(), first_variable, slots, own_arrays, cells };
        code.flatten(&function.body);
        code.instructions.push(Instruction::Return(function.result.map(|(_, result)| result)));
        code.find_live_slots();
        code
    }

    /// `None` for a global.
    pub fn slot(&self, variable: VarId) -> Option<usize> {
        variable.index().checked_sub(self.first_variable)
    }

    fn flatten(&mut self, steps: &'p [Step]) {
        for step in steps {
            let start = self.instructions.len();
            match &step.action {
                Action::If(condition, then, otherwise) => {
                    self.guarded(*condition, then, 0);
                    let skip = self.instructions.len() - 1;
                    self.flatten(otherwise);
                    self.instructions[skip] = Instruction::Jump(self.instructions.len());
                }
                Action::While(test, condition, body) => {
                    self.flatten(test);
                    self.guarded(*condition, body, start);
                }
                _ => self.instructions.push(Instruction::Do(step)),
            }
        }
    }

    /// If the condition holds: the steps, and a jump to `next`.
    fn guarded(&mut self, condition: Atom, steps: &'p [Step], next: usize) {
        let test = self.instructions.len();
        self.instructions.push(Instruction::Jump(0));
        self.flatten(steps);
        self.instructions.push(Instruction::Jump(next));
        self.instructions[test] = Instruction::JumpUnless(condition, self.instructions.len());
    }

    fn find_live_slots(&mut self) {
        self.live = vec![FixedBitSet::with_capacity(self.slots); self.instructions.len()];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (index, &instruction) in self.instructions.iter().enumerate().rev() {
                let (next, set, read) = effects(instruction, index);
                let mut live = FixedBitSet::with_capacity(self.slots);
                next.into_iter().flatten().for_each(|next| live.union_with(&self.live[next]));
                set.and_then(|variable| self.slot(variable)).into_iter().for_each(|slot| live.remove(slot));
                live.extend(
                    read.into_iter()
                        .filter_map(|atom| if let Atom::Variable(id) = atom { self.slot(id) } else { None }),
                );
                has_changed |= live != self.live[index];
                self.live[index] = live;
            }
        }
    }
}

/// Where an instruction may go on, the variable that it sets, and what it reads.
fn effects(instruction: Instruction, index: usize) -> ([Option<usize>; 2], Option<VarId>, Vec<Atom>) {
    let step = match instruction {
        Instruction::Do(step) => step,
        Instruction::JumpUnless(condition, target) => {
            return ([Some(index + 1), Some(target)], None, vec![condition]);
        }
        Instruction::Jump(target) => return ([Some(target), None], None, Vec::new()),
        Instruction::Return(result) => return ([None; 2], None, Vec::from_iter(result)),
    };
    let (set, read) = match step.action {
        Action::Declare(id) => (Some(id), vec![]),
        Action::Assign(id, value) => (Some(id), vec![value]),
        Action::Compute(id, _, left, right) => (Some(id), vec![left, right]),
        Action::CheckIndex(index, _) => (None, vec![index]),
        Action::Read(id, cell) => {
            (Some(id), cell.index.into_iter().chain([Atom::Variable(cell.variable)]).collect())
        }
        Action::Write(cell, value) => {
            (None, cell.index.into_iter().chain([Atom::Variable(cell.variable), value]).collect())
        }
        Action::Call(result, _, ref args) => (result, args.clone()),
        Action::Spawn(_, ref args) => (None, args.clone()),
        Action::If(..) | Action::While(..) => unreachable!("branches have become jumps"),
    };
    ([Some(index + 1), None], set, read)
}
