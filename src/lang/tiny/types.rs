//! Tiny's types, as a graph in which names have gone and pointers may close cycles.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::ast::Basic;
use crate::support::ids::{IdVec, define_ids};

define_ids!(TypeId);

pub enum Type<'s> {
    Basic(Basic),
    Null,
    Pointer(TypeId),
    Array(TypeId, u32),
    Struct(IndexMap<&'s str, TypeId>),
}

/// Each type comes after its parts, except for the targets of pointers.
pub struct Types<'s>(pub IdVec<TypeId, Type<'s>>);

impl TypeId {
    pub const INT: Self = Self::of(Basic::Int);
    pub const REAL: Self = Self::of(Basic::Real);
    pub const BOOL: Self = Self::of(Basic::Bool);
    pub const TEXT: Self = Self::of(Basic::Text);
    pub const NULL: Self = Self(4);

    pub const fn of(basic: Basic) -> Self {
        Self(basic as u32)
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::INT | Self::REAL)
    }
}

impl Default for Types<'_> {
    fn default() -> Self {
        Self(
            [Basic::Int, Basic::Real, Basic::Bool, Basic::Text]
                .map(Type::Basic)
                .into_iter()
                .chain([Type::Null])
                .collect(),
        )
    }
}

impl Types<'_> {
    pub fn target(&self, pointer: TypeId) -> Option<TypeId> {
        if let Type::Pointer(target) = self.0[pointer] { Some(target) } else { None }
    }

    pub fn is_aggregate(&self, of: TypeId) -> bool {
        matches!(self.0[of], Type::Array(..) | Type::Struct(_))
    }

    /// Whether a `source` may be stored in a `place`. An alias can convert no int to a real.
    pub fn fits(&self, place: TypeId, source: TypeId, is_alias: bool) -> bool {
        let (mut assumed, mut pending) = (FxHashSet::default(), vec![(place, source, is_alias)]);
        while let Some(pair @ (place, source, is_alias)) = pending.pop() {
            match (&self.0[place], &self.0[source]) {
                _ if place == source || !assumed.insert(pair) => {}
                (Type::Basic(Basic::Real), Type::Basic(Basic::Int)) if !is_alias => {}
                (Type::Pointer(_), Type::Null) => {}
                (Type::Pointer(to), Type::Pointer(from)) => pending.push((*to, *from, true)),
                (Type::Array(to, length), Type::Array(from, other)) if length == other => {
                    pending.push((*to, *from, is_alias))
                }
                (Type::Struct(to), Type::Struct(from)) if to.len() == from.len() => {
                    pending.extend(to.values().zip(from.values()).map(|(&to, &from)| (to, from, is_alias)));
                }
                _ => return false,
            }
        }
        true
    }

    pub fn describe(&self, of: TypeId) -> String {
        format!("`{}`", crate::source::shorten(&self.spell(of, 3)))
    }

    fn spell(&self, of: TypeId, depth: usize) -> String {
        match &self.0[of] {
            Type::Basic(Basic::Text) => "string".into(),
            Type::Basic(basic) => format!("{basic:?}").to_lowercase(),
            Type::Null => "null".into(),
            _ if depth == 0 => "...".into(),
            Type::Pointer(target) => format!("^{}", self.spell(*target, depth - 1)),
            Type::Array(item, length) => format!("{}[{length}]", self.spell(*item, depth - 1)),
            Type::Struct(fields) => {
                let fields =
                    fields.iter().take(8).map(|(name, &of)| format!("{} {name}", self.spell(of, depth - 1)));
                format!("struct {{{}}}", crate::support::text::comma_separated(fields))
            }
        }
    }
}
