//! Cuts a long function into parts that the C++ compiler takes one at a time.
//!
//! Its optimiser needs far more than linear time in the size of one function. A part is a run of
//! statements that is printed as a lambda, so it sees the variables around it.

use rustc_hash::FxHashMap;

use crate::imperative::ir::{FunId, Local, Program, Stmt, Storage};
use crate::imperative::walk::each_stmt;
use crate::support::ids::{IdVec, reached};
use crate::support::threshold::Threshold;

/// In statements. A function of this size is optimised in about a second.
pub const MAX_WHOLE_SIZE: Threshold = Threshold { usual: 1200, shrunk: 0..50 };
const MAX_PART_SIZE: Threshold = Threshold { usual: 400, shrunk: 4..40 };
/// A shorter run is not worth a call.
const MIN_PART_SIZE: Threshold = Threshold { usual: 8, shrunk: 1..4 };

/// Splits off the first statements, and tells whether they are a part or stay where they are.
pub fn next_run<'s>(stmts: &mut &'s [Stmt]) -> (&'s [Stmt], bool) {
    let mut room = MAX_PART_SIZE.get();
    // A lambda cannot leave the loop around it.
    let joins = |stmt: &&Stmt| !matches!(stmt, Stmt::BreakUnless(_)) && fits(stmt, &mut room);
    let length = stmts.iter().take_while(joins).count();
    let run = stmts.split_off(..length.max(1)).unwrap_or_default();
    let mut least = MIN_PART_SIZE.get() - 1;
    (run, length > 0 && !run.iter().all(|stmt| fits(stmt, &mut least)))
}

fn fits(stmt: &Stmt, room: &mut usize) -> bool {
    room.checked_sub(1).map(|left| *room = left).is_some()
        && stmt.children().into_iter().flatten().all(|inner| fits(inner, room))
}

pub fn count_uses(stmts: &[Stmt]) -> FxHashMap<Local, usize> {
    let mut uses = FxHashMap::default();
    each_stmt(stmts, 0, &mut |stmt, _| stmt.each_use(&mut |local| *uses.entry(local).or_default() += 1));
    uses
}

/// The locals that must outlive the part that declares them, given their uses in the whole function.
pub fn escaping(part: &[Stmt], uses: &FxHashMap<Local, usize>) -> Vec<Local> {
    let inside = count_uses(part);
    let escapes = |stmt: &Stmt| match *stmt {
        // Its address may have been taken.
        Stmt::Create(Storage::Local(variable), _) => Some(variable),
        Stmt::Let(temporary, _) if inside.get(&temporary) != uses.get(&temporary) => Some(temporary),
        _ => None,
    };
    part.iter().filter_map(escapes).collect()
}

/// Marks the functions that run at most once. Outside their loops, optimising cannot pay.
pub fn run_once(program: &Program) -> IdVec<FunId, bool> {
    let mut calls = program.functions.map(|_| 0);
    for function in program.functions.iter() {
        each_stmt(&function.body, 0, &mut |stmt, _| {
            stmt.callee().into_iter().for_each(|callee| calls[callee] += 1)
        });
    }
    reached(program.functions.len(), [program.main], |id| {
        let callees = callees_outside_loops(&program.functions[id].body);
        callees.into_iter().filter(|&callee| calls[callee] == 1)
    })
}

fn callees_outside_loops(body: &[Stmt]) -> Vec<FunId> {
    let (mut callees, mut pending) = (Vec::new(), Vec::from_iter(body));
    while let Some(stmt) = pending.pop() {
        if !matches!(stmt, Stmt::Loop(_)) {
            callees.extend(stmt.callee());
            pending.extend(stmt.children().into_iter().flatten());
        }
    }
    callees
}
