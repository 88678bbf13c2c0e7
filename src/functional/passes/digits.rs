//! Chooses the unary constructors whose short chains are held in one word, as binary numbers are.
//!
//! It pays for a few constructors that nest in each other, and are matched against each other and
//! against no other node. Any choice is correct: a digit in front of anything else is an ordinary node.
//!
//! Assumes that the program has no characters, whose bits the words take, and that nothing relies
//! on a digit being a node, as a memo does, or on the end being bare, as a look-up does.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::functional::analysis::calls::CallGraph;
use crate::functional::analysis::flow::Flow;
use crate::functional::data::{CtorId, Data, Digits, Role};
use crate::functional::ir::{End, Program};
use crate::support::threshold::Threshold;

const MAX_DIGITS: usize = 4;
/// What a word has left beside its kind, and the bit that marks where the digits stop.
const BITS: Threshold = Threshold { usual: 60, shrunk: 2..7 };

pub fn choose(program: &mut Program) {
    if program.has_integers {
        return;
    }
    let calls = CallGraph::of(program);
    let mut candidates: Vec<_> = matched_together(program, &calls).into_iter().collect();
    if candidates.is_empty() {
        return;
    }
    // One loop cannot build both digits and nodes, and must not become a recursion for that.
    let loops = super::tail_loops::around_holes(program, &calls);
    let is_mixed = |digits: &[CtorId], built: &[CtorId]| {
        built.iter().any(|ctor| digits.contains(ctor)) && !built.iter().all(|ctor| digits.contains(ctor))
    };
    candidates.retain(|(digits, _)| !loops.iter().any(|built| is_mixed(digits, built)));
    candidates.sort_by_key(|(digits, matches)| Reverse((*matches, digits.len())));
    let (flow, data) = (Flow::of(program), &mut program.data);
    let with_end = |(digits, _): (Vec<CtorId>, usize)| Some((end_of(&digits, &flow, data)?, digits));
    let Some((end, digits)) = candidates.into_iter().find_map(with_end) else { return };
    digits.iter().zip(0..).for_each(|(&ctor, number)| data.ctors[ctor].role = Role::Digit(number));
    data.ctors[end].role = Role::End;
    let mut digits = Digits { digits, end, capacity: 0 };
    digits.capacity = BITS.get() as u32 / digits.width();
    data.digits = Some(digits);
}

/// Each set of unary constructors that are the only nodes of some test in a loop, and how often.
fn matched_together(program: &Program, calls: &CallGraph) -> BTreeMap<Vec<CtorId>, usize> {
    let ctors = &program.data.ctors;
    let may_be_digit = |&ctor: &CtorId| ctors[ctor].size() == 1 && ctors[ctor].role == Role::Plain;
    let mut sets = BTreeMap::new();
    for id in calls.hot_functions() {
        program.functions[id].body.each_block(&mut |block| {
            let End::Case(case) = &block.end else { return };
            let mut nodes: Vec<CtorId> =
                case.arms.iter().map(|arm| arm.0).filter(|&ctor| ctors[ctor].arity > 0).collect();
            if (2..=MAX_DIGITS).contains(&nodes.len()) && nodes.iter().all(may_be_digit) {
                nodes.sort();
                *sets.entry(nodes).or_default() += 1;
            }
        });
    }
    sets
}

/// The constructor that most of the digits can hold, if they also nest in each other.
fn end_of(digits: &[CtorId], flow: &Flow, data: &Data) -> Option<CtorId> {
    let holders =
        |inner: CtorId| digits.iter().filter(|&&digit| flow.field(digit, 0).has_ctor(inner)).count();
    if digits.iter().any(|&digit| holders(digit) == 0) {
        return None;
    }
    let is_looked_up =
        |ctor| data.lookups().any(|lookup| lookup.axes.iter().any(|axis| axis.contains(&ctor)));
    let is_free = |&ctor: &CtorId| ctor > Data::TRUE && data.is_bare(ctor) && !is_looked_up(ctor);
    data.ctors
        .ids()
        .filter(|&ctor| holders(ctor) > 0)
        .filter(is_free)
        .min_by_key(|&ctor| Reverse(holders(ctor)))
}
