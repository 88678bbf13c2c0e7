//! Accepts a proof or refuses it. It shares the logic with the search, and nothing else.

mod known;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};

use super::logic::{Choice, Fact, Head, Logic, Term};
use super::proof::{Authority, End, Ground, Lemma, LemmaId, Lemmas, Proof, Step};
use known::Known;

pub struct Checker<'l> {
    logic: &'l Logic<'l>,
    granted: FxHashSet<Vec<Fact>>,
    verdicts: FxHashMap<LemmaId, bool>,
}

impl<'l> Checker<'l> {
    pub fn new(logic: &'l Logic<'l>) -> Self {
        Self { logic, granted: FxHashSet::default(), verdicts: FxHashMap::default() }
    }

    /// For facts that would make a proved function break its contract.
    pub fn grant(&mut self, facts: Vec<Fact>) {
        self.granted.insert(facts);
    }

    /// Whether the lemma says that these facts cannot all hold, and is right.
    pub fn accepts(&mut self, lemmas: &Lemmas, id: LemmaId, facts: &[Fact]) -> bool {
        lemmas[id].facts == facts && self.holds(lemmas, id)
    }

    fn holds(&mut self, lemmas: &Lemmas, id: LemmaId) -> bool {
        if let Some(&verdict) = self.verdicts.get(&id) {
            return verdict;
        }
        // Lemmas that rest on each other in a circle meet this.
        self.verdicts.insert(id, false);
        let lemma = &lemmas[id];
        let verdict = match &lemma.ground {
            Ground::Postcondition(_) => self.granted.contains(&lemma.facts),
            Ground::Proof { order, proof } => {
                let check = Check { logic: self.logic, lemmas, lemma, order };
                let is_sound =
                    |used: Authority| !matches!(used, Authority::Lemma(used) if !self.holds(lemmas, used));
                let mut known = Known::new(check.logic, check.logic.variables(&lemma.facts));
                proof.authorities().into_iter().all(is_sound)
                    && lemma.facts.iter().try_for_each(|&fact| known.assume(fact)).is_some()
                    && check.proof(known, proof).is_some()
            }
        };
        self.verdicts.insert(id, verdict);
        verdict
    }
}

/// Each method gives `None` to refuse.
struct Check<'c> {
    logic: &'c Logic<'c>,
    lemmas: &'c Lemmas,
    lemma: &'c Lemma,
    order: &'c [Term],
}

impl Check<'_> {
    fn proof(&self, mut known: Known, proof: &Proof) -> Option<()> {
        for step in &proof.steps {
            if !known.is_absurd() {
                self.step(&mut known, step)?;
            }
        }
        match &proof.end {
            _ if known.is_absurd() => Some(()),
            End::Contradiction => None,
            End::Either(fact, both) => {
                [*fact, fact.opposite()?].into_iter().zip(&**both).try_for_each(|(fact, proof)| {
                    let mut case = known.clone();
                    case.assume(fact)?;
                    self.proof(case, proof)
                })
            }
            End::Cases(term, cases, rest) => {
                known.mention(*term)?;
                let mut otherwise = known.clone();
                for (pattern, proof) in cases {
                    let (ctor, mut case) = (self.logic.ctor_of(*pattern)?, known.clone());
                    for (index, &field) in self.logic.args(*pattern).iter().enumerate() {
                        let shape = self.logic.shapes.field(self.logic.shape_of(*term), ctor, index);
                        (self.logic.is_variable(field) && self.logic.shape_of(field) == shape)
                            .then_some(())?;
                        case.introduce(field)?;
                    }
                    case.assume(Fact::Equal(*term, *pattern))?;
                    self.proof(case, proof)?;
                    otherwise.assume(Fact::IsNot(*term, ctor))?;
                }
                self.proof(otherwise, rest)
            }
        }
    }

    fn step(&self, known: &mut Known, step: &Step) -> Option<()> {
        let logic = self.logic;
        match *step {
            Step::Unfold(call) => {
                let Head::Call(function) = logic.head(call) else { return None };
                known.mention(call)?;
                match logic.choose(function, &logic.args(call), &mut |term, ctor| known.test(term, ctor)) {
                    Choice::Made(body) => known.assume(Fact::Equal(call, logic.result_of(&body))),
                    Choice::Blocked(..) => known.is_absurd().then_some(()),
                }
            }
            Step::Exhaust(term) => known.exhaust(term),
            Step::Cycle(term) => {
                known.mention(term)?;
                (known.is_part(term, term) || known.is_absurd()).then_some(())?;
                known.give_up()
            }
            Step::Use { authority, ref values, denied } => {
                let lemma = if let Authority::Lemma(id) = authority { &self.lemmas[id] } else { self.lemma };
                let value = |variable: Term| logic.replace(variable, values);
                values.iter().all(|pair| logic.is_variable(pair.0)).then_some(())?;
                for variable in logic.variables(&lemma.facts) {
                    known.mention(value(variable))?;
                    logic
                        .shapes
                        .includes(logic.shape_of(variable), logic.shape_of(value(variable)))
                        .then_some(())?;
                }
                if authority == Authority::Hypothesis && !known.is_absurd() {
                    let own = logic.variables(&lemma.facts);
                    self.order.iter().all(|variable| own.contains(variable)).then_some(())?;
                    let &first =
                        self.order.iter().find(|&&variable| !known.is_same(value(variable), variable))?;
                    known.is_part(value(first), first).then_some(())?;
                }
                let facts = logic.replace_in(&lemma.facts, values);
                for (_, &fact) in facts.iter().enumerate().filter(|&(index, _)| Some(index) != denied) {
                    known.entails(fact)?.then_some(())?;
                }
                match denied {
                    Some(index) => known.assume(facts.get(index)?.opposite()?),
                    None => known.give_up(),
                }
            }
        }
    }
}
