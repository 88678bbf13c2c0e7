//! From CABS's steps to the imperative IR.

use super::steps::{
    Action, Atom, Cell, FunId, Function, Operator, Program, Scalar, Step, VarId, each_action,
};
use crate::imperative::builder::Builder;
use crate::imperative::ir::{self, Local, Op, Operand, Place, Stmt, Storage, Value, Variable};
use crate::imperative::types::{Type, TypeId};
use crate::source::{Source, Span};
use crate::support::ids::IdVec;

pub fn lower(program: &Program, source: &Source) -> ir::Program {
    let mut has_threads = false;
    program.functions.iter().for_each(|function| {
        each_action(&function.body, &mut |action| has_threads |= matches!(action, Action::Spawn(..)))
    });
    let mut out = Builder::default();
    let functions = program.functions.map(|function| {
        let result = function.result.map(|(of, _)| out.types.id(scalar(of)));
        out.declare(function.name, source.heading(function.span), result)
    });
    let mut lowering =
        Lowering { program, source, out, functions, storage: IdVec::default(), has_threads, may_wait: false };
    for (id, global) in program.globals() {
        let variable = Variable { name: global.name.into(), of: lowering.layout(id) };
        lowering.storage.push(Storage::Global(lowering.out.globals.push(variable)));
    }
    program.functions.entries().for_each(|(id, function)| lowering.function(id, function));
    let start = lowering.start();
    lowering.out.finish(ir::Extension::Threads, start)
}

fn scalar(of: Scalar) -> Type {
    if of == Scalar::Int { Type::Int64 } else { Type::Bool }
}

enum Access {
    /// No other thread can touch the cell.
    Plain(Place),
    Atomic(Operand),
}

struct Lowering<'l> {
    program: &'l Program<'l>,
    source: &'l Source,
    out: Builder,
    functions: IdVec<FunId, ir::FunId>,
    storage: IdVec<VarId, Storage>,
    has_threads: bool,
    /// Whether the steps so far of the current loop may have looked at what another thread does.
    may_wait: bool,
}

impl Lowering<'_> {
    fn at(&self, span: Span) -> Operand {
        Operand::Position(self.source.locate(span))
    }

    fn layout(&mut self, id: VarId) -> TypeId {
        let variable = &self.program.variables[id];
        let of = if self.program.is_global(id) { Scalar::Int } else { variable.of };
        self.out.types.id(if variable.is_array() { Type::Cells } else { scalar(of) })
    }

    /// Runs `main`, waits for every thread, and writes the globals.
    fn start(&mut self) -> ir::FunId {
        let status = self.out.types.id(Type::Int32);
        let start = self.out.declare(
            "program",
            "Runs `main` and its threads, and writes the globals.".into(),
            Some(status),
        );
        self.out.begin(start);
        self.program.globals().for_each(|(global, _)| self.declare(global));
        self.out.push(Stmt::Do(Value::Call(self.functions[self.program.main], Vec::new(), String::new())));
        self.out.effect(Op::WaitForThreads, []);
        for (id, global) in self.program.globals() {
            self.out.open();
            self.out.effect(Op::Write, [Operand::Text(format!("{} = ", global.name))]);
            let value = self.atom(Atom::Variable(id));
            self.out.effect(
                if global.is_array() { Op::WriteCells } else { Op::WriteCell },
                [value, Operand::Bool(global.of == Scalar::Bool)],
            );
            self.out.effect(Op::EndLine, []);
            self.out.close_as(Stmt::Block);
            self.out.push(Stmt::Create(self.storage[id], String::new()));
        }
        self.out.effect(Op::ExpectNoLeak, []);
        self.out.push(Stmt::Return(Some(Operand::Int32(0))));
        self.out.end();
        start
    }

    fn function(&mut self, id: FunId, function: &Function) {
        self.out.begin(self.functions[id]);
        for (index, &variable) in function.variables.iter().enumerate() {
            let (name, of) = (self.program.variables[variable].name, self.layout(variable));
            self.storage.push(Storage::Local(if index < function.arity {
                self.out.param(name, of)
            } else {
                self.out.local(name, of)
            }));
        }
        self.steps(&function.body);
        let result = function.result.map(|(_, result)| self.atom(result));
        self.out.push(Stmt::Return(result));
        self.out.end();
    }

    fn steps(&mut self, steps: &[Step]) {
        steps.iter().for_each(|step| self.step(step));
    }

    fn nested(&mut self, steps: &[Step]) -> Vec<Stmt> {
        self.out.open();
        self.steps(steps);
        self.out.close()
    }

    fn declare(&mut self, id: VarId) {
        let variable = &self.program.variables[id];
        self.out.push(Stmt::Create(self.storage[id], self.source.locate(variable.span)));
        if variable.is_array() {
            let cells =
                Value::Op(Op::NewCells, vec![self.at(variable.span), Operand::Int64(variable.length())]);
            self.out.push(Stmt::Store(Place::Variable(self.storage[id]), cells));
        }
    }

    fn local(&self, id: VarId) -> Local {
        if let Storage::Local(local) = self.storage[id] {
            local
        } else {
            unreachable!("only locals are assigned directly")
        }
    }

    fn atom(&mut self, atom: Atom) -> Operand {
        match atom {
            Atom::Constant(Scalar::Int, value) => Operand::Int64(value),
            Atom::Constant(Scalar::Bool, value) => Operand::Bool(value != 0),
            Atom::Variable(id) if self.program.is_global(id) => {
                let of = self.layout(id);
                self.out.bind(self.out.types.get(of).clone(), Value::Load(Place::Variable(self.storage[id])))
            }
            Atom::Variable(id) => Operand::Local(self.local(id)),
        }
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Vec<Operand> {
        atoms.iter().map(|&atom| self.atom(atom)).collect()
    }

    fn cell(&mut self, Cell { variable, index }: Cell) -> Access {
        let is_private = !self.has_threads || !self.program.variables[variable].is_shared;
        if is_private && index.is_none() {
            return Access::Plain(Place::Variable(self.storage[variable]));
        }
        let mut address =
            self.out.bind(Type::Address, Value::Address(Place::Variable(self.storage[variable])));
        if let Some(index) = index {
            let index = self.atom(index);
            address = self.out.op(Type::Address, Op::CellAddress, [address, index]);
        }
        if is_private {
            Access::Plain(Place::Target(address, self.out.types.id(Type::Int64)))
        } else {
            Access::Atomic(address)
        }
    }

    fn step(&mut self, Step { action, span }: &Step) {
        let stmt = match action {
            Action::Declare(id) => return self.declare(*id),
            Action::Assign(id, value) => Stmt::Store(self.local(*id).into(), self.atom(*value).into()),
            Action::Compute(result, operator, left, right) => {
                let (op, may_fail) = op(*operator);
                let operands =
                    may_fail.then(|| self.at(*span)).into_iter().chain(self.atoms(&[*left, *right]));
                Stmt::Let(self.local(*result), Value::Op(op, operands.collect()))
            }
            Action::CheckIndex(index, length) => Stmt::Do(Value::Op(
                Op::CheckIndex,
                vec![self.at(*span), self.atom(*index), Operand::Int64(*length)],
            )),
            Action::Read(result, cell) => match self.cell(*cell) {
                Access::Plain(place) => Stmt::Let(self.local(*result), Value::Load(place)),
                Access::Atomic(address) => {
                    self.may_wait = true;
                    Stmt::Let(self.local(*result), Value::Op(Op::LoadShared, vec![address]))
                }
            },
            Action::Write(cell, value) => match (self.cell(*cell), self.atom(*value)) {
                (Access::Plain(place), value) => Stmt::Store(place, value.into()),
                (Access::Atomic(address), value) => {
                    Stmt::Do(Value::Op(Op::StoreShared, vec![address, value]))
                }
            },
            Action::Call(result, callee, args) => {
                self.may_wait |= self.has_threads;
                let call = Value::Call(self.functions[*callee], self.atoms(args), self.source.locate(*span));
                match result {
                    Some(result) => Stmt::Let(self.local(*result), call),
                    None => Stmt::Do(call),
                }
            }
            Action::Spawn(callee, args) => {
                Stmt::Do(Value::Spawn(self.functions[*callee], self.atoms(args), self.source.locate(*span)))
            }
            Action::If(condition, then, otherwise) => {
                Stmt::If(self.atom(*condition), self.nested(then), self.nested(otherwise))
            }
            Action::While(test, condition, body) => return self.repeat(test, *condition, body),
        };
        self.out.push(stmt);
    }

    fn repeat(&mut self, test: &[Step], condition: Atom, body: &[Step]) {
        let (outer, int) = (std::mem::take(&mut self.may_wait), self.out.types.id(Type::Int32));
        self.out.open();
        self.steps(test);
        let condition = self.atom(condition);
        self.out.push(Stmt::BreakUnless(condition));
        self.steps(body);
        let mut stmts = self.out.close();
        if self.may_wait {
            let turns = self.out.local("turns", int);
            self.out.push(Stmt::Let(turns, Operand::Int32(0).into()));
            stmts.push(Stmt::Store(turns.into(), Value::Op(Op::Relax, vec![Operand::Local(turns)])));
        }
        self.out.push(Stmt::Loop(stmts));
        self.may_wait |= outer;
    }
}

/// The operation, and whether it may fail.
fn op(operator: Operator) -> (Op, bool) {
    match operator {
        Operator::Add => (Op::CheckedAdd, true),
        Operator::Subtract => (Op::CheckedSubtract, true),
        Operator::Multiply => (Op::CheckedMultiply, true),
        Operator::Divide => (Op::Divide, true),
        Operator::Remainder => (Op::Remainder, true),
        Operator::And => (Op::Both, false),
        Operator::Or => (Op::Either, false),
        Operator::Compare(comparison) => (Op::Compare(comparison), false),
    }
}
