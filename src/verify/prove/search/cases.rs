//! Finds what a case waits for, and splits it on that.

use super::branch::Branch;
use super::normal::Normaliser;
use super::{Attempt, Outcome, Search};
use crate::functional::data::{CtorId, Data};
use crate::verify::prove::logic::{Fact, Term, Test};
use crate::verify::prove::proof::{End, Proof, Step};

/// A term, and a constructor that some rule asks it for.
pub type Question = (Term, CtorId);

#[derive(Default)]
pub struct Waits {
    /// An answer to one of these costs nothing: it is a condition, or a term that is partly known.
    pub free: Vec<Question>,
    /// Variables that a call waits for which has already matched a constructor.
    pub pressing: Vec<Question>,
    /// Each as often as a call waits for it.
    pub variables: Vec<Question>,
    pub calls: Vec<Question>,
}

impl Search<'_> {
    pub(super) fn waits(&self, facts: &[Fact]) -> Waits {
        let (logic, mut waits) = (self.logic, Waits::default());
        for index in 0..facts.len() {
            let others = [&facts[..index], &facts[index + 1..]].concat();
            let mut normaliser = Normaliser::new(self, &others);
            facts[index].sides().into_iter().for_each(|side| _ = normaliser.term(side));
            let mut terms = logic.subterms(facts[index].sides());
            for place in 0.. {
                let Some(&term) = terms.get_index(place) else { break };
                let Some(&(on, ctor)) = normaliser.blocked.get(&term) else { continue };
                terms.extend(logic.subterms([on]));
                let ctors = logic.shapes.ctors(logic.shape_of(on));
                let is_finite =
                    ctors.is_some_and(|all| all.len() == 1 || all.iter().all(|&one| logic.arity(one) == 0));
                let is_begun = facts.iter().any(|fact| matches!(*fact, Fact::IsNot(term, _) if term == on));
                if is_finite || is_begun || [Data::TRUE, Data::FALSE].contains(&ctor) {
                    waits.free.push((on, ctor));
                } else if !logic.is_variable(on) {
                    waits.calls.push((on, ctor));
                } else {
                    waits.variables.push((on, ctor));
                    let is_built = |&arg: &Term| logic.ctor_of(arg).is_some() && logic.size(arg) > 1;
                    let args = logic.args(term);
                    let before = args.iter().position(|&arg| arg == on).unwrap_or(args.len());
                    waits.pressing.extend(args[..before].iter().any(is_built).then_some((on, ctor)));
                }
            }
        }
        waits
    }

    /// The two fields to compare first, if a fact says that two constructions differ.
    pub(super) fn differing_fields(&self, facts: &[Fact]) -> Option<Fact> {
        facts.iter().find_map(|fact| {
            let Fact::Differ(a, b) = *fact else { return None };
            self.logic.ctor_of(a).and(self.logic.ctor_of(b))?;
            let (left, right) = (self.logic.args(a), self.logic.args(b));
            left.iter().zip(&*right).find(|(a, b)| a != b).map(|(&a, &b)| Fact::Equal(a, b))
        })
    }

    pub(super) fn either(&self, branch: &Branch, fact: Fact, attempt: Attempt) -> Outcome<End> {
        let denied = self.conclude(branch.with(fact.opposite()), attempt)?;
        Ok(End::Either(fact, [self.conclude(branch.with([fact]), attempt)?, denied].into()))
    }

    /// A variable has a case for each constructor of its shape. Of a call, only the question is asked.
    pub(super) fn split(&self, branch: &Branch, (term, asked): Question, attempt: Attempt) -> Outcome<End> {
        let logic = self.logic;
        let all = logic.shapes.ctors(logic.shape_of(term)).map(|mut all| {
            all.retain(|&ctor| !matches!(logic.test(term, ctor, &branch.facts), Test::No));
            all.sort_by_key(|&ctor| logic.arity(ctor));
            all
        });
        let all = all.filter(|all| {
            all.len() <= 2 || logic.is_variable(term) && all.iter().any(|&one| logic.arity(one) > 0)
        });
        let mut cases = Vec::new();
        for &ctor in all.as_deref().unwrap_or(&[asked]) {
            let pattern = logic.case_of(term, ctor);
            cases.push((pattern, self.conclude(branch.with([Fact::Equal(term, pattern)]), attempt)?));
        }
        let rest = match all {
            Some(_) => Proof { steps: vec![Step::Exhaust(term)], end: End::Contradiction },
            None => self.conclude(branch.with([Fact::IsNot(term, asked)]), attempt)?,
        };
        Ok(End::Cases(term, cases, rest.into()))
    }
}
