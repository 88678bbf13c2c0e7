//! Finds the functions that end on all arguments, by the size-change principle (Lee, Jones and
//! Ben-Amram, 2001): in every endless chain of calls, some value would shrink for ever.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use crate::functional::analysis::calls::components;
use crate::functional::ir::FunId;
use crate::functional::matching::Pattern;
use crate::lang::avalancha::checked::{Expr, ExprKind, Program};
use crate::support::ids::IdVec;

/// The most work for one ring of functions.
const FUEL: usize = 500_000;
/// As if each function had one more parameter, a bare constructor. It carries a `Zero` through a helper that does not take it.
const LEAST: usize = usize::MAX - 1;

/// A chain of calls. For a parameter of the first and an argument of the last that is no larger: whether it is smaller.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Chain {
    from: FunId,
    to: FunId,
    changes: BTreeMap<(usize, usize), bool>,
}

pub fn ends(program: &Program) -> IdVec<FunId, bool> {
    let callees = |id: FunId| program.functions[id].called_by_rules();
    let mut ends = program.functions.map(|_| false);
    for ring in components(&program.functions.ids().collect::<Vec<_>>(), callees) {
        let is_inside = |id: &FunId| ring.binary_search(id).is_ok();
        let others_end = ring.iter().flat_map(|&id| callees(id)).all(|id| ends[id] || is_inside(&id));
        let calls = ring.iter().flat_map(|&id| calls_of(program, id)).filter(|call| is_inside(&call.to));
        let all_end = others_end && each_loop_shrinks(calls.collect());
        ring.iter().for_each(|&id| ends[id] = all_end);
    }
    ends
}

fn each_loop_shrinks(calls: IndexSet<Chain>) -> bool {
    let (mut chains, mut next, mut work) = (calls.clone(), 0, 0);
    while let Some(chain) = chains.get_index(next).cloned() {
        let shrinks = chain.changes.iter().any(|(&(from, to), &is_smaller)| from == to && is_smaller);
        let onward: Vec<&Chain> = calls.iter().filter(|call| call.from == chain.to).collect();
        work += calls.len() / 16 + (1 + onward.len()) * chain.changes.len();
        if work > FUEL || chain.from == chain.to && !shrinks && chain.then(&chain) == chain {
            return false;
        }
        chains.extend(onward.into_iter().map(|call| chain.then(call)));
        next += 1;
    }
    true
}

impl Chain {
    fn then(&self, next: &Self) -> Self {
        let mut changes = BTreeMap::new();
        for (&(first, middle), &shrinks) in &self.changes {
            for (&(_, last), &shrinks_next) in next.changes.range((middle, 0)..(middle + 1, 0)) {
                *changes.entry((first, last)).or_default() |= shrinks || shrinks_next;
            }
        }
        Self { from: self.from, to: next.to, changes }
    }
}

fn calls_of(program: &Program, from: FunId) -> Vec<Chain> {
    let mut calls = Vec::new();
    for rule in &program.functions[from].rules {
        // For each variable, the parameter that it is a part of.
        let mut owners = Vec::new();
        let sizes: Vec<usize> = rule
            .patterns
            .iter()
            .enumerate()
            .map(|(param, pattern)| measure(pattern, param, &mut owners))
            .collect();
        rule.body.each(&mut |expr| {
            let ExprKind::Call(to, args) = &expr.kind else { return };
            let mut changes: BTreeMap<_, _> =
                (0..sizes.len()).map(|param| ((param, LEAST), sizes[param] > 1)).collect();
            changes.insert((LEAST, LEAST), false);
            for (index, arg) in args.iter().enumerate() {
                let mut used = BTreeSet::new();
                let Some(size) = built_from(arg, &mut used) else { continue };
                changes.extend((size == 1 && used.is_empty()).then_some(((LEAST, index), false)));
                let is_owner =
                    |&param: &usize| size <= sizes[param] && used.iter().all(|&one| owners[one] == param);
                changes.extend(
                    (0..sizes.len()).filter(is_owner).map(|param| ((param, index), size < sizes[param])),
                );
            }
            calls.push(Chain { from, to: *to, changes });
        });
    }
    calls
}

/// The least size of a value that matches.
fn measure(pattern: &Pattern, param: usize, owners: &mut Vec<usize>) -> usize {
    owners.extend(matches!(pattern, Pattern::Bind).then_some(param));
    let Pattern::Ctor(_, fields) = pattern else { return 1 };
    1 + fields.iter().map(|field| measure(field, param, owners)).sum::<usize>()
}

/// The least size of the value, if it is made of constructors and of variables that each stand once.
fn built_from(expr: &Expr, used: &mut BTreeSet<usize>) -> Option<usize> {
    match &expr.kind {
        ExprKind::Variable(index) => used.insert(*index as usize).then_some(1),
        ExprKind::Constructor(_, fields) => {
            fields.iter().try_fold(1, |size, field| Some(size + built_from(field, used)?))
        }
        ExprKind::Call(..) => None,
    }
}
