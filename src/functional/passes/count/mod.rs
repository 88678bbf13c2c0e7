//! Makes ownership explicit, and reuses the memory of dying nodes (Perceus: Reinking et al. 2021).
//!
//! In: bodies whose parameters are known to be owned or borrowed.
//! Out: on every path, each owned value is consumed exactly once, as early as possible.
//!
//! A field is not counted when it is read: it is on loan from its node. When the node dies, one
//! `Release` settles both. If nobody else had the node, its fields change hands with no counting
//! at all, and its cell waits for the next constructor of that size.

mod liveness;
mod release;
mod state;

use crate::functional::analysis::Plan;
use crate::functional::analysis::ownership::{cell_size, takes};
use crate::functional::ir::{
    Atom, Block, Case, CountOp, End, FunId, Join, Op, OpKind, Program, ScalarOp, Stmt, Var, vars_in,
};
use crate::support::ids::{Id, IdVec};
use liveness::{Liveness, NOTHING, Needs, Rest};
use state::{Loan, State};

pub fn insert(program: &mut Program, plan: &Plan) {
    for id in plan.calls.functions().filter(|&id| !plan.tails.is_table[id]) {
        let mut body = std::mem::take(&mut program.functions[id].body);
        let function = &program.functions[id];
        let mut counter =
            Counter { program, plan, id, vars: function.vars.clone(), liveness: Liveness::default() };
        let mut state = State::default();
        let owned = function.params().filter(|param| !function.borrows(param.index()));
        state.owned = owned.filter(|&param| counter.is_counted(&state, param)).collect();
        counter.block(&mut body, state);
        (program.functions[id].vars, program.functions[id].body) = (counter.vars, body);
    }
}

struct Counter<'p> {
    program: &'p Program,
    plan: &'p Plan,
    id: FunId,
    vars: IdVec<Var, Option<std::rc::Rc<str>>>,
    liveness: Liveness,
}

impl Counter<'_> {
    fn block(&mut self, block: &mut Block, mut state: State) {
        // The program ends here, so nothing needs to be freed.
        if block.stmts.is_empty() && matches!(block.end, End::Fail(..) | End::Unreachable) {
            return;
        }
        let stmts = std::mem::take(&mut block.stmts);
        let out = &mut block.stmts;
        let at_end = self.liveness.of_end(&block.end);
        let last_uses = liveness::last_uses(&stmts);
        let live_from = |index: usize| {
            let (at_end, last_uses) = (&at_end, &last_uses);
            move |var: Var| {
                at_end.contains(var.index()) || last_uses.get(&var).is_some_and(|&last| last >= index)
            }
        };
        let rest_from = |index: usize| Rest { stmts: &stmts[index..], end: &block.end };

        self.discard_spare_cells(&mut state, &live_from(0), rest_from(0), out);
        self.settle(&mut state, &live_from(0), rest_from(0), out);
        for (index, stmt) in stmts.iter().enumerate() {
            self.stmt(&mut state, stmt.clone(), &live_from(index + 1), out);
            self.settle(&mut state, &live_from(index + 1), rest_from(index + 1), out);
        }
        self.end(&mut block.end, state, out);
    }

    fn stmt(
        &mut self,
        state: &mut State,
        mut stmt: Stmt,
        is_live: &dyn Fn(Var) -> bool,
        out: &mut Vec<Stmt>,
    ) {
        let (taken, lent) = self.arguments(&stmt.op);
        self.hand_over(state, &taken, &|var| is_live(var) || lent.contains(&Atom::Var(var)), out);
        let is_counted = stmt.op.kind.has_result() && self.is_counted(state, stmt.var);
        match (stmt.op.kind, stmt.op.args.first()) {
            (OpKind::Field(ctor, index), Some(&Atom::Var(node))) if state.holds(node) => {
                state.shapes.push((node, ctor));
                state.loans.extend(is_counted.then_some(Loan { var: stmt.var, node, index: index as usize }));
            }
            (OpKind::Field(..) | OpKind::Load | OpKind::Lookup(_), _) => {}
            // It has not failed, so its operands were no nodes.
            (OpKind::Scalar(op), _) if op != ScalarOp::Same => {
                vars_in(&stmt.op.args).for_each(|var| state.forget(var))
            }
            _ => state.owned.extend(is_counted.then_some(stmt.var)),
        }
        let size = cell_size(&self.program.data, stmt.op.kind);
        if let (OpKind::Construct(ctor), Some(index)) =
            (stmt.op.kind, state.cells.iter().rposition(|cell| Some(cell.1) == size))
        {
            stmt.op.kind = OpKind::Count(CountOp::Reuse(ctor));
            stmt.op.args.insert(0, Atom::Var(state.cells.remove(index).0));
        }
        out.push(stmt);
    }

    fn end(&mut self, end: &mut End, mut state: State, out: &mut Vec<Stmt>) {
        let nothing = |_: Var| false;
        match end {
            End::Return(result) => self.leave(&mut state, &[*result], &nothing, out),
            End::Tail(op) => {
                if op.kind == OpKind::Apply && op.args[1].var().is_some_and(|head| state.holds(head)) {
                    op.kind = OpKind::Count(CountOp::Consume);
                }
                let (taken, lent) = self.arguments(op);
                if !vars_in(&lent).any(|var| state.holds(var)) {
                    return self.leave(&mut state, &taken, &nothing, out);
                }
                // An argument must be dropped afterwards. `borrow` has seen to it that this is no loop.
                let var = self.vars.push(None);
                let is_result = |other: Var| other == var;
                self.stmt(&mut state, Stmt { var, op: op.clone() }, &is_result, out);
                self.leave(&mut state, &[], &is_result, out);
                *end = End::Return(Atom::Var(var));
            }
            End::Jump(label, args) => {
                let Needs { vars, cells } = self.liveness.joins[label].clone();
                let is_used_up = |cell: &Var| state.cells.iter().all(|(held, _)| held != cell);
                for cell in cells.into_iter().filter(is_used_up) {
                    self.emit(CountOp::Forget, [Atom::Var(cell)], out);
                }
                self.leave(&mut state, args, &|var| vars.contains(var.index()), out);
            }
            End::Case(case) => self.case(case, &state),
            End::Join(join) => self.join(join, state),
            End::Fail(..) | End::Unreachable => {}
        }
    }

    fn case(&mut self, case: &mut Case, state: &State) {
        let (on, data) = (case.on, &self.program.data);
        let sort = self.plan.flow.sort(self.id, on);
        let are_nodes: Vec<bool> =
            case.branches(&sort, data).map(|(_, sort)| sort.may_be_node(data)).collect();
        let arms = case.arms.iter_mut().map(|(ctor, arm)| (Some(*ctor), arm));
        let default = case.default.as_deref_mut().map(|default| (None, default));
        for ((shape, arm), may_be_node) in arms.chain(default).zip(are_nodes) {
            let mut state = state.clone();
            if let Some(var) = on.var().filter(|_| !may_be_node) {
                state.forget(var);
            }
            state.shapes.extend(on.var().zip(shape));
            self.block(arm, state);
        }
    }

    fn join(&mut self, join: &mut Join, state: State) {
        let mut vars = self.liveness.of_block(&join.body);
        let is_live = |var: Var| vars.contains(var.index());
        // Every jump leaves things as they would be if the scope had been empty.
        let mut inside = state.clone();
        self.discard_spare_cells(
            &mut inside,
            &is_live,
            Rest { stmts: &join.body.stmts, end: &join.body.end },
            &mut Vec::new(),
        );
        self.settle(&mut inside, &is_live, NOTHING, &mut Vec::new());
        let cells: Vec<Var> = inside.cells.iter().map(|&(cell, _)| cell).collect();
        cells.iter().for_each(|cell| vars.grow_and_insert(cell.index()));
        for param in &join.params {
            vars.grow(param.index() + 1);
            vars.remove(param.index());
        }
        self.liveness.joins.insert(join.label, Needs { vars, cells });

        inside.owned.extend(join.params.iter().filter(|&&param| self.is_counted(&state, param)));
        self.block(&mut join.scope, state);
        self.block(&mut join.body, inside);
    }

    /// The arguments that `op` takes over, and those that it only looks at.
    fn arguments(&self, op: &Op) -> (Vec<Atom>, Vec<Atom>) {
        let (mut taken, mut lent) = (Vec::new(), Vec::new());
        for (index, &arg) in op.args.iter().enumerate() {
            if takes(&self.program.functions, op.kind, index) { taken.push(arg) } else { lent.push(arg) }
        }
        (taken, lent)
    }

    fn is_counted(&self, state: &State, var: Var) -> bool {
        !state.plain.contains(&var)
            && self.plan.flow.sort(self.id, Atom::Var(var)).may_be_node(&self.program.data)
    }
}
