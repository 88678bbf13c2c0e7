//! Lets a front end write a program one statement at a time.

use super::ir::{Extension, FunId, Function, Global, Local, Op, Operand, Program, Stmt, Value, Variable};
use super::types::{Type, TypeId, Types};
use crate::support::ids::IdVec;

#[derive(Default)]
pub struct Builder {
    pub types: Types,
    pub globals: IdVec<Global, Variable>,
    functions: IdVec<FunId, Function>,
    /// The functions being written, the current one last.
    open_functions: Vec<FunId>,
    open_blocks: Vec<Vec<Stmt>>,
}

impl Builder {
    pub fn declare(&mut self, name: &str, heading: String, result: Option<TypeId>) -> FunId {
        self.functions.push(Function { name: name.into(), heading, result, ..Function::default() })
    }

    pub fn begin(&mut self, function: FunId) {
        self.open_functions.push(function);
        self.open();
    }

    pub fn end(&mut self) {
        self.current().body = self.close();
        self.open_functions.pop();
    }

    fn current(&mut self) -> &mut Function {
        &mut self.functions[*self.open_functions.last().expect("a function has been begun")]
    }

    /// All parameters come before any other local.
    pub fn param(&mut self, name: &str, of: TypeId) -> Local {
        self.current().arity += 1;
        self.local(name, of)
    }

    pub fn mark_exclusive(&mut self, param: Local) {
        self.current().exclusive.push(param);
    }

    pub fn local(&mut self, name: &str, of: TypeId) -> Local {
        self.current().locals.push(Variable { name: name.into(), of })
    }

    /// Collects the statements that follow, until `close`.
    pub fn open(&mut self) {
        self.open_blocks.push(Vec::new());
    }

    pub fn close(&mut self) -> Vec<Stmt> {
        self.open_blocks.pop().expect("a block is open")
    }

    pub fn close_as(&mut self, wrap: impl FnOnce(Vec<Stmt>) -> Stmt) {
        let stmt = wrap(self.close());
        self.push(stmt);
    }

    pub fn push(&mut self, stmt: Stmt) {
        self.open_blocks.last_mut().expect("a block is open").push(stmt);
    }

    /// Computes `value` now, into a temporary.
    pub fn bind(&mut self, of: Type, value: Value) -> Operand {
        let of = self.types.id(of);
        let temporary = self.local("", of);
        self.push(Stmt::Let(temporary, value));
        Operand::Local(temporary)
    }

    pub fn op(&mut self, result: Type, op: Op, operands: impl Into<Vec<Operand>>) -> Operand {
        self.bind(result, Value::Op(op, operands.into()))
    }

    pub fn effect(&mut self, op: Op, operands: impl Into<Vec<Operand>>) {
        self.push(Stmt::Do(Value::Op(op, operands.into())));
    }

    pub fn finish(self, extension: Extension, main: FunId) -> Program {
        Program { extension, types: self.types, globals: self.globals, functions: self.functions, main }
    }
}
