//! Binds every name, finds what each lambda captures, and which globals may be read too early.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::ast::{self, Binary, Expr, ExprKind};
use super::habits::cure_for_word;
use crate::source::symbols::{Kind, Reach, Symbols};
use crate::source::{Diagnostic, Diagnostics, Name, Span, closest};

/// A tree, and what its names mean. A local variable is known by the span of its binder.
pub struct Program<'s> {
    pub tree: ast::Program<'s>,
    /// By the span of a use.
    pub bindings: FxHashMap<Span, Binding>,
    /// By the span of a lambda.
    pub captures: FxHashMap<Span, Vec<Name<'s>>>,
    /// For each global: the first definition whose evaluation may read it.
    pub first_reader: Vec<Option<usize>>,
}

#[derive(Clone, Copy)]
pub enum Binding {
    Local(Span),
    Global(usize),
    PrintInt,
    PrintChar,
}

const BUILT_IN: [(&str, Binding); 2] =
    [("unsafePrintInt", Binding::PrintInt), ("unsafePrintChar", Binding::PrintChar)];

pub fn resolve<'s>(
    tree: ast::Program<'s>,
    warnings: &mut Diagnostics,
    symbols: &mut Symbols<'s>,
) -> Result<Program<'s>, Diagnostics> {
    let mut resolver = Resolver {
        globals: BUILT_IN.into_iter().collect(),
        symbols: std::mem::take(symbols),
        ..Resolver::default()
    };
    for (index, definition) in tree.iter().enumerate() {
        let name = definition.name;
        resolver.define(name, &definition.value, "def", Reach::Everywhere);
        if let Some(Binding::Global(first)) = resolver.globals.insert(name.text, Binding::Global(index)) {
            let error = Diagnostic::error(name.span, format!("`{name}` is defined twice"));
            resolver.errors.push(error.secondary(tree[first].name.span, "first here"));
        }
    }
    let mut mentions = Vec::new();
    for definition in &tree {
        resolver.expr(&definition.value);
        mentions.push(std::mem::take(&mut resolver.mentioned));
    }
    let Resolver { bindings, captures, errors, warnings: found, constructors, .. } = resolver;
    *symbols = resolver.symbols;
    symbols.constructors(constructors, |name, _| name.into());
    for (&used, binding) in &bindings {
        match *binding {
            Binding::Local(binder) => symbols.refer(used, binder),
            Binding::Global(index) => symbols.refer(used, tree[index].name.span),
            Binding::PrintInt | Binding::PrintChar => {}
        }
    }
    warnings.extend(found);
    if errors.is_empty() {
        Ok(Program { first_reader: first_readers(&tree, &mentions), tree, bindings, captures })
    } else {
        Err(errors)
    }
}

fn first_readers(tree: &ast::Program, mentions: &[Vec<usize>]) -> Vec<Option<usize>> {
    let mut first_reader = vec![None; tree.len()];
    // Evaluating a lambda runs nothing.
    for index in (0..tree.len()).filter(|&index| !matches!(*tree[index].value.kind, ExprKind::Lambda(..))) {
        let mut pending = mentions[index].clone();
        while let Some(global) = pending.pop() {
            if first_reader[global].is_none() {
                first_reader[global] = Some(index);
                pending.extend(&mentions[global]);
            }
        }
    }
    first_reader
}

#[derive(Default)]
struct Resolver<'s> {
    globals: FxHashMap<&'s str, Binding>,
    /// For each name, its binders in scope, each with the number of lambdas around it.
    locals: FxHashMap<&'s str, Vec<(Name<'s>, usize)>>,
    /// What each enclosing lambda captures.
    lambdas: Vec<IndexMap<Span, Name<'s>>>,
    /// The names of the enclosing `let`s whose value this is.
    being_defined: Vec<&'s str>,
    mentioned: Vec<usize>,
    bindings: FxHashMap<Span, Binding>,
    captures: FxHashMap<Span, Vec<Name<'s>>>,
    errors: Diagnostics,
    warnings: Diagnostics,
    symbols: Symbols<'s>,
    /// A structure may gain fields, so all those of one name count as having none.
    constructors: Vec<(Name<'s>, usize)>,
}

impl<'s> Resolver<'s> {
    fn define(&mut self, name: Name<'s>, value: &Expr<'s>, keyword: &str, reach: Reach) {
        let params = if let ExprKind::Lambda(params, _) = &*value.kind { Some(params) } else { None };
        let kind = if params.is_some() { Kind::Function } else { Kind::Variable };
        let extent = matches!(reach, Reach::Everywhere).then(|| name.span.to(value.span));
        self.symbols.define(name, kind, reach, extent, |_| {
            format!(
                "{keyword} {name}{}",
                params.into_iter().flatten().map(|param| format!(" {param}")).collect::<String>()
            )
        });
    }

    fn define_all<'n>(&mut self, names: impl IntoIterator<Item = &'n Name<'n>>, scope: Span) {
        for &name in names {
            self.symbols.define(name, Kind::Variable, Reach::Within(scope), None, |_| name.to_string());
        }
    }

    fn expr(&mut self, expr: &Expr<'s>) {
        match &*expr.kind {
            ExprKind::Variable(name) => self.variable(*name),
            ExprKind::Constructor(text) => self.constructors.push((Name { text, span: expr.span }, 0)),
            ExprKind::Number(_) | ExprKind::Char(_) | ExprKind::Text(_) => {}
            ExprKind::Apply(one, many) | ExprKind::Sequence(many, one) => {
                [one].into_iter().chain(many).for_each(|part| self.expr(part))
            }
            ExprKind::Unary(_, inner) => self.expr(inner),
            ExprKind::Binary(operator, _, left, right) => {
                self.warnings.extend(surprising_grouping(*operator, expr, right));
                [left, right].into_iter().for_each(|side| self.expr(side));
            }
            ExprKind::If(on, then, otherwise) => {
                [on, then, otherwise].into_iter().for_each(|part| self.expr(part))
            }
            ExprKind::Case(on, branches) => {
                self.expr(on);
                for branch in branches {
                    self.constructors.push((branch.ctor, 0));
                    self.define_all(&branch.variables, branch.span);
                    self.within(&branch.variables, &branch.body);
                }
            }
            ExprKind::Let(name, value, body) => {
                let after_value = Span::new(value.span.range().end, expr.span.range().end);
                self.define(*name, value, "let", Reach::Within(after_value));
                self.being_defined.push(name.text);
                self.expr(value);
                self.being_defined.pop();
                self.within([name], body);
            }
            ExprKind::Lambda(params, body) => {
                self.define_all(params, expr.span);
                self.lambdas.push(IndexMap::new());
                self.within(params, body);
                self.captures
                    .insert(expr.span, self.lambdas.pop().unwrap_or_default().into_values().collect());
            }
        }
    }

    fn within<'n>(&mut self, names: impl IntoIterator<Item = &'n Name<'s>> + Copy, body: &Expr<'s>)
    where
        's: 'n,
    {
        names
            .into_iter()
            .for_each(|&name| self.locals.entry(name.text).or_default().push((name, self.lambdas.len())));
        self.expr(body);
        names.into_iter().for_each(|name| _ = self.locals.entry(name.text).or_default().pop());
    }

    fn variable(&mut self, name: Name<'s>) {
        if let Some(&(binder, level)) = self.locals.get(name.text).and_then(|binders| binders.last()) {
            // Where one lambda has it already, so have those around it.
            _ = self.lambdas[level..]
                .iter_mut()
                .rev()
                .any(|captures| captures.insert(binder.span, binder).is_some());
            self.bindings.insert(name.span, Binding::Local(binder.span));
        } else if let Some(&binding) = self.globals.get(name.text) {
            self.mentioned.extend(if let Binding::Global(index) = binding { Some(index) } else { None });
            self.bindings.insert(name.span, binding);
        } else {
            let error = Diagnostic::error(name.span, format!("`{name}` is not defined"));
            let visible = self.locals.iter().filter(|(_, binders)| !binders.is_empty()).map(|(name, _)| name);
            self.errors.push(
                if self.being_defined.iter().rev().take(100).any(|&defined| defined == name.text) {
                    error.help("a `let` is not recursive; define a recursive function with `def`")
                } else {
                    let candidates = visible.chain(self.globals.keys()).copied();
                    error
                        .suggest(closest(name.text, candidates, self.errors.len()))
                        .more_help(cure_for_word(name.text))
                },
            );
        }
    }
}

fn surprising_grouping(operator: Binary, whole: &Expr, right: &Expr) -> Option<Diagnostic> {
    let (Binary::Mul, &ExprKind::Binary(Binary::Div | Binary::Mod, at, ..)) = (operator, &*right.kind) else {
        return None;
    };
    // A closing parenthesis would be the end of the whole, but not of its right side.
    (whole.span.range().end == right.span.range().end).then(|| {
        Diagnostic::warning(
            at,
            "in Flecha `/` and `%` bind tighter than `*`, so `a * b / c` is `a * (b / c)`",
        )
        .help("add parentheses to say which grouping you mean")
    })
}
