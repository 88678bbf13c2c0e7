//! Tries a claim on small random values, so that no effort goes into one that is false.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::Search;
use crate::functional::data::{CtorId, Data};
use crate::lang::avalancha::checked::{Expr, ExprKind};
use crate::support::threshold::Threshold;
use crate::verify::prove::logic::{Choice, Fact, Head, Logic, Shape, Term};

pub const TRIALS: usize = 300;
/// Without trials, false claims reach the rest of the search, and the checker.
const MOST_TRIALS: Threshold = Threshold { usual: TRIALS, shrunk: 0..2 };
const MAX_DEPTH: usize = 7;
const MAX_SIZE: usize = 300;
/// For one evaluation.
const MAX_CALLS: usize = 600;

#[derive(Default)]
pub struct Samples {
    /// For the nth variable of a claim, its value in each trial.
    columns: FxHashMap<(Shape, usize), Vec<Option<Term>>>,
    results: FxHashMap<Term, Option<Term>>,
}

/// `None` if the shape has no value so small.
fn random_value(logic: &Logic, shape: Shape, depth: usize, rng: &mut Rng, room: &mut usize) -> Option<Term> {
    *room = room.checked_sub(1)?;
    let is_open = shape == Shape::ANY;
    let mut ctors = logic.shapes.ctors(shape).unwrap_or_else(|| logic.program.data.ctors.ids().collect());
    let nests = |ctor: CtorId| {
        (0..logic.arity(ctor)).filter(|&index| is_open || logic.shapes.is_recursive(ctor, index)).count()
    };
    if depth == 0 || ctors.iter().any(|&ctor| nests(ctor) > 0) {
        ctors.retain(|&ctor| (nests(ctor) > 0) == (depth > 0));
    }
    // The constructor that stands for no value is one that no rule names.
    let ctor = if is_open && depth == 0 && rng.u8(..4) == 0 { Data::UNKNOWN } else { rng.choice(ctors)? };
    let field = |index: usize| {
        let depth = match (is_open || logic.shapes.is_recursive(ctor, index), nests(ctor)) {
            (false, _) => rng.usize(..4),
            (true, 1) => depth - 1,
            (true, _) => rng.usize(..depth.min(4)),
        };
        random_value(logic, logic.shapes.field(shape, ctor, index), depth, rng, room)
    };
    Some(logic.make(Head::Ctor(ctor), &(0..logic.arity(ctor)).map(field).collect::<Option<Vec<_>>>()?))
}

impl Search<'_> {
    /// A numeral is at most 3, so that products and powers stay within reach.
    pub(super) fn modest_sample(&self, shape: Shape, column: usize, trial: usize) -> Option<Term> {
        let is_numeral = self
            .logic
            .shapes
            .ctors(shape)
            .is_some_and(|all| all.iter().all(|&one| self.logic.arity(one) < 2));
        self.sample(
            shape,
            column,
            if is_numeral { trial * (MAX_DEPTH - 1) + usize::from(trial > 5) } else { trial },
        )
    }

    fn sample(&self, shape: Shape, column: usize, trial: usize) -> Option<Term> {
        let fill = || {
            let mut rng = Rng::with_seed(u64::from(shape.0) * 1000 + column as u64);
            let value = |trial: usize| {
                let depth = rng.usize(..=2 + trial % (MAX_DEPTH - 1));
                random_value(self.logic, shape, depth, &mut rng, &mut { MAX_SIZE })
            };
            (0..TRIALS).map(value).collect()
        };
        self.samples.borrow_mut().columns.entry((shape, column)).or_insert_with(fill)[trial]
    }

    /// Whether no trial makes all the facts true.
    pub(super) fn is_plausible(&self, facts: &[Fact], trials: usize) -> bool {
        let variables = self.logic.variables(facts);
        let is_counterexample = |trial: usize| {
            let value = |(column, &variable)| {
                Some((variable, self.sample(self.logic.shape_of(variable), column, trial)?))
            };
            let values = variables.iter().enumerate().map(value).collect::<Option<Vec<_>>>()?;
            let value = |term: Term| self.evaluate(term, &values);
            facts.iter().rev().try_for_each(|&fact| {
                let holds = match fact {
                    Fact::Equal(a, b) => value(a)? == value(b)?,
                    Fact::Differ(a, b) => value(a)? != value(b)?,
                    Fact::IsNot(term, ctor) => self.logic.ctor_of(value(term)?) != Some(ctor),
                };
                holds.then_some(())
            })
        };
        (0..trials.min(MOST_TRIALS.get()))
            .take_while(|_| !self.fuel.is_out())
            .all(|trial| is_counterexample(trial).is_none())
    }

    fn evaluate(&self, term: Term, values: &[(Term, Term)]) -> Option<Term> {
        if let Some(pair) = values.iter().find(|pair| pair.0 == term) {
            return Some(pair.1);
        }
        let args = self
            .logic
            .args(term)
            .iter()
            .map(|&arg| self.evaluate(arg, values))
            .collect::<Option<Vec<_>>>()?;
        self.apply(self.logic.head(term), &args)
    }

    /// `None` if it takes too long.
    pub(super) fn apply(&self, head: Head, values: &[Term]) -> Option<Term> {
        self.apply_within(head, values, &mut { MAX_CALLS })
    }

    fn apply_within(&self, head: Head, values: &[Term], calls_left: &mut usize) -> Option<Term> {
        let (logic, term) = (self.logic, self.logic.make(head, values));
        self.fuel.spend(1);
        let Head::Call(function) = head else { return Some(term) };
        if let Some(&known) = self.samples.borrow().results.get(&term) {
            return known;
        }
        let is_outermost = *calls_left == MAX_CALLS;
        *calls_left = calls_left.checked_sub(1)?;
        let Choice::Made(body) =
            logic.choose(function, values, &mut |value, ctor| logic.test(value, ctor, &[]))
        else {
            unreachable!("a value is known whole")
        };
        let result =
            body.expr.map_or(Some(logic.truth(false)), |expr| self.run(expr, &body.scope, calls_left));
        if result.is_some() || is_outermost {
            self.samples.borrow_mut().results.insert(term, result);
        }
        result
    }

    fn run(&self, expr: &Expr, scope: &[Term], calls_left: &mut usize) -> Option<Term> {
        let head = match expr.kind {
            ExprKind::Variable(index) => return Some(scope[index as usize]),
            ExprKind::Constructor(ctor, _) => Head::Ctor(ctor),
            ExprKind::Call(function, _) => Head::Call(function),
        };
        let args = expr
            .arguments()
            .iter()
            .map(|arg| self.run(arg, scope, calls_left))
            .collect::<Option<Vec<_>>>()?;
        self.apply_within(head, &args, calls_left)
    }
}
