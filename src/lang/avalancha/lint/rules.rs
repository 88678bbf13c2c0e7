//! Rules that no call reaches, and calls that reach no rule.

use std::collections::BTreeSet;

use crate::functional::data::{CtorId, Data};
use crate::functional::matching::Pattern;
use crate::lang::avalancha::ast::Command;
use crate::lang::avalancha::checked::{Connective, Expr, ExprKind, Formula, FormulaKind, Function, Program};
use crate::source::{Diagnostic, Diagnostics, Span};

/// Each call is tried against each rule, which must not take quadratic time in a generated program.
const MAX_TRIES: usize = 5_000_000;

pub fn unreachable_rules(function: &Function) -> Diagnostics {
    let mut is_reached = vec![false; function.rules.len()];
    function.matcher.each_rule(&mut |rule| is_reached[rule] = true);
    let unreached = function.rules.iter().zip(is_reached).filter(|(_, is_reached)| !is_reached);
    let warning = |head| {
        Diagnostic::warning(head, "this rule can never match").help("an earlier rule takes all that it would")
    };
    unreached.map(|(rule, _)| warning(rule.head)).collect()
}

/// `suspects` are the places that have a warning already.
pub fn hopeless_calls(program: &Program, suspects: &BTreeSet<Span>) -> Diagnostics {
    let mut search = Search { program, suspects, tries: 0, warnings: Vec::new() };
    for function in program.functions.iter() {
        function.contracts().for_each(|contract| search.formula(contract, true));
        function.rules.iter().for_each(|rule| search.expr(&rule.body));
    }
    for command in &program.commands {
        match command {
            Command::Check(formula) => search.formula(formula, true),
            Command::Print(expr) => search.expr(expr),
        }
    }
    search.warnings
}

struct Search<'p> {
    program: &'p Program<'p>,
    suspects: &'p BTreeSet<Span>,
    tries: usize,
    warnings: Diagnostics,
}

impl Search<'_> {
    /// Where a formula wants `False`, a call that matches no rule is the usual way to get it.
    fn formula(&mut self, formula: &Formula, must_hold: bool) {
        match &*formula.kind {
            FormulaKind::Constant(_) => {}
            FormulaKind::Not(inner) => self.formula(inner, !must_hold),
            FormulaKind::Binary(connective, left, right) => {
                self.formula(left, must_hold != (*connective == Connective::Imp));
                self.formula(right, must_hold);
            }
            FormulaKind::Equal(left, right) => {
                let sides = || [left].into_iter().chain(right);
                let wants_false = !must_hold || sides().any(|side| is_constant(side, Data::FALSE));
                for side in sides() {
                    if !wants_false {
                        self.call(side, true);
                    }
                    side.arguments().iter().for_each(|argument| self.expr(argument));
                }
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        expr.each(&mut |inner| self.call(inner, false));
    }

    fn call(&mut self, expr: &Expr, is_claimed: bool) {
        let ExprKind::Call(callee, args) = &expr.kind else { return };
        let Function { name, rules, .. } = &self.program.functions[*callee];
        self.tries += rules.len();
        if self.tries > MAX_TRIES
            || rules.is_empty()
            || rules.iter().any(|rule| may_match(&rule.patterns, args))
        {
            return;
        }
        // A predicate often has rules only for what it accepts.
        let is_predicate = rules.iter().any(|rule| is_constant(&rule.body, Data::TRUE));
        let after = self.suspects.range(expr.span..).next();
        let is_explained = after.is_some_and(|suspect| expr.span.range().contains(&suspect.range().start));
        if (is_claimed || !is_predicate) && !is_explained {
            let warning = Diagnostic::warning(expr.span, format!("no rule of `{name}` can match this call"));
            self.warnings.push(warning.label("so it gives `False`").secondary(name.span, "defined here"));
        }
    }
}

fn is_constant(expr: &Expr, wanted: CtorId) -> bool {
    matches!(expr.kind, ExprKind::Constructor(ctor, _) if ctor == wanted)
}

fn may_match(patterns: &[Pattern], args: &[Expr]) -> bool {
    patterns.iter().zip(args).all(|pair| match (pair.0, &pair.1.kind) {
        (Pattern::Ctor(wanted, patterns), ExprKind::Constructor(ctor, fields)) => {
            wanted == ctor && may_match(patterns, fields)
        }
        _ => true,
    })
}
