//! Rebuilds each function, leaving out all that is already known on the way to each statement.
//!
//! Assumes that terms never change, so that equal operations without visible effects give equal
//! results. Calls are inlined as a [`Policy`] allows.

mod joins;
mod knowledge;
mod policy;
mod rebuild;
mod tidy;

use crate::functional::analysis::calls::CallGraph;
use crate::functional::analysis::effects::Effects;
use crate::functional::ir::{FunId, Function, Program};
use crate::support::threshold::Threshold;
pub use policy::{Inline, Policy};

const MAX_ROUNDS: Threshold = Threshold { usual: 6, shrunk: 1..3 };

/// Simplifies every function that can run, and inlines none.
pub fn all(program: &mut Program) {
    all_with(program, &Policy::new(program, 0, |_| Inline::Never));
}

pub fn all_with(program: &mut Program, policy: &Policy) {
    let calls = CallGraph::of(program);
    let effects = Effects::of(program, &calls);
    calls.functions().for_each(|id| one(program, id, policy, &effects));
}

pub fn one(program: &mut Program, id: FunId, policy: &Policy, effects: &Effects) {
    if program.functions[id].is_huge {
        return;
    }
    for round in 0..MAX_ROUNDS.get() {
        joins::thread(&mut program.functions[id], &program.data);
        // A recursive callee would be unrolled once more in every round.
        let depth = if round == 0 || policy.max_depth > 1 { policy.max_depth } else { 0 };
        let Function { mut body, vars, labels, .. } = rebuild::rebuild(program, id, policy, effects, depth);
        tidy::tidy(&mut body, effects);
        let function = &mut program.functions[id];
        let is_settled = function.body == body;
        (function.body, function.vars, function.labels) = (body, vars, labels);
        if is_settled {
            break;
        }
    }
}
