//! Binds names and checks types. `None` is the type of what is in error, which causes no other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{self, Binary, Expr, ExprKind, Function, Item, Stmt, StmtKind, Type, Unary};
use super::habits::cure_for_word;
use super::token::advice_for_word;
use crate::imperative::operator::Comparison;
use crate::source::symbols::{Kind, Reach, Symbols};
use crate::source::{Diagnostic, Diagnostics, Name, Scopes, Span, count};
use crate::support::text::comma_separated;

pub struct Program<'s> {
    pub tree: ast::Program<'s>,
    /// From the span of a use to that of the declared name. A `forall` may declare its own.
    pub bindings: FxHashMap<Span, Span>,
}

pub fn check<'s>(
    tree: ast::Program<'s>,
    warnings: &mut Diagnostics,
    symbols: &mut Symbols<'s>,
) -> Result<Program<'s>, Diagnostics> {
    let function = |item: &Item<'s>| match item {
        Item::Function(function) => Some(function.name.text),
        Item::Variables(..) => None,
    };
    let mut checker = Checker {
        scopes: Scopes::default(),
        functions: tree.iter().filter_map(function).collect(),
        bindings: FxHashMap::default(),
        result: Type::Int,
        errors: Vec::new(),
        warnings,
        symbols,
    };
    for item in &tree {
        match item {
            Item::Variables(of, names) => {
                names.iter().for_each(|&name| checker.declare(name, Meaning::Variable(*of), Reach::Block))
            }
            Item::Function(function) => checker.function(function),
        }
    }
    if !matches!(checker.scopes.get("main"), Some((_, Meaning::Function(_)))) {
        checker.errors.push(Diagnostic::error(Span::default(), "the program has no function `main`"));
    }
    let Checker { bindings, mut errors, .. } = checker;
    // `x += e` uses its name twice.
    errors.sort_by_key(|error| error.span);
    errors.dedup_by_key(|error| error.span);
    if errors.is_empty() { Ok(Program { tree, bindings }) } else { Err(errors) }
}

#[derive(Clone, Copy)]
enum Meaning<'t, 's> {
    Variable(Type),
    Function(&'t Function<'s>),
}

struct Checker<'t, 's> {
    scopes: Scopes<'s, Meaning<'t, 's>>,
    /// All of them, also those that are not in scope yet.
    functions: FxHashSet<&'s str>,
    bindings: FxHashMap<Span, Span>,
    result: Type,
    errors: Diagnostics,
    warnings: &'t mut Diagnostics,
    symbols: &'t mut Symbols<'s>,
}

fn noun(of: Type) -> &'static str {
    if of == Type::Set { "a set" } else { "a number" }
}

impl<'t, 's> Checker<'t, 's> {
    fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    fn declare(&mut self, name: Name<'s>, meaning: Meaning<'t, 's>, reach: Reach) {
        let spell = |of: Type, name: Name| format!("{} {name}", format!("{of:?}").to_lowercase());
        match meaning {
            Meaning::Variable(of) => {
                let extent = self.scopes.is_outermost().then_some(name.span);
                self.symbols.define(name, Kind::Variable, reach, extent, |_| spell(of, name));
            }
            Meaning::Function(function) => {
                let params = || comma_separated(function.params.iter().map(|&(of, name)| spell(of, name)));
                let extent = Some(self.symbols.with_next_block(name.span));
                self.symbols.define(name, Kind::Function, reach, extent, |_| {
                    format!("{}({})", spell(function.result, name), params())
                });
            }
        }
        self.errors.extend(self.scopes.declare(name, meaning).err());
    }

    fn meaning(&mut self, name: Name) -> Option<Meaning<'t, 's>> {
        let Some((declaration, meaning)) = self.scopes.get(name.text) else {
            let error =
                self.scopes.undeclared(name, self.errors.len()).maybe_help(advice_for_word(name.text));
            let is_later = self.functions.contains(name.text);
            let cure = is_later.then_some("it is defined further down: move a function above its first use");
            return self.refuse(error.more_help(cure.or(cure_for_word(name.text))));
        };
        self.bindings.insert(name.span, declaration);
        self.symbols.refer(name.span, declaration);
        Some(meaning)
    }

    fn variable(&mut self, name: Name) -> Option<Type> {
        match self.meaning(name)? {
            Meaning::Variable(of) => Some(of),
            Meaning::Function(function) => self.refuse(
                Diagnostic::error(name.span, format!("`{name}` is a function, not a variable"))
                    .secondary(function.name.span, "defined here"),
            ),
        }
    }

    fn function(&mut self, function: &'t Function<'s>) {
        self.declare(function.name, Meaning::Function(function), Reach::Block);
        self.result = function.result;
        self.scopes.enter();
        function
            .params
            .iter()
            .for_each(|&(of, name)| self.declare(name, Meaning::Variable(of), Reach::NextBlock));
        function.body.iter().for_each(|stmt| self.stmt(stmt));
        self.scopes.leave();
    }

    fn stmt(&mut self, stmt: &Stmt<'s>) {
        match &*stmt.kind {
            StmtKind::Variables(of, names) => {
                names.iter().for_each(|&name| self.declare(name, Meaning::Variable(*of), Reach::Block))
            }
            StmtKind::Block(stmts) => {
                self.scopes.enter();
                stmts.iter().for_each(|stmt| self.stmt(stmt));
                self.scopes.leave();
            }
            StmtKind::Evaluate(expr) | StmtKind::Write(expr, _) => _ = self.expr(expr),
            StmtKind::WriteText(_) => {}
            StmtKind::Return(value) => _ = self.expect(value, self.result, "this function's result"),
            StmtKind::If(condition, then, otherwise) => {
                self.expr(condition);
                [then].into_iter().chain(otherwise).for_each(|branch| self.stmt(branch));
            }
            StmtKind::For(header, body) => {
                header.iter().flatten().for_each(|part| _ = self.expr(part));
                self.stmt(body);
            }
            StmtKind::Forall(name, set, body) => {
                self.expect(set, Type::Set, "what follows `in`");
                self.scopes.enter();
                if !matches!(self.scopes.get(name.text), Some((_, Meaning::Variable(_)))) {
                    self.declare(*name, Meaning::Variable(Type::Elem), Reach::Within(stmt.span));
                }
                self.variable(*name);
                self.stmt(body);
                self.scopes.leave();
            }
            StmtKind::Read(name) => {
                if self.variable(*name) == Some(Type::Set) {
                    self.errors
                        .push(Diagnostic::error(name.span, "`read` takes a number, and cannot fill a set"));
                }
            }
        }
    }

    fn expect(&mut self, expr: &Expr<'s>, wanted: Type, what: &str) -> Option<Type> {
        let of = self.expr(expr)?;
        let error = || {
            Diagnostic::error(expr.span, format!("{what} must be {}, but this is {}", noun(wanted), noun(of)))
        };
        if of.mixes_with(wanted) { Some(of) } else { self.refuse(error()) }
    }

    fn expr(&mut self, expr: &Expr<'s>) -> Option<Type> {
        match &*expr.kind {
            ExprKind::Int(_) => Some(Type::Int),
            ExprKind::Float(_) => Some(Type::Float),
            ExprKind::Empty => Some(Type::Set),
            ExprKind::Variable(name) => self.variable(*name),
            ExprKind::Call(name, args) => self.call(*name, args),
            ExprKind::Assign(name, value) => {
                let of = self.variable(*name);
                self.expect(value, of.unwrap_or(Type::Elem), &format!("a value for `{name}`"));
                of
            }
            ExprKind::Exists(name, set) => {
                self.expect(set, Type::Set, "what follows `in`");
                self.variable(*name)
            }
            ExprKind::Unary(Unary::Not | Unary::IsSet, inner) => self.expr(inner).and(Some(Type::Int)),
            ExprKind::Unary(sign, inner) => {
                if matches!(*inner.kind, ExprKind::Unary(other, _) if other == *sign)
                    && inner.span.range().start == expr.span.range().end
                {
                    let warning = Diagnostic::warning(
                        expr.span,
                        "SetC has no `++` or `--`: these are two signs, which change nothing",
                    );
                    self.warnings.push(warning.help("write `x += 1` or `x -= 1`"));
                }
                self.expect(inner, Type::Int, "an operand of arithmetic")
            }
            ExprKind::Binary(operator, left, right) => self.binary(expr.span, *operator, left, right),
        }
    }

    fn binary(&mut self, span: Span, operator: Binary, left: &Expr<'s>, right: &Expr<'s>) -> Option<Type> {
        let (wanted, what) = match operator {
            Binary::And | Binary::Or | Binary::Compare(Comparison::Equal | Comparison::Unequal) => {
                ([Type::Elem; 2], "")
            }
            Binary::Arithmetic(_) => ([Type::Int; 2], "an operand of arithmetic"),
            Binary::Compare(_) => ([Type::Int; 2], "an operand of this comparison"),
            Binary::In | Binary::Add | Binary::Remove => ([Type::Elem, Type::Set], "what follows `in`"),
        };
        let (left, right) = self.expect(left, wanted[0], what).zip(self.expect(right, wanted[1], what))?;
        match operator {
            Binary::Arithmetic(_) => Some(left.with(right)),
            Binary::Add | Binary::Remove => Some(Type::Set),
            Binary::Compare(_) if !left.mixes_with(right) => {
                self.refuse(Diagnostic::error(span, "a set cannot be compared with a number"))
            }
            _ => Some(Type::Int),
        }
    }

    fn call(&mut self, name: Name, args: &[Expr<'s>]) -> Option<Type> {
        let function = match self.meaning(name) {
            Some(Meaning::Function(function)) if function.params.len() == args.len() => Some(function),
            Some(Meaning::Function(function)) => self.refuse(
                Diagnostic::error(
                    name.span,
                    format!("`{name}` takes {}", count(function.params.len(), "argument")),
                )
                .label(format!("called here with {}", args.len()))
                .secondary(function.name.span, "defined here"),
            ),
            Some(Meaning::Variable(_)) => {
                self.refuse(Diagnostic::error(name.span, format!("`{name}` is a variable, not a function")))
            }
            None => None,
        };
        for (index, arg) in args.iter().enumerate() {
            self.expect(
                arg,
                function.map_or(Type::Elem, |function| function.params[index].0),
                &format!("this argument of `{name}`"),
            );
        }
        Some(function?.result)
    }
}
