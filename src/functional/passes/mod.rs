//! The passes, in order. Each takes a whole program and leaves a whole program.

mod borrow;
mod closed_form;
mod contracts;
mod count;
mod inline;
mod memo;
mod numerals;
mod prune;
mod simplify;
mod tail_loops;

use super::analysis::Plan;
use super::analysis::calls::CallGraph;
use super::analysis::effects::Effects;
use super::analysis::flow::Flow;
use super::analysis::tails::{self, Tails};
use super::invariants::{self, Stage};
use super::ir::Program;

type Pass = (&'static str, fn(&mut Program));

const REQUIRED: &[Pass] = &[("simplify", simplify::all)];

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
    let mut after = |pass: &'static str, program: &Program, stage: Stage| {
        if cfg!(debug_assertions) {
            invariants::check(program, stage).unwrap_or_else(|breach| panic!("after `{pass}`: {breach}"));
        }
        observe(pass, program);
    };
    after("lower", program, Stage::Plain);
    for (name, pass) in REQUIRED.iter().chain(if optimise { OPTIONAL } else { &[] }) {
        pass(program);
        after(name, program, Stage::Plain);
    }

    // The remaining passes keep variables and calls as they are, so these analyses stay true.
    let calls = CallGraph::of(program);
    let (effects, flow) = (Effects::of(program, &calls), Flow::of(program));
    let tails = Tails::of(program, &calls, tails::choose_tables(program, &calls));
    let mut plan = Plan { calls, effects, flow, tails };
    if optimise {
        tail_loops::rewrite(program, &plan);
        plan.tails = Tails::of(program, &plan.calls, plan.tails.is_table);
        after("tail-loops", program, Stage::Looped(&plan));
        borrow::infer(program, &plan);
        after("borrow", program, Stage::Looped(&plan));
    }
    count::insert(program, &plan);
    after(LAST, program, Stage::Counted(&plan));
    plan
}
