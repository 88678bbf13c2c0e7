//! From SetC to the imperative IR. The runtime's types count their own references.

mod expr;

use rustc_hash::FxHashMap;

use super::ast::{self, Expr, Function, Item, StmtKind, Type};
use super::check::Program;
use crate::imperative::builder::Builder;
use crate::imperative::ir::{self, FunId, Op, Operand, Place, Stmt, Storage, Value, Variable};
use crate::imperative::types::{Type as Layout, TypeId};
use crate::source::{Name, Source, Span};

pub fn lower(program: &Program, source: &Source) -> ir::Program {
    let (variables, functions) = Default::default();
    let mut lowering =
        Lowering { program, source, out: Builder::default(), variables, functions, result: Type::Int };
    let status = lowering.layout(Type::Int);
    let start = lowering.out.declare("program", "Makes the globals, and runs `main`.".into(), Some(status));
    lowering.out.begin(start);
    let mut globals = Vec::new();
    for item in &program.tree {
        match item {
            Item::Variables(of, names) => {
                globals.extend(names.iter().map(|&name| lowering.global(name, *of)))
            }
            Item::Function(function) => lowering.function(function),
        }
    }
    lowering.run_main(&globals);
    lowering.out.end();
    lowering.out.finish(ir::Extension::Sets, start)
}

/// A value, with its type in the source.
type Typed = (Operand, Type);

struct Lowering<'l> {
    program: &'l Program<'l>,
    source: &'l Source,
    out: Builder,
    /// These two are by the span of the declared name.
    variables: FxHashMap<Span, (Storage, Type)>,
    functions: FxHashMap<Span, (FunId, &'l Function<'l>)>,
    result: Type,
}

fn layout(of: Type) -> Layout {
    match of {
        Type::Int => Layout::Int32,
        Type::Float => Layout::Real,
        Type::Elem => Layout::Elem,
        Type::Set => Layout::Set,
    }
}

impl<'l> Lowering<'l> {
    fn layout(&mut self, of: Type) -> TypeId {
        self.out.types.id(layout(of))
    }

    fn at(&self, span: Span) -> Operand {
        Operand::Position(self.source.locate(span))
    }

    fn default_value(&mut self, of: Type, span: Span) -> Operand {
        if of == Type::Set {
            self.out.op(Layout::Set, Op::EmptySet, [])
        } else {
            self.convert((Operand::Int32(0), Type::Int), of, span)
        }
    }

    fn global(&mut self, name: Name, of: Type) -> Storage {
        let variable = Variable { name: name.text.into(), of: self.layout(of) };
        let storage = Storage::Global(self.out.globals.push(variable));
        self.create(name, of, storage);
        storage
    }

    fn local(&mut self, name: Name, of: Type) {
        let layout = self.layout(of);
        let local = self.out.local(name.text, layout);
        self.create(name, of, Storage::Local(local));
    }

    fn create(&mut self, name: Name, of: Type, storage: Storage) {
        self.variables.insert(name.span, (storage, of));
        self.out.push(Stmt::Create(storage, self.source.locate(name.span)));
        if of == Type::Set {
            self.out.push(Stmt::Store(Place::Variable(storage), Value::Op(Op::EmptySet, Vec::new())));
        }
    }

    fn function(&mut self, function: &'l Function<'l>) {
        let result = self.layout(function.result);
        let id = self.out.declare(function.name.text, self.source.heading(function.name.span), Some(result));
        self.functions.insert(function.name.span, (id, function));
        self.result = function.result;
        self.out.begin(id);
        for &(of, name) in &function.params {
            let layout = self.layout(of);
            self.variables.insert(name.span, (Storage::Local(self.out.param(name.text, layout)), of));
        }
        function.body.iter().for_each(|stmt| self.stmt(stmt));
        if !function.body.last().is_some_and(|last| matches!(*last.kind, StmtKind::Return(_))) {
            let default = self.default_value(function.result, function.name.span);
            self.out.push(Stmt::Return(Some(default)));
        }
        self.out.end();
    }

    /// Calls `main` from a function of its own, after which nothing may be left allocated.
    fn run_main(&mut self, globals: &[Storage]) {
        let &(main, function) = self
            .functions
            .values()
            .find(|(_, function)| function.name.text == "main")
            .expect("it was checked");
        let (position, int) = (self.source.locate(function.name.span), self.layout(Type::Int));
        let caller =
            self.out.declare("call_main", "Lets go of what `main` was given and gave.".into(), Some(int));
        self.out.begin(caller);
        let args = function.params.iter().map(|&(of, name)| self.default_value(of, name.span)).collect();
        let result = self.out.bind(layout(function.result), Value::Call(main, args, position.clone()));
        self.out.push(Stmt::Return(Some(if function.result == Type::Int {
            result
        } else {
            Operand::Int32(0)
        })));
        self.out.end();

        let status = self.out.bind(Layout::Int32, Value::Call(caller, Vec::new(), String::new()));
        globals.iter().for_each(|&global| self.out.push(Stmt::Create(global, position.clone())));
        self.out.effect(Op::ExpectNoLeak, []);
        self.out.push(Stmt::Return(Some(status)));
    }

    /// Each statement is a block, so that its temporaries let go of their sets when it ends.
    fn stmt(&mut self, stmt: &ast::Stmt) {
        if let StmtKind::Variables(of, names) = &*stmt.kind {
            return names.iter().for_each(|&name| self.local(name, *of));
        }
        let body = self.nested(Some(stmt));
        self.out.push(Stmt::Block(body));
    }

    fn nested(&mut self, stmt: Option<&ast::Stmt>) -> Vec<Stmt> {
        self.out.open();
        stmt.into_iter().for_each(|stmt| self.contents(stmt));
        self.out.close()
    }

    fn contents(&mut self, stmt: &ast::Stmt) {
        match &*stmt.kind {
            StmtKind::Variables(..) => self.stmt(stmt),
            StmtKind::Block(stmts) => stmts.iter().for_each(|stmt| self.stmt(stmt)),
            StmtKind::Evaluate(expr) => _ = self.expr(expr),
            StmtKind::Return(value) => {
                let value = self.expr_as(value, self.result);
                self.out.push(Stmt::Return(Some(value)));
            }
            StmtKind::If(condition, then, otherwise) => {
                let stmt = Stmt::If(
                    self.condition(condition),
                    self.nested(Some(then)),
                    self.nested(otherwise.as_ref()),
                );
                self.out.push(stmt);
            }
            StmtKind::For(header, body) => {
                let [start, condition, step] = &**header;
                start.iter().for_each(|start| _ = self.expr(start));
                self.out.open();
                if let Some(condition) = condition {
                    let condition = self.condition(condition);
                    self.out.push(Stmt::BreakUnless(condition));
                }
                self.stmt(body);
                step.iter().for_each(|step| _ = self.expr(step));
                self.out.close_as(Stmt::Loop);
            }
            StmtKind::Forall(name, set, body) => self.forall(*name, set, body),
            StmtKind::Read(name) => {
                let number = self.out.op(Layout::Elem, Op::ReadNumber, [self.at(name.span)]);
                self.assign(*name, (number, Type::Elem), name.span);
            }
            StmtKind::Write(value, ends_line) => {
                let (value, _) = self.expr(value);
                self.out.effect(Op::Write, [value]);
                ends_line.then(|| self.out.effect(Op::EndLine, []));
            }
            StmtKind::WriteText(text) => self.out.effect(Op::Write, [Operand::Text(text.clone())]),
        }
    }

    fn forall(&mut self, name: Name, set: &Expr, body: &ast::Stmt) {
        if self.program.bindings[&name.span] == name.span {
            self.local(name, Type::Elem);
        }
        let set = self.expr_as(set, Type::Set);
        let visit = [self.out.op(Layout::Visit, Op::StartVisit, [set])];
        self.out.open();
        let has_next = self.out.op(Layout::Bool, Op::HasNext, visit.clone());
        self.out.push(Stmt::BreakUnless(has_next));
        self.out.open();
        let member = self.out.op(Layout::Elem, Op::TakeNext, visit);
        self.assign(name, (member, Type::Elem), name.span);
        self.out.close_as(Stmt::Block);
        self.stmt(body);
        self.out.close_as(Stmt::Loop);
    }

    fn variable(&self, name: Name) -> (Place, Type) {
        let (storage, of) = self.variables[&self.program.bindings[&name.span]];
        (Place::Variable(storage), of)
    }

    fn assign(&mut self, name: Name, value: Typed, span: Span) -> Typed {
        let (place, of) = self.variable(name);
        let value = self.convert(value, of, span);
        self.out.push(Stmt::Store(place, value.clone().into()));
        (value, of)
    }
}
