//! How far one run of the simplifier may go.

use crate::functional::analysis::lemmas::Lemmas;
use crate::functional::ir::{FunId, Function, Program, Var};
use crate::support::ids::IdVec;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inline {
    Never,
    Always,
    /// Where this argument was built just before, so that the callee's tests on it fold away.
    OnNew(Var),
}

pub struct Policy {
    pub inline: IdVec<FunId, Inline>,
    /// How many inlined calls may be open at once.
    pub max_depth: usize,
    pub lemmas: Lemmas,
    /// Whether the functions that contracts call are worked out for constant arguments.
    pub folds_predicates: bool,
}

impl Policy {
    pub fn new(program: &Program, max_depth: usize, choose: impl FnMut(&Function) -> Inline) -> Self {
        Self {
            inline: program.functions.map(choose),
            max_depth,
            lemmas: Lemmas::default(),
            folds_predicates: false,
        }
    }
}
