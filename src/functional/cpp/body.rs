//! Prints one group of functions: a single function, or several whose tail calls are jumps.

use super::ops::Operand;
use super::{Printer, slot};
use crate::cpp::{Writer, comma_separated, identifier};
use crate::functional::analysis::tails::{TailCall, tail_ops};
use crate::functional::data::{CtorId, Family};
use crate::functional::ir::{
    Atom, Block, CountOp, End, FunId, Join, Label, Op, OpKind, PendingOp, Stmt, Var,
};
use crate::ids::Id;
use crate::threshold::Threshold;

const MAX_HINTED_SIZE: Threshold = Threshold { usual: 24, shrunk: 0..6 };

/// What a loop has built of its result so far.
#[derive(Clone, Copy, PartialEq)]
enum Pending {
    Nothing,
    Hole,
    Successors(Family),
}

/// The declarations and the definitions of a group.
pub fn group(printer: &mut Printer, group: &[FunId]) -> (String, String) {
    let functions = &printer.program.functions;
    let mut pending = Pending::Nothing;
    for &id in group {
        functions[id].body.each_op(&mut |op| match op.kind {
            OpKind::Pending(PendingOp::Succeed(family)) => pending = Pending::Successors(family),
            OpKind::Pending(_) => pending = Pending::Hole,
            _ => {}
        });
    }
    let is_loop =
        group.len() > 1 || tail_ops(&functions[group[0]]).iter().any(|op| op.callee() == Some(group[0]));
    let mut body =
        Body { printer, out: Writer::default(), id: group[0], pending, joins: Vec::new(), depth: 0 };
    let declarations = if is_loop { body.looping(group) } else { body.plain() };
    (declarations.iter().map(|signature| format!("{signature};\n")).collect(), body.out.finish())
}

pub(super) struct Body<'b, 'p> {
    pub printer: &'b mut Printer<'p>,
    pub out: Writer,
    pub id: FunId,
    pub depth: usize,
    pending: Pending,
    joins: Vec<&'p Join>,
}

impl<'p> Body<'_, 'p> {
    fn plain(&mut self) -> Vec<String> {
        let names: Vec<String> =
            self.printer.program.functions[self.id].params().map(|param| self.var(param)).collect();
        let signature = self.printer.signature(self.id, |index| names[index].clone());
        // A small closure's body belongs in the code that unpacks it.
        let is_hinted = self.printer.plan.calls.closures.contains(&self.id)
            && self.printer.program.functions[self.id].body.size() <= MAX_HINTED_SIZE.get();
        self.out.open(format!("{}{signature} {{", if is_hinted { "AVAC_SMALL " } else { "" }));
        self.start_pending();
        self.function();
        self.out.close("}");
        vec![signature]
    }

    fn looping(&mut self, group: &[FunId]) -> Vec<String> {
        let functions = &self.printer.program.functions;
        let signatures: Vec<String> = group.iter().map(|&id| self.printer.signature(id, slot)).collect();
        let slots = group.iter().map(|&id| functions[id].arity).max().unwrap_or(0);
        let merged = format!("loop_{}", self.printer.function(group[0]));
        if let [only] = &signatures[..] {
            self.out.open(format!("{only} {{"));
            self.start_pending();
        } else {
            let params: String = (0..slots).map(|index| format!(", Term {}", slot(index))).collect();
            self.out.open(format!("static Owned {merged}(int first{params}) {{"));
            self.start_pending();
            for (number, &id) in group.iter().enumerate().skip(1) {
                self.out.line(format!("if (first == {number}) goto {};", self.start_of(id)));
            }
        }
        for &id in group {
            self.id = id;
            self.out.open(format!("{}: {{", self.start_of(id)));
            for param in functions[id].params() {
                self.out.line(format!("Term {} = {};", self.var(param), slot(param.index())));
            }
            self.function();
            self.out.close("}");
        }
        self.out.close("}");
        for (number, &id) in group.iter().enumerate().filter(|_| group.len() > 1) {
            let arg =
                |index| if index < functions[id].arity { format!(", {}", slot(index)) } else { ", 0".into() };
            let args: String = (0..slots).map(arg).collect();
            self.out.line(format!("{} {{ return {merged}({number}{args}); }}", signatures[number]));
        }
        signatures
    }

    fn start_pending(&mut self) {
        match self.pending {
            Pending::Nothing => {}
            Pending::Hole => self.out.line("Term result, *hole = &result;"),
            Pending::Successors(_) => self.out.line("Term successors = Distance::none;"),
        }
    }

    fn function(&mut self) {
        if !self.printer.plan.effects.is_bounded[self.id] {
            self.out.line("may_never_end();");
        }
        self.block(&self.printer.program.functions[self.id].body);
    }

    fn start_of(&self, id: FunId) -> String {
        identifier("start_", &self.printer.program.functions[id].name, id.index())
    }

    fn label(&self, label: Label) -> String {
        format!("join_{}_{}", self.id.0, label.0)
    }

    fn var(&self, var: Var) -> String {
        match &self.printer.program.functions[self.id].vars[var] {
            Some(name) => identifier("v_", name, var.index()),
            None => format!("t{}", var.0),
        }
    }

    pub fn operand(&mut self, atom: Atom) -> Operand {
        let text = match atom {
            Atom::Var(var) => self.var(var),
            Atom::Nullary(ctor) => self.printer.ctor(ctor),
            constant => self.printer.constant(constant),
        };
        Operand { text, sort: self.printer.plan.flow.sort(self.id, atom) }
    }

    fn texts(&mut self, atoms: &[Atom]) -> Vec<String> {
        atoms.iter().map(|&atom| self.operand(atom).text).collect()
    }

    fn op(&mut self, op: &Op) -> String {
        let operands: Vec<Operand> = op.args.iter().map(|&atom| self.operand(atom)).collect();
        self.printer.op(op.kind, &operands)
    }

    pub fn block(&mut self, block: &'p Block) {
        block.stmts.iter().for_each(|stmt| self.stmt(stmt));
        let texts = self.texts(block.end.atoms());
        match &block.end {
            End::Return(_) => self.give(&texts[0]),
            End::Tail(op) => self.tail(op, &texts),
            End::Case(case) => self.case(case),
            End::Join(join) => self.join(join),
            End::Jump(label, _) => {
                let join =
                    self.joins.iter().rfind(|join| join.label == *label).expect("a jump is inside its join");
                for (&param, value) in join.params.iter().zip(&texts) {
                    self.out.line(format!("{} = {value};", self.var(param)));
                }
                self.out.line(format!("goto {};", self.label(*label)));
            }
            End::Fail(site, _) => self
                .out
                .line(format!("fail_with({});", comma_separated([site.0.to_string()].iter().chain(&texts)))),
            End::Unreachable => self.out.line("__builtin_unreachable();"),
        }
    }

    fn stmt(&mut self, stmt: &Stmt) {
        if let OpKind::Count(CountOp::Release { ctor, keeps_cell }) = stmt.op.kind {
            return self.release(ctor, keeps_cell.then_some(stmt.var), &stmt.op.args);
        }
        let (plan, mut code) = (self.printer.plan, self.op(&stmt.op));
        if stmt.op.kind.is_call() && stmt.op.callee().is_none_or(|callee| plan.tails.may_bounce[callee]) {
            code = format!("finish({code})");
        }
        self.out.line(if stmt.op.kind.has_result() {
            format!("Term {} = {code};", self.var(stmt.var))
        } else {
            code + ";"
        });
        if stmt.op.callee().is_some_and(|callee| plan.effects.is_endless[callee]) {
            self.out.line("may_never_end();");
        }
    }

    fn release(&mut self, ctor: CtorId, cell: Option<Var>, args: &[Atom]) {
        let (data, flow) = (&self.printer.program.data, &self.printer.plan.flow);
        let (node, cell) = (self.operand(args[0]).text, cell.map(|cell| self.var(cell)));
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
            self.out.line(format!("dup({});", self.var(kept)));
        }
        self.out.line(format!("unshare({node});"));
        self.out.close("}");
    }

    fn give(&mut self, value: &str) {
        self.out.line(match self.pending {
            Pending::Nothing => format!("return {value};"),
            Pending::Hole => format!("return *hole = {value}, result;"),
            Pending::Successors(family) => {
                format!("return {}::raise({value}, successors);", self.printer.numerals(family))
            }
        });
    }

    fn tail(&mut self, op: &Op, args: &[String]) {
        match op.callee().map(|callee| (callee, self.printer.plan.tails.call(self.id, callee))) {
            Some((callee, TailCall::Jump)) => {
                let moves: String = args
                    .iter()
                    .enumerate()
                    .map(|(index, arg)| format!("{} = {arg}; ", slot(index)))
                    .collect();
                self.out.line(format!("{moves}goto {};", self.start_of(callee)));
            }
            None | Some((_, TailCall::Bounce)) => {
                let (kind, call) = match op.kind {
                    OpKind::Call(_) => (op.kind, "bounce"),
                    OpKind::Apply => (op.kind, "tail_apply<false>"),
                    _ => (OpKind::Apply, "tail_apply<true>"),
                };
                let routine = self.printer.routine(kind, args.len()).to_string();

                self.give(&format!("{call}({})", comma_separated([&routine].into_iter().chain(args))));
            }
            _ => {
                let call = self.op(op);
                self.give(&call);
            }
        }
    }

    /// Joins that enclose each other directly share one pair of braces, however many they are.
    fn join(&mut self, outermost: &'p Join) {
        let inner = |join: &&'p Join| match &join.scope {
            Block { stmts, end: End::Join(inner) } if stmts.is_empty() => Some(&**inner),
            _ => None,
        };
        let joins: Vec<&'p Join> = std::iter::successors(Some(outermost), inner).collect();
        for &param in joins.iter().flat_map(|join| &join.params) {
            self.out.line(format!("Term {};", self.var(param)));
        }
        self.joins.extend(&joins);
        let mut before = &joins[joins.len() - 1].scope;
        for join in joins.iter().rev() {
            self.braced("{", before);
            self.out.line(format!("{}:", self.label(join.label)));
            self.joins.pop();
            before = &join.body;
        }
        self.block(before);
    }

    pub fn braced(&mut self, head: &str, block: &'p Block) {
        self.out.open(head);
        self.depth += 1;
        self.block(block);
        self.depth -= 1;
        self.out.close("}");
    }
}
