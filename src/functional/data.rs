//! A program's constructors and constant terms.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::atom::{Atom, FunId};
pub use super::atom::{CtorId, StaticId};
use super::lookup::Lookup;
use crate::support::ids::{Id, IdVec, define_ids};

define_ids!(Family, LookupId);

#[derive(Clone)]
pub struct Ctor {
    pub name: String,
    pub arity: usize,
    pub role: Role,
    /// The functions whose results this constructor's nodes keep, in hidden fields after their own.
    pub memos: Vec<Memo>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    Zero(Family),
    Successor(Family),
    /// One of the program's [`Digits`], by its number.
    Digit(u32),
    /// What a string of those digits ends in.
    End,
    /// A function with some of its arguments, as fields. The next constructor holds one more.
    Closure {
        function: FunId,
        missing: usize,
    },
}

/// Takes one hidden field for the result, and one for each of the function's other arguments.
#[derive(Clone, Copy)]
pub struct Memo {
    pub function: FunId,
    pub words: usize,
}

/// Two constructors whose chains, such as `Suc(Suc(Zero))`, are held as machine integers.
#[derive(Clone, Copy)]
pub struct Numerals {
    pub zero: CtorId,
    pub successor: CtorId,
}

/// Unary constructors whose short chains, such as `O(I(End))`, are held in one word. A chain that is
/// longer has nodes in front of a full word.
#[derive(Clone)]
pub struct Digits {
    pub digits: Vec<CtorId>,
    pub end: CtorId,
    /// The most digits in a word.
    pub capacity: u32,
}

#[derive(Clone)]
pub struct Data {
    pub ctors: IdVec<CtorId, Ctor>,
    pub families: IdVec<Family, Numerals>,
    pub digits: Option<Digits>,
    lookups: IndexSet<Lookup, FxBuildHasher>,
    by_name: FxHashMap<(String, usize), CtorId>,
    /// Each constant is kept once, after its fields, so equal constants are equal atoms.
    statics: IndexSet<(CtorId, Vec<Atom>), FxBuildHasher>,
}

impl Default for Data {
    fn default() -> Self {
        let mut data = Self {
            ctors: IdVec::default(),
            families: IdVec::default(),
            digits: None,
            lookups: IndexSet::default(),
            by_name: FxHashMap::default(),
            statics: IndexSet::default(),
        };
        for name in ["?", "False", "True"] {
            data.ctor(name, 0);
        }
        data
    }
}

impl Atom {
    pub const TRUE: Self = Self::Nullary(Data::TRUE);
    pub const FALSE: Self = Self::Nullary(Data::FALSE);
}

impl Data {
    /// Stands where there is no value yet. These three have the same numbers in `term.h`.
    pub const UNKNOWN: CtorId = CtorId(0);
    pub const FALSE: CtorId = CtorId(1);
    pub const TRUE: CtorId = CtorId(2);

    pub fn ctor(&mut self, name: &str, arity: usize) -> CtorId {
        let ctor = || Ctor { name: name.into(), arity, role: Role::Plain, memos: Vec::new() };
        *self.by_name.entry((name.into(), arity)).or_insert_with(|| self.ctors.push(ctor()))
    }

    /// The constructed term as an atom, if all its fields are constant.
    pub fn constant(&mut self, ctor: CtorId, fields: &[Atom]) -> Option<Atom> {
        if fields.is_empty() {
            return Some(Atom::Nullary(ctor));
        }
        // Closures stay out, so that the code alone shows which functions are used.
        let is_data = |atom: &Atom| {
            atom.var().is_none() && self.ctor_of(*atom).and_then(|ctor| self.closure(ctor)).is_none()
        };
        let is_constant = self.closure(ctor).is_none() && fields.iter().all(is_data);
        is_constant.then(|| Atom::Static(StaticId::new(self.statics.insert_full((ctor, fields.into())).0)))
    }

    pub fn parts(&self, id: StaticId) -> (CtorId, &[Atom]) {
        let (ctor, fields) = &self.statics[id.index()];
        (*ctor, fields)
    }

    pub fn statics(&self) -> impl Iterator<Item = StaticId> + use<> {
        (0..self.statics.len()).map(StaticId::new)
    }

    pub fn ctor_of(&self, atom: Atom) -> Option<CtorId> {
        match atom {
            Atom::Nullary(ctor) => Some(ctor),
            Atom::Static(id) => Some(self.parts(id).0),
            _ => None,
        }
    }

    /// Adds the constructors of a function's closures, and gives the one that holds `held` arguments.
    pub fn add_closures(&mut self, function: FunId, name: &str, held: usize, arity: usize) -> CtorId {
        let first = CtorId::new(self.ctors.len());
        for fields in held..arity {
            let role = Role::Closure { function, missing: arity - fields };
            self.ctors.push(Ctor { name: format!("<{name}>"), arity: fields, role, memos: Vec::new() });
        }
        first
    }

    /// The function, and how many arguments it still lacks.
    pub fn closure(&self, ctor: CtorId) -> Option<(FunId, usize)> {
        if let Role::Closure { function, missing } = self.ctors[ctor].role {
            Some((function, missing))
        } else {
            None
        }
    }

    /// The constructor of a structure, or an unsaturated closure, after `more` arguments.
    pub fn extended(&mut self, ctor: CtorId, more: usize) -> CtorId {
        let Ctor { name, arity, role, .. } = self.ctors[ctor].clone();
        if matches!(role, Role::Closure { .. }) {
            CtorId::new(ctor.index() + more)
        } else {
            self.ctor(&name, arity + more)
        }
    }

    pub fn add_lookup(&mut self, lookup: Lookup) -> LookupId {
        LookupId::new(self.lookups.insert_full(lookup).0)
    }

    pub fn lookup(&self, id: LookupId) -> &Lookup {
        &self.lookups[id.index()]
    }

    pub fn lookups(&self) -> impl Iterator<Item = &Lookup> {
        self.lookups.iter()
    }

    /// Whether all that the constructor builds is a node, and never a numeral or a word of digits.
    pub fn is_always_node(&self, ctor: CtorId) -> bool {
        self.ctors[ctor].arity > 0 && matches!(self.ctors[ctor].role, Role::Plain | Role::Closure { .. })
    }

    /// Whether it has no fields and no role, so that its word follows from its number.
    pub fn is_bare(&self, ctor: CtorId) -> bool {
        self.ctors[ctor].arity == 0 && self.ctors[ctor].role == Role::Plain
    }

    pub fn is_digit(&self, ctor: CtorId) -> bool {
        matches!(self.ctors[ctor].role, Role::Digit(_))
    }

    pub fn successor_of(&self, ctor: CtorId) -> Option<Family> {
        if let Role::Successor(family) = self.ctors[ctor].role { Some(family) } else { None }
    }
}

impl Digits {
    /// The bits of one digit.
    pub fn width(&self) -> u32 {
        self.digits.len().next_power_of_two().ilog2()
    }
}

impl Ctor {
    /// The words after a node's header.
    pub fn size(&self) -> usize {
        self.arity + self.memos.iter().map(|memo| memo.words).sum::<usize>()
    }

    /// The index of the first hidden field that belongs to `function`.
    pub fn memo_offset(&self, function: FunId) -> usize {
        let before = self.memos.iter().take_while(|memo| memo.function != function);
        self.arity + before.map(|memo| memo.words).sum::<usize>()
    }
}
