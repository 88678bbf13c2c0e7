//! Small functions between calling conventions: for tables, bounces and closures.

use super::ops::Operand;
use super::{Draft, Printer, Symbol, slot};
use crate::cpp::{Writer, comma_separated};
use crate::functional::analysis::sort::Sort;
use crate::functional::data::CtorId;
use crate::functional::ir::{FunId, MAX_APPLIED, OpKind};
use crate::functional::passes::takes;

impl Printer<'_> {
    /// A function that does one operation on an array of owned arguments.
    pub(super) fn entry(&mut self, index: usize) -> Draft {
        let (kind, arity) = self.entries[index];
        let args: Vec<_> = (0..arity).map(|arg| Operand { text: slot(arg), sort: Sort::Any }).collect();
        let mut out = Writer::default();
        let signature = format!("Owned entry_{index}(const Owned* args)");
        out.open(format!("{signature} {{"));
        (0..arity).for_each(|arg| out.line(format!("Term {} = args[{arg}];", slot(arg))));
        let code = self.op(kind, &args);
        out.line(if kind.has_result() {
            format!("Term result = {code};")
        } else {
            format!("Term result = ({code}, truth(false));")
        });
        for arg in (0..arity).filter(|&arg| !takes(&self.program.functions, kind, arg)) {
            out.line(format!("drop({});", slot(arg)));
        }
        if kind == OpKind::Load {
            out.line("dup(result);");
        }
        out.line("return result;");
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

    /// Calls a closure's function with the fields of the closure, which is borrowed, and the rest.
    pub(super) fn closure_code(&mut self, ctor: CtorId) -> Draft {
        let (id, missing) = self.program.data.closure(ctor).expect("only closures have code");
        let (function, held) = (&self.program.functions[id], self.program.data.ctors[ctor].arity);
        let params = comma_separated((0..MAX_APPLIED).map(|index| format!("Owned {}", slot(index))));
        let signature = format!("Owned call_{}(Borrowed closure, {params})", ctor.0);
        let args: Vec<String> =
            (0..held).map(|index| format!("field(closure, {index})")).chain((0..missing).map(slot)).collect();
        let mut out = Writer::default();
        out.open(format!("{signature} {{"));
        (0..held)
            .filter(|&index| !function.borrows(index))
            .for_each(|index| out.line(format!("dup({});", args[index])));
        out.line(format!("Term result = {}({});", self.function(id), args.join(", ")));
        (held..args.len())
            .filter(|&index| function.borrows(index))
            .for_each(|index| out.line(format!("drop({});", args[index])));
        out.line("return result;");
        out.close("}");
        self.piece([Symbol::Closure(ctor)], format!("{signature};"), out.finish())
    }
}
