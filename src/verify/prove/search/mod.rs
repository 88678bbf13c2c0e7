//! Looks for proofs. Nothing here is trusted: a mistake can only lose a proof.

mod branch;
mod cases;
mod conjectures;
mod fuel;
mod generalise;
mod instances;
mod library;
mod normal;
mod order;
mod samples;
mod strategy;

use std::cell::{Ref, RefCell};

use rustc_hash::FxHashMap;

use super::logic::{Fact, Logic};
use super::proof::{Authority, End, Ground, LemmaId, Lemmas};
use super::roles::Roles;
use crate::functional::ir::FunId;
pub use fuel::Fuel;
use instances::Induction;
use library::Library;
use samples::{Samples, TRIALS};

const MAX_FREE_SPLITS: u8 = 40;
const STEPS_FOR_EQUALITIES: u64 = 1_000_000;
const STEPS_FOR_WISHES: u64 = 50_000;

/// The steps for one goal, how deep lemmas may nest, and the size of the terms in conjectures.
pub const ROUNDS: [(u64, u8, usize); 6] = [
    (100_000, 2, 0),
    (500_000, 3, 4),
    (1_500_000, 3, 5),
    (4_000_000, 4, 6),
    (12_000_000, 4, 7),
    (60_000_000, 5, 7),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Miss {
    /// Some values make all the facts true.
    False,
    Stuck,
}

type Outcome<T> = Result<T, Miss>;

enum Status {
    Proved(LemmaId),
    False,
    /// With this much depth.
    Stuck(u8),
}

/// What is still allowed on a branch.
#[derive(Clone, Copy)]
struct Attempt<'a> {
    induction: Option<&'a Induction<'a>>,
    depth: u8,
    splits: u8,
    free_splits: u8,
}

pub struct Search<'s> {
    logic: &'s Logic<'s>,
    roles: &'s Roles,
    fuel: &'s Fuel<'s>,
    library: RefCell<Library>,
    samples: RefCell<Samples>,
    statuses: RefCell<FxHashMap<Vec<Fact>, Status>>,
    /// The lemmas that would have helped the latest goal.
    wishes: RefCell<Vec<Vec<Fact>>>,
}

impl<'s> Search<'s> {
    pub fn new(logic: &'s Logic<'s>, roles: &'s Roles, fuel: &'s Fuel<'s>) -> Self {
        let (library, samples, statuses, wishes) = Default::default();
        Self { logic, roles, fuel, library, samples, statuses, wishes }
    }

    pub fn lemmas(&self) -> Ref<'_, Lemmas> {
        Ref::map(self.library.borrow(), |library| &library.lemmas)
    }

    /// Without a proof, it also gives the smallest goal that is left.
    pub fn prove(&self, facts: &[Fact], round: usize) -> Result<LemmaId, (Miss, Vec<Fact>)> {
        let (steps, depth, size) = ROUNDS[round];
        let simplified = self.prepare(facts).map(|branch| branch.facts);
        if let Some(simplified) = simplified.as_ref().filter(|_| size > 0) {
            let _allowance = self.fuel.allow(2 * steps);
            self.explore(simplified, size, depth.min(3), steps / 12);
        }
        let allowance = self.fuel.allow(steps);
        self.forget_failures();
        self.wishes.take();
        let attempt = Attempt { induction: None, depth, splits: 0, free_splits: MAX_FREE_SPLITS };
        let outcome = self.conclude(self.open(facts), attempt);
        drop(allowance);
        match outcome {
            Ok(proof) => Ok(self.record(facts.into(), Ground::Proof { order: Vec::new(), proof })),
            Err(Miss::False) => Err((Miss::False, facts.into())),
            Err(Miss::Stuck) => Err((Miss::Stuck, self.smallest_wish(facts, simplified))),
        }
    }

    /// A wish may be false. So it must pass the trials, and they must show that each of its facts matters.
    fn smallest_wish(&self, facts: &[Fact], simplified: Option<Vec<Fact>>) -> Vec<Fact> {
        let goal = simplified
            .filter(|goal| self.logic.weight(goal) <= 2 * self.logic.weight(facts))
            .unwrap_or(facts.into());
        let (_allowance, mut wishes) = (self.fuel.allow(STEPS_FOR_WISHES), self.wishes.take());
        wishes.retain(|wish| self.logic.weight(wish) < self.logic.weight(&goal));
        wishes.sort_by_key(|wish| self.logic.weight(wish));
        let is_credible = |wish: &Vec<Fact>| {
            let is_needed =
                |index: usize| !self.is_plausible(&[&wish[..index], &wish[index + 1..]].concat(), TRIALS);
            (0..wish.len()).all(is_needed) && self.is_plausible(wish, TRIALS) && !self.fuel.is_out()
        };
        wishes.into_iter().find(is_credible).unwrap_or(goal)
    }

    /// Takes the facts for contradictory on the word of a proved function.
    pub fn grant(&self, facts: &[Fact], function: FunId) {
        let Some(simplified) = self.prepare(facts) else { return };
        let (granted, mut branch) =
            (self.record(facts.into(), Ground::Postcondition(function)), self.open(&simplified.facts));
        // A variable that simplification has got rid of would stand for nothing.
        let variables = self.logic.variables(&simplified.facts);
        let values = self.logic.subterms(simplified.values.iter().map(|pair| pair.1));
        let is_closed = values.iter().all(|term| !self.logic.is_variable(*term) || variables.contains(term));
        let candidate = self.candidate(&branch, Authority::Lemma(granted), facts, simplified.values);
        match candidate.filter(|candidate| is_closed && candidate.open.is_empty()) {
            Some(candidate) => {
                candidate.apply(&mut branch);
                let ground = Ground::Proof { order: Vec::new(), proof: branch.end(End::Contradiction) };
                self.adopt(self.record(simplified.facts, ground));
            }
            None => self.adopt(granted),
        }
    }

    /// The goal, simplified. `None` if nothing is left of it.
    fn prepare(&self, facts: &[Fact]) -> Option<branch::Branch> {
        let (_allowance, mut branch) = (self.fuel.allow(STEPS_FOR_EQUALITIES), self.open(facts));
        self.find_equalities(facts);
        self.simplify(&mut branch).map(|()| branch)
    }

    fn forget_failures(&self) {
        self.statuses.borrow_mut().retain(|_, status| !matches!(status, Status::Stuck(_)));
    }
}
