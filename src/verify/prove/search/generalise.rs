//! Proposes lemmas for a case that is stuck: the case itself, with fewer facts and with variables for some of its terms.

use super::Search;
use super::samples::TRIALS;
use crate::verify::prove::logic::{Fact, Head, Term};

#[derive(Clone)]
pub struct Proposal {
    pub facts: Vec<Fact>,
    /// What its new variables stand for.
    pub meanings: Vec<(Term, Term)>,
}

impl From<Vec<Fact>> for Proposal {
    fn from(facts: Vec<Fact>) -> Self {
        Self { facts, meanings: Vec::new() }
    }
}

impl Search<'_> {
    /// The most general come first.
    pub(super) fn proposals(&self, facts: &[Fact]) -> Vec<Proposal> {
        let own = Proposal::from(facts.to_vec());
        let (wide, short) = (self.widened(own.clone()), self.shortened(own.clone()));
        let wide_and_short =
            if wide.meanings.is_empty() { short.clone() } else { self.shortened(wide.clone()) };
        let short_and_wide =
            if short.facts.len() == facts.len() { wide.clone() } else { self.widened(short.clone()) };
        let mut found: Vec<Proposal> = Vec::new();
        for proposal in
            [wide_and_short, short_and_wide, short, wide, own].map(|proposal| self.numbered(proposal))
        {
            if found.iter().all(|other| other.facts != proposal.facts) {
                found.push(proposal);
            }
        }
        found
    }

    /// Numbers the variables by their places, so that a lemma is known when it comes again.
    pub(super) fn numbered(&self, proposal: Proposal) -> Proposal {
        let logic = self.logic;
        let rename = |(old, number)| (old, logic.make(Head::Variable(number, logic.shape_of(old)), &[]));
        let names: Vec<(Term, Term)> =
            logic.variables(&proposal.facts).into_iter().zip(0..).map(rename).collect();
        let meanings =
            names.iter().map(|&(old, new)| (new, logic.replace(old, &proposal.meanings))).collect();
        Proposal { facts: logic.replace_in(&proposal.facts, &names), meanings }
    }

    fn shortened(&self, mut proposal: Proposal) -> Proposal {
        for index in (0..proposal.facts.len()).rev() {
            let fact = proposal.facts.remove(index);
            if proposal.facts.is_empty() || !self.is_plausible(&proposal.facts, TRIALS) {
                proposal.facts.insert(index, fact);
            }
        }
        proposal
    }

    fn widened(&self, mut proposal: Proposal) -> Proposal {
        let logic = self.logic;
        let mut terms: Vec<Term> =
            logic.terms_in(&proposal.facts).into_iter().filter(|&term| logic.size(term) > 1).collect();
        terms.sort_by_key(|&term| std::cmp::Reverse(logic.size(term)));
        for term in terms.into_iter().take_while(|_| !self.fuel.is_out()) {
            let uses = |whole: Term| logic.args(whole).iter().filter(|&&arg| arg == term).count();
            let inside: usize = logic.terms_in(&proposal.facts).into_iter().map(uses).sum();
            let as_side =
                proposal.facts.iter().flat_map(|fact| fact.sides()).filter(|&side| side == term).count();
            let is_open = logic.subterms([term]).into_iter().any(|part| logic.is_variable(part));
            if !is_open || inside + as_side < 2 && (inside == 0 || logic.ctor_of(term).is_some()) {
                continue;
            }
            let variable = logic.fresh(logic.shape_of(term));
            let mut facts = logic.replace_in(&proposal.facts, &[(term, variable)]);
            while let Some((index, pair)) = self.solved_variable(&facts) {
                facts.remove(index);
                facts = logic.replace_in(&facts, &[pair]);
            }
            if self.is_plausible(&facts, TRIALS) {
                proposal.meanings.push((variable, term));
                proposal.facts = facts;
            }
        }
        proposal
    }
}
