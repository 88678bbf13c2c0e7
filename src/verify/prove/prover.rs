//! Takes functions through their duties: the search proposes, and the checker decides.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::Checker;
use super::duties::{Check, Duties, Walk};
use super::logic::{Fact, Instance, Logic};
use super::proof::LemmaId;
use super::roles::Roles;
use super::search::{Fuel, Miss, Search};
use super::show::replaced_if_short;
use crate::functional::ir::FunId;
use crate::lang::avalancha::checked::Formula;
use crate::support::ids::IdVec;
use crate::verify::refute::may_fail;

const MAX_INSTANCES: usize = 2000;

/// Why a function is not proved.
#[derive(Clone)]
pub enum Gap {
    TooLarge,
    Goal { check: Check, facts: Vec<Fact>, is_false: bool },
}

pub struct Prover<'p> {
    logic: &'p Logic<'p>,
    roles: &'p Roles,
    pub fuel: &'p Fuel<'p>,
    may_fail: IdVec<FunId, bool>,
    pub search: Search<'p>,
    checker: Checker<'p>,
    duties: FxHashMap<Instance, Option<Rc<Duties>>>,
    /// With the round that it is from.
    outcomes: FxHashMap<Vec<Fact>, (usize, Result<LemmaId, Gap>)>,
    granted: FxHashSet<Instance>,
}

impl Gap {
    /// More effort will not help.
    pub fn is_final(&self) -> bool {
        matches!(self, Self::TooLarge | Self::Goal { is_false: true, .. })
    }
}

impl<'p> Prover<'p> {
    pub fn new(logic: &'p Logic<'p>, roles: &'p Roles, fuel: &'p Fuel<'p>) -> Self {
        let (search, checker) = (Search::new(logic, roles, fuel), Checker::new(logic));
        let (duties, outcomes, granted) = Default::default();
        Self {
            logic,
            roles,
            fuel,
            may_fail: may_fail(logic.program),
            search,
            checker,
            duties,
            outcomes,
            granted,
        }
    }

    pub fn walk(&self) -> Walk<'_> {
        Walk::new(self.logic, self.roles, &self.may_fail)
    }

    /// The duties of these calls and of all that they lead to, the callees' first.
    pub fn duties_below(&mut self, mut instances: IndexSet<Instance>) -> Option<Vec<(Instance, Rc<Duties>)>> {
        let mut found = Vec::new();
        for place in (0..=MAX_INSTANCES).take_while(|_| self.fuel.spend(100)) {
            let Some(instance) = instances.get_index(place).cloned() else {
                found.reverse();
                return Some(found);
            };
            let is_within = |other: &Instance| {
                let includes = |(&outer, &inner)| self.logic.shapes.includes(outer, inner);
                other.0 == instance.0 && *other != instance && other.1.iter().zip(&instance.1).all(includes)
            };
            if instances.iter().any(is_within) {
                continue;
            }
            if !self.duties.contains_key(&instance) {
                self.duties.insert(instance.clone(), self.walk().function(&instance).map(Rc::new));
            }
            let duties = self.duties[&instance].clone()?;
            instances.extend(duties.callees.iter().cloned());
            found.push((instance, duties));
        }
        None
    }

    /// Shows that the check does not fail in this way.
    pub fn rule_out(&mut self, (check, facts): &(Check, Vec<Fact>), round: usize) -> Result<LemmaId, Gap> {
        let is_current = |(tried, outcome): &&(usize, Result<LemmaId, Gap>)| {
            *tried >= round || outcome.as_ref().err().is_none_or(Gap::is_final)
        };
        if let Some((_, outcome)) = self.outcomes.get(facts).filter(is_current) {
            return outcome.clone();
        }
        let checked = self.search.prove(facts, round).and_then(|lemma| {
            let is_accepted = self.checker.accepts(&self.search.lemmas(), lemma, facts);
            debug_assert!(is_accepted, "the search has made a wrong proof");
            if is_accepted { Ok(lemma) } else { Err((Miss::Stuck, facts.clone())) }
        });
        let outcome = checked.map_err(|(miss, facts)| Gap::Goal {
            check: *check,
            facts,
            is_false: miss == Miss::False,
        });
        self.outcomes.insert(facts.clone(), (round, outcome.clone()));
        outcome
    }

    /// Shows that no call with these shapes fails a contract, once it has met its precondition.
    pub fn prove(&mut self, instance: &Instance, round: usize) -> Result<Vec<(Check, LemmaId)>, Gap> {
        let all = self.duties_below([instance.clone()].into()).ok_or(Gap::TooLarge)?;
        let failures = || all.iter().flat_map(|(_, duties)| &duties.failures);
        // A goal that is false makes the others pointless, and is quick to find.
        failures().try_for_each(|failure| {
            self.rule_out(failure, 0).err().filter(Gap::is_final).map_or(Ok(()), Err)
        })?;
        let proofs = failures().map(|failure| Ok((failure.0, self.rule_out(failure, round)?)));
        let proofs = proofs.collect::<Result<_, _>>()?;
        all.iter().for_each(|(instance, _)| self.grant(instance));
        Ok(proofs)
    }

    /// For showing: the facts with the calls that their variables stand for.
    pub fn with_calls(&self, facts: &[Fact]) -> Vec<Fact> {
        let mut pairs: Vec<_> = self.duties.values().flatten().flat_map(|duties| &duties.stand_ins).collect();
        // A call may hold the variable of an earlier one.
        pairs.sort();
        pairs
            .into_iter()
            .rev()
            .fold(facts.into(), |facts, &pair| replaced_if_short(self.logic, &facts, pair).unwrap_or(facts))
    }

    /// Whether evaluating it is known to end, and meets no contract.
    fn is_plain(&self, formula: &Formula) -> bool {
        formula.callees().into_iter().all(|callee| self.logic.ends[callee] && !self.may_fail[callee])
    }

    /// A proved postcondition holds of the function's value, provided that a checked call gets that far.
    fn grant(&mut self, instance: &Instance) {
        let (program, function) = (self.logic.program, instance.0);
        if program.functions[function].post.is_none()
            || !self.logic.ends[function]
            || !self.granted.insert(instance.clone())
        {
            return;
        }
        let is_reached = program.reached_from(vec![function]);
        let mut contracts =
            program.functions.entries().filter(|one| is_reached[one.0]).flat_map(|one| one.1.contracts());
        let breaches =
            contracts.all(|contract| self.is_plain(contract)).then(|| self.walk().breaches(instance));
        for (_, facts) in breaches.flatten().into_iter().flat_map(|duties| duties.failures) {
            self.search.grant(&facts, function);
            self.checker.grant(facts);
        }
    }
}
