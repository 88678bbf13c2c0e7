//! What the search hands to the checker.

use super::logic::{Fact, Term};
use crate::functional::ir::FunId;
use crate::support::ids::{IdVec, define_ids};

define_ids!(LemmaId);

pub type Lemmas = IdVec<LemmaId, Lemma>;

/// The claim that no values of the variables make all the facts true.
pub struct Lemma {
    pub facts: Vec<Fact>,
    pub ground: Ground,
}

pub enum Ground {
    /// The proof may use the lemma itself, where the variables of `order` are smaller: the first is a
    /// part of what it was, or else it is the same and the second is a part, and so on.
    Proof { order: Vec<Term>, proof: Proof },
    /// It is a postcondition whose function is proved. The checker must have been told so.
    Postcondition(FunId),
}

/// Each step adds a fact. At the end, the facts contradict each other, or there are cases.
#[derive(Clone)]
pub struct Proof {
    pub steps: Vec<Step>,
    pub end: End,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Authority {
    Hypothesis,
    Lemma(LemmaId),
}

#[derive(Clone)]
pub enum Step {
    /// A call equals the body of the rule that applies.
    Unfold(Term),
    /// A term's shape leaves it only one value, or none.
    Exhaust(Term),
    /// No term is a part of itself.
    Cycle(Term),
    /// With these values for its variables, all facts of a lemma but one hold, so that one does not.
    Use { authority: Authority, values: Vec<(Term, Term)>, denied: Option<usize> },
}

#[derive(Clone)]
pub enum End {
    Contradiction,
    /// The term is each of these constructors, with new variables for fields; or else none of them.
    Cases(Term, Vec<(Term, Proof)>, Box<Proof>),
    /// The fact holds, or it does not.
    Either(Fact, Box<[Proof; 2]>),
}

impl Proof {
    pub fn branches(&self) -> Vec<&Self> {
        match &self.end {
            End::Contradiction => Vec::new(),
            End::Cases(_, cases, rest) => cases.iter().map(|case| &case.1).chain([&**rest]).collect(),
            End::Either(_, both) => both.iter().collect(),
        }
    }

    pub fn own_authorities(&self) -> impl Iterator<Item = Authority> {
        self.steps
            .iter()
            .filter_map(|step| if let Step::Use { authority, .. } = step { Some(*authority) } else { None })
    }

    pub fn authorities(&self) -> Vec<Authority> {
        self.own_authorities().chain(self.branches().into_iter().flat_map(Self::authorities)).collect()
    }
}
