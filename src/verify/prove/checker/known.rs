//! The facts on one branch of a proof, and what follows from them by the laws of equality and of constructors.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::functional::data::CtorId;
use crate::verify::prove::logic::{Fact, Head, Logic, Term, Test};

#[derive(Clone)]
pub struct Known<'l> {
    logic: &'l Logic<'l>,
    /// Each term with the places of its arguments here.
    terms: IndexMap<Term, (Head, Rc<[usize]>), FxBuildHasher>,
    /// For each term, one that it equals. The one that leads to itself stands for its class.
    leaders: Vec<usize>,
    /// For a class, a member that starts with a constructor.
    built: FxHashMap<usize, usize>,
    denials: Vec<Fact>,
    is_absurd: bool,
}

impl<'l> Known<'l> {
    pub fn new(logic: &'l Logic<'l>, variables: Vec<Term>) -> Self {
        let (terms, leaders, built, denials) = Default::default();
        let mut known = Self { logic, terms, leaders, built, denials, is_absurd: false };
        variables.into_iter().for_each(|variable| _ = known.introduce(variable));
        known
    }

    pub fn is_absurd(&self) -> bool {
        self.is_absurd
    }

    pub fn give_up(&mut self) -> Option<()> {
        self.is_absurd = true;
        Some(())
    }

    /// Refuses a variable that is not new.
    pub fn introduce(&mut self, variable: Term) -> Option<()> {
        (!self.terms.contains_key(&variable)).then(|| _ = self.insert(variable, Rc::default()))
    }

    /// Refuses a term that may have no value: one with a strange variable, or a call that may not end.
    pub fn mention(&mut self, term: Term) -> Option<()> {
        let before = self.terms.len();
        self.add(term)?;
        if self.terms.len() > before {
            self.settle();
        }
        Some(())
    }

    fn add(&mut self, term: Term) -> Option<usize> {
        self.terms.get_index_of(&term).or_else(|| {
            match self.logic.head(term) {
                Head::Variable(..) => return None,
                Head::Call(function) if !self.logic.ends[function] => return None,
                Head::Call(function)
                    if self.logic.program.functions[function].arity != self.logic.args(term).len() =>
                {
                    return None;
                }
                Head::Ctor(ctor) if self.logic.arity(ctor) != self.logic.args(term).len() => return None,
                _ => {}
            }
            let args = self.logic.args(term).iter().map(|&arg| self.add(arg)).collect::<Option<_>>()?;
            Some(self.insert(term, args))
        })
    }

    fn insert(&mut self, term: Term, args: Rc<[usize]>) -> usize {
        self.leaders.push(self.terms.len());
        self.terms.insert_full(term, (self.logic.head(term), args)).0
    }

    pub fn assume(&mut self, fact: Fact) -> Option<()> {
        let before = self.terms.len();
        let sides = fact.sides().into_iter().map(|side| self.add(side)).collect::<Option<Vec<_>>>()?;
        let is_equation = matches!(fact, Fact::Equal(..));
        self.denials.extend((!is_equation).then_some(fact));
        if !is_equation || self.merge(sides[0], sides[1]) || self.terms.len() > before {
            self.settle();
        }
        Some(())
    }

    fn class(&self, mut place: usize) -> usize {
        while self.leaders[place] != place {
            place = self.leaders[place];
        }
        place
    }

    fn class_of(&self, term: Term) -> usize {
        self.class(self.terms.get_index_of(&term).expect("the term has been mentioned"))
    }

    fn merge(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.class(a), self.class(b));
        self.leaders[a.max(b)] = a.min(b);
        a != b
    }

    /// Equal arguments give equal results, and equal constructions have the same constructor and equal fields.
    fn settle(&mut self) {
        let mut has_merged = true;
        while std::mem::take(&mut has_merged) {
            let mut seen = FxHashMap::default();
            self.built.clear();
            for place in 0..self.terms.len() {
                let (head, args) = self.terms[place].clone();
                let key = (head, args.iter().map(|&arg| self.class(arg)).collect::<Vec<_>>());
                has_merged |= self.merge(place, *seen.entry(key).or_insert(place));
                if matches!(head, Head::Ctor(_)) {
                    let class = self.class(place);
                    let (other, fields) = self.terms[*self.built.entry(class).or_insert(place)].clone();
                    self.is_absurd |= other != head;
                    args.iter().zip(&*fields).for_each(|(&a, &b)| has_merged |= self.merge(a, b));
                }
            }
        }
        self.is_absurd |= self.denials.iter().any(|denial| match *denial {
            Fact::Differ(a, b) => self.is_same(a, b),
            Fact::IsNot(term, ctor) => {
                self.construction(term).and_then(|built| self.logic.ctor_of(built)) == Some(ctor)
            }
            Fact::Equal(..) => false,
        });
    }

    pub fn is_same(&self, a: Term, b: Term) -> bool {
        self.class_of(a) == self.class_of(b)
    }

    fn construction(&self, term: Term) -> Option<Term> {
        Some(*self.terms.get_index(*self.built.get(&self.class_of(term))?)?.0)
    }

    /// Whether one is reached from the other through at least one field.
    pub fn is_part(&self, part: Term, whole: Term) -> bool {
        let (mut pending, mut reached) = (vec![whole], FxHashSet::default());
        while let Some(term) = pending.pop() {
            let fields = self.construction(term).map(|built| self.logic.args(built)).unwrap_or_default();
            pending.extend(fields.iter().filter(|&&field| reached.insert(self.class_of(field))));
        }
        reached.contains(&self.class_of(part))
    }

    pub fn test(&self, term: Term, ctor: CtorId) -> Test {
        if let Some(built) = self.construction(term) {
            return self.logic.test(built, ctor, &[]);
        }
        let is_denied = |denial: &Fact| matches!(*denial, Fact::IsNot(a, other) if other == ctor && self.is_same(a, term));
        let lacks = |&member: &Term| {
            self.is_same(member, term) && !self.logic.shapes.admits(self.logic.shape_of(member), ctor)
        };
        let differs =
            || self.logic.arity(ctor) == 0 && self.refutes(Fact::Equal(term, self.logic.constant(ctor)));
        if self.denials.iter().any(is_denied) || self.terms.keys().any(lacks) || differs() {
            Test::No
        } else {
            Test::Unknown
        }
    }

    fn refutes(&self, fact: Fact) -> bool {
        let mut copy = self.clone();
        copy.assume(fact).is_some() && copy.is_absurd
    }

    pub fn entails(&mut self, fact: Fact) -> Option<bool> {
        fact.sides().into_iter().try_for_each(|side| self.mention(side))?;
        Some(match fact {
            _ if self.is_absurd => true,
            Fact::Equal(a, b) => self.is_same(a, b),
            Fact::Differ(a, b) => self.refutes(Fact::Equal(a, b)),
            Fact::IsNot(term, ctor) => matches!(self.test(term, ctor), Test::No),
        })
    }

    pub fn exhaust(&mut self, term: Term) -> Option<()> {
        self.mention(term)?;
        let mut left = self.logic.shapes.ctors(self.logic.shape_of(term))?;
        left.retain(|&ctor| !self.is_absurd && !matches!(self.test(term, ctor), Test::No));
        match left[..] {
            [] => self.give_up(),
            [only] => self.assume(Fact::Equal(term, self.logic.constant(only))),
            _ => None,
        }
    }
}
