//! One open case of a proof, and its simplification.

use super::Search;
use super::normal::Normaliser;
use crate::functional::data::Data;
use crate::verify::prove::logic::{Fact, Term, Test};
use crate::verify::prove::proof::{End, Proof, Step};

/// Equations that undo each other must not hold the search up.
const MAX_SWEEPS: usize = 30;
/// Of a variable's value, times that of what it is put into.
const MAX_GROWTH: u32 = 100_000;

#[derive(Clone, Default)]
pub struct Branch {
    pub facts: Vec<Fact>,
    /// What each variable of the lemma has become.
    pub values: Vec<(Term, Term)>,
    /// Since the last split.
    pub steps: Vec<Step>,
    /// How many facts have come from lemmas and hypotheses.
    pub hints: usize,
}

impl Branch {
    pub fn with(&self, facts: impl IntoIterator<Item = Fact>) -> Self {
        let facts = self.facts.iter().copied().chain(facts).collect();
        Self { facts, values: self.values.clone(), steps: Vec::new(), hints: self.hints }
    }

    pub fn end(self, end: End) -> Proof {
        Proof { steps: self.steps, end }
    }
}

impl Search<'_> {
    pub(super) fn open(&self, facts: &[Fact]) -> Branch {
        let values = self.logic.variables(facts).into_iter().map(|variable| (variable, variable)).collect();
        Branch { facts: facts.into(), values, ..Branch::default() }
    }

    /// Simplifies each fact by the others. It gives `None` once they contradict each other.
    pub(super) fn simplify(&self, branch: &mut Branch) -> Option<()> {
        for _ in 0..MAX_SWEEPS {
            let before = branch.facts.clone();
            while let Some((index, pair)) = self.solved_variable(&branch.facts) {
                branch.facts.remove(index);
                branch.facts = self.logic.replace_in(&branch.facts, &[pair]);
                branch.values.iter_mut().for_each(|value| value.1 = self.logic.replace(value.1, &[pair]));
            }
            // The newest come first, since they are what has changed.
            for index in (0..branch.facts.len()).rev() {
                let fact = branch.facts.remove(index);
                let mut normaliser = Normaliser::new(self, &branch.facts);
                let fact = fact.map(|side| normaliser.term(side));
                let parts = self.take_apart(fact, &mut normaliser);
                branch.steps.extend(normaliser.steps);
                branch.facts.splice(index..index, parts?);
            }
            if branch.facts == before || !self.fuel.spend(before.len()) {
                break;
            }
        }
        Some(())
    }

    /// An equation that gives a variable's value.
    pub(super) fn solved_variable(&self, facts: &[Fact]) -> Option<(usize, (Term, Term))> {
        let logic = self.logic;
        facts.iter().enumerate().find_map(|(index, fact)| {
            let Fact::Equal(a, b) = *fact else { return None };
            let is_solved = |&(variable, value): &(Term, Term)| {
                logic.is_variable(variable)
                    && !logic.subterms([value]).contains(&variable)
                    && logic.size(value).saturating_mul(self.logic.weight(facts)) < MAX_GROWTH
                    && logic.shapes.includes(logic.shape_of(variable), logic.shape_of(value))
            };
            [(a, b), (b, a)].into_iter().find(is_solved).map(|pair| (index, pair))
        })
    }

    /// Simpler facts that say the same, or `None` if it cannot hold.
    fn take_apart(&self, fact: Fact, context: &mut Normaliser) -> Option<Vec<Fact>> {
        let logic = self.logic;
        if let Some(holds) = context.decide(fact) {
            return holds.then(Vec::new);
        }
        let (a, b) = match fact {
            Fact::Equal(a, b) | Fact::Differ(a, b) => self.oriented(a, b),
            Fact::IsNot(term, _) => return self.by_shape(fact, term, context),
        };
        let fields = || {
            logic
                .args(a)
                .iter()
                .copied()
                .zip(logic.args(b).to_vec())
                .filter(|(a, b)| a != b)
                .collect::<Vec<_>>()
        };
        match (fact, logic.ctor_of(a), logic.ctor_of(b)) {
            (Fact::Equal(..), Some(_), _) => {
                let parts = fields().into_iter().map(|(a, b)| self.take_apart(Fact::Equal(a, b), context));
                Some(parts.collect::<Option<Vec<_>>>()?.concat())
            }
            (Fact::Equal(..), _, Some(ctor)) if !logic.shapes.admits(logic.shape_of(a), ctor) => {
                context.steps.push(Step::Exhaust(a));
                None
            }
            (Fact::Equal(..), _, Some(_)) if self.is_field_of(a, b) => {
                context.steps.push(Step::Cycle(a));
                None
            }
            (Fact::Equal(..), _, ctor) => match (self.equality_in(a), ctor) {
                (Some((equality, left, right)), Some(Data::TRUE)) => {
                    context.steps.push(equality.deny(1, left, right));
                    self.take_apart(Fact::Equal(left, right), context)
                }
                (Some((equality, left, right)), Some(Data::FALSE)) => {
                    context.steps.push(equality.affirm(left));
                    self.take_apart(Fact::Differ(left, right), context)
                }
                _ => Some(vec![Fact::Equal(a, b)]),
            },
            (_, Some(_), _) => match fields()[..] {
                [(a, b)] => self.take_apart(Fact::Differ(a, b), context),
                _ => Some(vec![fact]),
            },
            (_, _, Some(_)) => self.by_shape(Fact::Differ(a, b), a, context),
            _ => Some(vec![Fact::Differ(a, b)]),
        }
    }

    /// For a fact that says what a term is not.
    fn by_shape(&self, fact: Fact, term: Term, context: &mut Normaliser) -> Option<Vec<Fact>> {
        let logic = self.logic;
        let Some(mut left) = logic.shapes.ctors(logic.shape_of(term)) else { return Some(vec![fact]) };
        let facts = [context.facts, &[fact]].concat();
        left.retain(|&ctor| !matches!(logic.test(term, ctor, &facts), Test::No));
        if left.len() > 1 || left.iter().any(|&ctor| logic.arity(ctor) > 0) {
            return Some(vec![fact]);
        }
        context.steps.push(Step::Exhaust(term));
        self.take_apart(Fact::Equal(term, logic.constant(*left.first()?)), context)
    }

    /// The side that is to be replaced comes first.
    fn oriented(&self, a: Term, b: Term) -> (Term, Term) {
        match [a, b].map(|side| self.logic.ctor_of(side).is_some()) {
            [true, false] => (b, a),
            [false, false] if self.is_above(b, a) => (b, a),
            _ => (a, b),
        }
    }

    /// At any depth, but through constructors only.
    pub(super) fn is_field_of(&self, part: Term, whole: Term) -> bool {
        self.logic.ctor_of(whole).is_some()
            && self.logic.args(whole).iter().any(|&field| field == part || self.is_field_of(part, field))
    }
}
