//! Binds every name and checks every call, reporting all the errors in one run.

use rustc_hash::FxHashMap;

use super::ast::{self, Command, ExprKind as Written, FormulaKind, PatternKind};
use super::checked::{CtorUse, Expr, ExprKind, Formula, Function, Program, Rule};
use crate::functional::data::{CtorId, Data};
use crate::functional::ir::FunId;
use crate::functional::matching::{self, Pattern, Tree};
use crate::source::{Diagnostic, Diagnostics, Name, Node, closest, count};

/// `errors` are those found so far; the program is refused if there are any.
pub fn resolve<'s>(tree: &ast::Program<'s>, errors: Diagnostics) -> Result<Program<'s>, Diagnostics> {
    // Reversed, so that the first of two functions with one name wins.
    let ids = tree
        .functions
        .iter()
        .enumerate()
        .rev()
        .map(|(index, function)| (function.name.text, FunId(index as u32)));
    let mut resolver =
        Resolver { tree, ids: ids.collect(), data: Data::default(), ctor_uses: Vec::new(), errors };
    let functions = tree.functions.iter().map(|function| resolver.function(function)).collect();
    let nothing = Scope::default();
    let command = |command: &Command<_>| match command {
        Command::Check(formula) => Command::Check(resolver.formula(formula, &nothing)),
        Command::Print(expr) => Command::Print(resolver.expr(expr, &nothing)),
    };
    let commands = tree.commands.iter().map(command).collect();
    let Resolver { data, ctor_uses, errors, .. } = resolver;
    if errors.is_empty() { Ok(Program { functions, commands, data, ctor_uses }) } else { Err(errors) }
}

#[derive(Default)]
struct Scope<'a, 's> {
    variables: FxHashMap<&'s str, u32>,
    /// Names of the signature that cannot be used here, and why.
    hidden: (&'a [Name<'s>], &'static str),
}

struct Resolver<'t, 's> {
    tree: &'t ast::Program<'s>,
    ids: FxHashMap<&'s str, FunId>,
    data: Data,
    ctor_uses: Vec<CtorUse>,
    errors: Diagnostics,
}

impl<'s> Resolver<'_, 's> {
    fn function(&mut self, function: &ast::Function<'s>) -> Function<'s> {
        let arity = function.arity();
        let names: Vec<Name> = function
            .signature
            .iter()
            .flat_map(|signature| signature.params.iter().chain([&signature.result]))
            .copied()
            .collect();
        let mut contract = |formula: &Option<_>, visible: usize| {
            let (visible, hidden) = names.split_at(visible.min(names.len()));
            let variables = visible.iter().map(|name| name.text).zip(0..).collect();
            let scope = Scope {
                variables,
                hidden: (hidden, "the result does not exist yet when the precondition is checked"),
            };
            formula.as_ref().map(|formula| self.formula(formula, &scope))
        };
        let (pre, post) = (contract(&function.pre, arity), contract(&function.post, arity + 1));
        let rules: Vec<Rule> = function.rules.iter().map(|rule| self.rule(rule, &names)).collect();
        let rows: Vec<&[Pattern]> = rules.iter().map(|rule| &rule.patterns[..]).collect();
        let matcher = if self.errors.is_empty() { matching::compile(arity, &rows) } else { Tree::NoMatch };
        let contract_names =
            (0..=arity).map(|index| names.get(index).map(|name| name.text).filter(|&name| name != "_"));
        Function {
            name: function.name,
            arity,
            contract_names: contract_names.collect(),
            pre,
            post,
            rules,
            matcher,
        }
    }

    fn rule(&mut self, rule: &ast::Rule<'s>, signature: &[Name<'s>]) -> Rule<'s> {
        let mut variables = Vec::new();
        let patterns = rule.patterns.iter().map(|pattern| self.pattern(pattern, &mut variables)).collect();
        let hidden =
            (signature, "the signature's names are for the contracts; a rule sees only its own patterns");
        let scope = Scope { variables: variables.iter().copied().zip(0..).collect(), hidden };
        Rule { patterns, head: rule.head, body: self.expr(&rule.body, &scope), variables }
    }

    fn pattern(&mut self, pattern: &ast::Pattern<'s>, variables: &mut Vec<&'s str>) -> Pattern {
        match &*pattern.kind {
            PatternKind::Wildcard => Pattern::Any,
            PatternKind::Variable(name) => {
                variables.push(name.text);
                Pattern::Bind
            }
            PatternKind::Constructor(name, fields) => Pattern::Ctor(
                self.ctor(*name, fields.len(), true),
                fields.iter().map(|field| self.pattern(field, variables)).collect(),
            ),
        }
    }

    fn ctor(&mut self, name: Name, arity: usize, is_pattern: bool) -> CtorId {
        let ctor = self.data.ctor(name.text, arity);
        self.ctor_uses.push(CtorUse { ctor, span: name.span, is_pattern });
        ctor
    }

    fn formula(&mut self, formula: &ast::Formula<ast::Expr<'s>>, scope: &Scope) -> Formula {
        let kind = match &*formula.kind {
            FormulaKind::Constant(truth) => FormulaKind::Constant(*truth),
            FormulaKind::Not(inner) => FormulaKind::Not(self.formula(inner, scope)),
            FormulaKind::Binary(connective, left, right) => {
                FormulaKind::Binary(*connective, self.formula(left, scope), self.formula(right, scope))
            }
            FormulaKind::Equal(left, right) => FormulaKind::Equal(
                self.expr(left, scope),
                right.as_ref().map(|right| self.expr(right, scope)),
            ),
        };
        Node { kind: kind.into(), span: formula.span, depth: formula.depth }
    }

    fn expr(&mut self, expr: &ast::Expr<'s>, scope: &Scope) -> Expr {
        let all = |this: &mut Self, args: &[_]| args.iter().map(|arg| this.expr(arg, scope)).collect();
        // After an error any number will do, since the program is refused.
        let kind = match &*expr.kind {
            Written::Variable(name) => ExprKind::Variable(self.variable(*name, scope).unwrap_or(0)),
            Written::Constructor(name, args) => {
                ExprKind::Constructor(self.ctor(*name, args.len(), false), all(self, args))
            }
            Written::Call(name, args) => {
                ExprKind::Call(self.callee(*name, args.len(), scope).unwrap_or(FunId(0)), all(self, args))
            }
        };
        Expr { kind, span: expr.span }
    }

    fn variable(&mut self, name: Name, scope: &Scope) -> Option<u32> {
        let found = scope.variables.get(name.text).copied();
        if found.is_none() {
            let (hidden, why) = scope.hidden;
            let error = Diagnostic::error(name.span, format!("the variable `{name}` is not bound here"));
            self.errors.push(if hidden.iter().any(|hidden| hidden.text == name.text) {
                error.help(why)
            } else if self.ids.contains_key(name.text) {
                error.help(format!("`{name}` is a function; a call needs parentheses, as in `{name}(...)`"))
            } else {
                let ctors = self.data.ctors.iter().map(|ctor| ctor.name.as_str());
                error.suggest(closest(
                    name.text,
                    scope.variables.keys().copied().chain(ctors),
                    self.errors.len(),
                ))
            });
        }
        found
    }

    fn callee(&mut self, name: Name, given: usize, scope: &Scope) -> Option<FunId> {
        let Some(&id) = self.ids.get(name.text) else {
            let error = Diagnostic::error(name.span, format!("there is no function `{name}`"));
            self.errors.push(if scope.variables.contains_key(name.text) {
                error.help(format!("`{name}` is a variable, and Avalancha has no functions as values"))
            } else {
                let ctors = self.data.ctors.iter().map(|ctor| ctor.name.as_str());
                error.suggest(closest(name.text, self.ids.keys().copied().chain(ctors), self.errors.len()))
            });
            return None;
        };
        let definition = &self.tree.functions[id.0 as usize];
        if definition.arity() != given {
            let error = Diagnostic::error(
                name.span,
                format!("`{name}` takes {}", count(definition.arity(), "argument")),
            );
            self.errors.push(
                error
                    .label(format!("called here with {given}"))
                    .secondary(definition.name.span, "defined here"),
            );
        }
        Some(id)
    }
}
