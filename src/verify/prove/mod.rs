//! `avac prove`: shows that a call fails no contract, whatever its arguments.
//!
//! A verdict rests on `logic`, `duties` and `checker`, and on how `prover` puts those together. `search` is not trusted.

mod checker;
mod duties;
mod logic;
mod omit;
mod outline;
mod proof;
mod prover;
mod roles;
mod search;
mod show;

use std::time::Instant;

use super::refute::{Counterexample, Domain, Effort, Inference, refute};
use crate::functional::ir::FunId;
use crate::lang::avalancha::checked::Program;
use crate::source::Span;
use logic::{Instance, Logic, Shape};
pub use omit::omit_proved;
use prover::{Gap, Prover};
use roles::Roles;
use search::{Fuel, ROUNDS};
use show::Names;

/// About a gigabyte.
const MAX_TERMS: usize = 8_000_000;

pub enum Verdict {
    /// With `shapes`, only for arguments of those.
    Proved {
        shapes: Option<String>,
        outline: String,
        is_known_to_end: bool,
    },
    Refuted(Counterexample),
    Unknown(Option<OpenGoal>),
}

impl Verdict {
    pub fn word(&self) -> &'static str {
        match self {
            Self::Proved { shapes: None, .. } => "proved",
            Self::Proved { .. } => "proved for its shapes",
            Self::Refuted(_) => "refuted",
            Self::Unknown(_) => "unknown",
        }
    }
}

pub struct OpenGoal {
    pub contract: Span,
    pub claim: String,
    /// It does not follow from what is known there: some contract says too little.
    pub is_false: bool,
    /// A function in it that is not known to end.
    pub opaque: Option<String>,
}

struct Subject {
    function: FunId,
    shapes: Vec<Shape>,
    verdict: Verdict,
    /// The last round in which a better verdict is worth a try.
    last_round: usize,
}

/// A quick round of proving comes first, since `refute` can only run out of time on what is true.
pub fn prove(program: &Program, functions: &[FunId], effort: Effort) -> Vec<Verdict> {
    let (start, mut inference) = (Instant::now(), Inference::of(program));
    let (logic, roles) = (Logic::new(program, inference.recursive_fields.clone()), Roles::new(program));
    let is_over = || {
        start.elapsed() > effort.time.mul_f32(0.85)
            || (effort.should_stop)()
            || logic.terms_made() > MAX_TERMS
    };
    let fuel = Fuel::new(u64::MAX, &is_over);
    let mut prover = Prover::new(&logic, &roles, &fuel);

    // The other functions with a postcondition may be lemmas.
    let others =
        program.functions.ids().filter(|id| program.functions[*id].post.is_some() && !functions.contains(id));
    let subject = |function: FunId| {
        let shapes = shapes(&logic, &mut inference, function);
        Subject { function, shapes, verdict: Verdict::Unknown(None), last_round: ROUNDS.len() }
    };
    let mut subjects: Vec<Subject> = functions.iter().copied().chain(others).map(subject).collect();
    for round in 0..ROUNDS.len() {
        let is_open = |subject: &Subject| subject.last_round >= round;
        let mut turns: Vec<usize> = (0..subjects.len()).collect();
        turns.sort_by_key(|&index| (round == 0 && index >= functions.len(), subjects[index].function));
        for index in turns {
            if is_open(&subjects[index]) && subjects[..functions.len()].iter().any(is_open) && !is_over() {
                subjects[index].advance(&logic, &mut prover, round);
            }
        }
        if round == 0 {
            try_to_refute(
                program,
                &mut subjects[..functions.len()],
                Effort { time: effort.time / 20, ..effort },
            );
        }
    }
    subjects.truncate(functions.len());
    try_to_refute(
        program,
        &mut subjects,
        Effort { time: effort.time.saturating_sub(start.elapsed()), ..effort },
    );
    subjects.into_iter().map(|subject| subject.verdict).collect()
}

impl Subject {
    fn advance(&mut self, logic: &Logic, prover: &mut Prover, round: usize) {
        let (name, arity) = (logic.program.functions[self.function].name.text, self.shapes.len());
        let is_known_to_end = logic.ends[self.function];
        let mut attempt = |instance: Instance| {
            let proofs = prover.prove(&instance, round)?;
            Ok::<_, Gap>(outline::outline(logic, &prover.search.lemmas(), &proofs))
        };
        let for_any = match attempt((self.function, vec![Shape::ANY; arity])) {
            Ok(outline) => {
                (self.verdict, self.last_round) =
                    (Verdict::Proved { shapes: None, outline, is_known_to_end }, 0);
                return;
            }
            Err(_) if matches!(self.verdict, Verdict::Proved { .. }) => return,
            Err(gap) => gap,
        };
        // A precondition that gives the shapes leaves nothing to add.
        let mut narrowed = vec![Shape::ANY; arity];
        logic.program.functions[self.function].pre.iter().for_each(|pre| logic.narrow(pre, &mut narrowed));
        let says_more = narrowed
            .iter()
            .zip(&self.shapes)
            .any(|(&given, &inferred)| given == Shape::ANY && inferred != given);
        match if says_more { attempt((self.function, self.shapes.clone())) } else { Err(for_any.clone()) } {
            Ok(outline) => {
                self.verdict = Verdict::Proved {
                    shapes: Some(Names::new(logic).shapes(name, &self.shapes)),
                    outline,
                    is_known_to_end,
                };
                self.last_round = usize::from(!for_any.is_final());
            }
            // The time is up, and the goal that the last round left says more.
            Err(_) if prover.fuel.is_out() && matches!(self.verdict, Verdict::Unknown(Some(_))) => {}
            Err(gap) => {
                self.last_round = if gap.is_final() && for_any.is_final() { 0 } else { self.last_round };
                self.verdict = Verdict::Unknown(open_goal(logic, prover, gap));
            }
        }
    }
}

fn open_goal(logic: &Logic, prover: &Prover, gap: Gap) -> Option<OpenGoal> {
    let Gap::Goal { check, facts, is_false } = gap else { return None };
    let function = &logic.program.functions[check.function];
    let contract = if check.is_pre { &function.pre } else { &function.post }.as_ref()?.span;
    let facts = prover.with_calls(&facts);
    let opaque = logic
        .terms_in(&facts)
        .into_iter()
        .find_map(|term| logic.callee_of(term).filter(|&id| !logic.ends[id]));
    let opaque = opaque.map(|id| logic.program.functions[id].name.to_string());
    Some(OpenGoal { contract, claim: Names::new(logic).claim(&facts), is_false, opaque })
}

fn try_to_refute(program: &Program, subjects: &mut [Subject], effort: Effort) {
    let open: Vec<&mut Subject> =
        subjects.iter_mut().filter(|one| matches!(one.verdict, Verdict::Unknown(_))).collect();
    let functions: Vec<FunId> = open.iter().map(|subject| subject.function).collect();
    for (subject, report) in open.into_iter().zip(refute(program, &functions, effort)) {
        if let Some(found) = report.counterexample {
            (subject.verdict, subject.last_round) = (Verdict::Refuted(found), 0);
        }
    }
}

/// Those that `refute` tries. Where it would make up constructors, any value will do.
fn shapes(logic: &Logic, inference: &mut Inference, function: FunId) -> Vec<Shape> {
    let mut data = logic.program.data.clone();
    let domain = Domain::of(inference, function, &["?A", "?B", "?C"].map(|name| data.ctor(name, 0)));
    let mut shapes = domain.choices.map(|_| Shape::NONE);
    let mut has_widened = true;
    while std::mem::take(&mut has_widened) {
        for sort in domain.choices.ids().rev() {
            for choice in &domain.choices[sort] {
                let fields: Vec<Shape> = choice.fields.iter().map(|&field| shapes[field]).collect();
                let is_made_up = data.ctors[choice.ctor].name.starts_with('?');
                let own = if is_made_up { Shape::ANY } else { logic.shapes.built(choice.ctor, &fields) };
                has_widened |= !logic.shapes.includes(shapes[sort], own);
                shapes[sort] = logic.shapes.union(shapes[sort], own);
            }
        }
    }
    domain.params.iter().map(|&sort| shapes[sort]).collect()
}
