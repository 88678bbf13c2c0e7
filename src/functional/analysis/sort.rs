//! A sort: the set of outermost shapes that a value may have.

use crate::functional::data::{CtorId, Data, Family, Numerals};
use crate::functional::ir::Kind;
use crate::support::threshold::Threshold;

/// Larger sets are widened to `Any`, which bounds how often a sort can grow.
const MAX_SHAPES: Threshold = Threshold { usual: 40, shrunk: 2..7 };

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// Built by this constructor. For a successor: a numeral in a machine word.
    Ctor(CtorId),
    /// A successor around something that is no numeral, such as `Suc(Nil)`. It is a node.
    Odd(CtorId),
    /// A machine integer.
    Int,
    Char,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sort {
    /// In order, without repeats. Empty if no value ever arrives.
    Of(Vec<Shape>),
    Any,
}

impl Shape {
    pub fn ctor(self) -> Option<CtorId> {
        if let Self::Ctor(ctor) | Self::Odd(ctor) = self { Some(ctor) } else { None }
    }

    pub fn is(self, kind: Kind, data: &Data) -> bool {
        match kind {
            Kind::Int => self == Self::Int,
            Kind::Char => self == Self::Char,
            Kind::Closure => self.ctor().is_some_and(|ctor| data.closure(ctor).is_some()),
        }
    }

    pub fn is_always_node(self, data: &Data) -> bool {
        self.may_be_node(data) && self.ctor().is_none_or(|ctor| !data.is_digit(ctor))
    }

    pub fn may_be_node(self, data: &Data) -> bool {
        match self {
            Self::Ctor(ctor) => data.ctors[ctor].arity > 0 && data.successor_of(ctor).is_none(),
            Self::Odd(_) => true,
            Self::Int | Self::Char => false,
        }
    }
}

impl Sort {
    pub const EMPTY: Self = Self::Of(Vec::new());

    pub fn of(shapes: impl IntoIterator<Item = Shape>) -> Self {
        let mut shapes: Vec<Shape> = shapes.into_iter().collect();
        shapes.sort();
        shapes.dedup();
        if shapes.len() > MAX_SHAPES.get() { Self::Any } else { Self::Of(shapes) }
    }

    pub fn boolean() -> Self {
        Self::of([Data::FALSE, Data::TRUE].map(Shape::Ctor))
    }

    pub fn numeral(data: &Data, family: Family) -> Self {
        let Numerals { zero, successor } = data.families[family];
        Self::of([zero, successor].map(Shape::Ctor))
    }

    /// Widens this sort to hold `other`, and tells whether it grew.
    pub fn absorb(&mut self, other: &Self) -> bool {
        *self = match (&*self, other) {
            _ if other.is_within(self) => return false,
            (Self::Of(ours), Self::Of(theirs)) => Self::of(ours.iter().chain(theirs).copied()),
            _ => Self::Any,
        };
        true
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::EMPTY
    }

    pub fn is_within(&self, other: &Self) -> bool {
        *other == Self::Any || self.all(|shape| other.has(shape))
    }

    pub fn has(&self, shape: Shape) -> bool {
        !self.all(|other| other != shape)
    }

    pub fn has_ctor(&self, ctor: CtorId) -> bool {
        !self.all(|shape| shape.ctor() != Some(ctor))
    }

    pub fn all(&self, holds: impl Fn(Shape) -> bool) -> bool {
        matches!(self, Self::Of(shapes) if shapes.iter().copied().all(holds))
    }

    pub fn may_be_node(&self, data: &Data) -> bool {
        !self.all(|shape| !shape.may_be_node(data))
    }

    /// Its constructors, if it has some and they are all bare.
    pub fn as_axis(&self, data: &Data) -> Option<Vec<CtorId>> {
        let Self::Of(shapes) = self else { return None };
        let ctors = shapes.iter().map(|shape| shape.ctor().filter(|&ctor| data.is_bare(ctor)));
        ctors.collect::<Option<Vec<_>>>().filter(|axis| !axis.is_empty())
    }

    pub fn filter(&self, keep: impl Fn(Shape) -> bool) -> Self {
        match self {
            Self::Of(shapes) => Self::Of(shapes.iter().copied().filter(|&shape| keep(shape)).collect()),
            Self::Any => Self::Any,
        }
    }

    /// What is left in the arm for `ctor`.
    pub fn only(&self, ctor: CtorId, data: &Data) -> Self {
        let odd = data.successor_of(ctor).map(|_| Shape::Odd(ctor));
        Self::of([Shape::Ctor(ctor)].into_iter().chain(odd).filter(|&shape| self.has(shape)))
    }

    /// What is left after the arms for `ctors` were not taken.
    pub fn without(&self, ctors: &[CtorId]) -> Self {
        self.filter(|shape| shape.ctor().is_none_or(|ctor| !ctors.contains(&ctor)))
    }
}
