//! Decides which parameters the caller keeps (Ullrich, de Moura 2019).
//!
//! A borrowed parameter needs no counting, but its node cannot be reused. So every parameter starts
//! borrowed, and becomes owned when, as a heuristic, owning looks useful: it is stored or returned,
//! its cell could be reused, or a part of it goes to a callee that wants to own it.
//!
//! One rule is no heuristic: a tail call in a loop cannot wait to drop an argument, so the
//! parameter must take it over.

use rustc_hash::FxHashMap;

use crate::functional::analysis::Plan;
use crate::functional::analysis::ownership::{cells_wanted, takes};
use crate::functional::analysis::tails::TailCall;
use crate::functional::data::CtorId;
use crate::functional::ir::{Atom, Block, End, FunId, Op, OpKind, Program, Var};

pub fn infer(program: &mut Program, plan: &Plan) {
    let mut callers = program.functions.map(|_| Vec::new());

    let mut pending: Vec<FunId> =
        plan.calls.functions().rev().filter(|&id| plan.tails.may_borrow(id)).collect();
    for &id in &pending {
        program.functions[id].borrowed = vec![true; program.functions[id].arity];
        plan.calls.callees[id].iter().for_each(|&callee| callers[callee].push(id));
    }
    while let Some(id) = pending.pop() {
        let function = &program.functions[id];
        let roots = function.params().map(|param| (param, param)).collect();
        let mut scan = Scan { program, plan, id, roots, owned: Vec::new() };
        function.body.each_block(&mut |block| scan.block(block));
        for (owner, param) in scan.owned {
            if program.functions[owner].borrows(param) {
                program.functions[owner].borrowed[param] = false;
                pending.extend(callers[owner].iter().chain([&owner]));
            }
        }
    }
}

struct Scan<'p> {
    program: &'p Program,
    plan: &'p Plan,
    id: FunId,
    /// The parameter that each variable is, or is a part of.
    roots: FxHashMap<Var, Var>,
    owned: Vec<(FunId, usize)>,
}

impl Scan<'_> {
    fn block(&mut self, block: &Block) {
        for stmt in &block.stmts {
            if let OpKind::Field(ctor, _) = stmt.op.kind {
                self.roots.extend(self.root(stmt.op.args[0]).map(|root| (stmt.var, root)));
                self.opens(stmt.op.args[0], ctor, block);
            }
            self.op(&stmt.op);
        }
        match &block.end {
            End::Return(_) | End::Jump(..) => block.end.atoms().iter().for_each(|&atom| self.stores(atom)),
            End::Tail(op) => {
                self.op(op);
                let Some(callee) = op.callee().filter(|&callee| {
                    self.plan.tails.call(self.id, callee) != TailCall::Direct
                        || self.plan.tails.may_bounce[callee]
                }) else {
                    return;
                };
                let needed = op.args.iter().enumerate().filter(|&(_, &arg)| self.needs_drop(arg));
                self.owned.extend(needed.map(|(param, _)| (callee, param)).collect::<Vec<_>>());
            }
            _ => {}
        }
    }

    fn op(&mut self, op: &Op) {
        for (_, &arg) in
            op.args.iter().enumerate().filter(|&(index, _)| takes(&self.program.functions, op.kind, index))
        {
            if op.callee().is_some() { self.own_root(arg) } else { self.stores(arg) }
        }
    }

    fn opens(&mut self, node: Atom, ctor: CtorId, block: &Block) {
        let data = &self.program.data;
        if data.is_always_node(ctor)
            && cells_wanted(data, &block.stmts, &block.end, data.ctors[ctor].size()) > 0
        {
            self.own_root(node);
        }
    }

    fn stores(&mut self, atom: Atom) {
        if self.root(atom) == atom.var() {
            self.own_root(atom);
        }
    }

    fn own_root(&mut self, atom: Atom) {
        let root = self.root(atom).filter(|_| self.is_counted(atom));
        self.owned.extend(root.map(|root| (self.id, root.0 as usize)));
    }

    fn needs_drop(&self, atom: Atom) -> bool {
        let is_borrowed =
            self.root(atom).is_some_and(|root| self.program.functions[self.id].borrows(root.0 as usize));
        atom.var().is_some() && self.is_counted(atom) && !is_borrowed
    }

    fn root(&self, atom: Atom) -> Option<Var> {
        self.roots.get(&atom.var()?).copied()
    }

    fn is_counted(&self, atom: Atom) -> bool {
        self.plan.flow.sort(self.id, atom).may_be_node(&self.program.data)
    }
}
