//! Decides which join points dissolve, and lets jumps skip tests whose outcome they know.

use rustc_hash::FxHashMap;

use crate::functional::data::{CtorId, Data};
use crate::functional::ir::{Atom, Block, End, Function, Join, Label, OpKind, Var};
use crate::support::threshold::Threshold;

/// Enough to build a node and return it, so that each path's last call is seen as its last.
const MAX_COPIED_SIZE: Threshold = Threshold { usual: 5, shrunk: 0..5 };
/// Enough for a postcondition, which is often settled by what one path knows.
const MAX_COPIED_CHECK_SIZE: Threshold = Threshold { usual: 24, shrunk: 0..13 };

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    /// The body is small, or only one jump leads to it.
    AtEachJump,
    Shared,
}

pub fn place(function: &Function) -> FxHashMap<Label, Placement> {
    let limit = if function.ensures.is_empty() { MAX_COPIED_SIZE.get() } else { MAX_COPIED_CHECK_SIZE.get() };
    let mut planner = Planner { limit, copied_sizes: FxHashMap::default(), jumps: FxHashMap::default() };
    let mut placements = FxHashMap::default();
    planner.count(&function.body, 1, &mut placements);
    placements
}

struct Planner {
    limit: usize,
    copied_sizes: FxHashMap<Label, usize>,
    jumps: FxHashMap<Label, usize>,
}

impl Planner {
    /// Counts the jumps in `block`, of which there will be `copies`.
    fn count(&mut self, block: &Block, copies: usize, placements: &mut FxHashMap<Label, Placement>) {
        match &block.end {
            End::Jump(label, _) => *self.jumps.entry(*label).or_default() += copies,
            End::Join(join) => {
                let size = self.size_within(&join.body, self.limit);
                self.copied_sizes.extend(size.map(|size| (join.label, size)));
                self.count(&join.scope, copies, placements);
                let jumps = self.jumps.remove(&join.label).unwrap_or(0);
                let dissolves = jumps <= copies || size.is_some();
                placements
                    .insert(join.label, if dissolves { Placement::AtEachJump } else { Placement::Shared });
                if jumps > 0 {
                    self.count(&join.body, if dissolves { jumps } else { copies }, placements);
                }
            }
            end => end.children().into_iter().for_each(|child| self.count(child, copies, placements)),
        }
    }

    /// The size of `block` with the bodies that will be copied into it, if that is within `limit`.
    fn size_within(&self, block: &Block, limit: usize) -> Option<usize> {
        let own = block.stmts.len()
            + match &block.end {
                End::Jump(label, _) => self.copied_sizes.get(label).copied().unwrap_or(1),
                // The copies that it would make in turn are not known yet.
                End::Join(_) if limit <= MAX_COPIED_SIZE.get() => return None,
                _ => 1,
            };
        let mut left = limit.checked_sub(own)?;
        for child in block.end.children() {
            left -= self.size_within(child, left)?;
        }
        Some(limit - left)
    }
}

/// Where a join's body starts by testing a parameter, sends each jump that passes a known
/// constructor straight to its arm. This is what removes the booleans of an inlined helper.
pub fn thread(function: &mut Function, data: &Data) {
    let mut body = std::mem::take(&mut function.body);
    body.each_block_mut(&mut |block| {
        let End::Join(join) = &mut block.end else { return };
        for (label, params, arm) in split_arms(join, function, data) {
            let inner = std::mem::take(&mut block.end);
            block.end = End::join(label, params, inner, arm);
        }
    });
    function.body = body;
}

/// Takes out the arms that some jump goes to directly, each to become a join point.
fn split_arms(join: &mut Join, function: &mut Function, data: &Data) -> Vec<(Label, Vec<Var>, Block)> {
    let (End::Case(case), []) = (&mut join.body.end, &join.body.stmts[..]) else { return Vec::new() };
    let Some(tested) = join.params.iter().position(|&param| Atom::Var(param) == case.on) else {
        return Vec::new();
    };
    let mut built: FxHashMap<Atom, CtorId> = FxHashMap::default();
    join.scope.each_block(&mut |block| {
        for stmt in &block.stmts {
            if let OpKind::Construct(ctor) = stmt.op.kind {
                built.insert(Atom::Var(stmt.var), ctor);
            }
        }
    });
    let mut split = Vec::new();
    let mut labels: FxHashMap<Option<usize>, Label> = FxHashMap::default();
    join.scope.each_block_mut(&mut |block| {
        let End::Jump(label, args) = &mut block.end else { return };
        let known = |atom: Atom| data.ctor_of(atom).or_else(|| built.get(&atom).copied());
        let Some(ctor) = (*label == join.label).then(|| known(args[tested])).flatten() else { return };
        let index = case.arms.iter().position(|&(arm, _)| arm == ctor);
        let Some(arm) = index.map(|index| &mut case.arms[index].1).or(case.default.as_deref_mut()) else {
            return;
        };
        *label = *labels.entry(index).or_insert_with(|| {
            let label = function.fresh_label();
            let forward = End::Jump(label, join.params.iter().copied().map(Atom::Var).collect());
            split.push((label, join.params.clone(), std::mem::replace(arm, forward.into())));
            label
        });
    });
    split
}
