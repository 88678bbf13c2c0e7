//! Prints statements. A temporary that is used once is folded into that use, where it can be.

use super::Body;
use crate::functional::cpp::ops::{Operand, effect_of};
use crate::functional::data::CtorId;
use crate::functional::ir::{Atom, CountOp, Op, OpKind, Stmt, Var};
use crate::support::cpp::{Effect, Expr};
use crate::support::ids::Id;

impl Body<'_, '_> {
    pub(super) fn stmt(&mut self, Stmt { var, op }: &Stmt) {
        if let OpKind::Count(CountOp::Release { ctor, keeps_cell }) = op.kind {
            return self.release(ctor, keeps_cell.then_some(*var), &op.args);
        }
        let (plan, mut code) = (self.printer.plan, self.op(op));
        if op.kind.is_call() && op.callee().is_none_or(|callee| plan.tails.may_bounce[callee]) {
            code.text = format!("finish({})", code.text);
        }
        self.held.make_way(code.effect).iter().for_each(|(var, code)| self.define(*var, code));
        let is_temporary = self.printer.program.functions[self.id].vars[*var].is_none();
        if op.callee().is_some_and(|callee| plan.effects.is_endless[callee]) {
            self.define(*var, &code);
            self.out.line("may_never_end();");
        } else if !op.kind.has_result() || self.uses[*var] == 0 {
            self.out.line(code.text + ";");
        } else if is_temporary && self.uses[*var] == 1 && code.is_short() {
            self.held.hold(*var, code, 1);
        } else {
            self.define(*var, &code);
        }
    }

    /// Prints the operation's check, if it needs one, and gives its expression.
    pub(super) fn op(&mut self, op: &Op) -> Expr {
        let named: Vec<Operand> = op.args.iter().map(|&atom| self.operand(atom)).collect();
        if let Some(check) = self.printer.check(op.kind, &named) {
            self.release_all();
            self.out.line(check);
        }
        let (operands, effects): (Vec<Operand>, Vec<Effect>) =
            op.args.iter().map(|&atom| self.take(atom)).unzip();
        Expr::new(
            self.printer.op(op.kind, &operands),
            effects.into_iter().fold(effect_of(op.kind), Effect::max),
        )
    }

    /// An operand by its name. If it is held, it must be released before this is printed.
    pub(super) fn operand(&mut self, atom: Atom) -> Operand {
        let text = match atom {
            Atom::Var(var) => self.names[var].clone(),
            Atom::Nullary(ctor) => self.printer.ctor(ctor),
            constant => self.printer.constant(constant),
        };
        Operand { text, sort: self.printer.plan.flow.sort(self.id, atom) }
    }

    /// An operand that will be printed exactly once.
    pub(super) fn take(&mut self, atom: Atom) -> (Operand, Effect) {
        let operand = self.operand(atom);
        match atom.var().and_then(|var| self.held.take(var)) {
            Some(Expr { text, effect, .. }) => (Operand { text, ..operand }, effect),
            None => (operand, Effect::None),
        }
    }

    pub(super) fn release_all(&mut self) {
        self.held.release_all().iter().for_each(|(var, code)| self.define(*var, code));
    }

    fn define(&mut self, var: Var, code: &Expr) {
        let name = self.name(var);
        self.out.line(format!("Term {name} = {};", code.text));
    }

    /// Brings the variable's name into scope.
    pub(super) fn name(&mut self, var: Var) -> String {
        if let Some(wish) = &self.printer.program.functions[self.id].vars[var] {
            self.names[var] = self.printer.scope.claim(wish, var.index());
        }
        self.names[var].clone()
    }

    fn release(&mut self, ctor: CtorId, cell: Option<Var>, args: &[Atom]) {
        self.release_all();
        let (data, flow) = (&self.printer.program.data, &self.printer.plan.flow);
        let (node, cell) = (self.operand(args[0]).text, cell.map(|cell| self.name(cell)));
        cell.iter().for_each(|cell| self.out.line(format!("Term {cell} = no_cell;")));
        self.out.open(format!("if (is_unique({node})) {{"));
        for (field, index) in args[1..].iter().zip(0..) {
            if field.var().is_none() && flow.field(ctor, index).may_be_node(data) {
                self.out.line(format!("drop(field({node}, {index}));"));
            }
        }
        self.out.line(match cell {
            Some(cell) => format!("{cell} = {node};"),
            None => format!("free_node({node}, {});", data.ctors[ctor].size()),
        });
        self.out.reopen("} else {");
        for kept in args[1..].iter().filter_map(|field| field.var()) {
            self.out.line(format!("dup({});", self.names[kept]));
        }
        self.out.line(format!("unshare({node});"));
        self.out.close("}");
    }
}
