//! Shapes, which stand in for types: sets of values, such as the lists of numerals.
//!
//! A shape is all values, or else lists constructors with a shape for each field. A field that is
//! *recursive*, as the second of `Cons` is, always has the shape that it stands in. So there are few
//! shapes, and an inference that only widens them ends.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::functional::data::CtorId;
use crate::support::ids::{Id, define_ids};

define_ids!(Shape);

/// A field that is as deep as a list of lists of lists of pairs of numerals may be anything.
const MAX_DEPTH: u8 = 5;

/// A recursive field is listed as `Shape::NONE`.
type Ctors = BTreeMap<CtorId, Vec<Shape>>;

impl Shape {
    pub const NONE: Self = Self(0);
    pub const ANY: Self = Self(u32::MAX);
}

pub struct Shapes {
    recursive_fields: FxHashSet<(CtorId, usize)>,
    depths: RefCell<IndexMap<Rc<Ctors>, u8, FxBuildHasher>>,
    unions: RefCell<FxHashMap<(Shape, Shape), Shape>>,
}

impl Shapes {
    pub fn new(recursive_fields: FxHashSet<(CtorId, usize)>) -> Self {
        let depths = RefCell::new([(Rc::default(), 0)].into_iter().collect());
        Self { recursive_fields, depths, unions: RefCell::default() }
    }

    pub fn is_recursive(&self, ctor: CtorId, field: usize) -> bool {
        self.recursive_fields.contains(&(ctor, field))
    }

    pub fn depth(&self, shape: Shape) -> u8 {
        self.depths.borrow().get_index(shape.index()).map_or(0, |(_, &depth)| depth)
    }

    fn table(&self, shape: Shape) -> Option<Rc<Ctors>> {
        self.depths.borrow().get_index(shape.index()).map(|(ctors, _)| ctors.clone())
    }

    fn intern(&self, ctors: Ctors) -> Shape {
        let depth = 1 + ctors.values().flatten().map(|&field| self.depth(field)).max().unwrap_or(0);
        let mut depths = self.depths.borrow_mut();
        let entry = depths.entry(ctors.into());
        let shape = Shape::new(entry.index());
        entry.or_insert(depth);
        shape
    }

    /// `None` if there is no end to them.
    pub fn ctors(&self, shape: Shape) -> Option<Vec<CtorId>> {
        Some(self.table(shape)?.keys().copied().collect())
    }

    pub fn admits(&self, shape: Shape, ctor: CtorId) -> bool {
        self.table(shape).is_none_or(|ctors| ctors.contains_key(&ctor))
    }

    pub fn field(&self, shape: Shape, ctor: CtorId, index: usize) -> Shape {
        match self.table(shape) {
            Some(ctors) if !self.is_recursive(ctor, index) => {
                ctors.get(&ctor).map_or(Shape::NONE, |fields| fields[index])
            }
            _ => shape,
        }
    }

    /// It holds each value of the constructor with such fields, and perhaps more.
    pub fn built(&self, ctor: CtorId, fields: &[Shape]) -> Shape {
        let (mut own, mut inner) = (fields.to_vec(), Shape::NONE);
        for index in (0..fields.len()).filter(|&index| self.is_recursive(ctor, index)) {
            inner = self.union(inner, std::mem::replace(&mut own[index], Shape::NONE));
        }
        own.iter_mut().filter(|field| self.depth(**field) >= MAX_DEPTH).for_each(|field| *field = Shape::ANY);
        self.union(self.intern([(ctor, own)].into()), inner)
    }

    pub fn union(&self, a: Shape, b: Shape) -> Shape {
        if a == b {
            return a;
        }
        if let Some(&known) = self.unions.borrow().get(&(a, b)) {
            return known;
        }
        let (Some(first), Some(second)) = (self.table(a), self.table(b)) else { return Shape::ANY };
        let mut ctors = Ctors::clone(&first);
        for (ctor, fields) in second.iter() {
            let own = ctors.entry(*ctor).or_insert_with(|| fields.clone());
            own.iter_mut().zip(fields).for_each(|(own, &other)| *own = self.union(*own, other));
        }
        let union = self.intern(ctors);
        self.unions.borrow_mut().insert((a, b), union);
        union
    }

    pub fn includes(&self, outer: Shape, inner: Shape) -> bool {
        self.union(outer, inner) == outer
    }
}
