//! Inlines a small recursive function into itself, once. In a walk over a tree, that saves half the calls.
//!
//! Assumes nothing: it is inlining. A call that is a loop, or that `tail-loops` can make one, is left
//! as it is, so no recursion gets deeper.

use super::simplify::{self, Inline, Policy};
use crate::functional::analysis::calls::CallGraph;
use crate::functional::analysis::effects::Effects;
use crate::functional::ir::{Atom, Block, End, FunId, OpKind, Program, Stmt};
use crate::support::threshold::Threshold;

/// How much code one function may gain, and the program. The C++ compiler takes a second for the latter.
const MAX_GROWTH: Threshold = Threshold { usual: 250, shrunk: 10..80 };
const MAX_TOTAL_GROWTH: Threshold = Threshold { usual: 1500, shrunk: 10..200 };

pub fn unroll(program: &mut Program) {
    let calls = CallGraph::of(program);
    let mut effects = Effects::of(program, &calls);
    let (mut room, mut copies) = (MAX_TOTAL_GROWTH.get(), Vec::new());
    for id in calls.components.iter().filter_map(|component| (component.len() == 1).then_some(component[0])) {
        let (function, copy) = (&program.functions[id], FunId(program.functions.len() as u32));
        let size = function.body.size();
        let most = MAX_GROWTH.get().min(room) / size;
        // The C++ compiler does better by itself on a recursion over numbers.
        let has_nodes = function.body.any_op(|op| {
            matches!(op.kind, OpKind::Construct(ctor) | OpKind::Field(ctor, _) if program.data.is_always_node(ctor))
        });
        if !has_nodes || function.is_huge || effects.is_endless[id] || most == 0 {
            continue;
        }
        let (mut body, mut redirected) = (function.body.clone(), 0);
        body.each_block_mut(&mut |block| {
            for index in inner_calls(block, id).into_iter().take(most - redirected) {
                block.stmts[index].op.kind = OpKind::Call(copy);
                redirected += 1;
            }
        });
        if redirected > 0 {
            copies.push((id, program.functions.push(function.clone()), body));
            effects.add_copy_of(id);
            room -= redirected * size;
        }
    }
    let mut policy = Policy::new(program, 1, |_| Inline::Never);
    for (id, copy, body) in copies {
        policy.inline[copy] = Inline::Always;
        program.functions[id].body = body;
        simplify::one(program, id, &policy, &effects);
    }
}

/// The statements that call `id`, and after which the function has more to do than to construct.
fn inner_calls(block: &Block, id: FunId) -> Vec<usize> {
    let mut calls: Vec<usize> =
        (0..block.stmts.len()).filter(|&index| block.stmts[index].op.callee() == Some(id)).collect();
    let is_built = |stmt: &Stmt| {
        matches!(stmt.op.kind, OpKind::Construct(_)) && block.end == End::Return(Atom::Var(stmt.var))
    };
    if block.stmts.iter().any(is_built) {
        calls.pop();
    }
    calls
}
