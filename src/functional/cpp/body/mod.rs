//! Prints one group of functions: a single function, or several whose tail calls are jumps.

mod case;
mod moves;
mod statements;

use super::{Printer, slot};
use crate::functional::analysis::tails::{TailCall, tail_ops};
use crate::functional::data::Family;
use crate::functional::ir::{Atom, Block, End, FunId, Join, Label, Op, OpKind, PendingOp, Var};
use crate::support::cpp::{Held, comment};
use crate::support::ids::{Id, IdVec};
use crate::support::text::{Writer, comma_separated};
use crate::support::threshold::Threshold;

const MAX_HINTED_SIZE: Threshold = Threshold { usual: 100, shrunk: 0..20 };

/// What a loop has built of its result so far.
#[derive(Clone, Copy, PartialEq)]
enum Pending {
    Nothing,
    Hole,
    Digits,
    Successors(Family),
}

/// The declarations and the definitions of a group.
pub fn group(printer: &mut Printer, group: &[FunId]) -> (String, String) {
    let functions = &printer.program.functions;
    let mut pending = Pending::Nothing;
    for &id in group {
        functions[id].body.each_op(&mut |op| match op.kind {
            OpKind::Pending(PendingOp::Succeed(family)) => pending = Pending::Successors(family),
            OpKind::Pending(PendingOp::Digit(_)) => pending = Pending::Digits,
            OpKind::Pending(_) => pending = Pending::Hole,
            _ => {}
        });
    }
    let mark = printer.scope.enter();
    let slots = name_slots(printer, group);
    let signatures: Vec<String> =
        group.iter().map(|&id| printer.signature(id, |index| slots[index].clone())).collect();
    let (out, names, uses, held, joins) = Default::default();
    let mut body = Body {
        printer,
        out,
        id: group[0],
        is_merged: group.len() > 1,
        slots,
        names,
        uses,
        held,
        pending,
        joins,
        depth: 0,
    };
    match &signatures[..] {
        [only] => body.single(only),
        _ => body.merged(group, &signatures),
    }
    body.printer.scope.leave(mark);
    (signatures.iter().map(|signature| format!("{signature};\n")).collect(), body.out.finish())
}

/// The functions of a group share their parameters by position. One keeps its name if they agree on it.
fn name_slots(printer: &mut Printer, group: &[FunId]) -> Vec<String> {
    let members = || group.iter().map(|&id| &printer.program.functions[id]);
    let name = |index: usize| {
        let having = members().filter(|function| index < function.arity);
        let mut wishes = having.filter_map(|function| function.vars[Var::new(index)].as_deref());
        let agreed = wishes.next().filter(|first| wishes.all(|wish| wish == *first));
        agreed.map_or_else(|| slot(index), |wish| printer.scope.claim(wish, index))
    };
    (0..members().map(|function| function.arity).max().unwrap_or(0)).map(name).collect()
}

struct Body<'b, 'p> {
    printer: &'b mut Printer<'p>,
    out: Writer,
    id: FunId,
    is_merged: bool,
    slots: Vec<String>,
    names: IdVec<Var, String>,
    uses: IdVec<Var, usize>,
    held: Held<Var>,
    pending: Pending,
    joins: Vec<&'p Join>,
    depth: usize,
}

impl<'p> Body<'_, 'p> {
    fn single(&mut self, signature: &str) {
        let function = &self.printer.program.functions[self.id];
        let self_calls = self.printer.plan.calls.callees[self.id].iter().filter(|&&callee| callee == self.id);
        let loops = tail_ops(function).iter().filter(|op| op.callee() == Some(self.id)).count();
        let is_loop = loops > 0;
        // A small closure's body belongs in the code that unpacks it, and a small recursion in itself.
        let is_wanted_inline =
            self_calls.count() > loops || !is_loop && self.printer.plan.calls.closures.contains(&self.id);
        let hint = if is_wanted_inline && function.body.size() <= MAX_HINTED_SIZE.get() {
            "AVAC_SMALL "
        } else {
            ""
        };
        self.out.line(comment(&function.heading));
        self.out.open(format!("{hint}{signature} {{"));
        self.start_pending();
        if is_loop {
            self.out.open("for (;;) {");
            self.function(self.id);
            self.out.close("}");
        } else {
            self.function(self.id);
        }
        self.out.close("}");
    }

    fn merged(&mut self, group: &[FunId], signatures: &[String]) {
        let functions = &self.printer.program.functions;
        let name = format!("loop_{}", self.printer.function(group[0]));
        let params: String = self.slots.iter().map(|slot| format!(", Term {slot}")).collect();
        self.out.line("// These functions call each other in tail position, so they share one loop.");
        self.out.open(format!("static {} {name}(int which{params}) {{", self.printer.owned()));
        self.start_pending();
        for (number, &id) in group.iter().enumerate().skip(1) {
            self.out.line(format!("if (which == {number}) goto {};", self.start_of(id)));
        }
        for &id in group {
            self.out.line(comment(&functions[id].heading));
            self.out.open(format!("{}: {{", self.start_of(id)));
            self.function(id);
            self.out.close("}");
        }
        self.out.close("}");
        for (number, (&id, signature)) in group.iter().zip(signatures).enumerate() {
            let given = self.slots.iter().take(functions[id].arity).map(String::as_str);
            let args: String = given
                .chain(std::iter::repeat("0"))
                .take(self.slots.len())
                .map(|arg| format!(", {arg}"))
                .collect();
            self.out.line(format!("{signature} {{ return {name}({number}{args}); }}"));
        }
    }

    fn start_pending(&mut self) {
        match self.pending {
            Pending::Nothing => {}
            Pending::Hole => self.out.line("Term result, *hole = &result;"),
            Pending::Digits => {
                self.out.line("Term result;");
                self.out.line("Digits::Prefix prefix = {&result};");
            }
            Pending::Successors(_) => self.out.line("Term successors = Distance::none;"),
        }
    }

    fn function(&mut self, id: FunId) {
        let (function, mark) = (&self.printer.program.functions[id], self.printer.scope.enter());
        let name = |var: Var| {
            if var.index() < function.arity { self.slots[var.index()].clone() } else { format!("t{}", var.0) }
        };
        (self.id, self.names, self.uses) =
            (id, function.vars.ids().map(name).collect(), function.vars.map(|_| 0));
        function.body.each_use(&mut |var| self.uses[var] += 1);
        if !self.printer.plan.effects.is_bounded[id] {
            self.out.line("may_never_end();");
        }
        self.block(&function.body);
        self.printer.scope.leave(mark);
    }

    fn start_of(&self, id: FunId) -> String {
        format!("start_{}", self.printer.function_names[id])
    }

    fn label(&self, label: Label) -> String {
        if self.is_merged { format!("join{}_{}", self.id.0, label.0) } else { format!("join{}", label.0) }
    }

    fn block(&mut self, block: &'p Block) {
        block.stmts.iter().for_each(|stmt| self.stmt(stmt));
        match &block.end {
            End::Return(result) => {
                let result = self.last_operands(&[*result]).remove(0);
                self.give(&result);
            }
            End::Tail(op) => self.tail(op),
            End::Case(case) => self.case(case),
            End::Join(join) => self.join(join),
            End::Jump(label, args) => {
                let join =
                    self.joins.iter().rfind(|join| join.label == *label).expect("a jump is inside its join");
                let params = join.params.iter().map(|&param| self.names[param].clone()).collect();
                self.assign_all(params, args);
                self.out.line(format!("goto {};", self.label(*label)));
            }
            End::Fail(site, values) => {
                let args = [site.0.to_string()].into_iter().chain(self.last_operands(values));
                self.out.line(format!("fail_with({});", comma_separated(args)));
            }
            End::Unreachable => {
                self.release_all();
                self.out.line("__builtin_unreachable();");
            }
        }
    }

    /// The operands of a block's end, after which nothing is held.
    fn last_operands(&mut self, atoms: &[Atom]) -> Vec<String> {
        let texts = atoms.iter().map(|&atom| self.take(atom).0.text).collect();
        self.release_all();
        texts
    }

    fn give(&mut self, value: &str) {
        let result = if self.printer.plan.is_deferred { "return vacate(result);" } else { "return result;" };
        match self.pending {
            Pending::Nothing => self.out.line(format!("return {value};")),
            Pending::Hole => {
                self.out.line(format!("*hole = {value};"));
                self.out.line(result);
            }
            Pending::Digits => {
                self.out.line(format!("prefix.close({value});"));
                self.out.line(result);
            }
            Pending::Successors(family) => self
                .out
                .line(format!("return {}::raise({value}, successors);", self.printer.numerals(family))),
        }
    }

    fn tail(&mut self, op: &Op) {
        match op.callee().map(|callee| (callee, self.printer.plan.tails.call(self.id, callee))) {
            Some((callee, TailCall::Jump)) => {
                self.assign_all(self.slots.clone(), &op.args);
                self.out.line(if self.is_merged {
                    format!("goto {};", self.start_of(callee))
                } else {
                    "continue;".into()
                });
            }
            None | Some((_, TailCall::Bounce)) => {
                let (kind, call) = match op.kind {
                    OpKind::Call(_) => (op.kind, "bounce"),
                    OpKind::Apply => (op.kind, "tail_apply<false>"),
                    _ => (OpKind::Apply, "tail_apply<true>"),
                };
                let routine = self.printer.routine(kind, op.args.len()).to_string();
                let args = comma_separated([routine].into_iter().chain(self.last_operands(&op.args)));
                self.give(&format!("{call}({args})"));
            }
            Some((_, TailCall::Direct)) => {
                let call = self.op(op);
                self.release_all();
                self.give(&call.text);
            }
        }
    }

    /// Joins that enclose each other directly share one pair of braces, however many they are.
    fn join(&mut self, outermost: &'p Join) {
        self.release_all();
        let inner = |join: &&'p Join| match &join.scope {
            Block { stmts, end: End::Join(inner) } if stmts.is_empty() => Some(&**inner),
            _ => None,
        };
        let joins: Vec<&'p Join> = std::iter::successors(Some(outermost), inner).collect();
        for &param in joins.iter().flat_map(|join| &join.params) {
            let name = self.name(param);
            self.out.line(format!("Term {name};"));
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

    fn braced(&mut self, head: &str, block: &'p Block) {
        self.out.open(head);
        self.depth += 1;
        let mark = self.printer.scope.enter();
        self.block(block);
        self.printer.scope.leave(mark);
        self.depth -= 1;
        self.out.close("}");
    }
}
