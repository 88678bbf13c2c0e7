//! Chooses which functions to inline, and simplifies callees before their callers.
//!
//! In a cycle of calls some function must stay. The helpers that stand in for `if` are called
//! once, so they are taken first, and what stays is usually one function that calls itself.

use rustc_hash::FxHashSet;

use super::simplify::{self, Inline, Policy};
use crate::functional::analysis::calls::{CallGraph, components};
use crate::functional::analysis::effects::Effects;
use crate::functional::ir::{FunId, Function, Program};
use crate::support::threshold::Threshold;

/// No larger than the call that it replaces.
const TINY: Threshold = Threshold { usual: 6, shrunk: 0..6 };
const SMALL: Threshold = Threshold { usual: 24, shrunk: 0..12 };
const MAX_SIZE: Threshold = Threshold { usual: 400, shrunk: 0..40 };
/// How much code the extra copies of one function may add.
const MAX_GROWTH: Threshold = Threshold { usual: 240, shrunk: 0..30 };
const MAX_WRAPPER_SIZE: Threshold = Threshold { usual: 120, shrunk: 0..12 };
/// How many inlined calls may be open at once.
const MAX_DEPTH: Threshold = Threshold { usual: 8, shrunk: 1..4 };
/// The search for functions to inline within a cycle takes quadratic time.
const MAX_CYCLE: Threshold = Threshold { usual: 300, shrunk: 1..4 };

pub fn wrappers(program: &mut Program) {
    let is_open = |function: &Function| function.is_wrapper && function.body.size() <= MAX_WRAPPER_SIZE.get();
    if program.functions.iter().any(is_open) {
        let policy = Policy::new(
            program,
            1,
            |function| if is_open(function) { Inline::Always } else { Inline::Never },
        );
        simplify::all_with(program, &policy);
        program.functions.iter_mut().for_each(|function| function.is_wrapper = false);
    }
}

pub fn all_but_predicates(program: &mut Program) {
    inline(program, &super::contracts::predicates(program));
}

pub fn all(program: &mut Program) {
    inline(program, &FxHashSet::default());
}

fn inline(program: &mut Program, kept: &FxHashSet<FunId>) {
    let calls = CallGraph::of(program);
    let effects = Effects::of(program, &calls);
    let is_hot = calls.in_loops();
    let mut policy = Policy::new(program, MAX_DEPTH.get(), |_| Inline::Never);
    for component in &calls.components {
        let candidates = acyclic_part(program, &calls, component, kept);
        for &id in &candidates {
            simplify::one(program, id, &policy, &effects);
            let size = program.functions[id].body.size();
            let growth = size * (calls.call_count[id] - 1);
            if size <= TINY.get()
                || is_hot[id] && (size <= SMALL.get() || size <= MAX_SIZE.get() && growth <= MAX_GROWTH.get())
            {
                policy.inline[id] = Inline::Always;
            }
        }
        for &id in component.iter().filter(|id| !candidates.contains(id)) {
            simplify::one(program, id, &policy, &effects);
        }
    }
}

/// Members of `component` that form no cycle among themselves, callees first.
fn acyclic_part(
    program: &Program,
    calls: &CallGraph,
    component: &[FunId],
    kept: &FxHashSet<FunId>,
) -> Vec<FunId> {
    if component.len() > MAX_CYCLE.get() {
        return Vec::new();
    }
    let is_possible = |id: &FunId| {
        !kept.contains(id) && !program.functions[*id].is_huge && !calls.callees[*id].contains(id)
    };
    let mut possible: Vec<FunId> = component.iter().copied().filter(is_possible).collect();
    possible.sort_by_cached_key(|&id| {
        let function = &program.functions[id];
        (function.assumes.len() + function.ensures.len(), calls.call_count[id] > 1, function.body.size())
    });
    let mut chosen = Vec::new();
    for id in possible {
        let with = components(&[&chosen[..], &[id]].concat(), |function| calls.callees[function].clone());
        if with.iter().all(|component| component.len() == 1) {
            chosen = with.concat();
        }
    }
    chosen
}
