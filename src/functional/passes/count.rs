//! Makes ownership explicit, and reuses the memory of dying nodes (Perceus: Reinking et al. 2021).
//!
//! In: bodies whose parameters are known to be owned or borrowed.
//! Out: on every path, each owned value is consumed exactly once, as early as possible.
//!
//! A field is not counted when it is read: it is on loan from its node. When the node dies, one
//! `Release` settles both. If nobody else had the node, its fields change hands with no counting
//! at all, and its cell waits for the next constructor of that size.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Plan;
use crate::functional::data::{CtorId, Data};
use crate::functional::ir::{
    Atom, Block, CountOp, End, FunId, Function, Join, Label, NumeralOp, Op, OpKind, PendingOp, Program,
    ScalarOp, Stmt, Var, vars_in,
};
use crate::ids::{Id, IdVec};

pub fn insert(program: &mut Program, plan: &Plan) {
    for id in plan.calls.functions().filter(|&id| !plan.tails.is_table[id]) {
        let mut body = std::mem::take(&mut program.functions[id].body);
        let function = &program.functions[id];
        let mut counter =
            Counter { program, plan, id, vars: function.vars.clone(), labels: FxHashMap::default() };
        let mut state = State::default();
        state.owned = function
            .params()
            .filter(|&param| !function.borrows(param.index()) && counter.is_counted(&state, param))
            .collect();
        counter.block(&mut body, state);
        (program.functions[id].vars, program.functions[id].body) = (counter.vars, body);
    }
}

/// Whether an operation takes over its argument number `index`, or only looks at it.
pub fn takes(functions: &IdVec<FunId, Function>, kind: OpKind, index: usize) -> bool {
    match kind {
        OpKind::Construct(_) | OpKind::Pending(PendingOp::Fill) => true,
        OpKind::Call(callee) => !functions[callee].borrows(index),
        OpKind::Numeral(NumeralOp::Raise(_)) => index == 0,
        OpKind::Store | OpKind::Count(CountOp::Consume) => true,
        OpKind::Apply => index > 1,
        _ => false,
    }
}

/// The most nodes of `size` words that one path builds.
pub fn cells_wanted(data: &Data, stmts: &[Stmt], end: &End, size: usize) -> usize {
    let below = end.children().into_iter().map(|child| cells_wanted(data, &child.stmts, &child.end, size));
    let below = if matches!(end, End::Join(_)) { below.sum() } else { below.max().unwrap_or(0) };
    below + stmts.iter().filter(|stmt| cell_size(data, stmt.op.kind) == Some(size)).count()
}

fn cell_size(data: &Data, kind: OpKind) -> Option<usize> {
    match kind {
        OpKind::Construct(ctor) if data.successor_of(ctor).is_none() => Some(data.ctors[ctor].size()),
        _ => None,
    }
}

/// What a path holds. Any other variable is borrowed for the whole call, or is never a node.
#[derive(Clone, Default)]
struct State {
    owned: Vec<Var>,
    loans: Vec<Loan>,
    cells: Vec<(Var, usize)>,
    shapes: Vec<(Var, CtorId)>,
    /// The variables that this path has seen not to be nodes.
    plain: Vec<Var>,
}

#[derive(Clone, Copy)]
struct Loan {
    var: Var,
    node: Var,
    index: usize,
}

impl State {
    fn holds(&self, var: Var) -> bool {
        self.owned.contains(&var) || self.loans.iter().any(|loan| loan.var == var)
    }

    /// Ends the loans from `node`, and gives those whose field, or a part of it, is still needed.
    fn call_in(&mut self, node: Var, is_live: &dyn Fn(Var) -> bool) -> Vec<Loan> {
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

    fn forget(&mut self, var: Var) {
        self.owned.retain(|&owned| owned != var);
        self.loans.retain(|loan| loan.var != var);
        self.plain.push(var);
    }
}

/// The code after some point of a block.
#[derive(Clone, Copy)]
struct Rest<'b> {
    stmts: &'b [Stmt],
    end: &'b End,
}

const NOTHING: Rest = Rest { stmts: &[], end: &End::Unreachable };

/// What a join point's body needs.
struct Needs {
    vars: FixedBitSet,
    cells: Vec<Var>,
}

struct Counter<'p> {
    program: &'p Program,
    plan: &'p Plan,
    id: FunId,
    vars: IdVec<Var, Option<std::rc::Rc<str>>>,
    labels: FxHashMap<Label, Needs>,
}

impl Counter<'_> {
    fn block(&mut self, block: &mut Block, mut state: State) {
        // The program ends here, so nothing needs to be freed.
        if block.stmts.is_empty() && matches!(block.end, End::Fail(..) | End::Unreachable) {
            return;
        }
        let stmts = std::mem::take(&mut block.stmts);
        let out = &mut block.stmts;
        let at_end = self.needed_by(&block.end);
        let last_uses: FxHashMap<Var, usize> = stmts
            .iter()
            .enumerate()
            .flat_map(|(index, stmt)| vars_in(&stmt.op.args).map(move |var| (var, index)))
            .collect();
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
            (OpKind::Field(..) | OpKind::Load, _) => {}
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
                let Needs { vars, cells } = &self.labels[label];
                let (vars, cells) = (vars.clone(), cells.clone());
                for cell in cells.into_iter().filter(|&cell| state.cells.iter().all(|held| held.0 != cell)) {
                    self.emit(CountOp::Forget, [Atom::Var(cell)], out);
                }
                self.leave(&mut state, args, &|var| vars.contains(var.index()), out);
            }
            End::Case(case) => {
                let (on, data) = (case.on, &self.program.data);
                let sort = self.plan.flow.sort(self.id, on);
                let plain: Vec<bool> =
                    case.branches(&sort, data).map(|(_, sort)| !sort.may_be_node(data)).collect();
                let shapes: Vec<_> = case.arms.iter().map(|&(ctor, _)| Some(ctor)).chain([None]).collect();
                for ((arm, is_plain), shape) in end.children_mut().into_iter().zip(plain).zip(shapes) {
                    let mut state = state.clone();
                    on.var().filter(|_| is_plain).into_iter().for_each(|var| state.forget(var));
                    state.shapes.extend(on.var().zip(shape));
                    self.block(arm, state);
                }
            }
            End::Join(join) => self.join(join, state),
            End::Fail(..) | End::Unreachable => {}
        }
    }

    fn join(&mut self, join: &mut Join, state: State) {
        let mut vars = self.needed_by_block(&join.body);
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
        join.params.iter().for_each(|param| vars.set(param.index(), false));
        self.labels.insert(join.label, Needs { vars, cells });

        inside.owned.extend(join.params.iter().filter(|&&param| self.is_counted(&state, param)));
        self.block(&mut join.scope, state);
        self.block(&mut join.body, inside);
    }

    /// Hands `taken` on, and gives up all else that is not live.
    fn leave(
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
    fn hand_over(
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
    fn settle(&mut self, state: &mut State, is_live: &dyn Fn(Var) -> bool, rest: Rest, out: &mut Vec<Stmt>) {
        let data = &self.program.data;
        while let Some(index) = state.owned.iter().position(|&var| !is_live(var)) {
            let node = state.owned.remove(index);
            let kept = state.call_in(node, is_live);
            state.owned.extend(kept.iter().map(|loan| loan.var));

            let shape = state.shapes.iter().find(|shape| shape.0 == node).map(|shape| shape.1);
            let ctor = shape.filter(|&ctor| data.successor_of(ctor).is_none());
            let size = ctor.map_or(0, |ctor| data.ctors[ctor].size());
            let held = state.cells.iter().filter(|cell| cell.1 == size).count();
            let keeps_cell = size > 0 && cells_wanted(data, rest.stmts, rest.end, size) > held;
            let Some(ctor) = ctor.filter(|_| keeps_cell || !kept.is_empty()) else {
                kept.iter().for_each(|loan| _ = self.emit(CountOp::Dup, [Atom::Var(loan.var)], out));
                self.emit(CountOp::Drop, [Atom::Var(node)], out);
                continue;
            };
            let mut fields = vec![Atom::Nullary(Data::UNKNOWN); data.ctors[ctor].arity];
            for loan in kept {
                // The node has only one reference to give, however often the field was read.
                if std::mem::replace(&mut fields[loan.index], Atom::Var(loan.var)).var().is_some() {
                    self.emit(CountOp::Dup, [Atom::Var(loan.var)], out);
                }
            }
            let cell = self.emit(
                CountOp::Release { ctor, keeps_cell },
                [&[Atom::Var(node)], &fields[..]].concat(),
                out,
            );
            state.cells.extend(keeps_cell.then_some((cell, size)));
        }
    }

    fn discard_spare_cells(
        &mut self,
        state: &mut State,
        is_live: &dyn Fn(Var) -> bool,
        rest: Rest,
        out: &mut Vec<Stmt>,
    ) {
        for (cell, size) in std::mem::take(&mut state.cells) {
            let held = state.cells.iter().filter(|cell| cell.1 == size).count();
            if is_live(cell) || cells_wanted(&self.program.data, rest.stmts, rest.end, size) > held {
                state.cells.push((cell, size));
            } else {
                self.emit(CountOp::Discard { size: size as u32 }, [Atom::Var(cell)], out);
            }
        }
    }

    fn emit(&mut self, op: CountOp, args: impl Into<Vec<Atom>>, out: &mut Vec<Stmt>) -> Var {
        let var = self.vars.push(matches!(op, CountOp::Release { .. }).then(|| "cell".into()));
        out.push(Stmt { var, op: Op::new(OpKind::Count(op), args) });
        var
    }

    /// The arguments that `op` takes over, and those that it only looks at.
    fn arguments(&self, op: &Op) -> (Vec<Atom>, Vec<Atom>) {
        let part = |is_taken: bool| {
            let indexed = op.args.iter().enumerate();
            indexed
                .filter(|&(index, _)| takes(&self.program.functions, op.kind, index) == is_taken)
                .map(|(_, &arg)| arg)
                .collect()
        };
        (part(true), part(false))
    }

    fn is_counted(&self, state: &State, var: Var) -> bool {
        !state.plain.contains(&var)
            && self.plan.flow.sort(self.id, Atom::Var(var)).may_be_node(&self.program.data)
    }

    fn needed_by_block(&self, block: &Block) -> FixedBitSet {
        let mut vars = self.needed_by(&block.end);
        vars.extend(block.stmts.iter().flat_map(|stmt| vars_in(&stmt.op.args)).map(Var::index));
        vars
    }

    fn needed_by(&self, end: &End) -> FixedBitSet {
        let mut vars = FixedBitSet::with_capacity(self.vars.len());
        vars.extend(vars_in(end.atoms()).map(Var::index));
        end.children().into_iter().for_each(|child| vars.union_with(&self.needed_by_block(child)));
        if let Some(needs) = if let End::Jump(label, _) = end { self.labels.get(label) } else { None } {
            vars.union_with(&needs.vars);
        }
        vars
    }
}
