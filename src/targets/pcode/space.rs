//! Space allocation: sizes and offsets in cells, and each variable's address and level.
//!
//! Sizes saturate. A value that large cannot be allocated, so its offsets are never used.

use crate::lang::tiny::typed::{Block, Instruction, ProcId, Program, VarId};
use crate::lang::tiny::types::{Type, TypeId};
use crate::support::ids::IdVec;

/// Far more than any memory, and small enough to add up without overflow.
const TOO_MANY_CELLS: u64 = 1 << 32;

pub struct Space {
    pub sizes: IdVec<TypeId, u64>,
    /// For a struct, where each field starts.
    pub offsets: IdVec<TypeId, Vec<u64>>,
    /// Absolute at level 0, and otherwise relative to the level's display.
    pub addresses: IdVec<VarId, u64>,
    /// The cells for each procedure's parameters and variables. Sibling blocks share theirs.
    pub frames: IdVec<ProcId, u64>,
}

impl Space {
    pub fn of(program: &Program) -> Self {
        let addresses = program.variables.map(|_| 0);
        let mut space =
            Self { sizes: IdVec::default(), offsets: IdVec::default(), addresses, frames: IdVec::default() };
        for of in program.types.0.iter() {
            let mut offsets = Vec::new();
            let size = match of {
                Type::Array(item, length) => space.sizes[*item] * u64::from(*length),
                Type::Struct(fields) => fields.values().fold(0, |offset, &field| {
                    offsets.push(offset);
                    offset + space.sizes[field]
                }),
                _ => 1,
            };
            space.sizes.push(size.min(TOO_MANY_CELLS));
            space.offsets.push(offsets);
        }
        for procedure in program.procedures.iter() {
            let after_params = space.place(program, &procedure.params, 0);
            let size = space.block(program, &procedure.body, after_params);
            space.frames.push(size);
        }
        space
    }

    pub fn size_of(&self, program: &Program, variable: VarId) -> u64 {
        let variable = &program.variables[variable];
        if variable.is_reference { 1 } else { self.sizes[variable.of] }
    }

    /// Gives addresses from `next` on, and the first that is still free.
    fn place(&mut self, program: &Program, variables: &[VarId], next: u64) -> u64 {
        variables.iter().fold(next, |address, &variable| {
            self.addresses[variable] = address;
            address + self.size_of(program, variable)
        })
    }

    fn block(&mut self, program: &Program, block: &Block, next: u64) -> u64 {
        let next = self.place(program, &block.variables, next);
        let inner = block.instructions.iter().flat_map(|(_, instruction)| match instruction {
            Instruction::If(_, then, otherwise) => vec![then, otherwise],
            Instruction::While(_, body) | Instruction::Block(body) => vec![body],
            Instruction::Simple(..) | Instruction::Call(..) => Vec::new(),
        });
        inner.map(|inner| self.block(program, inner, next)).fold(next, u64::max)
    }
}
