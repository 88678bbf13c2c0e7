//! The types of the imperative IR. They describe layout only, so equal layouts are one type.

use indexmap::IndexSet;

use crate::support::ids::{Id, IdVec, define_ids};

define_ids!(TypeId);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Int32,
    Int64,
    Real,
    Text,
    /// Of anything: a `Place::Target` says what is there.
    Address,
    Array(TypeId, u32),
    Record(Vec<TypeId>),
    /// These count references to sets, and let go of them when their block ends.
    Set,
    Elem,
    Visit,
    /// A counted array of 64-bit cells, which threads may share.
    Cells,
}

#[derive(Default)]
pub struct Types {
    /// Each type comes after its parts.
    types: IndexSet<Type>,
    sizes: IdVec<TypeId, u64>,
}

impl Types {
    pub fn id(&mut self, of: Type) -> TypeId {
        let (index, is_new) = self.types.insert_full(of);
        if is_new {
            self.sizes.push(match &self.types[index] {
                Type::Bool => 1,
                Type::Int32 => 4,
                Type::Text | Type::Visit => 16,
                Type::Array(item, length) => self.size(*item).saturating_mul(u64::from(*length).max(1)),
                Type::Record(fields) => fields
                    .iter()
                    .map(|&field| self.size(field).saturating_add(7) & !7)
                    .fold(0, u64::saturating_add),
                _ => 8,
            });
        }
        TypeId::new(index)
    }

    pub fn get(&self, id: TypeId) -> &Type {
        &self.types[id.index()]
    }

    pub fn ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        self.sizes.ids()
    }

    /// In bytes, at most.
    pub fn size(&self, id: TypeId) -> u64 {
        self.sizes[id]
    }
}
