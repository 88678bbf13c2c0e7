//! The lemmas that have been proved, sorted by how they are used.

use rustc_hash::FxHashMap;

use super::Search;
use crate::functional::data::Data;
use crate::functional::ir::FunId;
use crate::verify::prove::logic::{Fact, Head, Shape, Term};
use crate::verify::prove::proof::{Authority, Ground, Lemma, LemmaId, Lemmas, Step};

#[derive(Default)]
pub struct Library {
    pub lemmas: Lemmas,
    /// By the function that their left side calls.
    pub rules: FxHashMap<FunId, Vec<Rule>>,
    /// Those that are no plain equations.
    pub implications: Vec<LemmaId>,
    pub equalities: Vec<Equality>,
}

pub struct Rule {
    pub lemma: LemmaId,
    pub left: Term,
    pub right: Term,
    /// The lemma only denies the other truth value.
    pub needs_shape: bool,
}

/// A function that tells whether two values of a shape are the same.
#[derive(Clone, Copy)]
pub struct Equality {
    pub function: FunId,
    pub shape: Shape,
    pub variables: [Term; 2],
    /// Its first fact is that the function is not `False`, and its second that the values differ.
    pub only_if_same: LemmaId,
    pub if_same: LemmaId,
}

impl Equality {
    pub fn deny(self, fact: usize, a: Term, b: Term) -> Step {
        let values = vec![(self.variables[0], a), (self.variables[1], b)];
        Step::Use { authority: Authority::Lemma(self.only_if_same), values, denied: Some(fact) }
    }

    pub fn affirm(self, a: Term) -> Step {
        Step::Use {
            authority: Authority::Lemma(self.if_same),
            values: vec![(self.variables[0], a)],
            denied: Some(0),
        }
    }
}

impl Search<'_> {
    pub(super) fn record(&self, facts: Vec<Fact>, ground: Ground) -> LemmaId {
        self.library.borrow_mut().lemmas.push(Lemma { facts, ground })
    }

    /// From now on the lemma is used wherever it fits.
    pub(super) fn adopt(&self, lemma: LemmaId) {
        let (logic, library) = (self.logic, &mut *self.library.borrow_mut());
        let (sides, needs_shape) = match library.lemmas[lemma].facts[..] {
            [Fact::Differ(a, b)] => (vec![(a, b), (b, a)], false),
            [Fact::Equal(a, b)] if self.is_truth(a) && logic.ctor_of(b).is_some() => {
                (vec![(a, logic.truth(logic.ctor_of(b) == Some(Data::FALSE)))], true)
            }
            _ => (Vec::new(), false),
        };
        let (variables, mut is_rule) = (logic.variables(&library.lemmas[lemma].facts), false);
        for (left, right) in sides {
            let parts = logic.subterms([left]);
            if let Some(function) =
                logic.callee_of(left).filter(|_| variables.iter().all(|one| parts.contains(one)))
            {
                library.rules.entry(function).or_default().push(Rule { lemma, left, right, needs_shape });
                is_rule = true;
            }
        }
        library.implications.extend((!is_rule).then_some(lemma));
    }

    pub(super) fn is_truth(&self, term: Term) -> bool {
        let ctors = self.logic.shapes.ctors(self.logic.shape_of(term));
        ctors.is_some_and(|ctors| ctors.iter().all(|ctor| [Data::TRUE, Data::FALSE].contains(ctor)))
    }

    pub(super) fn equality_in(&self, term: Term) -> Option<(Equality, Term, Term)> {
        let (function, args) = (self.logic.callee_of(term)?, self.logic.args(term));
        let fits = |equality: &&Equality| {
            equality.function == function
                && args
                    .iter()
                    .all(|&arg| self.logic.shapes.includes(equality.shape, self.logic.shape_of(arg)))
        };
        self.library.borrow().equalities.iter().find(fits).map(|&equality| (equality, args[0], args[1]))
    }

    /// Extends `values` so that the pattern becomes the term. They are of no use after a failure.
    pub(super) fn matches(&self, pattern: Term, term: Term, values: &mut Vec<(Term, Term)>) -> bool {
        let logic = self.logic;
        let Head::Variable(_, shape) = logic.head(pattern) else {
            return logic.head(pattern) == logic.head(term)
                && logic
                    .args(pattern)
                    .iter()
                    .zip(&*logic.args(term))
                    .all(|(&a, &b)| self.matches(a, b, values));
        };
        if let Some(pair) = values.iter().find(|pair| pair.0 == pattern) {
            return pair.1 == term;
        }
        values.push((pattern, term));
        logic.shapes.includes(shape, logic.shape_of(term))
    }
}
