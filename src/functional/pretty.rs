//! The IR as text, for `emit --to ir`.

use super::analysis::calls::CallGraph;
use super::ir::{Atom, Block, CountOp, End, Function, Op, OpKind, PendingOp, Program, Var};
use crate::support::text::{Writer, comma_separated};

/// How many levels of a constant are shown.
const CONSTANT_DEPTH: usize = 4;

pub fn program(program: &Program) -> String {
    let mut out = Writer::default();
    let mut reachable: Vec<_> = CallGraph::of(program).functions().collect();
    reachable.sort();
    for function in reachable.into_iter().map(|id| &program.functions[id]) {
        let printer = Printer { program, function };
        let param = |var: Var| {
            format!("{}{}", if function.borrows(var.0 as usize) { "&" } else { "" }, printer.var(var))
        };
        out.open(format!("fun {}({}) {{", function.name, comma_separated(function.params().map(param))));
        printer.block(&mut out, &function.body);
        out.close("}\n");
    }
    out.finish()
}

struct Printer<'p> {
    program: &'p Program,
    function: &'p Function,
}

impl Printer<'_> {
    fn var(&self, var: Var) -> String {
        format!("{}_{}", self.function.vars[var].as_deref().unwrap_or("t"), var.0)
    }

    fn atom(&self, atom: Atom, depth: usize) -> String {
        let data = &self.program.data;
        match atom {
            Atom::Var(var) => self.var(var),
            Atom::Nullary(ctor) => data.ctors[ctor].name.clone(),
            Atom::Int(number) => number.to_string(),
            Atom::Char(letter) => format!("{letter:?}"),
            Atom::Site(site) => format!("@{}", site.0),
            Atom::Static(_) if depth == 0 => "...".into(),
            Atom::Static(id) => {
                let (ctor, fields) = data.parts(id);
                let fields = fields.iter().map(|&field| self.atom(field, depth - 1));
                format!("{}({})", data.ctors[ctor].name, comma_separated(fields))
            }
        }
    }

    fn atoms(&self, atoms: &[Atom]) -> String {
        comma_separated(atoms.iter().map(|&atom| self.atom(atom, CONSTANT_DEPTH)))
    }

    fn op(&self, op: &Op) -> String {
        let ctor = |ctor| &self.program.data.ctors[ctor].name;
        let function = |function| &self.program.functions[function].name;
        let word = |what: &dyn std::fmt::Debug| {
            format!("{what:?}")
                .chars()
                .take_while(char::is_ascii_alphabetic)
                .collect::<String>()
                .to_lowercase()
        };
        let head = match op.kind {
            OpKind::Construct(id) => format!("new {}", ctor(id)),
            OpKind::Field(id, index) => format!("field {}.{index}", ctor(id)),
            OpKind::Call(id) => format!("call {}", function(id)),
            OpKind::Note(note) => format!("note {note:?}"),
            OpKind::Recall(_, id) => format!("recall {}", function(id)),
            OpKind::Remember(_, id) => format!("remember {}", function(id)),
            OpKind::Count(CountOp::Release { ctor: id, .. }) => format!("release {}", ctor(id)),
            OpKind::Count(CountOp::Reuse(id)) => format!("reuse {}", ctor(id)),
            OpKind::Lookup(id) => format!("lookup {}", id.0),
            OpKind::Pending(PendingOp::Digit(id)) => format!("pending {}", ctor(id)),
            OpKind::Count(op) => word(&op),
            OpKind::Scalar(op) => word(&op),
            OpKind::Is(kind) => format!("is {}", word(&kind)),
            OpKind::Numeral(op) => format!("numeral {op:?}"),
            OpKind::Pending(op) => format!("pending {op:?}"),
            other => word(&other),
        };
        format!("{head}({})", self.atoms(&op.args))
    }

    fn nested(&self, out: &mut Writer, head: &str, block: &Block) {
        out.open(format!("{head} {{"));
        self.block(out, block);
        out.close("}");
    }

    fn block(&self, out: &mut Writer, block: &Block) {
        for stmt in &block.stmts {
            let target =
                if stmt.op.kind.has_result() { format!("{} = ", self.var(stmt.var)) } else { String::new() };
            out.line(target + &self.op(&stmt.op));
        }
        let atoms = self.atoms(block.end.atoms());
        match &block.end {
            End::Return(_) => out.line(format!("return {atoms}")),
            End::Tail(op) => out.line(format!("tail {}", self.op(op))),
            End::Jump(label, _) => out.line(format!("jump join{}({atoms})", label.0)),
            End::Fail(site, _) => {
                out.line(format!("fail({atoms}) at {}", self.program.sites[*site].position))
            }
            End::Unreachable => out.line("unreachable"),
            End::Case(case) => {
                out.open(format!("case {atoms} {{"));
                for (ctor, arm) in &case.arms {
                    self.nested(out, &self.program.data.ctors[*ctor].name, arm);
                }
                case.default.iter().for_each(|arm| self.nested(out, "_", arm));
                out.close("}");
            }
            End::Join(join) => {
                self.block(out, &join.scope);
                let params = comma_separated(join.params.iter().map(|&param| self.var(param)));
                out.line(format!("join{}({params}):", join.label.0));
                self.block(out, &join.body);
            }
        }
    }
}
