//! Small functions between calling conventions: for tables, bounces and closures.

use super::ops::Operand;
use super::{Draft, Printer, Symbol, slot};
use crate::functional::analysis::ownership::takes;
use crate::functional::analysis::sort::Sort;
use crate::functional::data::CtorId;
use crate::functional::ir::{Atom, FunId, MAX_APPLIED, OpKind, Var};
use crate::support::text::{Writer, comma_separated};

impl Printer<'_> {
    /// A function that does one operation on an array of owned arguments.
    pub(super) fn entry(&mut self, index: usize) -> Draft {
        let (kind, arity) = self.entries[index];
        let args: Vec<_> = (0..arity).map(|arg| Operand { text: slot(arg), sort: Sort::Any }).collect();
        let mut out = Writer::default();
        let signature = format!("Owned entry_{index}(const Owned* args)");
        out.open(format!("{signature} {{"));
        (0..arity).for_each(|arg| out.line(format!("Term {} = args[{arg}];", slot(arg))));
        self.check(kind, &args).into_iter().for_each(|check| out.line(check));
        let code = self.op(kind, &args);
        out.line(if kind.has_result() { format!("Term result = {code};") } else { code + ";" });
        for arg in (0..arity).filter(|&arg| !takes(&self.program.functions, kind, arg)) {
            out.line(format!("drop({});", slot(arg)));
        }
        if matches!(kind, OpKind::Load | OpKind::Lookup(_)) {
            out.line("dup(result);");
        }
        out.line(if kind.has_result() { "return result;" } else { "return truth(false);" });
        out.close("}");
        self.piece([Symbol::Entry(index)], format!("{signature};"), out.finish())
    }

    /// Lets compiled code call a table like any other function.
    pub(super) fn table_front(&mut self, id: FunId) -> Draft {
        let arity = self.program.functions[id].arity;
        let (signature, routine) = (self.signature(id, slot), self.routine(OpKind::Call(id), arity));
        let args = comma_separated((0..arity).map(slot).chain(["0".into()]));
        let definition = format!(
            "{signature} {{\n  const Term args[] = {{{args}}};\n  return enter({routine}, args);\n}}\n"
        );
        self.piece([Symbol::Function(id)], format!("{signature};"), definition)
    }

    /// The closures that one application can saturate.
    pub(super) fn callable_closures(&self) -> Vec<CtorId> {
        let data = &self.program.data;
        let is_callable =
            |(function, missing)| missing <= MAX_APPLIED && self.plan.calls.closures.contains(&function);
        data.ctors.ids().filter(|&ctor| data.closure(ctor).is_some_and(is_callable)).collect()
    }

    /// Two ways to call a closure's function: one borrows the closure, and one takes it over.
    pub(super) fn closure_code(&mut self, ctor: CtorId) -> Draft {
        let (id, _) = self.program.data.closure(ctor).expect("only closures have code");
        let params = comma_separated((0..MAX_APPLIED).map(|index| format!("Owned {}", slot(index))));
        let ways = [("call", "Borrowed", false), ("consume", "Owned", true)];
        let (mut declarations, mut out) = (String::new(), Writer::default());
        for (name, owner, is_consumed) in ways.into_iter().take(if self.plan.is_deferred { 1 } else { 2 }) {
            let signature = format!("Owned {name}_{}({owner} closure, {params})", ctor.0);
            declarations += &format!("{signature};\n");
            out.open(format!("{signature} {{"));
            if self.plan.tails.is_table[id] {
                let routine = self.routine(OpKind::Call(id), self.program.functions[id].arity);
                let args = comma_separated((0..MAX_APPLIED).map(slot));
                out.line(format!("return bounce_closure({routine}, closure, {is_consumed}, {args});"));
            } else {
                self.unpack_and_call(&mut out, ctor, is_consumed);
            }
            out.close("}");
        }
        self.piece([Symbol::Closure(ctor)], declarations, out.finish())
    }

    fn unpack_and_call(&mut self, out: &mut Writer, ctor: CtorId, is_consumed: bool) {
        let (id, missing) = self.program.data.closure(ctor).expect("only closures have code");
        let (function, held) = (&self.program.functions[id], self.program.data.ctors[ctor].arity);
        let args: Vec<String> =
            (0..held).map(|index| format!("h{index}")).chain((0..missing).map(slot)).collect();
        let callee = self.function(id);
        (0..held).for_each(|index| out.line(format!("Term h{index} = field(closure, {index});")));
        let is_counted = |index: usize| {
            !self.plan.is_deferred
                && self.plan.flow.sort(id, Atom::Var(Var(index as u32))).may_be_node(&self.program.data)
        };
        let is_ours =
            |index: usize| is_counted(index) && (index >= held || is_consumed || !function.borrows(index));
        let dups: String =
            (0..held).filter(|&index| is_ours(index)).map(|index| format!("dup(h{index}); ")).collect();
        if is_consumed && held > 0 {
            out.line(format!(
                "if (is_unique(closure)) free_node(closure, {held}); else {{ {dups}unshare(closure); }}"
            ));
        } else if !dups.is_empty() {
            out.line(dups.trim_end());
        }
        out.line(format!("Term result = {callee}({});", args.join(", ")));
        let left_over = (0..args.len()).filter(|&index| is_ours(index) && function.borrows(index));
        left_over.for_each(|index| out.line(format!("drop({});", args[index])));
        out.line("return result;");
    }
}
