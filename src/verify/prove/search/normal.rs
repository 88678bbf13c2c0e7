//! Simplifies terms by the facts, the rules and the lemmas, and notes each equation that it relies on.

use rustc_hash::FxHashMap;

use super::Search;
use crate::functional::data::CtorId;
use crate::verify::prove::logic::{Choice, Fact, Term};
use crate::verify::prove::proof::{Authority, Step};
use crate::verify::prove::roles::Role;

const MAX_DEPTH: usize = 300;
const MAX_SIZE: u32 = 400;

pub struct Normaliser<'n, 's> {
    search: &'n Search<'s>,
    /// Each equation among them is used from left to right.
    pub facts: &'n [Fact],
    pub steps: Vec<Step>,
    done: FxHashMap<Term, Term>,
    /// For a call that stays, the test that it waits for.
    pub blocked: FxHashMap<Term, (Term, CtorId)>,
    depth: usize,
}

impl<'n, 's> Normaliser<'n, 's> {
    pub fn new(search: &'n Search<'s>, facts: &'n [Fact]) -> Self {
        let (steps, done, blocked) = Default::default();
        Self { search, facts, steps, done, blocked, depth: 0 }
    }

    pub fn term(&mut self, term: Term) -> Term {
        if let Some(&known) = self.done.get(&term) {
            return known;
        }
        // A term that comes back while it is being simplified stays as it is.
        self.done.insert(term, term);
        self.depth += 1;
        let inside = self.with_normal_args(term);
        let result = if self.search.logic.size(inside) > MAX_SIZE {
            term
        } else if inside != term {
            self.term(inside)
        } else if self.search.fuel.spend(1) && self.depth < MAX_DEPTH {
            self.rewrite(term).map_or(term, |next| self.term(next))
        } else {
            term
        };
        self.depth -= 1;
        self.done.insert(term, result);
        result
    }

    fn with_normal_args(&mut self, term: Term) -> Term {
        let logic = self.search.logic;
        let args: Vec<Term> = logic.args(term).iter().map(|&arg| self.term(arg)).collect();
        if args.is_empty() { term } else { logic.make(logic.head(term), &args) }
    }

    fn rewrite(&mut self, term: Term) -> Option<Term> {
        let logic = self.search.logic;
        logic.ctor_of(term).is_none().then_some(())?;
        let equal = |fact: &Fact| match *fact {
            Fact::Equal(a, b) if a == term && !logic.subterms([b]).contains(&a) => Some(b),
            _ => None,
        };
        (self.facts.iter().find_map(equal))
            .or_else(|| self.only_value(term))
            .or_else(|| self.by_equality(term))
            .or_else(|| self.unfold(term))
            .or_else(|| self.by_lemma(term))
    }

    fn only_value(&mut self, term: Term) -> Option<Term> {
        let logic = self.search.logic;
        let [ctor] = logic.shapes.ctors(logic.shape_of(term))?[..] else { return None };
        (logic.arity(ctor) == 0).then(|| {
            self.steps.push(Step::Exhaust(term));
            logic.constant(ctor)
        })
    }

    fn by_equality(&mut self, term: Term) -> Option<Term> {
        let (equality, a, b) = self.search.equality_in(term)?;
        let is_same = self.decide(Fact::Equal(a, b))?;
        self.steps.push(if is_same { equality.affirm(a) } else { equality.deny(0, a, b) });
        Some(self.search.logic.truth(is_same))
    }

    /// Goes on through the helpers that the rule ends in. If one of those waits, the call stays whole.
    fn unfold(&mut self, term: Term) -> Option<Term> {
        let (logic, mut call, mut calls) = (self.search.logic, term, Vec::new());
        loop {
            let test = &mut |term, ctor| logic.test(term, ctor, self.facts);
            let result = match logic.choose(logic.callee_of(call)?, &logic.args(call), test) {
                Choice::Made(body) => logic.result_of(&body),
                Choice::Blocked(on, ctor) => {
                    self.blocked.insert(term, (on, ctor));
                    return None;
                }
            };
            (logic.size(result) <= MAX_SIZE && self.search.fuel.spend(2)).then_some(())?;
            calls.push(Step::Unfold(call));
            if logic.callee_of(result).is_none_or(|callee| self.search.roles.of[callee] != Role::Helper) {
                self.steps.extend(calls);
                return Some(result);
            }
            call = self.with_normal_args(result);
        }
    }

    fn by_lemma(&mut self, term: Term) -> Option<Term> {
        let (search, library) = (self.search, self.search.library.borrow());
        for rule in library.rules.get(&search.logic.callee_of(term)?)? {
            let mut values = Vec::new();
            if search.fuel.spend(1) && search.matches(rule.left, term, &mut values) {
                let result = search.logic.replace(rule.right, &values);
                if search.logic.size(result) <= MAX_SIZE && search.is_above(term, result) {
                    self.steps.push(Step::Use {
                        authority: Authority::Lemma(rule.lemma),
                        values,
                        denied: Some(0),
                    });
                    self.steps.extend(rule.needs_shape.then_some(Step::Exhaust(term)));
                    return Some(result);
                }
            }
        }
        None
    }

    /// Whether a fact about normal terms is plainly true, or plainly false.
    pub fn decide(&self, fact: Fact) -> Option<bool> {
        let logic = self.search.logic;
        match fact {
            Fact::IsNot(term, ctor) => match logic.ctor_of(term) {
                Some(own) => Some(own != ctor),
                None => self.facts.contains(&fact).then_some(true),
            },
            Fact::Differ(a, b) => self.decide(Fact::Equal(a, b)).map(|is_same| !is_same),
            Fact::Equal(a, b) if a == b => Some(true),
            Fact::Equal(a, b) => {
                let is_not = |term, other| {
                    logic.ctor_of(other).is_some_and(|ctor| self.facts.contains(&Fact::IsNot(term, ctor)))
                };
                let is_denied = [(a, b), (b, a)]
                    .iter()
                    .any(|&(a, b)| self.facts.contains(&Fact::Differ(a, b)) || is_not(a, b));
                let clashes = || {
                    let (first, second) = (logic.ctor_of(a)?, logic.ctor_of(b)?);
                    let is_apart = |(&a, &b): (&Term, &Term)| self.decide(Fact::Equal(a, b)) == Some(false);
                    Some(first != second || logic.args(a).iter().zip(&*logic.args(b)).any(is_apart))
                };
                (is_denied || clashes() == Some(true)).then_some(false)
            }
        }
    }
}
