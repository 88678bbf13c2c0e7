//! Reads the open calls from the activation records.

use std::collections::VecDeque;

use super::code::{Code, Instruction};
use super::memory::Cell;
use super::steps::CONTROL_CELLS;
use crate::lang::tiny::typed::{ProcId, Program};
use crate::source::Source;
use crate::support::chain::{self, Blame, Places};

/// Of a recursion that has filled the memory, only the start is told.
const MAX_CALLS_AFTER_EXHAUSTION: usize = 1 << 20;

/// `at` is the instruction that has failed. The displays, from level 0 on, are used up.
pub fn notes(
    program: &Program,
    source: &Source,
    code: &Code,
    mut at: usize,
    displays: &mut [usize],
    cells: &[Cell],
    blame: Blame,
) -> String {
    // Each procedure but the program itself starts by setting its display.
    let is_start = |&number: &usize| matches!(code.instructions[number].0, Instruction::PopDisplay(_));
    let starts: Vec<usize> = (0..code.instructions.len()).filter(is_start).collect();
    let procedure_at =
        |number: usize| &program.procedures[ProcId(starts.partition_point(|&start| start <= number) as u32)];
    let callee = |call: usize| match code.instructions.get(call) {
        Some((Instruction::Jump(start), _)) => Some(procedure_at(*start)),
        _ => None,
    };
    let mut open = VecDeque::new();
    // A store through a dangling reference may have spoilt a record, so nothing in one is trusted.
    for _ in 0..cells.len() {
        let level = procedure_at(at).level;
        let record = displays[level].checked_sub(CONTROL_CELLS as usize).filter(|_| level > 0);
        let Some(&[back, outer, ..]) = record.and_then(|record| cells.get(record..)) else { break };
        (at, displays[level]) = ((back as usize).wrapping_sub(1), outer as usize);
        if callee(at).is_none() {
            break;
        }
        open.push_front(at as u32);
        if blame == Blame::Exhaustion {
            open.truncate(MAX_CALLS_AFTER_EXHAUSTION);
        }
    }
    let describe = |call: u32| {
        let name = callee(call as usize).map_or("", |procedure| procedure.name.text);
        (source.locate(code.instructions[call as usize].1), name.to_string())
    };
    chain::notes(&Places { open: open.into(), describe: &describe }, blame)
}
