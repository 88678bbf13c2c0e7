//! Decides whether a program is faster with its counting deferred, as `deferred/census.cpp` explains.
//!
//! Counting at once wins where a loop rebuilds a node that nobody else holds, in place. It loses on
//! shared nodes, where each step adjusts a count, and on those that are built only to be read and
//! freed. So this asks how much of what the counted program builds in its loops is of the first kind.
//! A tuple that is rebuilt costs little either way, and is left out.
//!
//! Either choice prints the same. But a census cannot tell a dead word in the stack from a live one,
//! so deferring assumes that no deep recursion leaves a large dead structure behind in each frame.
//! A recursion that branches is taken to be shallow.

use rustc_hash::FxHashSet;

use crate::functional::analysis::Plan;
use crate::functional::analysis::sort::Sort;
use crate::functional::data::CtorId;
use crate::functional::ir::{Atom, Block, CountOp, End, FunId, Op, OpKind, PendingOp, Program};
use crate::support::threshold::Threshold;

/// The share of constructions, in percent, that must be of the first kind for counting at once to pay.
const MIN_IN_PLACE: Threshold = Threshold { usual: 40, shrunk: 101..102 };

pub fn pays(program: &Program, plan: &Plan) -> bool {
    !is_mostly_in_place(program, plan) && !may_hoard(program, plan)
}

fn is_mostly_in_place(program: &Program, plan: &Plan) -> bool {
    let is_hot = plan.calls.in_loops();
    let hot: Vec<FunId> = plan.calls.functions().filter(|&id| is_hot[id]).collect();
    let (mut built, mut recycled) = (Vec::new(), FxHashSet::default());
    for &id in &hot {
        program.functions[id].body.each_op(&mut |op| match op.kind {
            OpKind::Count(CountOp::Release { ctor, keeps_cell: true }) => _ = recycled.insert(ctor),
            OpKind::Count(CountOp::Reuse(ctor)) | OpKind::Construct(ctor) => built.push(ctor),
            _ => {}
        });
    }
    let data = &program.data;
    let nests = |ctor: CtorId| {
        (0..data.ctors[ctor].arity as u32).any(|index| plan.flow.field(ctor, index).has_ctor(ctor))
    };
    built.retain(|&ctor| data.successor_of(ctor).is_none() && (nests(ctor) || !recycled.contains(&ctor)));
    let shared = shared_ctors(program, plan, &hot);
    let in_place = built.iter().filter(|ctor| recycled.contains(ctor) && !shared.contains(ctor)).count();
    100 * in_place >= MIN_IN_PLACE.get() * built.len()
}

/// The constructors of all that the functions take a second reference to, and of its parts.
fn shared_ctors(program: &Program, plan: &Plan, functions: &[FunId]) -> FxHashSet<CtorId> {
    let mut pending = Vec::new();
    for &id in functions {
        program.functions[id].body.each_op(&mut |op| {
            if let (OpKind::Count(CountOp::Dup), &[copied @ Atom::Var(_)]) = (op.kind, &op.args[..]) {
                pending.push(plan.flow.sort(id, copied));
            }
        });
    }
    let mut shared = FxHashSet::default();
    while let Some(sort) = pending.pop() {
        let Sort::Of(shapes) = sort else { return program.data.ctors.ids().collect() };
        for ctor in shapes.iter().filter_map(|shape| shape.ctor()).filter(|&ctor| shared.insert(ctor)) {
            pending
                .extend((0..program.data.ctors[ctor].arity as u32).map(|index| plan.flow.field(ctor, index)));
        }
    }
    shared
}

/// Whether some recursion that does not branch builds a structure of any size before it goes deeper.
fn may_hoard(program: &Program, plan: &Plan) -> bool {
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
        !program.functions[component[0]].runs_once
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
