//! Removes the checks whose outcome follows from those already made.
//!
//! A function assumes its precondition, and a caller assumes the postcondition. Lemmas carry such
//! facts from a node to its fields, and a predicate on a node that was just built is unfolded until
//! it reaches them. When nothing is left of a postcondition, the call before it is a tail call.

use rustc_hash::FxHashSet;

use super::simplify::{self, Inline, Policy};
use crate::functional::analysis::effects::walked_parameter;
use crate::functional::analysis::lemmas;
use crate::functional::ir::{FunId, Program};
use crate::support::threshold::Threshold;

const MAX_UNFOLDED_SIZE: Threshold = Threshold { usual: 60, shrunk: 4..20 };
const MAX_UNFOLDINGS: Threshold = Threshold { usual: 3, shrunk: 1..3 };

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

    let mut policy = Policy::new(program, MAX_UNFOLDINGS.get(), |_| Inline::Never);
    policy.lemmas = lemmas::find(program, predicates.iter().copied());
    for predicate in predicates {
        let function = &program.functions[predicate];
        let walked =
            walked_parameter(predicate, function).filter(|_| function.body.size() <= MAX_UNFOLDED_SIZE.get());
        policy.inline[predicate] = walked.map_or(Inline::Never, Inline::OnNew);
    }
    policy.folds_predicates = true;
    super::infer::add_facts(program, &policy);
    simplify::all_with(program, &policy);
}
