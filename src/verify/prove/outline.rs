//! `--explain`: a proof's inductions, cases and lemmas, without its calculations.

use indexmap::IndexSet;

use super::duties::Check;
use super::logic::{Fact, Logic};
use super::proof::{Authority, End, Ground, LemmaId, Lemmas, Proof};
use super::show::Names;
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
    let mut shown = IndexSet::new();
    for &(check, id) in proofs {
        if shown.insert((check, Names::new(logic).claim(&lemmas[id].facts))) {
            this.lemma(&check.describe(logic.program), id);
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
    fn lemma(&mut self, title: &str, id: LemmaId) {
        let (lemma, mut names) = (&self.lemmas[id], Names::new(self.logic));
        self.out.line(format!("{title}: {}", names.claim(&lemma.facts)));
        match &lemma.ground {
            Ground::Postcondition(function) => self.out.line(format!(
                "  by the postcondition of `{}`",
                self.logic.program.functions[*function].name
            )),
            Ground::Proof { order, proof } => {
                let is_induction = proof.authorities().contains(&Authority::Hypothesis);
                let variable = order.first().filter(|_| is_induction).map(|&first| names.term(first));
                variable
                    .into_iter()
                    .for_each(|variable| self.out.line(format!("  by induction on {variable}")));
                self.proof(proof, "", 1, &mut names);
            }
        }
    }

    fn proof(&mut self, proof: &Proof, case: &str, depth: usize, names: &mut Names) {
        let reason = |authority: Authority| match authority {
            Authority::Hypothesis => "the hypothesis".into(),
            Authority::Lemma(id) => format!("lemma {}", self.cited.insert_full(id).0 + 1),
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
