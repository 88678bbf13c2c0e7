//! The order in which things are tried.
//!
//! A case is simplified, given what the hypothesis tells, and split on its conditions. If it is still open,
//! it is split on a variable, or made a lemma with an induction of its own.

use indexmap::IndexMap;

use super::branch::Branch;
use super::cases::{Question, Waits};
use super::generalise::Proposal;
use super::instances::Induction;
use super::samples::TRIALS;
use super::{Attempt, MAX_FREE_SPLITS, Miss, Outcome, Search, Status};
use crate::verify::prove::logic::{Fact, Term};
use crate::verify::prove::proof::{Authority, End, Ground, LemmaId, Proof, Step};

/// Splits on variables, after the one of the induction.
const MAX_SPLITS: u8 = 3;
const TRIALS_PER_CASE: usize = 60;

enum Move {
    Split(Question),
    Lemma,
    Condition,
}

impl Search<'_> {
    /// The variables of the facts are numbered by their places.
    pub(super) fn induct(&self, facts: &[Fact], depth: u8) -> Outcome<LemmaId> {
        match self.statuses.borrow().get(facts) {
            Some(Status::Proved(lemma)) => return Ok(*lemma),
            Some(Status::False) => return Err(Miss::False),
            Some(Status::Stuck(tried)) if *tried >= depth => return Err(Miss::Stuck),
            _ => {}
        }
        self.statuses.borrow_mut().insert(facts.into(), Status::Stuck(u8::MAX));
        let ground = if self.is_plausible(facts, TRIALS) {
            self.try_each_variable(facts, depth)
        } else {
            Err(Miss::False)
        };
        let outcome = ground.map(|ground| self.record(facts.into(), ground));
        let status = match outcome {
            Ok(lemma) => {
                self.adopt(lemma);
                Status::Proved(lemma)
            }
            Err(Miss::False) => Status::False,
            Err(Miss::Stuck) => Status::Stuck(depth),
        };
        self.statuses.borrow_mut().insert(facts.into(), status);
        outcome
    }

    fn try_each_variable(&self, facts: &[Fact], depth: u8) -> Outcome<Ground> {
        let attempt =
            Attempt { induction: None, depth: depth - 1, splits: MAX_SPLITS, free_splits: MAX_FREE_SPLITS };
        let (mut branch, variables) = (self.open(facts), self.logic.variables(facts));
        if self.simplify(&mut branch).is_none() {
            return Ok(Ground::Proof { order: Vec::new(), proof: branch.end(End::Contradiction) });
        }
        let waits = self.waits(&branch.facts);
        let mut votes: IndexMap<Term, (usize, _)> = IndexMap::new();
        for &(variable, ctor) in
            waits.variables.iter().chain(&waits.free).filter(|one| variables.contains(&one.0))
        {
            votes.entry(variable).or_insert((0, ctor)).0 += 1;
        }
        votes.sort_by_cached_key(|_, vote| std::cmp::Reverse(vote.0));
        for (place, (&first, &(_, ctor))) in votes.iter().enumerate() {
            let _allowance = self.fuel.share(place, votes.len());
            let order = [first]
                .into_iter()
                .chain(variables.iter().copied().filter(|&other| other != first))
                .collect();
            let induction = Induction { facts, order };
            match self.split(&branch, (first, ctor), Attempt { induction: Some(&induction), ..attempt }) {
                Ok(end) => return Ok(Ground::Proof { order: induction.order, proof: branch.end(end) }),
                Err(Miss::False) => return Err(Miss::False),
                Err(Miss::Stuck) => {}
            }
        }
        Err(Miss::Stuck)
    }

    pub(super) fn conclude(&self, mut branch: Branch, attempt: Attempt) -> Outcome<Proof> {
        let mut is_last_resort = false;
        let waits = loop {
            if self.simplify(&mut branch).is_none() {
                return Ok(branch.end(End::Contradiction));
            }
            if !self.fuel.spend(10) || attempt.free_splits == 0 {
                return Err(Miss::Stuck);
            }
            if let Some(candidate) = self.hint(&branch, attempt.induction, is_last_resort) {
                let is_contradiction = candidate.open.is_empty();
                candidate.apply(&mut branch);
                if is_contradiction {
                    return Ok(branch.end(End::Contradiction));
                }
                is_last_resort = false;
                continue;
            }
            let (waits, next) =
                (self.waits(&branch.facts), Attempt { free_splits: attempt.free_splits - 1, ..attempt });
            if let Some(&question) = waits.free.first() {
                return self.split(&branch, question, next).map(|end| branch.end(end));
            } else if let Some(fact) = self.differing_fields(&branch.facts) {
                return self.either(&branch, fact, next).map(|end| branch.end(end));
            } else if attempt.induction.is_none() || std::mem::replace(&mut is_last_resort, true) {
                break waits;
            }
        };
        if !self.is_plausible(&branch.facts, TRIALS_PER_CASE) {
            return Err(Miss::False);
        }
        let rest = self.unblock(&branch, &waits, attempt)?;
        branch.steps.extend(rest.steps);
        Ok(branch.end(rest.end))
    }

    /// Tries each way to go on with a case that simplification leaves open.
    fn unblock(&self, branch: &Branch, waits: &Waits, attempt: Attempt) -> Outcome<Proof> {
        let mut moves: Vec<Move> =
            waits.pressing.iter().take(1).map(|&question| Move::Split(question)).collect();
        moves.extend([Move::Lemma, Move::Condition]);
        let other = waits
            .variables
            .iter()
            .find(|question| waits.pressing.first().is_none_or(|first| first.0 != question.0));
        moves.extend(other.into_iter().chain(waits.calls.first()).map(|&question| Move::Split(question)));
        moves.retain(|one| if matches!(one, Move::Lemma) { attempt.depth > 0 } else { attempt.splits > 0 });
        let next = Attempt { splits: attempt.splits.saturating_sub(1), ..attempt };
        for (place, one) in moves.iter().enumerate() {
            let _allowance = self.fuel.share(place, moves.len());
            let outcome = match *one {
                Move::Split(question) => {
                    self.split(branch, question, next).map(|end| Proof { steps: Vec::new(), end })
                }
                Move::Lemma => self.by_lemma(&branch.facts, attempt),
                Move::Condition => self.by_condition(branch, next),
            };
            if !matches!(outcome, Err(Miss::Stuck)) {
                return outcome;
            }
        }
        Err(Miss::Stuck)
    }

    /// Splits on a condition of the hypothesis that is not known to hold.
    fn by_condition(&self, branch: &Branch, attempt: Attempt) -> Outcome<Proof> {
        let candidates =
            attempt.induction.map(|induction| self.hypotheses(branch, induction, true)).unwrap_or_default();
        let candidate =
            candidates.into_iter().find(|candidate| candidate.open.len() == 2).ok_or(Miss::Stuck)?;
        let fact = candidate
            .open
            .iter()
            .map(|one| one.1)
            .find(|fact| fact.opposite().is_some())
            .ok_or(Miss::Stuck)?;
        Ok(Proof { end: self.either(branch, fact, attempt)?, steps: candidate.steps })
    }

    fn by_lemma(&self, facts: &[Fact], attempt: Attempt) -> Outcome<Proof> {
        let proposals = self.proposals(facts);
        for (place, Proposal { facts, meanings }) in proposals.iter().enumerate() {
            let _allowance = self.fuel.share(place, proposals.len());
            match self.induct(facts, attempt.depth) {
                Ok(lemma) => {
                    let step = Step::Use {
                        authority: Authority::Lemma(lemma),
                        values: meanings.clone(),
                        denied: None,
                    };
                    return Ok(Proof { steps: vec![step], end: End::Contradiction });
                }
                Err(Miss::Stuck) => self.wishes.borrow_mut().push(facts.clone()),
                Err(Miss::False) => {}
            }
        }
        Err(Miss::Stuck)
    }
}
