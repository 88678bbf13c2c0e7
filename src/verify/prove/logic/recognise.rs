//! Reads a precondition such as `isList(xs)` as a shape: one that holds each value on which it is true.

use rustc_hash::FxHashMap;

use super::{Logic, Shape};
use crate::functional::data::Data;
use crate::functional::ir::FunId;
use crate::functional::matching::Pattern;
use crate::lang::avalancha::checked::{Connective, Expr, ExprKind, Formula, FormulaKind, Rule};

/// A predicate, and the variable that it is true of.
type Truth = (FunId, usize);

fn variables_in(patterns: &[Pattern]) -> usize {
    let count = |pattern: &Pattern| match pattern {
        Pattern::Any => 0,
        Pattern::Bind => 1,
        Pattern::Ctor(_, fields) => variables_in(fields),
    };
    patterns.iter().map(count).sum()
}

/// The variable that this one of the patterns is, if it is one.
fn variable_at(patterns: &[Pattern], index: usize) -> Option<usize> {
    matches!(patterns[index], Pattern::Bind).then(|| variables_in(&patterns[..index]))
}

impl Logic<'_> {
    /// Narrows the shapes of a formula's variables to those that can make it true.
    pub fn narrow(&self, formula: &Formula, shapes: &mut [Shape]) {
        let tested = match &*formula.kind {
            FormulaKind::Binary(Connective::And, left, right) => {
                return [left, right].iter().for_each(|side| self.narrow(side, shapes));
            }
            FormulaKind::Equal(
                left,
                None | Some(Expr { kind: ExprKind::Constructor(Data::TRUE, _), .. }),
            ) => left,
            _ => return,
        };
        for (predicate, variable) in self.implied_by(tested) {
            let accepted = self.accepted(predicate, &mut FxHashMap::default());
            if accepted != Shape::ANY && !self.shapes.includes(accepted, shapes[variable]) {
                shapes[variable] = accepted;
            }
        }
    }

    fn rules_that_may_hold(&self, function: FunId) -> impl Iterator<Item = &Rule<'_>> {
        let rules = self.program.functions[function].rules.iter();
        rules.filter(|rule| !matches!(rule.body.kind, ExprKind::Constructor(Data::FALSE, _)))
    }

    /// What must be true if the expression is `True`.
    fn implied_by(&self, expr: &Expr) -> Vec<Truth> {
        let ExprKind::Call(function, args) = &expr.kind else { return Vec::new() };
        if let [Expr { kind: ExprKind::Variable(variable), .. }] = args[..] {
            return vec![(*function, variable as usize)];
        }
        let is_needed = |&index: &usize| {
            self.rules_that_may_hold(*function).all(|rule| match (&rule.patterns[index], &rule.body.kind) {
                (Pattern::Ctor(ctor, _), _) => *ctor == Data::TRUE,
                (_, ExprKind::Variable(result)) => {
                    variable_at(&rule.patterns, index) == Some(*result as usize)
                }
                _ => false,
            })
        };
        (0..args.len()).filter(is_needed).flat_map(|index| self.implied_by(&args[index])).collect()
    }

    /// A predicate that is met again inside another one counts as accepting anything.
    fn accepted(&self, predicate: FunId, known: &mut FxHashMap<FunId, Shape>) -> Shape {
        if let Some(&shape) = known.get(&predicate) {
            return shape;
        }
        known.insert(predicate, Shape::ANY);
        let of_rule = |rule: &Rule| {
            let Pattern::Ctor(ctor, patterns) = &rule.patterns[0] else { return Shape::ANY };
            let truths = self.implied_by(&rule.body);
            let field = |index: usize| {
                let mut tests = truths.iter().filter(|truth| Some(truth.1) == variable_at(patterns, index));
                match self.shapes.is_recursive(*ctor, index) {
                    true if tests.any(|truth| truth.0 == predicate) => Shape::NONE,
                    true => Shape::ANY,
                    false => tests.next().map_or(Shape::ANY, |truth| self.accepted(truth.0, known)),
                }
            };
            self.shapes.built(*ctor, &(0..patterns.len()).map(field).collect::<Vec<_>>())
        };
        let shapes = self.rules_that_may_hold(predicate).map(of_rule);
        let shape = shapes.fold(Shape::NONE, |all, one| self.shapes.union(all, one));
        known.insert(predicate, shape);
        shape
    }
}
