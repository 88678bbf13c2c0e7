//! From Flecha to the functional IR.
//!
//! Each lambda becomes a function whose first parameters are what it captures. Each definition that
//! is no lambda becomes a command. A global that cannot be read before it is defined needs no test,
//! and if it is a function or a constant, no storage.

mod apply;
mod control;

use rustc_hash::FxHashMap;

use super::ast::{Binary, Expr, ExprKind, Unary};
use super::resolve::{Binding, Program};
use crate::functional::builder::BlockBuilder;
use crate::functional::data::CtorId;
use crate::functional::ir::{self, Atom, Block, End, FunId, Function, Label, Note, OpKind, ScalarOp, Site};
use crate::source::{Name, Source, Span};
use crate::support::threshold::Threshold;
use apply::Applied;

/// Nested lambdas may each capture all that those around them do, which is quadratic in the source.
/// So lambdas with more captures than this are compiled only while they have so many in all.
const FEW_CAPTURES: Threshold = Threshold { usual: 12, shrunk: 0..3 };
const MAX_WIDE_CAPTURES: Threshold = Threshold { usual: 400, shrunk: 0..30 };

pub fn lower(checked: &Program, source: &Source, is_narrated: bool) -> ir::Program {
    let program = ir::Program {
        globals: checked.tree.len(),
        has_integers: true,
        is_narrated,
        ..ir::Program::default()
    };
    let mut lowering = Lowering {
        checked,
        source,
        program,
        known: Vec::new(),
        wide_captures: 0,
        current: Current::default(),
    };
    for (index, definition) in checked.tree.iter().enumerate() {
        let params = if let ExprKind::Lambda(params, _) = &*definition.value.kind { params.len() } else { 0 };
        let is_called = params > 0 && checked.first_reader[index].is_some();
        let closure = is_called.then(|| Atom::Nullary(lowering.declare(definition.name, 0, params)));
        lowering.known.push(closure);
    }
    (0..checked.tree.len()).for_each(|index| lowering.definition(index));
    lowering.program
}

struct Lowering<'l, 's> {
    checked: &'l Program<'s>,
    source: &'l Source,
    program: ir::Program,
    /// The value of each global, if it is a constant or a function.
    known: Vec<Option<Atom>>,
    wide_captures: usize,
    current: Current,
}

/// The function being written.
#[derive(Default)]
struct Current {
    function: Function,
    locals: FxHashMap<Span, Atom>,
}

/// Where a value goes: to a join point, or else to the caller.
type Exit = Option<Label>;

fn give(exit: Exit, value: Atom) -> End {
    exit.map_or(End::Return(value), |label| End::Jump(label, vec![value]))
}

impl<'s> Lowering<'_, 's> {
    fn may_be_read_early(&self, global: usize) -> bool {
        self.checked.first_reader[global].is_some_and(|reader| reader <= global)
    }

    fn definition(&mut self, index: usize) {
        let definition = &self.checked.tree[index];
        let mut out = BlockBuilder::default();
        self.current = Current { function: self.headed(definition.name, []), ..Current::default() };
        let value = match (&*definition.value.kind, self.known[index]) {
            (ExprKind::Lambda(params, body), Some(closure @ Atom::Nullary(ctor))) => {
                self.define(ctor, definition.name.text, [].iter().chain(params), 0, body);
                closure
            }
            (ExprKind::Lambda(..), _) => return,
            _ => {
                self.title(&mut out, definition.name.text, 0);
                self.value(&mut out, &definition.value)
            }
        };
        let is_lambda = matches!(*definition.value.kind, ExprKind::Lambda(..));
        // The evaluator may leave a definition until it is read, so it must see each read.
        let is_narrated = self.program.is_narrated;
        self.known[index] = Some(value).filter(|value| value.var().is_none() && (is_lambda || !is_narrated));
        if !is_lambda || self.may_be_read_early(index) {
            self.bind(&mut out, OpKind::Store, [Atom::Int(index as i64), value]);
            let function = Function { runs_once: true, ..std::mem::take(&mut self.current.function) };
            let command = self
                .program
                .functions
                .push(function.finish(out.finish(End::Return(if is_narrated { value } else { Atom::TRUE }))));
            let site = self.program.add_site(self.source.locate(definition.name.span));
            self.program.commands.push((command, site));
        }
    }

    /// Reserves a function, and gives the constructor of its closures.
    fn declare(&mut self, name: Name, captures: usize, params: usize) -> CtorId {
        let id = self.program.functions.push(self.headed(name, []));
        self.program.data.add_closures(id, name.text, captures, captures + params)
    }

    fn headed<'n>(&self, name: Name, params: impl IntoIterator<Item = Option<&'n str>>) -> Function {
        Function { heading: self.source.heading(name.span), ..Function::new(name.text, params) }
    }

    fn function_of(&self, closure: CtorId) -> FunId {
        self.program.data.closure(closure).expect("`declare` made it").0
    }

    fn define<'n>(
        &mut self,
        closure: CtorId,
        title: &str,
        params: impl Iterator<Item = &'n Name<'s>> + Clone,
        captures: usize,
        body: &Expr<'s>,
    ) where
        's: 'n,
    {
        let id = self.function_of(closure);
        let function =
            Function::new(&self.program.functions[id].name, params.clone().map(|param| Some(param.text)));
        let function = Function { heading: self.program.functions[id].heading.clone(), ..function };
        let locals = params.map(|param| param.span).zip(function.arguments()).collect();
        let outer = std::mem::replace(&mut self.current, Current { function, locals });
        let mut out = BlockBuilder::default();
        self.title(&mut out, title, captures);
        let body = out.then(self.block(body, None));
        self.program.functions[id] = std::mem::replace(&mut self.current, outer).function.finish(body);
    }

    fn limit_captures(&mut self, closure: CtorId, captures: usize) {
        if captures > FEW_CAPTURES.get() {
            self.wide_captures += captures;
            let id = self.function_of(closure);
            self.program.functions[id].is_huge |= self.wide_captures > MAX_WIDE_CAPTURES.get();
        }
    }

    fn bind(&mut self, out: &mut BlockBuilder, kind: OpKind, args: impl Into<Vec<Atom>>) -> Atom {
        out.bind(&mut self.current.function, kind, args)
    }

    fn title(&mut self, out: &mut BlockBuilder, title: &str, captures: usize) {
        let note =
            self.program.note(|site| Note::Title(site, captures as u32), || Site::saying(title.into()));
        out.note(&mut self.current.function, note);
    }

    fn construct(&mut self, out: &mut BlockBuilder, ctor: CtorId, fields: Vec<Atom>) -> Atom {
        self.program
            .data
            .constant(ctor, &fields)
            .unwrap_or_else(|| self.bind(out, OpKind::Construct(ctor), fields))
    }

    fn site(&mut self, span: Span) -> Atom {
        Atom::Site(self.program.add_site(self.source.locate(span)))
    }

    fn scalar(&mut self, out: &mut BlockBuilder, op: ScalarOp, span: Span, operands: &[Atom]) -> Atom {
        let site = self.site(span);
        self.bind(out, OpKind::Scalar(op), [&[site], operands].concat())
    }

    fn block(&mut self, expr: &Expr<'s>, exit: Exit) -> Block {
        let mut out = BlockBuilder::default();
        let end = self.finish(&mut out, expr, exit);
        out.finish(end)
    }

    /// Lowers the bindings and statements that `expr` starts with, and gives the rest.
    fn prefix<'e>(&mut self, out: &mut BlockBuilder, mut expr: &'e Expr<'s>) -> &'e Expr<'s> {
        loop {
            expr = match &*expr.kind {
                ExprKind::Let(name, value, body) => {
                    let value =
                        self.lambda(out, value, Some(name.text)).unwrap_or_else(|| self.value(out, value));
                    self.name(*name, value);
                    body
                }
                ExprKind::Sequence(first, last) => {
                    first.iter().for_each(|statement| _ = self.value(out, statement));
                    last
                }
                _ => return expr,
            };
        }
    }

    fn name(&mut self, name: Name, value: Atom) {
        if let Atom::Var(var) = value {
            self.current.function.vars[var].get_or_insert_with(|| name.text.into());
        }
        self.current.locals.insert(name.span, value);
    }

    fn finish(&mut self, out: &mut BlockBuilder, expr: &Expr<'s>, exit: Exit) -> End {
        let expr = self.prefix(out, expr);
        match &*expr.kind {
            ExprKind::Apply(head, args) if exit.is_none() => match self.apply(out, head, args) {
                Applied::Value(value) => End::Return(value),
                Applied::Call(call) => End::Tail(call),
            },
            _ => self.branching(out, expr, exit).unwrap_or_else(|| give(exit, self.value(out, expr))),
        }
    }

    fn value(&mut self, out: &mut BlockBuilder, expr: &Expr<'s>) -> Atom {
        let expr = self.prefix(out, expr);
        match &*expr.kind {
            ExprKind::Variable(name) => self.variable(out, *name),
            ExprKind::Constructor(name) => Atom::Nullary(self.program.data.ctor(name, 0)),
            ExprKind::Number(number) => Atom::Int(*number),
            ExprKind::Char(letter) => Atom::Char(*letter),
            ExprKind::Text(text) => {
                let (cons, nil) = (self.program.data.ctor("Cons", 2), self.program.data.ctor("Nil", 0));
                text.chars().rev().fold(Atom::Nullary(nil), |rest, letter| {
                    self.construct(out, cons, vec![Atom::Char(letter), rest])
                })
            }
            ExprKind::Apply(head, args) => {
                let applied = self.apply(out, head, args);
                self.complete(out, applied)
            }
            ExprKind::Lambda(..) => self.lambda(out, expr, None).expect("it is one"),
            ExprKind::Unary(Unary::Minus, inner) => match self.value(out, inner) {
                // A literal's range is symmetric, so this cannot overflow.
                Atom::Int(number) => Atom::Int(-number),
                inner => self.scalar(out, ScalarOp::Negate, expr.span, &[inner]),
            },
            ExprKind::Binary(operator, at, left, right) if scalar_op(*operator).is_some() => {
                let operands = [self.value(out, left), self.value(out, right)];
                self.scalar(out, scalar_op(*operator).expect("the guard found one"), *at, &operands)
            }
            _ => {
                let (exit, result) = (self.current.function.fresh_label(), self.current.function.fresh_var());
                let scope = self.branching(out, expr, Some(exit)).expect("all other expressions branch");
                out.resume_at(exit, vec![result], scope.into());
                Atom::Var(result)
            }
        }
    }

    /// `None`, with nothing done, if `expr` is no lambda.
    fn lambda(&mut self, out: &mut BlockBuilder, expr: &Expr<'s>, bound_to: Option<&str>) -> Option<Atom> {
        let ExprKind::Lambda(params, body) = &*expr.kind else { return None };
        let captures = &self.checked.captures[&expr.span];
        let name = format!("lambda_on_line_{}", self.source.line(expr.span));
        let closure = self.declare(Name { text: &name, span: expr.span }, captures.len(), params.len());
        let written: String = params.iter().take(8).map(|param| format!("{param} ")).collect();
        let title = bound_to.map_or(format!("(\\{written}-> ...)"), String::from);
        self.define(closure, &title, captures.iter().chain(params), captures.len(), body);
        self.limit_captures(closure, captures.len());
        Some(self.construct(
            out,
            closure,
            captures.iter().map(|captured| self.current.locals[&captured.span]).collect(),
        ))
    }

    fn variable(&mut self, out: &mut BlockBuilder, name: Name) -> Atom {
        match self.checked.bindings[&name.span] {
            Binding::Local(binder) => self.current.locals[&binder],
            Binding::PrintInt => self.printer(name, ScalarOp::WriteInt),
            Binding::PrintChar => self.printer(name, ScalarOp::WriteChar),
            Binding::Global(index) => match self.known[index] {
                Some(value) if !self.may_be_read_early(index) => value,
                known => {
                    let message = format!("`{name}` has no value yet: definitions are evaluated in order");
                    let site = self.program.sites.push(Site {
                        position: self.source.locate(name.span),
                        message,
                        ..Site::default()
                    });
                    let loaded = self.bind(out, OpKind::Load, [Atom::Site(site), Atom::Int(index as i64)]);
                    known.unwrap_or(loaded)
                }
            },
        }
    }
}

fn scalar_op(operator: Binary) -> Option<ScalarOp> {
    Some(match operator {
        Binary::Or | Binary::And | Binary::Ne => return None,
        Binary::Eq => ScalarOp::Same,
        Binary::Ge => ScalarOp::AtLeast,
        Binary::Le => ScalarOp::AtMost,
        Binary::Gt => ScalarOp::Greater,
        Binary::Lt => ScalarOp::Less,
        Binary::Add => ScalarOp::Add,
        Binary::Sub => ScalarOp::Subtract,
        Binary::Mul => ScalarOp::Multiply,
        Binary::Div => ScalarOp::Divide,
        Binary::Mod => ScalarOp::Remainder,
    })
}
