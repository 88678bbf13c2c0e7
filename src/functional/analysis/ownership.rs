//! What an operation does with its arguments' references, and with cells.

use crate::functional::data::Data;
use crate::functional::ir::{CountOp, End, FunId, Function, NumeralOp, OpKind, PendingOp, Stmt};
use crate::support::ids::IdVec;

/// Whether an operation takes over its argument number `index`, or only looks at it.
pub fn takes(functions: &IdVec<FunId, Function>, kind: OpKind, index: usize) -> bool {
    match kind {
        OpKind::Construct(_) | OpKind::Pending(PendingOp::Fill) => true,
        OpKind::Call(callee) => !functions[callee].borrows(index),
        OpKind::Numeral(NumeralOp::Raise(_)) => index == 0,
        OpKind::Store | OpKind::Count(CountOp::Consume) => true,
        OpKind::Apply => index > 1,
        _ => false,
    }
}

/// The most nodes of `size` words that one path builds.
pub fn cells_wanted(data: &Data, stmts: &[Stmt], end: &End, size: usize) -> usize {
    let below = end.children().into_iter().map(|child| cells_wanted(data, &child.stmts, &child.end, size));
    let below = if matches!(end, End::Join(_)) { below.sum() } else { below.max().unwrap_or(0) };
    below + stmts.iter().filter(|stmt| cell_size(data, stmt.op.kind) == Some(size)).count()
}

pub fn cell_size(data: &Data, kind: OpKind) -> Option<usize> {
    match kind {
        OpKind::Construct(ctor) if data.is_always_node(ctor) => Some(data.ctors[ctor].size()),
        _ => None,
    }
}
