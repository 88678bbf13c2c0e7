//! Decides how each tail call is made without using stack, whatever the C++ optimiser does.
//!
//! Functions that tail-call each other in a cycle form a group: one C++ function, in which those
//! calls are jumps. Where that is not possible, a call *bounces*: it is left for the nearest caller
//! that wants the result, which makes it from a loop.

use super::calls::{CallGraph, components};
use crate::functional::ir::{End, FunId, Function, Op, Program};
use crate::support::ids::IdVec;
use crate::support::threshold::Threshold;

/// A larger group would cost the C++ compiler more than linear time.
const MAX_GROUP_SIZE: Threshold = Threshold { usual: 3000, shrunk: 0..70 };
/// With more commands than this, they are tables: none runs twice, so compiling it cannot pay.
const MAX_COMPILED_COMMANDS: Threshold = Threshold { usual: 16, shrunk: 0..16 };
const MAX_COMPILED_COMMAND_SIZE: Threshold = Threshold { usual: 150, shrunk: 0..10 };
/// Several minutes of the C++ compiler's time. The rest of a larger program is tables.
const MAX_COMPILED_SIZE: Threshold = Threshold { usual: 400_000, shrunk: 0..600 };

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TailCall {
    Jump,
    /// An ordinary call, which cannot lead back to the caller.
    Direct,
    Bounce,
}

pub struct Tails {
    /// Every compiled function is in one group, callees first.
    pub groups: Vec<Vec<FunId>>,
    /// The functions that the runtime interprets.
    pub is_table: IdVec<FunId, bool>,
    /// Whether a call may give a bounce in place of a result.
    pub may_bounce: IdVec<FunId, bool>,
    /// The number of the function's cycle of tail calls, and whether that is one group.
    cycle: IdVec<FunId, Option<(usize, bool)>>,
}

impl Tails {
    pub fn of(program: &Program, calls: &CallGraph, is_table: IdVec<FunId, bool>) -> Self {
        let mut tails = Self {
            groups: Vec::new(),
            may_bounce: is_table.clone(),
            cycle: is_table.map(|_| None),
            is_table,
        };
        let compiled: Vec<FunId> = calls.functions().filter(|&function| !tails.is_table[function]).collect();
        let callees = |function: FunId| tail_ops(&program.functions[function]).into_iter().map(Op::callee);
        for (number, cycle) in
            components(&compiled, |function| callees(function).flatten().collect()).into_iter().enumerate()
        {
            let is_group = fits_one_group(cycle.iter().map(|&function| &program.functions[function]));
            let bounces = |callee: Option<FunId>| callee.is_none_or(|callee| tails.may_bounce[callee]);
            let may_bounce = !is_group || cycle.iter().any(|&function| callees(function).any(bounces));
            for &function in &cycle {
                tails.may_bounce[function] = may_bounce;
                tails.cycle[function] = Some((number, is_group));
            }
            if is_group {
                tails.groups.push(cycle)
            } else {
                tails.groups.extend(cycle.iter().map(|&alone| vec![alone]))
            }
        }
        tails
    }

    /// A table, and what is called by a bounce, is handed all its arguments.
    pub fn may_borrow(&self, function: FunId) -> bool {
        matches!(self.cycle[function], Some((_, true)))
    }

    pub fn call(&self, caller: FunId, callee: FunId) -> TailCall {
        match self.cycle[caller] {
            _ if self.cycle[caller] != self.cycle[callee] => TailCall::Direct,
            Some((_, false)) if caller != callee => TailCall::Bounce,
            _ => TailCall::Jump,
        }
    }
}

pub fn choose_tables(program: &Program, calls: &CallGraph) -> IdVec<FunId, bool> {
    let mut is_table = program.functions.map(|_| false);
    let mut compiled = 0;
    // Recursion is where the time goes, so it has the first claim on the C++ compiler.
    let (recursive, plain): (Vec<_>, Vec<_>) =
        calls.components.iter().partition(|component| calls.is_recursive(component));
    for &id in recursive.into_iter().chain(plain).flatten() {
        let function = &program.functions[id];
        let size = function.body.size();
        let is_cold =
            program.commands.len() > MAX_COMPILED_COMMANDS.get() || size > MAX_COMPILED_COMMAND_SIZE.get();
        is_table[id] =
            function.is_huge || function.runs_once && is_cold || compiled > MAX_COMPILED_SIZE.get();
        compiled += if is_table[id] { 0 } else { size };
    }
    is_table
}

pub fn fits_one_group<'f>(functions: impl IntoIterator<Item = &'f Function>) -> bool {
    let sizes: Vec<usize> = functions.into_iter().map(|function| function.body.size()).collect();
    sizes.len() == 1 || sizes.iter().sum::<usize>() <= MAX_GROUP_SIZE.get()
}

pub fn tail_ops(function: &Function) -> Vec<&Op> {
    let mut ops = Vec::new();
    function.body.each_block(&mut |block| {
        if let End::Tail(op) = &block.end {
            ops.push(op);
        }
    });
    ops
}
