//! The passes, in order. Each takes a whole program and leaves a whole program.

mod borrow;
mod closed_form;
mod contracts;
mod count;
mod inline;
mod joins;
mod memo;
mod numerals;
mod prune;
mod simplify;
mod tail_loops;
mod tidy;

pub use count::takes;

use super::analysis::calls::CallGraph;
use super::analysis::effects::Effects;
use super::analysis::flow::Flow;
use super::analysis::tails::{self, Tails};
use super::ir::Program;

/// What the C++ printer needs to know besides the program.
pub struct Plan {
    pub calls: CallGraph,
    pub effects: Effects,
    pub flow: Flow,
    pub tails: Tails,
}

type Pass = (&'static str, fn(&mut Program));

const REQUIRED: &[Pass] = &[("simplify", inline::nothing)];

const OPTIONAL: &[Pass] = &[
    ("numerals", numerals::choose),
    ("preconditions", inline::wrappers),
    // Predicates keep their names for now, so that what is known about them can be used.
    ("helpers", inline::all_but_predicates),
    ("facts", contracts::discharge),
    ("closed-forms", closed_form::accelerate),
    ("prune", prune::prune),
    ("inline", inline::all),
    ("prune-again", prune::prune),
    ("memo", memo::remember),
];

pub const LAST: &str = "count";

/// Runs the passes, and shows `observe` the program after each.
pub fn run(program: &mut Program, optimise: bool, observe: &mut dyn FnMut(&'static str, &Program)) -> Plan {
    observe("lower", program);
    for (name, pass) in REQUIRED.iter().chain(if optimise { OPTIONAL } else { &[] }) {
        pass(program);
        observe(name, program);
    }

    // The remaining passes keep variables and calls as they are, so these analyses stay true.
    let calls = CallGraph::of(program);
    let (effects, flow) = (Effects::of(program, &calls), Flow::of(program));
    let tails = Tails::of(program, &calls, tails::choose_tables(program, &calls));
    let mut plan = Plan { calls, effects, flow, tails };
    if optimise {
        tail_loops::rewrite(program, &plan);
        plan.tails = Tails::of(program, &plan.calls, plan.tails.is_table);
        observe("tail-loops", program);
        borrow::infer(program, &plan);
        observe("borrow", program);
    }
    count::insert(program, &plan);
    observe(LAST, program);
    plan
}
