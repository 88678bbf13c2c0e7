//! The values that need no computing, and the numbers that they are made of.

use crate::support::ids::define_ids;

define_ids!(FunId, Var, SiteId, CtorId, StaticId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(Var),
    Nullary(CtorId),
    Static(StaticId),
    Int(i64),
    Char(char),
    /// The place that an operation blames if it fails. It is the first argument of all that can.
    Site(SiteId),
}

impl Atom {
    pub fn var(self) -> Option<Var> {
        if let Self::Var(var) = self { Some(var) } else { None }
    }
}

pub fn vars_in(atoms: &[Atom]) -> impl Iterator<Item = Var> {
    atoms.iter().filter_map(|atom| atom.var())
}
