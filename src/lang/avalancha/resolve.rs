//! Binds every name and checks every call, reporting all the errors in one run.

use rustc_hash::FxHashMap;

use super::ast::{self, Command, ExprKind as Written, FormulaKind, PatternKind};
use super::checked::{CtorUse, Expr, ExprKind, Formula, Function, Program, Rule};
use crate::functional::data::{CtorId, Data};
use crate::functional::ir::FunId;
use crate::functional::matching::{self, Pattern, Tree};
use crate::source::symbols::{Kind, Reach, Symbols};
use crate::source::{Diagnostic, Diagnostics, Name, Node, Span, closest, count};
use crate::support::text::comma_separated;

/// Adds to the `errors` found so far. With any, the program has `False` where they are, and must not be lowered.
pub fn resolve<'s>(
    tree: &ast::Program<'s>,
    errors: Diagnostics,
    symbols: &mut Symbols<'s>,
) -> (Program<'s>, Diagnostics) {
    // Reversed, so that the first of two functions with one name wins.
    let ids = tree
        .functions
        .iter()
        .enumerate()
        .rev()
        .map(|(index, function)| (function.name.text, FunId(index as u32)));
    let mut resolver = Resolver {
        tree,
        ids: ids.collect(),
        data: Data::default(),
        ctor_uses: Vec::new(),
        ctor_names: Vec::new(),
        errors,
        symbols,
    };
    let functions = tree.functions.iter().map(|function| resolver.function(function)).collect();
    let nothing = Scope::default();
    let command = |command: &Command<_>| match command {
        Command::Check(formula) => Command::Check(resolver.formula(formula, &nothing)),
        Command::Print(expr) => Command::Print(resolver.expr(expr, &nothing)),
    };
    let commands = tree.commands.iter().map(command).collect();
    let Resolver { data, ctor_uses, ctor_names, errors, .. } = resolver;
    symbols.constructors(ctor_names, |name, arity| {
        if arity == 0 { name.into() } else { format!("{name}({})", comma_separated(vec!["_"; arity])) }
    });
    (Program { functions, commands, data, ctor_uses }, errors)
}

#[derive(Default)]
struct Scope<'a, 's> {
    variables: FxHashMap<&'s str, (u32, Span)>,
    /// Names of the signature that cannot be used here, and why.
    hidden: (&'a [Name<'s>], &'static str),
}

struct Resolver<'t, 's> {
    tree: &'t ast::Program<'s>,
    ids: FxHashMap<&'s str, FunId>,
    data: Data,
    ctor_uses: Vec<CtorUse>,
    ctor_names: Vec<(Name<'s>, usize)>,
    errors: Diagnostics,
    symbols: &'t mut Symbols<'s>,
}

fn numbered<'s>(names: &[Name<'s>]) -> FxHashMap<&'s str, (u32, Span)> {
    names.iter().zip(0..).map(|(name, index)| (name.text, (index, name.span))).collect()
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
        self.define(function, &names);
        let mut contract = |formula: &Option<_>, visible: usize| {
            let (visible, hidden) = names.split_at(visible.min(names.len()));
            let variables = numbered(visible);
            let scope = Scope {
                variables,
                hidden: (hidden, "the result does not exist yet when the precondition is checked"),
            };
            formula.as_ref().map(|formula| self.formula(formula, &scope))
        };
        let (pre, post) = (contract(&function.pre, arity), contract(&function.post, arity + 1));
        let mut rules: Vec<Rule> = function.rules.iter().map(|rule| self.rule(rule, &names)).collect();
        rules.retain(|rule| rule.patterns.len() == arity);
        let rows: Vec<&[Pattern]> = rules.iter().map(|rule| &rule.patterns[..]).collect();
        let matcher = if self.errors.is_empty() { matching::compile(arity, &rows) } else { Tree::NoMatch };
        let contract_names =
            (0..=arity).map(|index| names.get(index).map(|name| name.text).filter(|&name| name != "_"));
        Function {
            name: function.name,
            extent: function.extent(),
            arity,
            contract_names: contract_names.collect(),
            pre,
            post,
            proved_post: None,
            rules,
            matcher,
        }
    }

    fn define(&mut self, function: &ast::Function<'s>, signature: &[Name<'s>]) {
        let (name, heading) = (function.name, function.heading());
        self.symbols.define(name, Kind::Function, Reach::Everywhere, Some(function.extent()), |source| {
            let blanks =
                || format!(": {} -> _", comma_separated(vec!["_"; function.arity()])).replace("  ", " ");
            let signature =
                function.signature.as_ref().map_or_else(blanks, |signature| source.quote(signature.span));
            let contracts = [('?', &function.pre), ('!', &function.post)].into_iter();
            let contracts = contracts.filter_map(|(sign, formula)| {
                Some(format!("\n  {sign} {}", source.slice(formula.as_ref()?.span)))
            });
            format!("fun {name} {signature}{}", contracts.collect::<String>())
        });
        for &variable in signature {
            self.symbols
                .define(variable, Kind::Variable, Reach::Within(heading), None, |_| variable.to_string());
        }
    }

    fn rule(&mut self, rule: &ast::Rule<'s>, signature: &[Name<'s>]) -> Rule<'s> {
        let mut variables = Vec::new();
        let patterns = rule.patterns.iter().map(|pattern| self.pattern(pattern, &mut variables)).collect();
        let hidden =
            (signature, "the signature's names are for the contracts; a rule sees only its own patterns");
        for &variable in &variables {
            let reach = Reach::Within(rule.head.to(rule.body.span));
            self.symbols.define(variable, Kind::Variable, reach, None, |_| variable.to_string());
        }
        let body = self.expr(&rule.body, &Scope { variables: numbered(&variables), hidden });
        Rule { patterns, head: rule.head, body, variables: variables.iter().map(|name| name.text).collect() }
    }

    fn pattern(&mut self, pattern: &ast::Pattern<'s>, variables: &mut Vec<Name<'s>>) -> Pattern {
        match &*pattern.kind {
            PatternKind::Wildcard => Pattern::Any,
            PatternKind::Variable(name) => {
                variables.push(*name);
                Pattern::Bind
            }
            PatternKind::Constructor(name, fields) => Pattern::Ctor(
                self.ctor(*name, fields.len(), true),
                fields.iter().map(|field| self.pattern(field, variables)).collect(),
            ),
        }
    }

    fn ctor(&mut self, name: Name<'s>, arity: usize, is_pattern: bool) -> CtorId {
        let ctor = self.data.ctor(name.text, arity);
        self.ctor_uses.push(CtorUse { ctor, span: name.span, is_pattern });
        self.ctor_names.push((name, arity));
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
        let in_error = || ExprKind::Constructor(Data::FALSE, Vec::new());
        let kind = match &*expr.kind {
            Written::Variable(name) => self.variable(*name, scope).map_or_else(in_error, ExprKind::Variable),
            Written::Constructor(name, args) => {
                ExprKind::Constructor(self.ctor(*name, args.len(), false), all(self, args))
            }
            Written::Call(name, args) => {
                let (callee, args) = (self.callee(*name, args.len(), scope), all(self, args));
                callee.map_or_else(in_error, |callee| ExprKind::Call(callee, args))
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
        found.inspect(|found| self.symbols.refer(name.span, found.1)).map(|found| found.0)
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
        self.symbols.refer(name.span, definition.name.span);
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
        Some(id).filter(|_| definition.arity() == given)
    }
}
