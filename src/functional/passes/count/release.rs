//! Writes the operations that take, give up and reuse references.

use super::Counter;
use super::liveness::{NOTHING, Rest};
use super::state::{Loan, State};
use crate::functional::analysis::ownership::cells_wanted;
use crate::functional::data::{CtorId, Data};
use crate::functional::ir::{Atom, CountOp, Op, OpKind, Stmt, Var};

impl Counter<'_> {
    /// Hands `taken` on, and gives up all else that is not live.
    pub(super) fn leave(
        &mut self,
        state: &mut State,
        taken: &[Atom],
        is_live: &dyn Fn(Var) -> bool,
        out: &mut Vec<Stmt>,
    ) {
        self.discard_spare_cells(state, is_live, NOTHING, out);
        self.settle(state, &|var| is_live(var) || taken.contains(&Atom::Var(var)), NOTHING, out);
        self.hand_over(state, taken, is_live, out);
    }

    /// Provides one reference for each of `taken`: the path's own at a last use, or else a new one.
    pub(super) fn hand_over(
        &mut self,
        state: &mut State,
        taken: &[Atom],
        is_live: &dyn Fn(Var) -> bool,
        out: &mut Vec<Stmt>,
    ) {
        let mut moved = Vec::new();
        for &atom in taken {
            match atom {
                Atom::Var(var) if !is_live(var) && state.owned.contains(&var) => {
                    state.owned.retain(|&owned| owned != var);
                    moved.push(var);
                }
                Atom::Var(var) if !self.is_counted(state, var) => {}
                _ if !self.plan.flow.sort(self.id, atom).may_be_node(&self.program.data) => {}
                _ => _ = self.emit(CountOp::Dup, [atom], out),
            }
        }
        // What was on loan from a node that has left needs a reference of its own.
        while let Some(node) = moved.pop() {
            for loan in state.call_in(node, is_live) {
                if is_live(loan.var) {
                    self.emit(CountOp::Dup, [Atom::Var(loan.var)], out);
                    state.owned.push(loan.var);
                } else {
                    moved.push(loan.var);
                }
            }
        }
    }

    /// Releases the owned values that are no longer live.
    pub(super) fn settle(
        &mut self,
        state: &mut State,
        is_live: &dyn Fn(Var) -> bool,
        rest: Rest,
        out: &mut Vec<Stmt>,
    ) {
        let data = &self.program.data;
        while let Some(index) = state.owned.iter().position(|&var| !is_live(var)) {
            let node = state.owned.remove(index);
            let kept = state.call_in(node, is_live);
            state.owned.extend(kept.iter().map(|loan| loan.var));

            let ctor = state.shape_of(node).filter(|&ctor| data.is_always_node(ctor));
            let size = ctor.map_or(0, |ctor| data.ctors[ctor].size());
            let keeps_cell =
                size > 0 && cells_wanted(data, rest.stmts, rest.end, size) > state.cells_of(size);
            if let Some(ctor) = ctor.filter(|_| keeps_cell || !kept.is_empty()) {
                let cell = self.release(node, ctor, &kept, keeps_cell, out);
                state.cells.extend(keeps_cell.then_some((cell, size)));
            } else {
                kept.iter().for_each(|loan| _ = self.emit(CountOp::Dup, [Atom::Var(loan.var)], out));
                self.emit(CountOp::Drop, [Atom::Var(node)], out);
            }
        }
    }

    /// Gives up a node but for the fields that are `kept`, and gives the variable of its cell.
    fn release(
        &mut self,
        node: Var,
        ctor: CtorId,
        kept: &[Loan],
        keeps_cell: bool,
        out: &mut Vec<Stmt>,
    ) -> Var {
        let mut fields = vec![Atom::Nullary(Data::UNKNOWN); self.program.data.ctors[ctor].arity];
        for loan in kept {
            // The node has only one reference to give, however often the field was read.
            if std::mem::replace(&mut fields[loan.index], Atom::Var(loan.var)).var().is_some() {
                self.emit(CountOp::Dup, [Atom::Var(loan.var)], out);
            }
        }
        fields.insert(0, Atom::Var(node));
        self.emit(CountOp::Release { ctor, keeps_cell }, fields, out)
    }

    pub(super) fn discard_spare_cells(
        &mut self,
        state: &mut State,
        is_live: &dyn Fn(Var) -> bool,
        rest: Rest,
        out: &mut Vec<Stmt>,
    ) {
        for (cell, size) in std::mem::take(&mut state.cells) {
            let held = state.cells_of(size);
            if is_live(cell) || cells_wanted(&self.program.data, rest.stmts, rest.end, size) > held {
                state.cells.push((cell, size));
            } else {
                self.emit(CountOp::Discard { size: size as u32 }, [Atom::Var(cell)], out);
            }
        }
    }

    pub(super) fn emit(&mut self, op: CountOp, args: impl Into<Vec<Atom>>, out: &mut Vec<Stmt>) -> Var {
        let var = self.vars.push(matches!(op, CountOp::Release { .. }).then(|| "cell".into()));
        out.push(Stmt { var, op: Op::new(OpKind::Count(op), args) });
        var
    }
}
