//! The part that each function plays in a recursion, which decides where unfolding stops.

use crate::functional::analysis::calls::components;
use crate::functional::ir::FunId;
use crate::lang::avalancha::checked::{Expr, ExprKind, Program};
use crate::support::ids::IdVec;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Every circle of calls has one.
    Anchor,
    /// It makes a choice for another function, as an `if` would, and is no notion of its own.
    Helper,
    Plain,
}

/// Equations are used to get rid of the functions of higher rank.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// It has an accumulator, or calls a function that has. Those are hard to reason about.
    accumulates: bool,
    /// Above each function that it calls.
    height: usize,
    /// A measure of a sum becomes a sum of measures, and not the other way round.
    is_unary: bool,
}

pub struct Roles {
    pub of: IdVec<FunId, Role>,
    pub ranks: IdVec<FunId, Rank>,
}

impl Roles {
    pub fn new(program: &Program) -> Self {
        let callees = program.functions.map(|function| function.called_by_rules());
        let rings = components(&program.functions.ids().collect::<Vec<_>>(), |id| callees[id].clone());
        let mut callers = program.functions.map(|_| Vec::new());
        for (id, function) in program.functions.entries() {
            callees[id].iter().for_each(|&callee| callers[callee].push(Some(id)));
            function.called_by_contracts().into_iter().for_each(|callee| callers[callee].push(None));
        }
        let mut roles = Self { of: callers.map(|_| Role::Helper), ranks: callers.map(|_| Rank::default()) };
        for ring in &rings {
            let is_inside = |id: FunId| ring.binary_search(&id).is_ok();
            let is_entry = |&id: &FunId| !callers[id].iter().all(|caller| caller.is_some_and(is_inside));
            if ring.len() > 1 || callees[ring[0]].contains(&ring[0]) {
                ring.iter().copied().filter(is_entry).for_each(|id| roles.of[id] = Role::Anchor);
                roles.break_circles(ring, &callees);
            } else if callers[ring[0]].len() != 1 {
                roles.of[ring[0]] = Role::Plain;
            }
            let below = ring.iter().flat_map(|&id| &callees[id]).map(|&callee| roles.ranks[callee]);
            let Rank { mut accumulates, height, .. } = below.max().unwrap_or_default();
            for rule in ring.iter().flat_map(|&id| &program.functions[id].rules) {
                accumulates |= matches!(&rule.body.kind, ExprKind::Call(callee, args)
                    if is_inside(*callee) && roles.of[*callee] == Role::Anchor && args.iter().any(is_computed));
            }
            ring.iter().for_each(|&id| {
                roles.ranks[id] =
                    Rank { accumulates, height: height + 1, is_unary: program.functions[id].arity == 1 }
            });
        }
        roles
    }

    fn break_circles(&mut self, ring: &[FunId], callees: &IdVec<FunId, Vec<FunId>>) {
        let helpers: Vec<FunId> = ring.iter().copied().filter(|&id| self.of[id] == Role::Helper).collect();
        for circle in components(&helpers, |id| callees[id].clone()) {
            if circle.len() > 1 || callees[circle[0]].contains(&circle[0]) {
                self.of[circle[0]] = Role::Anchor;
                self.break_circles(&circle, callees);
            }
        }
    }
}

fn is_computed(expr: &Expr) -> bool {
    !expr.arguments().is_empty()
}
