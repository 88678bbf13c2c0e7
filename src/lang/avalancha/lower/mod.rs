//! From a checked program to the functional IR.
//!
//! A function with a precondition becomes two: one that checks it, and one that may assume it.
//! Each command becomes a function that runs once.

mod formula;
mod rules;

use super::ast::Command;
use super::checked::{self, Expr, ExprKind};
use crate::functional::builder::BlockBuilder;
use crate::functional::ir::{self, Atom, End, FunId, Function, Note, Op, OpKind, Site};
use crate::source::{Source, Span};
use formula::{Check, facts};

pub fn lower(
    checked: &checked::Program,
    source: &Source,
    with_contracts: bool,
    is_narrated: bool,
) -> ir::Program {
    let functions = checked.functions.map(|_| Function::default());
    let mut program =
        ir::Program { functions, data: checked.data.clone(), is_narrated, ..ir::Program::default() };
    let serves_contracts = checked.serves_contracts();
    for (id, function) in checked.functions.entries() {
        let (pre, post) =
            if with_contracts { (function.pre.as_ref(), function.post.as_ref()) } else { (None, None) };
        let mut worker = Lowering::of(&mut program, source, function).rules(function, post);
        worker.assumes = pre.map(facts).unwrap_or_default();
        worker.ensures = post.or(function.proved_post.as_ref()).map(facts).unwrap_or_default();
        worker.serves_contracts = with_contracts && serves_contracts[id];
        program.functions[id] = match pre {
            None => worker,
            Some(pre) => {
                let ensures = worker.ensures.clone();
                let worker = program.functions.push(worker);
                Function {
                    ensures,
                    ..Lowering::of(&mut program, source, function).precondition(function, pre, worker)
                }
            }
        };
    }
    for command in &checked.commands {
        let (name, span) = match command {
            Command::Check(formula) => ("check", formula.span),
            Command::Print(expr) => ("print", expr.span),
        };
        let function = Function::new(format!("{name}_on_line_{}", source.position(span).line), []);
        let function = Function { heading: source.heading(span), ..function };
        let function = Lowering { program: &mut program, source, function }.command(command);
        let command = (program.functions.push(function), program.add_site(source.locate(span)));
        program.commands.push(command);
    }
    program
}

struct Lowering<'l> {
    program: &'l mut ir::Program,
    source: &'l Source,
    function: Function,
}

impl<'l> Lowering<'l> {
    fn of(program: &'l mut ir::Program, source: &'l Source, function: &checked::Function) -> Self {
        let params = function.contract_names[..function.arity].iter().copied();
        let heading = source.heading(function.name.span);
        Self { program, source, function: Function { heading, ..Function::new(function.name.text, params) } }
    }

    fn precondition(
        mut self,
        function: &checked::Function,
        pre: &checked::Formula,
        worker: FunId,
    ) -> Function {
        let (mut out, args) = (BlockBuilder::default(), self.function.arguments());
        self.title(&mut out, function.name.text);
        self.require(&mut out, pre, &Check::pre(function, &args));
        self.function.name += "_checked";
        self.function.is_wrapper = true;
        self.function.finish(out.finish(End::Tail(Op::new(OpKind::Call(worker), args))))
    }

    fn command(mut self, command: &Command<Expr>) -> Function {
        let mut out = BlockBuilder::default();
        match command {
            Command::Check(formula) => self.require(&mut out, formula, &Check::command()),
            Command::Print(expr) => {
                self.tell(&mut out, Note::Step, "print ", expr.span);
                let value = self.expr(&mut out, expr, &[]);
                out.bind(&mut self.function, OpKind::Print, [value]);
            }
        }
        self.function.runs_once = true;
        self.function.finish(out.finish(End::Return(Atom::TRUE)))
    }

    fn title(&mut self, out: &mut BlockBuilder, name: &str) {
        out.note(
            &mut self.function,
            self.program.note(|site| Note::Title(site, 0), || Site::saying(name.into())),
        );
    }

    fn tell(&mut self, out: &mut BlockBuilder, note: fn(ir::SiteId) -> Note, word: &str, span: Span) {
        let text =
            || Site::saying(format!("line {}: {word}{}", self.source.line(span), self.source.quote(span)));
        out.note(&mut self.function, self.program.note(note, text));
    }

    fn mark(&mut self, out: &mut BlockBuilder, note: Note) {
        out.note(&mut self.function, self.program.is_narrated.then_some(note));
    }

    /// Evaluates the arguments, and leaves the call to the caller.
    fn call(
        &mut self,
        out: &mut BlockBuilder,
        span: Span,
        callee: FunId,
        args: &[Expr],
        scope: &[Atom],
    ) -> Op {
        let args = self.exprs(out, args, scope);
        out.note(&mut self.function, self.program.note(Note::Call, || Site::at(self.source.locate(span))));
        Op::new(OpKind::Call(callee), args)
    }

    fn exprs(&mut self, out: &mut BlockBuilder, exprs: &[Expr], scope: &[Atom]) -> Vec<Atom> {
        exprs.iter().map(|expr| self.expr(out, expr, scope)).collect()
    }

    fn expr(&mut self, out: &mut BlockBuilder, expr: &Expr, scope: &[Atom]) -> Atom {
        match &expr.kind {
            ExprKind::Variable(index) => scope[*index as usize],
            ExprKind::Constructor(ctor, fields) => {
                let fields = self.exprs(out, fields, scope);
                let constant = self.program.data.constant(*ctor, &fields);
                constant.unwrap_or_else(|| out.bind(&mut self.function, OpKind::Construct(*ctor), fields))
            }
            ExprKind::Call(callee, args) => {
                let call = self.call(out, expr.span, *callee, args, scope);
                out.bind(&mut self.function, call.kind, call.args)
            }
        }
    }
}
