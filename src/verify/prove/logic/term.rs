//! Terms and facts. Each term is stored once, so that two are compared as numbers.

use std::rc::Rc;

use indexmap::{Equivalent, IndexSet};
use rustc_hash::FxBuildHasher;

use super::{Logic, Shape};
use crate::functional::data::{CtorId, Data};
use crate::functional::ir::FunId;
use crate::support::ids::{Id, IdVec, define_ids};

define_ids!(Term);

/// The numbers below are left for variables that are numbered by their place in a lemma.
const FIRST_FRESH: u32 = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    /// It stands for any value of its shape.
    Variable(u32, Shape),
    Ctor(CtorId),
    Call(FunId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fact {
    Equal(Term, Term),
    Differ(Term, Term),
    /// The term does not start with this constructor.
    IsNot(Term, CtorId),
}

#[derive(Default)]
pub struct Terms {
    nodes: IndexSet<(Head, Rc<[Term]>), FxBuildHasher>,
    sizes: IdVec<Term, u32>,
    variables: u32,
}

#[derive(Hash)]
struct Borrowed<'b>(Head, &'b [Term]);

impl Equivalent<(Head, Rc<[Term]>)> for Borrowed<'_> {
    fn equivalent(&self, (head, args): &(Head, Rc<[Term]>)) -> bool {
        self.0 == *head && *self.1 == **args
    }
}

impl Fact {
    pub fn sides(self) -> Vec<Term> {
        match self {
            Self::Equal(a, b) | Self::Differ(a, b) => vec![a, b],
            Self::IsNot(term, _) => vec![term],
        }
    }

    pub fn map(self, mut change: impl FnMut(Term) -> Term) -> Self {
        match self {
            Self::Equal(a, b) => Self::Equal(change(a), change(b)),
            Self::Differ(a, b) => Self::Differ(change(a), change(b)),
            Self::IsNot(term, ctor) => Self::IsNot(change(term), ctor),
        }
    }

    /// That a term does start with a constructor is no fact, as it names no fields.
    pub fn opposite(self) -> Option<Self> {
        match self {
            Self::Equal(a, b) => Some(Self::Differ(a, b)),
            Self::Differ(a, b) => Some(Self::Equal(a, b)),
            Self::IsNot(..) => None,
        }
    }
}

impl Logic<'_> {
    pub fn make(&self, head: Head, args: &[Term]) -> Term {
        let terms = &mut *self.terms.borrow_mut();
        terms.nodes.get_index_of(&Borrowed(head, args)).map(Term::new).unwrap_or_else(|| {
            terms.nodes.insert((head, args.into()));
            terms.sizes.push(args.iter().fold(1, |size: u32, &arg| size.saturating_add(terms.sizes[arg])))
        })
    }

    pub fn constant(&self, ctor: CtorId) -> Term {
        self.make(Head::Ctor(ctor), &[])
    }

    pub fn truth(&self, is_true: bool) -> Term {
        self.constant(if is_true { Data::TRUE } else { Data::FALSE })
    }

    pub fn fresh(&self, shape: Shape) -> Term {
        self.terms.borrow_mut().variables += 1;
        let number = FIRST_FRESH + self.terms.borrow().variables;
        self.make(Head::Variable(number, shape), &[])
    }

    pub fn head(&self, term: Term) -> Head {
        self.terms.borrow().nodes[term.index()].0
    }

    pub fn args(&self, term: Term) -> Rc<[Term]> {
        self.terms.borrow().nodes[term.index()].1.clone()
    }

    /// As a tree: a part that is shared counts each time.
    pub fn size(&self, term: Term) -> u32 {
        self.terms.borrow().sizes[term]
    }

    pub fn weight(&self, facts: &[Fact]) -> u32 {
        facts.iter().flat_map(|fact| fact.sides()).map(|side| self.size(side)).fold(0, u32::saturating_add)
    }

    pub fn terms_made(&self) -> usize {
        self.terms.borrow().nodes.len()
    }

    pub fn ctor_of(&self, term: Term) -> Option<CtorId> {
        if let Head::Ctor(ctor) = self.head(term) { Some(ctor) } else { None }
    }

    pub fn callee_of(&self, term: Term) -> Option<FunId> {
        if let Head::Call(function) = self.head(term) { Some(function) } else { None }
    }

    pub fn is_variable(&self, term: Term) -> bool {
        matches!(self.head(term), Head::Variable(..))
    }

    /// Each once, and after its own parts.
    pub fn subterms(&self, roots: impl IntoIterator<Item = Term>) -> IndexSet<Term, FxBuildHasher> {
        fn visit(logic: &Logic, term: Term, found: &mut IndexSet<Term, FxBuildHasher>) {
            if !found.contains(&term) {
                logic.args(term).iter().for_each(|&arg| visit(logic, arg, found));
                found.insert(term);
            }
        }
        let mut found = IndexSet::default();
        roots.into_iter().for_each(|root| visit(self, root, &mut found));
        found
    }

    pub fn terms_in(&self, facts: &[Fact]) -> IndexSet<Term, FxBuildHasher> {
        self.subterms(facts.iter().flat_map(|fact| fact.sides()))
    }

    /// From the left.
    pub fn variables(&self, facts: &[Fact]) -> Vec<Term> {
        self.terms_in(facts).into_iter().filter(|&term| self.is_variable(term)).collect()
    }

    /// Puts the second term of each pair for the first, all at once.
    pub fn replace(&self, term: Term, pairs: &[(Term, Term)]) -> Term {
        if let Some(&(_, new)) = pairs.iter().find(|pair| pair.0 == term) {
            return new;
        }
        let args: Vec<Term> = self.args(term).iter().map(|&arg| self.replace(arg, pairs)).collect();
        if args.is_empty() { term } else { self.make(self.head(term), &args) }
    }

    pub fn replace_in(&self, facts: &[Fact], pairs: &[(Term, Term)]) -> Vec<Fact> {
        facts.iter().map(|fact| fact.map(|side| self.replace(side, pairs))).collect()
    }
}
