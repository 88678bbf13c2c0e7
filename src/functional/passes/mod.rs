//! The passes, in order. Each takes a whole program and leaves a whole program.

mod borrow;
mod closed_form;
mod contracts;
mod count;
mod defer;
mod digits;
mod dispatch;
mod infer;
mod inline;
mod lookups;
mod memo;
mod numerals;
mod prune;
mod simplify;
mod tail_loops;
mod unroll;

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
    ("lookups", lookups::of_functions),
    // Predicates keep their names for now, so that what is known about them can be used.
    ("helpers", inline::all_but_predicates),
    ("facts", contracts::discharge),
    ("closed-forms", closed_form::accelerate),
    ("dispatch", dispatch::name_closures),
    ("prune", prune::prune),
    ("inline", inline::all),
    ("prune-again", prune::prune),
    ("memo", memo::remember),
    ("unroll", unroll::unroll),
    ("digits", digits::choose),
    ("boxes", lookups::of_statements),
];

pub const LAST: &str = "defer";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Plain,
    /// Optimised, but each node is freed at once, where the sanitizers see it.
    Counted,
    Full,
}

/// Runs the passes, and shows `observe` the program after each.
pub fn run(program: &mut Program, level: Level, observe: &mut dyn FnMut(&'static str, &Program)) -> Plan {
    let mut after = |pass: &'static str, program: &Program, stage: Stage| {
        if cfg!(debug_assertions) {
            invariants::check(program, stage).unwrap_or_else(|breach| panic!("after `{pass}`: {breach}"));
        }
        observe(pass, program);
    };
    let optimise = level != Level::Plain;
    after("lower", program, Stage::Plain);
    for (name, pass) in REQUIRED.iter().chain(if optimise { OPTIONAL } else { &[] }) {
        pass(program);
        after(name, program, Stage::Plain);
    }

    // The remaining passes keep variables and calls as they are, so these analyses stay true.
    let calls = CallGraph::of(program);
    let (effects, flow) = (Effects::of(program, &calls), Flow::of(program));
    let tails = Tails::of(program, &calls, tails::choose_tables(program, &calls));
    let mut plan = Plan { calls, effects, flow, tails, is_deferred: false };
    if optimise {
        tail_loops::rewrite(program, &plan);
        plan.tails = Tails::of(program, &plan.calls, plan.tails.is_table);
        after("tail-loops", program, Stage::Looped(&plan));
    }
    let uncounted = (level == Level::Full).then(|| program.functions.clone());
    if optimise {
        borrow::infer(program, &plan);
        after("borrow", program, Stage::Looped(&plan));
    }
    count::insert(program, &plan);
    after("count", program, Stage::Counted(&plan));
    if let Some(uncounted) = uncounted.filter(|_| defer::pays(program, &plan)) {
        (program.functions, plan.is_deferred) = (uncounted, true);
    }
    after(LAST, program, if plan.is_deferred { Stage::Looped(&plan) } else { Stage::Counted(&plan) });
    plan
}
