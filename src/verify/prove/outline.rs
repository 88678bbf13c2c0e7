//! `--explain`: a proof's inductions, cases and lemmas, without its calculations.

use indexmap::{IndexMap, IndexSet};

use super::duties::Check;
use super::logic::{Fact, Logic};
use super::proof::{Authority, End, Ground, LemmaId, Lemmas, Proof, Step};
use super::show::Names;
use crate::functional::ir::FunId;
use crate::support::text::{Writer, comma_separated};

struct Outline<'o> {
    logic: &'o Logic<'o>,
    lemmas: &'o Lemmas,
    /// In the order in which they are first used.
    cited: IndexSet<LemmaId>,
    out: Writer,
}

pub fn outline(logic: &Logic, lemmas: &Lemmas, proofs: &[(Check, LemmaId)]) -> String {
    let mut this = Outline { logic, lemmas, cited: IndexSet::new(), out: Writer::default() };
    let is_plain = |id: LemmaId| matches!(&lemmas[id].ground, Ground::Proof { proof, .. } if proof.branches().is_empty() && proof.authorities().is_empty());
    for check in proofs.iter().map(|proof| proof.0).collect::<IndexSet<Check>>() {
        let own = proofs.iter().filter(|proof| proof.0 == check).map(|proof| proof.1);
        let ((plain, others), title): ((Vec<_>, Vec<_>), _) =
            (own.partition(|&id| is_plain(id)), check.describe(logic.program));
        let by_claim: IndexMap<String, LemmaId> = others.into_iter().map(|id| (this.claim(id), id)).collect();
        by_claim.values().for_each(|&id| this.lemma(&title, this.restated(id).unwrap_or(id)));
        if !plain.is_empty() {
            this.out.line(format!(
                "{title}: {}by evaluation",
                if by_claim.is_empty() { "" } else { "the other cases " }
            ));
        }
    }
    if proofs.is_empty() {
        this.out.line("no path leads to a contract that could be false");
    }
    for number in 0.. {
        let Some(&id) = this.cited.get_index(number) else { break };
        this.lemma(&format!("lemma {}", number + 1), id);
    }
    this.out.finish()
}

impl Outline<'_> {
    fn claim(&self, id: LemmaId) -> String {
        Names::new(self.logic).claim(&self.lemmas[id].facts)
    }

    /// The lemma that says the same as this goal, and is its whole proof.
    fn restated(&self, id: LemmaId) -> Option<LemmaId> {
        let Ground::Proof { proof, .. } = &self.lemmas[id].ground else { return None };
        let [Authority::Lemma(used)] = proof.authorities()[..] else { return None };
        (self.source(used).is_none() && self.claim(used) == self.claim(id)).then_some(used)
    }

    fn lemma(&mut self, title: &str, id: LemmaId) {
        let (lemma, mut names) = (&self.lemmas[id], Names::new(self.logic));
        self.out.line(format!("{title}: {}", names.claim(&lemma.facts)));
        let Ground::Proof { order, proof } = &lemma.ground else { return };
        let is_induction = proof.authorities().contains(&Authority::Hypothesis);
        let variable = order.first().filter(|_| is_induction).map(|&first| names.term(first));
        variable.into_iter().for_each(|variable| self.out.line(format!("  by induction on {variable}")));
        self.proof(proof, "", 1, &mut names);
    }

    /// The function whose postcondition the lemma is, perhaps in other words.
    fn source(&self, id: LemmaId) -> Option<FunId> {
        match &self.lemmas[id].ground {
            Ground::Postcondition(function) => Some(*function),
            Ground::Proof { proof, .. } => match proof.steps.last()? {
                Step::Use { authority: Authority::Lemma(used), denied: None, .. } => self.source(*used),
                _ => None,
            },
        }
    }

    fn proof(&mut self, proof: &Proof, case: &str, depth: usize, names: &mut Names) {
        let reason = |authority: Authority| match authority {
            Authority::Hypothesis => "the hypothesis".into(),
            Authority::Lemma(id) => match self.source(id) {
                Some(function) => {
                    format!("the postcondition of `{}`", self.logic.program.functions[function].name)
                }
                None => format!("lemma {}", self.cited.insert_full(id).0 + 1),
            },
        };
        let reasons = comma_separated(proof.own_authorities().map(reason).collect::<IndexSet<String>>());
        let line = match (case, &reasons[..], &proof.end) {
            ("", "", End::Contradiction) => "by evaluation".into(),
            (_, "", End::Contradiction) => format!("{case}: by evaluation"),
            (_, "", _) => case.into(),
            ("", ..) => format!("by {reasons}"),
            _ => format!("{case}: by {reasons}"),
        };
        if !line.is_empty() {
            self.out.line(format!("{}{line}", "  ".repeat(depth)));
        }
        let cases: Vec<Option<Fact>> = match &proof.end {
            End::Contradiction => Vec::new(),
            End::Either(fact, _) => vec![Some(*fact), fact.opposite()],
            End::Cases(term, cases, _) => {
                let is_complete = self
                    .logic
                    .shapes
                    .ctors(self.logic.shape_of(*term))
                    .is_some_and(|all| all.len() == cases.len());
                cases
                    .iter()
                    .map(|case| Some(Fact::Equal(*term, case.0)))
                    .chain((!is_complete).then_some(None))
                    .collect()
            }
        };
        for (fact, inner) in cases.into_iter().zip(proof.branches()) {
            let title = fact.map_or("otherwise".into(), |fact| format!("if {}", names.fact(fact)));
            self.proof(inner, &title, depth + usize::from(!case.is_empty()), names);
        }
    }
}
