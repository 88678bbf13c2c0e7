//! Finds the recursions whose frames could each keep a large dead structure from a census.

use super::Plan;
use crate::functional::ir::{Block, CountOp, End, Op, OpKind, PendingOp, Program};

/// Whether some recursion that does not branch builds a structure of any size before it goes deeper.
pub fn may_hoard(program: &Program, plan: &Plan) -> bool {
    let (mut allocates, mut builds) = (program.functions.map(|_| false), program.functions.map(|_| false));
    let makes_node = |op: &Op| match op.kind {
        OpKind::Construct(ctor) => program.data.successor_of(ctor).is_none(),
        kind => matches!(
            kind,
            OpKind::Count(CountOp::Reuse(_)) | OpKind::Pending(PendingOp::Digit(_)) | OpKind::Apply
        ),
    };
    plan.calls.components.iter().any(|component| {
        let bodies = || component.iter().map(|&id| &program.functions[id].body);
        let callees = || component.iter().flat_map(|&id| plan.calls.callees[id].iter().copied());
        let does_allocate =
            callees().any(|callee| allocates[callee]) || bodies().any(|body| body.any_op(makes_node));
        let does_build =
            callees().any(|callee| builds[callee]) || does_allocate && plan.calls.is_recursive(component);
        component.iter().for_each(|&id| (allocates[id], builds[id]) = (does_allocate, does_build));

        let is_inside = |op: &Op| op.callee().is_some_and(|callee| component.binary_search(&callee).is_ok());
        // An application may lead anywhere.
        let is_builder = |op: &Op| {
            op.kind == OpKind::Apply || !is_inside(op) && op.callee().is_some_and(|callee| builds[callee])
        };
        let goes_deeper = |op: &Op| op.kind == OpKind::Apply || is_inside(op);
        // A table holds its values in the same way with either kind of counting.
        !component.iter().all(|&id| program.functions[id].runs_once || plan.tails.is_table[id])
            && !bodies().any(|body| follows(body, &is_inside, &is_inside, true))
            && bodies().any(|body| follows(body, &is_builder, &goes_deeper, false))
    })
}

/// Whether some path has a statement that is `second`, or a tail call if those count, after one that is `first`.
fn follows(
    block: &Block,
    first: &dyn Fn(&Op) -> bool,
    second: &dyn Fn(&Op) -> bool,
    with_tails: bool,
) -> bool {
    let has_second = |rest: &Block| {
        let mut is_found = false;
        rest.each_block(&mut |inner| {
            is_found |= inner.stmts.iter().any(|stmt| second(&stmt.op))
                || with_tails && matches!(&inner.end, End::Tail(op) if second(op));
        });
        is_found
    };
    if let Some(index) = block.stmts.iter().position(|stmt| first(&stmt.op)) {
        return has_second(&Block { stmts: block.stmts[index + 1..].into(), end: block.end.clone() });
    }
    matches!(&block.end, End::Join(join) if join.scope.any_op(first) && has_second(&join.body))
        || block.end.children().into_iter().any(|child| follows(child, first, second, with_tails))
}
