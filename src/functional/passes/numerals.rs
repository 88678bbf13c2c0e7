//! Chooses the pairs of constructors whose chains are held as machine integers.
//!
//! Any choice is correct, since a successor around anything else is an ordinary node. It pays for
//! a unary constructor that is applied to itself, and is not one of several cases with fields,
//! as the digits of a binary numeral are.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::functional::analysis::calls::CallGraph;
use crate::functional::analysis::flow::Flow;
use crate::functional::analysis::sort::Sort;
use crate::functional::data::{CtorId, Numerals, Role};
use crate::functional::ir::{Atom, End, OpKind, Program};
use crate::support::threshold::Threshold;

/// Each doubling of the number of families takes one bit from every numeral.
const MAX_FAMILIES: Threshold = Threshold { usual: 8, shrunk: 1..3 };

pub fn choose(program: &mut Program) {
    if program.has_integers {
        return;
    }
    let flow = Flow::of(program);
    let mut pairs: Vec<_> = evidence(program, &flow).into_iter().collect();
    pairs.sort_by_key(|&(_, weight)| Reverse(weight));
    let data = &mut program.data;
    for ((successor, zero), _) in pairs {
        let is_free = [successor, zero].iter().all(|&ctor| data.ctors[ctor].role == Role::Plain);
        let is_reserved = matches!(Atom::Nullary(zero), Atom::TRUE | Atom::FALSE);
        let inner = flow.field(successor, 0);
        if is_free
            && !is_reserved
            && inner.has_ctor(successor)
            && inner.has_ctor(zero)
            && data.families.len() < MAX_FAMILIES.get()
        {
            let family = data.families.push(Numerals { zero, successor });
            data.ctors[zero].role = Role::Zero(family);
            data.ctors[successor].role = Role::Successor(family);
        }
    }
}

/// For each successor and zero, how much of the program treats them as a pair.
fn evidence(program: &Program, flow: &Flow) -> BTreeMap<(CtorId, CtorId), usize> {
    let ctors = &program.data.ctors;
    let mut weights = BTreeMap::new();
    let mut has_siblings = FxHashSet::default();
    let mut is_built = FxHashSet::default();
    for function in CallGraph::of(program).functions().map(|id| &program.functions[id]) {
        function.body.each_block(&mut |block| {
            is_built.extend(block.stmts.iter().map(|stmt| stmt.op.kind));
            let End::Case(case) = &block.end else { return };
            let (bare, nodes): (Vec<CtorId>, Vec<CtorId>) =
                case.arms.iter().map(|arm| arm.0).partition(|&ctor| ctors[ctor].arity == 0);
            match (&bare[..], &nodes[..]) {
                (&[zero], &[successor]) if ctors[successor].arity == 1 => {
                    *weights.entry((successor, zero)).or_default() += 2
                }
                (_, [_, _, ..]) => has_siblings.extend(nodes),
                _ => {}
            }
        });
    }
    // Numerals that are only counted up and printed are never matched as a pair.
    for (successor, _) in ctors.entries().filter(|&(id, ctor)| ctor.arity == 1 && !has_siblings.contains(&id))
    {
        if let (true, Sort::Of(shapes)) =
            (is_built.contains(&OpKind::Construct(successor)), flow.field(successor, 0))
        {
            for zero in shapes.iter().filter_map(|shape| shape.ctor()).filter(|&ctor| ctors[ctor].arity == 0)
            {
                *weights.entry((successor, zero)).or_default() += 1;
            }
        }
    }
    for (successor, fields) in program.data.statics().map(|id| program.data.parts(id)) {
        if let (&[Atom::Nullary(zero)], false) = (fields, has_siblings.contains(&successor)) {
            *weights.entry((successor, zero)).or_default() += 1;
        }
    }
    weights
}
