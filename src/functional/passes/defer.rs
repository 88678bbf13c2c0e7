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
use crate::functional::analysis::hoarding::may_hoard;
use crate::functional::analysis::sort::Sort;
use crate::functional::data::CtorId;
use crate::functional::ir::{Atom, CountOp, FunId, OpKind, Program};
use crate::support::threshold::Threshold;

/// The share of constructions, in percent, that must be of the first kind for counting at once to pay.
const MIN_IN_PLACE: Threshold = Threshold { usual: 40, shrunk: 101..102 };

pub fn pays(program: &Program, plan: &Plan) -> bool {
    // The tests ask for more than all, so as to defer programs of every kind.
    MIN_IN_PLACE.get() > 100 || !is_mostly_in_place(program, plan) && !may_hoard(program, plan)
}

fn is_mostly_in_place(program: &Program, plan: &Plan) -> bool {
    let hot: Vec<FunId> = plan.calls.hot_functions().collect();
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
    let shared = shared_ctors(program, plan, &hot);
    let is_in_place = |ctor: CtorId| recycled.contains(&ctor) && !shared.contains(&ctor);
    built.retain(|&ctor| data.successor_of(ctor).is_none() && (nests(ctor) || !is_in_place(ctor)));
    let in_place = built.iter().filter(|&&ctor| is_in_place(ctor)).count();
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
