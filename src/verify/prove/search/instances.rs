//! Finds the instances of the induction hypothesis, and of lemmas with conditions, that tell something new.

use indexmap::IndexSet;

use super::Search;
use super::branch::Branch;
use super::normal::Normaliser;
use crate::verify::prove::logic::{Fact, Term};
use crate::verify::prove::proof::{Authority, Step};

const MAX_MATCHES: usize = 40;
const MAX_HINTS: usize = 8;

type Values = Vec<(Term, Term)>;

/// The lemma that is being proved, and the variables that must get smaller for it to be used.
pub struct Induction<'i> {
    pub facts: &'i [Fact],
    pub order: Vec<Term>,
}

/// An instance of which no fact is known to be false.
pub struct Candidate {
    authority: Authority,
    values: Values,
    /// They lead to the open facts.
    pub steps: Vec<Step>,
    /// The facts that are not known to be true, simplified, with their places.
    pub open: Vec<(usize, Fact)>,
}

impl Candidate {
    /// Adds what it tells to the branch, if only one fact is open. With none, that is a contradiction.
    pub fn apply(self, branch: &mut Branch) {
        let denied = self.open.first().copied();
        branch.steps.extend(self.steps);
        branch.steps.push(Step::Use {
            authority: self.authority,
            values: self.values,
            denied: denied.map(|one| one.0),
        });
        branch.facts.extend(denied.and_then(|one| one.1.opposite()));
        branch.hints += 1;
    }
}

impl Search<'_> {
    /// One that gives a contradiction, or else a fact. Only `is_last_resort` takes hypotheses that nothing asks for.
    pub(super) fn hint(
        &self,
        branch: &Branch,
        induction: Option<&Induction>,
        is_last_resort: bool,
    ) -> Option<Candidate> {
        let mut found =
            induction.map(|induction| self.hypotheses(branch, induction, is_last_resort)).unwrap_or_default();
        if !is_last_resort {
            found.extend(self.lemma_instances(branch));
        }
        let is_usable = |candidate: &Candidate| match candidate.open[..] {
            [] => true,
            [(_, only)] => only.opposite().is_some() && branch.hints < MAX_HINTS,
            _ => false,
        };
        found.into_iter().filter(is_usable).min_by_key(|candidate| candidate.open.len())
    }

    pub(super) fn hypotheses(
        &self,
        branch: &Branch,
        induction: &Induction,
        is_last_resort: bool,
    ) -> Vec<Candidate> {
        let (logic, first, terms) = (self.logic, induction.order[0], self.logic.terms_in(&branch.facts));
        let current = |variable: Term| logic.replace(variable, &branch.values);
        // A variable that no match gives a value keeps the one that it has.
        let completed = |values: &Values| -> Values {
            branch
                .values
                .iter()
                .map(|own| *values.iter().find(|pair| pair.0 == own.0).unwrap_or(own))
                .collect()
        };
        let is_allowed = |values: &Values| {
            let pairs =
                induction.order.iter().map(|&variable| (logic.replace(variable, values), current(variable)));
            pairs
                .into_iter()
                .find(|(new, old)| new != old)
                .is_some_and(|(new, old)| self.is_field_of(new, old))
                && values.iter().all(|&(variable, value)| self.matches(variable, value, &mut Vec::new()))
        };
        let mut triggers = self.triggers(induction.facts);
        triggers.retain(|&trigger| logic.subterms([trigger]).contains(&first));
        let is_asked_for =
            |values: &Values| triggers.iter().any(|&trigger| terms.contains(&logic.replace(trigger, values)));

        let mut patterns = self.triggers(induction.facts);
        if is_last_resort {
            let inner = logic.subterms(patterns.iter().flat_map(|&call| logic.args(call).to_vec()));
            patterns.extend(inner.into_iter().filter(|&term| logic.callee_of(term).is_some()));
        }
        let parts = logic.subterms([current(first)]).into_iter().map(|part| vec![(first, part)]);
        let starts = parts.filter(|values| is_allowed(&completed(values))).chain([Vec::new()]).collect();
        let mut matched = self.matchings(&patterns, branch, starts);
        matched.retain(|values| is_allowed(&completed(values)));
        let is_widest = |values: &&Values| {
            !matched
                .iter()
                .any(|other| other.len() > values.len() && values.iter().all(|pair| other.contains(pair)))
        };
        let chosen: IndexSet<Values> = matched
            .iter()
            .filter(is_widest)
            .map(completed)
            .filter(|values| is_last_resort || is_asked_for(values))
            .collect();
        chosen
            .into_iter()
            .filter_map(|values| self.candidate(branch, Authority::Hypothesis, induction.facts, values))
            .collect()
    }

    fn lemma_instances(&self, branch: &Branch) -> Vec<Candidate> {
        let (library, terms, mut found) =
            (self.library.borrow(), self.logic.terms_in(&branch.facts), Vec::new());
        // A fact about terms that are not there yet would lead to more such, without end.
        let is_relevant = |candidate: &Candidate| {
            let is_there = |side: Term| terms.contains(&side) && self.logic.ctor_of(side).is_none();
            candidate.open.iter().all(|(_, fact)| fact.sides().into_iter().any(is_there))
        };
        for &id in &library.implications {
            let facts = &library.lemmas[id].facts;
            let count = self.logic.variables(facts).len();
            for values in self
                .matchings(&self.triggers(facts), branch, vec![Vec::new()])
                .into_iter()
                .filter(|values| values.len() == count)
            {
                found.extend(self.candidate(branch, Authority::Lemma(id), facts, values).filter(is_relevant));
            }
        }
        found
    }

    /// The outermost calls.
    fn triggers(&self, facts: &[Fact]) -> Vec<Term> {
        let (mut pending, mut found): (Vec<Term>, _) =
            (facts.iter().flat_map(|fact| fact.sides()).collect(), Vec::new());
        while let Some(term) = pending.pop() {
            match self.logic.callee_of(term) {
                Some(_) => found.push(term),
                None => pending.extend(&*self.logic.args(term)),
            }
        }
        found
    }

    /// The ways to extend `found` so that some of the triggers become terms of the branch.
    fn matchings(&self, triggers: &[Term], branch: &Branch, mut found: Vec<Values>) -> Vec<Values> {
        let terms = self.logic.terms_in(&branch.facts);
        self.fuel.spend(terms.len() / 2);
        for &trigger in triggers {
            let known = found.len();
            for &term in terms.iter().filter(|&&term| self.logic.head(term) == self.logic.head(trigger)) {
                for index in 0..known {
                    let mut values = found[index].clone();
                    if found.len() < MAX_MATCHES
                        && self.fuel.spend(1)
                        && self.matches(trigger, term, &mut values)
                    {
                        values.sort();
                        found.extend((!found.contains(&values)).then_some(values));
                    }
                }
            }
        }
        found
    }

    pub(super) fn candidate(
        &self,
        branch: &Branch,
        authority: Authority,
        facts: &[Fact],
        values: Values,
    ) -> Option<Candidate> {
        let (mut normaliser, mut open) = (Normaliser::new(self, &branch.facts), Vec::new());
        for (index, fact) in self.logic.replace_in(facts, &values).into_iter().enumerate() {
            let fact = fact.map(|side| normaliser.term(side));
            match normaliser.decide(fact) {
                Some(holds) => holds.then_some(())?,
                None => open.push((index, fact)),
            }
        }
        Some(Candidate { authority, values, steps: normaliser.steps, open })
    }
}
