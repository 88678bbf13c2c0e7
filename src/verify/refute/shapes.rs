//! A graph of shapes that grows by unification. A shape is a set of constructors with a shape for
//! each field, and may be its own part.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::functional::data::CtorId;
use crate::support::ids::{IdVec, define_ids};

define_ids!(ShapeId);

/// Copying a helper's shapes for each call can take exponential space. Beyond these they are shared.
const MAX_SHAPES: usize = 2_000_000;
const MAX_SHAPES_PER_COPY: usize = 2000;

#[derive(Clone, Default)]
pub struct Shape {
    pub ctors: BTreeMap<CtorId, Vec<ShapeId>>,
    /// Whether some function lists every case, with no catch-all. If not, relatives may belong too.
    pub is_closed: bool,
    merged_into: Option<ShapeId>,
}

#[derive(Default)]
pub struct Shapes(IdVec<ShapeId, Shape>);

impl Shapes {
    pub fn fresh(&mut self) -> ShapeId {
        self.0.push(Shape::default())
    }

    pub fn find(&self, mut id: ShapeId) -> ShapeId {
        while let Some(next) = self.0[id].merged_into {
            id = next;
        }
        id
    }

    pub fn get(&self, id: ShapeId) -> &Shape {
        &self.0[self.find(id)]
    }

    pub fn all(&self) -> &[Shape] {
        &self.0
    }

    pub fn close(&mut self, id: ShapeId) {
        let id = self.find(id);
        self.0[id].is_closed = true;
    }

    /// Lets a shape have `ctor`, and gives the shapes of its fields.
    pub fn admit(&mut self, id: ShapeId, ctor: CtorId, arity: usize) -> Vec<ShapeId> {
        if let Some(fields) = self.get(id).ctors.get(&ctor) {
            return fields.clone();
        }
        let (id, fields) = (self.find(id), (0..arity).map(|_| self.fresh()).collect::<Vec<_>>());
        self.0[id].ctors.insert(ctor, fields.clone());
        fields
    }

    pub fn unify(&mut self, a: ShapeId, b: ShapeId) {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.find(a), self.find(b));
            // The older shape stays, which keeps chains short.
            let (kept, gone) = (a.min(b), a.max(b));
            if kept == gone {
                continue;
            }
            let shape =
                std::mem::replace(&mut self.0[gone], Shape { merged_into: Some(kept), ..Shape::default() });
            self.0[kept].is_closed |= shape.is_closed;
            for (ctor, fields) in shape.ctors {
                pending.extend(
                    self.0[kept]
                        .ctors
                        .entry(ctor)
                        .or_insert_with(|| fields.clone())
                        .iter()
                        .copied()
                        .zip(fields),
                );
            }
        }
    }

    /// The distinct shapes in `roots` and below them.
    pub fn reachable(&self, roots: &[ShapeId]) -> Vec<ShapeId> {
        let mut found: indexmap::IndexSet<ShapeId> = roots.iter().map(|&root| self.find(root)).collect();
        for index in 0.. {
            let Some(&id) = found.get_index(index) else { break };
            found.extend(self.0[id].ctors.values().flatten().map(|&field| self.find(field)));
        }
        found.into_iter().collect()
    }

    /// A copy, so that what one use adds does not show in another.
    pub fn instantiate(&mut self, roots: &[ShapeId]) -> Vec<ShapeId> {
        let originals = self.reachable(roots);
        if self.0.len() > MAX_SHAPES || originals.len() > MAX_SHAPES_PER_COPY {
            return roots.into();
        }
        let copies: FxHashMap<ShapeId, ShapeId> =
            originals.into_iter().map(|id| (id, self.fresh())).collect();
        for (&original, &copy) in &copies {
            let mut shape = self.0[original].clone();
            shape.ctors.values_mut().flatten().for_each(|field| *field = copies[&self.find(*field)]);
            self.0[copy] = shape;
        }
        roots.iter().map(|&root| copies[&self.find(root)]).collect()
    }
}
