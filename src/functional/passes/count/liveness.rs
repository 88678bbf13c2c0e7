//! What the code after a point still needs.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::functional::ir::{Block, End, Label, Stmt, Var, vars_in};
use crate::support::ids::Id;

/// The code after some point of a block.
#[derive(Clone, Copy)]
pub struct Rest<'b> {
    pub stmts: &'b [Stmt],
    pub end: &'b End,
}

pub const NOTHING: Rest = Rest { stmts: &[], end: &End::Unreachable };

/// What a join point's body needs.
#[derive(Clone)]
pub struct Needs {
    pub vars: FixedBitSet,
    pub cells: Vec<Var>,
}

#[derive(Default)]
pub struct Liveness {
    pub joins: FxHashMap<Label, Needs>,
}

impl Liveness {
    pub fn of_block(&self, block: &Block) -> FixedBitSet {
        let mut vars = self.of_end(&block.end);
        let read = block.stmts.iter().flat_map(|stmt| vars_in(&stmt.op.args));
        vars.extend(read.map(Var::index));
        vars
    }

    pub fn of_end(&self, end: &End) -> FixedBitSet {
        let mut vars: FixedBitSet = vars_in(end.atoms()).map(Var::index).collect();
        end.children().into_iter().for_each(|child| vars.union_with(&self.of_block(child)));
        if let End::Jump(label, _) = end
            && let Some(needs) = self.joins.get(label)
        {
            vars.union_with(&needs.vars);
        }
        vars
    }
}

/// For each variable, the index of the last statement that reads it.
pub fn last_uses(stmts: &[Stmt]) -> FxHashMap<Var, usize> {
    let mut last = FxHashMap::default();
    for (index, stmt) in stmts.iter().enumerate() {
        last.extend(vars_in(&stmt.op.args).map(|var| (var, index)));
    }
    last
}
