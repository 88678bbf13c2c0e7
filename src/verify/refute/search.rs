//! One worker's search for arguments that break one function, and the shrinking of a find.

use std::time::Instant;

use super::choices::Choices;
use super::domain::{Domain, Term};
use super::machine::{Breach, Machine, Outcome, Stop};
use crate::functional::ir::FunId;
use crate::lang::avalancha::checked::Program;
use crate::support::ids::IdVec;

/// An endless loop on one input costs a few milliseconds.
const TRIAL_STEPS: u32 = 100_000;
const CONFIRMING_STEPS: u32 = 5_000_000;
const TAUTOLOGY_STEPS: u32 = 1000;

/// What all searches of one program share.
pub struct Subject<'p> {
    pub program: &'p Program<'p>,
    /// Whether a call may check a contract.
    pub may_fail: IdVec<FunId, bool>,
    pub always: IdVec<FunId, bool>,
    /// The functions of one argument that contracts use.
    pub predicates: Vec<FunId>,
}

pub struct Search<'s> {
    function: FunId,
    domain: &'s Domain,
    lazy: Machine<'s>,
    strict: Machine<'s>,
    /// The inputs that met the precondition, and those on which evaluation took too long.
    pub met: u64,
    pub abandoned: u64,
    pub found: Option<(Vec<Term>, Breach)>,
}

impl<'s> Search<'s> {
    pub fn new(subject: &'s Subject, function: FunId, domain: &'s Domain, choices: Choices) -> Self {
        let [mut lazy, strict] = [&subject.may_fail, &subject.always]
            .map(|is_eager| Machine::new(subject.program, domain, is_eager));
        find_tautologies(&mut lazy, &subject.predicates, domain);
        lazy.choices = Some(choices);
        Self { function, domain, lazy, strict, met: 0, abandoned: 0, found: None }
    }

    pub fn choices(&mut self) -> &mut Choices {
        self.lazy.choices.as_mut().expect("a search has choices")
    }

    pub fn is_over(&mut self) -> bool {
        self.found.is_some() || self.choices().is_exhausted
    }

    pub fn run_until(&mut self, deadline: Instant) {
        for trial in 1u64.. {
            // Reading the clock takes as long as a small trial, but a trial that is given up is slow.
            if self.is_over() || (trial % 32 == 0 || self.abandoned > 0) && Instant::now() >= deadline {
                return;
            }
            self.trial();
            self.choices().advance();
        }
    }

    fn trial(&mut self) {
        self.lazy.reset(TRIAL_STEPS);
        let args = self.lazy.holes(&self.domain.params);
        let outcome = self.lazy.try_call(self.function, args);
        let is_new = u64::from(self.choices().is_new());
        match outcome {
            Outcome::Excluded | Outcome::Stopped(Stop::Blocked) => {}
            Outcome::Held => self.met += is_new,
            Outcome::Stopped(Stop::OutOfSteps) => self.abandoned += is_new,
            Outcome::Stopped(Stop::Breach(_)) => {
                let args = self.lazy.terms(args, &self.domain.params);
                self.found = self.confirm(&args).map(|breach| self.shrink(args, breach));
                self.abandoned += u64::from(self.found.is_none()) * is_new;
            }
        }
    }

    fn confirm(&mut self, args: &[Term]) -> Option<Breach> {
        self.strict.reset(CONFIRMING_STEPS);
        let args = self.strict.load(args);
        if let Outcome::Stopped(Stop::Breach(breach)) = self.strict.try_call(self.function, args) {
            Some(breach)
        } else {
            None
        }
    }

    fn shrink(&mut self, mut args: Vec<Term>, breach: Breach) -> (Vec<Term>, Breach) {
        while let Some(smaller) = smaller_lists(&args, self.domain)
            .into_iter()
            .find(|smaller| self.confirm(smaller) == Some(breach))
        {
            args = smaller;
        }
        (args, breach)
    }
}

/// Starts from all predicates on all sorts, and strikes out those that fail for some constructor
/// even when they hold for its fields. What is left holds by induction.
fn find_tautologies(machine: &mut Machine, predicates: &[FunId], domain: &Domain) {
    machine.tautologies = predicates
        .iter()
        .flat_map(|&predicate| domain.choices.ids().map(move |sort| (predicate, sort)))
        .collect();
    loop {
        let mut kept = machine.tautologies.clone();
        kept.retain(|&(predicate, sort)| {
            domain.choices[sort].iter().all(|choice| {
                machine.reset(TAUTOLOGY_STEPS);
                machine.holds_for(predicate, choice)
            })
        });
        if std::mem::replace(&mut machine.tautologies, kept).len() == machine.tautologies.len() {
            return;
        }
    }
}

/// Each way to make one term of the list smaller.
fn smaller_lists(terms: &[Term], domain: &Domain) -> Vec<Vec<Term>> {
    let mut lists = Vec::new();
    for (index, term) in terms.iter().enumerate() {
        let whole = [domain.smallest(term.sort)]
            .into_iter()
            .chain(term.fields.iter().filter(|field| field.sort == term.sort).cloned());
        let inside = smaller_lists(&term.fields, domain).into_iter().map(|fields| Term { fields, ..*term });
        let smaller = whole.filter(|smaller| smaller.size() < term.size()).chain(inside);
        lists.extend(smaller.map(|smaller| [&terms[..index], &[smaller], &terms[index + 1..]].concat()));
    }
    lists
}
