//! Constant terms: machine words where possible, and otherwise a table that is built at start-up.
//!
//! The encodings are those of `term.h`.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::functional::data::{Data, Family, Role, StaticId};
use crate::functional::ir::Atom;
use crate::support::ids::IdVec;

pub struct Constants<'p> {
    data: &'p Data,
    numerals: IdVec<StaticId, Option<(Family, u64)>>,
    indices: FxHashMap<Atom, usize>,
    /// One line each: `0` and a word, or a shape's number and the indices of its fields.
    table: String,
    globals: usize,
}

impl<'p> Constants<'p> {
    /// The first places are for the `globals`, which have no value yet.
    pub fn new(data: &'p Data, globals: usize) -> Self {
        let mut constants = Self {
            data,
            numerals: IdVec::default(),
            indices: FxHashMap::default(),
            table: String::new(),
            globals,
        };
        constants.table = format!("0 {}\n", constants.word(Atom::Nullary(Data::UNKNOWN)).unwrap_or_default())
            .repeat(globals);
        for (ctor, fields) in data.statics().map(|id| data.parts(id)) {
            let inner =
                constants.numeral(fields[0]).filter(|&(family, _)| data.successor_of(ctor) == Some(family));
            constants.numerals.push(inner.map(|(family, value)| (family, value + 1)));
        }
        constants
    }

    /// How many low bits of a numeral are not its value.
    pub fn numeral_shift(&self) -> u32 {
        1 + self.data.families.len().next_power_of_two().ilog2()
    }

    pub fn numeral(&self, atom: Atom) -> Option<(Family, u64)> {
        match atom {
            Atom::Static(id) => self.numerals[id],
            Atom::Nullary(ctor) => {
                if let Role::Zero(family) = self.data.ctors[ctor].role {
                    Some((family, 0))
                } else {
                    None
                }
            }
            _ => None,
        }
    }

    fn word(&self, atom: Atom) -> Option<u64> {
        match (self.numeral(atom), atom) {
            (Some((family, value)), _) => Some(value << self.numeral_shift() | u64::from(family.0) << 1 | 1),
            (None, Atom::Nullary(ctor)) => Some(u64::from(ctor.0) << 3 | 2),
            (None, Atom::Int(number)) => Some((number as u64) << 1 | 1),
            (None, Atom::Site(site)) => Some(u64::from(site.0) << 1 | 1),
            (None, Atom::Char(letter)) => Some(u64::from(letter) << 3 | 6),
            _ => None,
        }
    }

    /// The constant's place in the array `constants`.
    pub fn index(&mut self, atom: Atom) -> usize {
        if let Some(&index) = self.indices.get(&atom) {
            return index;
        }
        let _ = match (self.word(atom), atom) {
            (Some(word), _) => writeln!(self.table, "0 {word}"),
            (None, Atom::Static(id)) => {
                let (ctor, fields) = self.data.parts(id);
                let fields: String = fields.iter().map(|&field| format!(" {}", self.index(field))).collect();
                writeln!(self.table, "{}{fields}", ctor.0)
            }
            _ => unreachable!("a variable is no constant"),
        };
        self.indices.insert(atom, self.len());
        self.len() - 1
    }

    pub fn len(&self) -> usize {
        self.globals + self.indices.len()
    }

    pub fn table(&self) -> &str {
        &self.table
    }
}
