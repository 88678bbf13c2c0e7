//! Removes the checks whose outcome follows from those already made.
//!
//! A function assumes its precondition, and a caller assumes the postcondition. Lemmas carry such
//! facts from a node to its fields, and a predicate on a node that was just built is unfolded until
//! it reaches them. When nothing is left of a postcondition, the call before it is a tail call.

use rustc_hash::FxHashSet;

use super::simplify::{Inline, Policy};
use crate::functional::analysis::calls::CallGraph;
use crate::functional::analysis::effects::Effects;
use crate::functional::analysis::lemmas;
use crate::functional::ir::{FunId, Program};

const MAX_UNFOLDED_SIZE: usize = 60;
const MAX_UNFOLDINGS: usize = 3;

/// The functions that some fact is about.
pub fn predicates(program: &Program) -> FxHashSet<FunId> {
    let facts =
        program.functions.iter().flat_map(|function| function.assumes.iter().chain(&function.ensures));
    facts.map(|fact| fact.predicate).collect()
}

pub fn discharge(program: &mut Program) {
    let predicates = predicates(program);
    if predicates.is_empty() {
        return;
    }
    let effects = Effects::of(program, &CallGraph::of(program));
    let mut policy = Policy::new(program, MAX_UNFOLDINGS, |_| Inline::Never);
    policy.lemmas = lemmas::find(program, predicates.iter().copied());
    for predicate in predicates {
        if effects.is_bounded[predicate] && program.functions[predicate].body.size() <= MAX_UNFOLDED_SIZE {
            policy.inline[predicate] = Inline::OnNewTerms;
        }
    }
    policy.apply(program);
}
