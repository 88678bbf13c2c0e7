//! Binds names and checks types, and writes each statement as steps.
//!
//! `None` stands for something that is in error and has been reported.

use super::ast::{self, Call, Declaration, Expr, ExprKind, Item, Stmt};
use super::steps::{Action, Atom, Cell, FunId, Function, Operator, Program, Scalar, Step, VarId, Variable};
use crate::imperative::operator::Comparison;
use crate::source::symbols::{Kind, Reach, Symbols};
use crate::source::{Diagnostic, Diagnostics, Name, Scopes, Span, count};
use crate::support::ids::IdVec;

pub fn check<'s>(tree: &[Item<'s>], symbols: &mut Symbols<'s>) -> Result<Program<'s>, Diagnostics> {
    let mut checker = Checker { symbols: std::mem::take(symbols), ..Checker::default() };
    for item in tree {
        match item {
            Item::Global(declaration) => _ = checker.declare(declaration, Reach::Everywhere),
            Item::Function(function) => {
                let id = checker.signatures.push(function);
                let extent = Some(checker.symbols.with_next_block(function.name.span));
                checker.symbols.define(function.name, Kind::Function, Reach::Everywhere, extent, |_| {
                    function.to_string()
                });
                checker.errors.extend(checker.scopes.declare(function.name, Meaning::Function(id)).err());
            }
        }
    }
    let (globals, main) = (checker.variables.len(), checker.main());
    let functions = checker.signatures.clone().map(|function| checker.function(function));
    *symbols = checker.symbols;
    match main {
        Some(main) if checker.errors.is_empty() => {
            Ok(Program { variables: checker.variables, globals, functions, main })
        }
        _ => Err(checker.errors),
    }
}

#[derive(Clone, Copy)]
enum Meaning {
    Variable(VarId),
    Function(FunId),
}

#[derive(Default)]
struct Checker<'t, 's> {
    scopes: Scopes<'s, Meaning>,
    signatures: IdVec<FunId, &'t ast::Function<'s>>,
    variables: IdVec<VarId, Variable<'s>>,
    /// The first variable of the current function. Those in scope before it are globals.
    first_local: u32,
    steps: Vec<Step>,
    errors: Diagnostics,
    symbols: Symbols<'s>,
}

fn spell(of: Scalar, dimensions: impl IntoIterator<Item = i64>) -> String {
    let dimensions: String = dimensions.into_iter().take(8).map(|length| format!("[{length}]")).collect();
    format!("`{of}{dimensions}`")
}

impl<'s> Checker<'_, 's> {
    fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    fn emit(&mut self, span: Span, action: Action) {
        self.steps.push(Step { action, span });
    }

    fn main(&mut self) -> Option<FunId> {
        match self.scopes.get("main") {
            Some((_, Meaning::Function(id))) if self.signatures[id].params.is_empty() => Some(id),
            Some((span, _)) => {
                self.refuse(Diagnostic::error(span, "`main` must be a function with no parameters"))
            }
            None => self.refuse(Diagnostic::error(Span::default(), "the program has no function `main`")),
        }
    }

    fn declare(&mut self, declaration: &Declaration<'s>, reach: Reach) -> VarId {
        let Declaration { of, name, dimensions } = declaration;
        let extent = self.scopes.is_outermost().then_some(name.span);
        self.symbols.define(*name, Kind::Variable, reach, extent, |_| declaration.to_string());
        let empty = dimensions.iter().filter(|(length, _)| *length == 0);
        self.errors.extend(empty.map(|&(_, span)| Diagnostic::error(span, "a dimension must be at least 1")));
        let dimensions = dimensions.iter().map(|&(length, _)| length).collect();
        let id = self.variables.push(Variable {
            name: name.text,
            span: name.span,
            of: *of,
            dimensions,
            is_shared: false,
        });
        self.errors.extend(self.scopes.declare(*name, Meaning::Variable(id)).err());
        id
    }

    fn temporary(&mut self, of: Scalar, span: Span, action: impl FnOnce(VarId) -> Action) -> Atom {
        let id =
            self.variables.push(Variable { name: "", span, of, dimensions: Vec::new(), is_shared: false });
        self.emit(span, action(id));
        Atom::Variable(id)
    }

    fn function(&mut self, function: &ast::Function<'s>) -> Function<'s> {
        self.first_local = self.variables.len() as u32;
        self.scopes.enter();
        function.params.iter().for_each(|param| _ = self.declare(param, Reach::NextBlock));
        function.body.iter().for_each(|stmt| _ = self.stmt(stmt));
        let result = function.result.as_ref().and_then(|(of, result)| Some((*of, self.expect(result, *of)?)));
        self.scopes.leave();
        let variables = (self.first_local..self.variables.len() as u32).map(VarId).collect();
        Function {
            name: function.name.text,
            span: function.name.span,
            variables,
            arity: function.params.len(),
            body: std::mem::take(&mut self.steps),
            result,
        }
    }

    fn collect<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (Vec<Step>, T) {
        let outer = std::mem::take(&mut self.steps);
        let result = write(self);
        (std::mem::replace(&mut self.steps, outer), result)
    }

    fn block(&mut self, stmts: &[Stmt<'s>]) -> Vec<Step> {
        self.scopes.enter();
        let (steps, ()) = self.collect(|this| stmts.iter().for_each(|stmt| _ = this.stmt(stmt)));
        self.scopes.leave();
        steps
    }

    fn stmt(&mut self, stmt: &Stmt<'s>) -> Option<()> {
        let (span, action) = match stmt {
            Stmt::Declare(declaration) => {
                let (name, errors) = (declaration.name, self.errors.len());
                let (hidden, id) = (self.scopes.get(name.text), self.declare(declaration, Reach::Block));
                if let Some((first, _)) = hidden.filter(|_| self.errors.len() == errors) {
                    let error =
                        Diagnostic::error(name.span, format!("a local may not reuse the name `{name}`"));
                    self.errors.push(error.secondary(first, "declared here"));
                }
                (name.span, Action::Declare(id))
            }
            Stmt::Assign(name, indices, value) => {
                let (given, cell) = (self.expr(value), self.cell(*name, indices));
                let (cell, given) = (cell?, given?);
                let given = self.agree(value.span, given, self.variables[cell.variable].of)?;
                (
                    name.span,
                    if self.is_local_scalar(cell) {
                        Action::Assign(cell.variable, given)
                    } else {
                        Action::Write(cell, given)
                    },
                )
            }
            Stmt::Call(call) => {
                (call.name.span, self.call(call).map(|(callee, args)| Action::Call(None, callee, args))?)
            }
            Stmt::Thread(call) => {
                (call.name.span, self.call(call).map(|(callee, args)| Action::Spawn(callee, args))?)
            }
            Stmt::If(condition, then, otherwise) => {
                let (truth, then, otherwise) =
                    (self.expect(condition, Scalar::Bool), self.block(then), self.block(otherwise));
                (condition.span, Action::If(truth?, then, otherwise))
            }
            Stmt::While(condition, body) => {
                let ((test, truth), body) =
                    (self.collect(|this| this.expect(condition, Scalar::Bool)), self.block(body));
                (condition.span, Action::While(test, truth?, body))
            }
        };
        self.emit(span, action);
        Some(())
    }

    fn is_local_scalar(&self, cell: Cell) -> bool {
        cell.index.is_none() && cell.variable.0 >= self.first_local
    }

    fn meaning(&mut self, name: Name) -> Option<Meaning> {
        self.scopes
            .get(name.text)
            .inspect(|&(declaration, _)| self.symbols.refer(name.span, declaration))
            .map(|(_, meaning)| meaning)
            .or_else(|| {
                let prints = ["print", "printf", "write"].contains(&name.text);
                let help =
                    prints.then_some("CABS has no printing: its result is the final value of each global");
                self.refuse(self.scopes.undeclared(name, self.errors.len()).more_help(help))
            })
    }

    fn variable(&mut self, name: Name) -> Option<VarId> {
        match self.meaning(name)? {
            Meaning::Variable(id) => Some(id),
            Meaning::Function(_) => {
                self.refuse(Diagnostic::error(name.span, format!("`{name}` is a function, not a variable")))
            }
        }
    }

    fn cell(&mut self, name: Name, indices: &[Expr]) -> Option<Cell> {
        let atoms: Vec<Option<Atom>> = indices.iter().map(|index| self.expect(index, Scalar::Int)).collect();
        let variable = self.variable(name)?;
        let Variable { dimensions, span: declared, .. } = &self.variables[variable];
        if dimensions.len() != indices.len() {
            let message =
                format!("`{name}` has {}, so it needs as many indices", count(dimensions.len(), "dimension"));
            return self.refuse(
                Diagnostic::error(name.span, message)
                    .label(format!("{} given", indices.len()))
                    .secondary(*declared, "declared here"),
            );
        }
        let mut flat = None;
        for ((length, atom), Expr { span, .. }) in dimensions.clone().into_iter().zip(atoms).zip(indices) {
            let index = atom?;
            self.emit(*span, Action::CheckIndex(index, length));
            flat = Some(flat.map_or(index, |row| {
                let start = self.compute(
                    Scalar::Int,
                    *span,
                    Operator::Multiply,
                    row,
                    Atom::Constant(Scalar::Int, length),
                );
                self.compute(Scalar::Int, *span, Operator::Add, start, index)
            }));
        }
        Some(Cell { variable, index: flat })
    }

    fn compute(&mut self, of: Scalar, span: Span, operator: Operator, left: Atom, right: Atom) -> Atom {
        self.temporary(of, span, |result| Action::Compute(result, operator, left, right))
    }

    fn type_of(&self, atom: Atom) -> Scalar {
        match atom {
            Atom::Constant(of, _) => of,
            Atom::Variable(id) => self.variables[id].of,
        }
    }

    fn agree(&mut self, span: Span, atom: Atom, wanted: Scalar) -> Option<Atom> {
        let of = self.type_of(atom);
        if of == wanted {
            Some(atom)
        } else {
            self.refuse(Diagnostic::error(
                span,
                format!("expected {}, found {}", spell(wanted, []), spell(of, [])),
            ))
        }
    }

    fn expect(&mut self, expr: &Expr, wanted: Scalar) -> Option<Atom> {
        let atom = self.expr(expr)?;
        self.agree(expr.span, atom, wanted)
    }

    fn expr(&mut self, expr: &Expr) -> Option<Atom> {
        let (span, equal) = (expr.span, Operator::Compare(Comparison::Equal));
        Some(match &*expr.kind {
            ExprKind::Constant(of, value) => Atom::Constant(*of, *value),
            ExprKind::Place(name, indices) => match self.cell(*name, indices)? {
                cell if self.is_local_scalar(cell) => Atom::Variable(cell.variable),
                cell => self
                    .temporary(self.variables[cell.variable].of, span, |result| Action::Read(result, cell)),
            },
            ExprKind::Call(call) => {
                let (callee, args) = self.call(call)?;
                let Some((of, _)) = self.signatures[callee].result else {
                    return self.refuse(Diagnostic::error(
                        call.name.span,
                        format!("`{}` is `void`, so it has no value", call.name),
                    ));
                };
                self.temporary(of, span, |result| Action::Call(Some(result), callee, args))
            }
            ExprKind::Negate(inner) => {
                let inner = self.expect(inner, Scalar::Int)?;
                self.compute(Scalar::Int, span, Operator::Subtract, Atom::Constant(Scalar::Int, 0), inner)
            }
            ExprKind::Not(inner) => {
                let inner = self.expect(inner, Scalar::Bool)?;
                self.compute(Scalar::Bool, span, equal, inner, Atom::Constant(Scalar::Bool, 0))
            }
            ExprKind::Binary(operator, left, right) => {
                let (a, b) = self.expr(left).zip(self.expr(right))?;
                let (operands, result) = match operator {
                    Operator::And | Operator::Or => (Scalar::Bool, Scalar::Bool),
                    Operator::Compare(Comparison::Equal | Comparison::Unequal) => {
                        (self.type_of(a), Scalar::Bool)
                    }
                    Operator::Compare(_) => (Scalar::Int, Scalar::Bool),
                    _ => (Scalar::Int, Scalar::Int),
                };
                let (a, b) = self.agree(left.span, a, operands).zip(self.agree(right.span, b, operands))?;
                self.compute(result, span, *operator, a, b)
            }
        })
    }

    fn call(&mut self, Call { name, args }: &Call) -> Option<(FunId, Vec<Atom>)> {
        let callee = self.callee(*name, args.len());
        let Some(function) = callee.map(|callee| self.signatures[callee]) else {
            // The arguments' names are still bound, but their errors would be guesses.
            let errors = self.errors.len();
            args.iter().for_each(|arg| _ = self.expr(arg));
            self.errors.truncate(errors);
            return None;
        };
        let args: Vec<Option<Atom>> =
            function.params.iter().zip(args).map(|(param, arg)| self.argument(param, arg)).collect();
        callee.zip(args.into_iter().collect())
    }

    fn callee(&mut self, name: Name, given: usize) -> Option<FunId> {
        let Meaning::Function(callee) = self.meaning(name)? else {
            return self
                .refuse(Diagnostic::error(name.span, format!("`{name}` is a variable, not a function")));
        };
        let function = self.signatures[callee];
        if function.params.len() != given {
            let error = Diagnostic::error(
                name.span,
                format!("`{name}` takes {}", count(function.params.len(), "argument")),
            );
            return self.refuse(
                error
                    .label(format!("called here with {given}"))
                    .secondary(function.name.span, "defined here"),
            );
        }
        Some(callee)
    }

    fn argument(&mut self, param: &Declaration, arg: &Expr) -> Option<Atom> {
        let lengths = || param.dimensions.iter().map(|&(length, _)| length);
        let array = match &*arg.kind {
            _ if param.dimensions.is_empty() => return self.expect(arg, param.of),
            ExprKind::Place(name, indices) if indices.is_empty() => Some(self.variable(*name)?),
            _ => None,
        };
        let fits = |&id: &VarId| {
            self.variables[id].of == param.of && self.variables[id].dimensions.iter().copied().eq(lengths())
        };
        array.filter(fits).map(Atom::Variable).or_else(|| {
            let error = Diagnostic::error(
                arg.span,
                format!("expected the name of an array of type {}", spell(param.of, lengths())),
            );
            self.refuse(error.secondary(param.name.span, "for this parameter"))
        })
    }
}
