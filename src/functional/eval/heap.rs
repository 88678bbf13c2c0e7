//! Values, and the arena that holds their nodes. A collection copies what is alive (Cheney, 1970).

use rustc_hash::FxHashMap;

use crate::support::ids::{Id, IdVec, define_ids};

define_ids!(ShapeId, RoutineId);

/// An integer, a character, a shape without fields, or the index of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Value(u64);

impl Value {
    /// What a slot holds before it is written.
    pub(super) const NOTHING: Self = Self::int(0);
    pub(super) const FALSE: Self = Self::bare(ShapeId::FALSE);
    pub(super) const TRUE: Self = Self::bare(ShapeId::TRUE);

    pub(super) const fn int(number: i64) -> Self {
        Self((number << 1 | 1) as u64)
    }

    pub(super) fn char(letter: char) -> Self {
        Self(u64::from(letter) << 3 | 6)
    }

    pub(super) const fn bare(shape: ShapeId) -> Self {
        Self((shape.0 as u64) << 3 | 2)
    }

    pub(super) fn truth(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    pub(super) fn as_int(self) -> Option<i64> {
        (self.0 & 1 == 1).then_some(self.0 as i64 >> 1)
    }

    pub(super) fn as_char(self) -> Option<char> {
        (self.0 & 7 == 6).then(|| char::from_u32((self.0 >> 3) as u32)).flatten()
    }

    fn as_bare(self) -> Option<ShapeId> {
        (self.0 & 7 == 2).then_some(ShapeId((self.0 >> 3) as u32))
    }

    fn as_node(self) -> Option<usize> {
        (self.0 & 3 == 0).then_some((self.0 >> 2) as usize)
    }
}

impl ShapeId {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

pub struct Shape {
    pub name: String,
    pub arity: usize,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Structure,
    /// The next shape holds one argument more.
    Closure {
        routine: RoutineId,
        missing: usize,
    },
    /// The `False` of a call that matched no rule. Its fields are the call's site and its arguments.
    Miss(RoutineId),
}

pub struct Heap {
    pub shapes: IdVec<ShapeId, Shape>,
    structures: FxHashMap<(String, usize), ShapeId>,
    /// A node is its bare shape, and then its fields. One that has been copied starts with its new self.
    words: Vec<Value>,
}

impl Default for Heap {
    fn default() -> Self {
        let mut heap = Self { shapes: IdVec::default(), structures: FxHashMap::default(), words: Vec::new() };
        for name in ["False", "True"] {
            heap.structure(name, 0);
        }
        heap
    }
}

impl Heap {
    pub fn structure(&mut self, name: &str, arity: usize) -> ShapeId {
        let shape = || Shape { name: name.into(), arity, role: Role::Structure };
        *self.structures.entry((name.into(), arity)).or_insert_with(|| self.shapes.push(shape()))
    }

    pub fn words(&self) -> usize {
        self.words.len()
    }

    pub fn make(&mut self, shape: ShapeId, fields: impl IntoIterator<Item = Value>) -> Value {
        let node = Value((self.words.len() as u64) << 2);
        self.words.push(Value::bare(shape));
        self.words.extend(fields);
        node
    }

    /// A structure, or a closure that lacks several arguments, with one more.
    pub fn extend(&mut self, old: Value, shape: ShapeId, last: Value) -> Value {
        let Shape { name, arity, role } = &self.shapes[shape];
        let arity = *arity;
        let longer = match role {
            Role::Closure { .. } => ShapeId::new(shape.index() + 1),
            _ => self.structure(&name.clone(), arity + 1),
        };
        let node = self.make(longer, []);
        old.as_node().into_iter().for_each(|index| self.words.extend_from_within(index + 1..=index + arity));
        self.words.push(last);
        node
    }

    /// `None` for an integer or a character.
    pub fn shape_of(&self, value: Value) -> Option<ShapeId> {
        value.as_node().map_or(value, |index| self.words[index]).as_bare()
    }

    pub fn role_of(&self, value: Value) -> Option<Role> {
        self.shape_of(value).map(|shape| self.shapes[shape].role)
    }

    pub fn is_miss(&self, value: Value) -> bool {
        matches!(self.role_of(value), Some(Role::Miss(_)))
    }

    pub fn is_closure(&self, value: Value) -> bool {
        matches!(self.role_of(value), Some(Role::Closure { .. }))
    }

    /// The value as the program sees it.
    pub fn plain(&self, value: Value) -> Value {
        if self.is_miss(value) { Value::FALSE } else { value }
    }

    pub fn field(&self, node: Value, index: usize) -> Value {
        self.words[(node.0 >> 2) as usize + 1 + index]
    }

    pub fn fields(&self, value: Value) -> &[Value] {
        let node = value.as_node().zip(self.shape_of(value));
        node.map_or(&[], |(index, shape)| &self.words[index + 1..][..self.shapes[shape].arity])
    }

    /// Keeps what `roots` reach, and updates those. Without `keeps_misses`, each becomes a plain `False`.
    pub fn collect<'r>(&mut self, roots: impl Iterator<Item = &'r mut Value>, keeps_misses: bool) {
        let mut old = std::mem::take(&mut self.words);
        let mut copy = |heap: &mut Self, value: Value| {
            let Some(index) = value.as_node() else { return value };
            let Some(shape) = old[index].as_bare() else { return old[index] };
            let Shape { arity, role, .. } = heap.shapes[shape];
            if matches!(role, Role::Miss(_)) && !keeps_misses {
                return Value::FALSE;
            }
            old[index] = heap.make(shape, old[index + 1..][..arity].iter().copied());
            old[index]
        };
        roots.for_each(|root| *root = copy(self, *root));
        let mut scanned = 0;
        while let Some(&word) = self.words.get(scanned) {
            self.words[scanned] = copy(self, word);
            scanned += 1;
        }
    }
}
