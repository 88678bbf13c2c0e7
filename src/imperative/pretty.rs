//! The IR as text, for `emit --to ir`.

use super::ir::{Function, Op, Operand, Place, Program, Stmt, Storage, Value, Variable};
use crate::support::text::{Writer, comma_separated};

pub fn program(program: &Program) -> String {
    let mut out = Writer::default();
    for id in program.types.ids() {
        out.line(format!("type {} = {:?}", id.0, program.types.get(id)));
    }
    for (id, Variable { name, of }) in program.globals.entries() {
        out.line(format!("global @{name}_{}: type {}", id.0, of.0));
    }
    for function in program.functions.iter() {
        let printer = Printer { program, function };
        let params =
            function.locals.ids().take(function.arity).map(|param| printer.variable(Storage::Local(param)));
        printer.nested(
            &mut out,
            &format!("\nfun {}({})", function.name, comma_separated(params)),
            &function.body,
        );
    }
    out.finish()
}

struct Printer<'p> {
    program: &'p Program,
    function: &'p Function,
}

impl Printer<'_> {
    fn nested(&self, out: &mut Writer, head: &str, stmts: &[Stmt]) {
        out.open(format!("{head} {{"));
        stmts.iter().for_each(|stmt| self.stmt(out, stmt));
        out.close("}");
    }

    fn stmt(&self, out: &mut Writer, stmt: &Stmt) {
        match stmt {
            Stmt::Create(variable, _) => out.line(format!("create {}", self.variable(*variable))),
            Stmt::Let(local, value) => {
                out.line(format!("let {} = {}", self.variable(Storage::Local(*local)), self.value(value)))
            }
            Stmt::Store(place, value) => out.line(format!("{} := {}", self.place(place), self.value(value))),
            Stmt::Do(value) => out.line(self.value(value)),
            Stmt::Block(body) => self.nested(out, "block", body),
            Stmt::Loop(body) => self.nested(out, "loop", body),
            Stmt::If(condition, then, otherwise) => {
                self.nested(out, &format!("if {}", self.operand(condition)), then);
                if !otherwise.is_empty() {
                    self.nested(out, "else", otherwise);
                }
            }
            Stmt::BreakUnless(condition) => out.line(format!("break unless {}", self.operand(condition))),
            Stmt::Return(result) => out.line(format!("return({})", self.operands(result.as_slice()))),
        }
    }

    fn value(&self, value: &Value) -> String {
        match value {
            Value::Operand(operand) => self.operand(operand),
            Value::Load(place) => self.place(place),
            Value::Address(place) => format!("&{}", self.place(place)),
            Value::Op(Op::Compare(comparison), operands) => {
                format!("{comparison:?}({})", self.operands(operands))
            }
            Value::Op(op, operands) => format!("{op:?}({})", self.operands(operands)),
            Value::Spawn(callee, args, _) => {
                format!("spawn {}({})", self.program.functions[*callee].name, self.operands(args))
            }
            Value::Call(callee, args, _) => {
                format!("call {}({})", self.program.functions[*callee].name, self.operands(args))
            }
        }
    }

    fn place(&self, place: &Place) -> String {
        match place {
            Place::Variable(variable) => self.variable(*variable),
            Place::Field(record, index) => format!("{}.{index}", self.place(record)),
            Place::Item(array, index) => format!("{}[{}]", self.place(array), self.operand(index)),
            Place::Target(address, _) => format!("{}^", self.operand(address)),
        }
    }

    fn variable(&self, variable: Storage) -> String {
        match variable {
            Storage::Local(local) => format!("{}_{}", self.function.locals[local].name, local.0),
            Storage::Global(global) => format!("@{}_{}", self.program.globals[global].name, global.0),
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        comma_separated(operands.iter().map(|operand| self.operand(operand)))
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Bool(truth) => truth.to_string(),
            Operand::Int32(number) => number.to_string(),
            Operand::Int64(number) => number.to_string(),
            Operand::Real(number) => format!("{number:?}"),
            Operand::Text(text) => format!("{text:?}"),
            Operand::Position(position) => format!("at {position}"),
            Operand::Null => "null".into(),
            Operand::SizeOf(of) => format!("size of type {}", of.0),
            Operand::Local(local) => self.variable(Storage::Local(*local)),
        }
    }
}
