//! The references and the cells that one path holds.

use crate::functional::data::CtorId;
use crate::functional::ir::Var;

/// What a path holds. Any other variable is borrowed for the whole call, or is never a node.
#[derive(Clone, Default)]
pub struct State {
    pub owned: Vec<Var>,
    pub loans: Vec<Loan>,
    pub cells: Vec<(Var, usize)>,
    pub shapes: Vec<(Var, CtorId)>,
    /// The variables that this path has seen not to be nodes.
    pub plain: Vec<Var>,
}

#[derive(Clone, Copy)]
pub struct Loan {
    pub var: Var,
    pub node: Var,
    pub index: usize,
}

impl State {
    pub fn holds(&self, var: Var) -> bool {
        self.owned.contains(&var) || self.loans.iter().any(|loan| loan.var == var)
    }

    /// Ends the loans from `node`, and gives those whose field, or a part of it, is still needed.
    pub fn call_in(&mut self, node: Var, is_live: &dyn Fn(Var) -> bool) -> Vec<Loan> {
        let (needed, unneeded): (Vec<Loan>, Vec<Loan>) = self
            .loans
            .iter()
            .filter(|loan| loan.node == node)
            .partition(|loan| self.is_needed(loan.var, is_live));
        self.loans.retain(|loan| loan.node != node);
        unneeded.iter().for_each(|loan| _ = self.call_in(loan.var, is_live));
        needed
    }

    fn is_needed(&self, var: Var, is_live: &dyn Fn(Var) -> bool) -> bool {
        is_live(var) || self.loans.iter().any(|loan| loan.node == var && self.is_needed(loan.var, is_live))
    }

    pub fn shape_of(&self, node: Var) -> Option<CtorId> {
        self.shapes.iter().find(|&&(var, _)| var == node).map(|&(_, ctor)| ctor)
    }

    pub fn cells_of(&self, size: usize) -> usize {
        self.cells.iter().filter(|&&(_, other)| other == size).count()
    }

    pub fn forget(&mut self, var: Var) {
        self.owned.retain(|&owned| owned != var);
        self.loans.retain(|loan| loan.var != var);
        self.plain.push(var);
    }
}
