//! Constant terms: machine words where possible, and otherwise a table that is built at start-up.
//!
//! The encodings are those of `term.h`.

use rustc_hash::FxHashMap;

use crate::functional::data::{CtorId, Data, Family, LookupId, Role, StaticId};
use crate::functional::ir::Atom;
use crate::functional::lookup::{combinations, span};
use crate::support::ids::IdVec;

pub struct Constants<'p> {
    data: &'p Data,
    numerals: IdVec<StaticId, Option<(Family, u64)>>,
    /// A one, and then the digits from the last to the first.
    digits: IdVec<StaticId, Option<u64>>,
    starts: FxHashMap<LookupId, usize>,
    indices: FxHashMap<Atom, usize>,
    /// One line each: `0` and a word, or a shape's number and the indices of its fields.
    table: String,
    length: usize,
}

impl<'p> Constants<'p> {
    /// The first places are for the `globals`, which have no value yet.
    pub fn new(data: &'p Data, globals: usize) -> Self {
        let mut constants = Self {
            data,
            numerals: IdVec::default(),
            digits: IdVec::default(),
            starts: FxHashMap::default(),
            indices: FxHashMap::default(),
            table: String::new(),
            length: globals,
        };
        constants.table = format!("0 {}\n", constants.word(Atom::Nullary(Data::UNKNOWN)).unwrap_or_default())
            .repeat(globals);
        for (ctor, fields) in data.statics().map(|id| data.parts(id)) {
            let inner =
                constants.numeral(fields[0]).filter(|&(family, _)| data.successor_of(ctor) == Some(family));
            constants.numerals.push(inner.map(|(family, value)| (family, value + 1)));
            constants.digits.push(constants.with_digit(ctor, fields[0]));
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

    pub fn digits(&self, atom: Atom) -> Option<u64> {
        match atom {
            Atom::Static(id) => self.digits[id],
            Atom::Nullary(ctor) => (self.data.ctors[ctor].role == Role::End).then_some(1),
            _ => None,
        }
    }

    fn with_digit(&self, ctor: CtorId, rest: Atom) -> Option<u64> {
        let (Role::Digit(digit), Some(family)) = (self.data.ctors[ctor].role, &self.data.digits) else {
            return None;
        };
        let rest = self.digits(rest).filter(|rest| rest.ilog2() < family.capacity * family.width())?;
        Some(rest << family.width() | u64::from(digit))
    }

    fn word(&self, atom: Atom) -> Option<u64> {
        if let Some(digits) = self.digits(atom) {
            return Some(digits << 3 | 6);
        }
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
        let line = self.line(atom);
        self.indices.insert(atom, self.length);
        self.append(vec![line])
    }

    /// Where the look-up's values stand side by side. A node among them is a copy, which nothing can tell.
    pub fn start_of(&mut self, id: LookupId) -> usize {
        if !self.starts.contains_key(&id) {
            let lookup = self.data.lookup(id);
            let places =
                combinations(&lookup.axes.iter().map(|axis| span(axis).collect()).collect::<Vec<_>>());
            let lines =
                places.iter().map(|args| self.line(lookup.value(args).unwrap_or(Atom::FALSE))).collect();
            let start = self.append(lines);
            self.starts.insert(id, start);
        }
        self.starts[&id]
    }

    fn line(&mut self, atom: Atom) -> String {
        match (self.word(atom), atom) {
            (Some(word), _) => format!("0 {word}\n"),
            (None, Atom::Static(id)) => {
                let (ctor, fields) = self.data.parts(id);
                let fields: String = fields.iter().map(|&field| format!(" {}", self.index(field))).collect();
                format!("{}{fields}\n", ctor.0)
            }
            _ => unreachable!("a variable is no constant"),
        }
    }

    /// Gives the place of the first.
    fn append(&mut self, lines: Vec<String>) -> usize {
        self.length += lines.len();
        self.table += &lines.concat();
        self.length - lines.len()
    }

    pub fn len(&self) -> usize {
        self.length
    }

    pub fn table(&self) -> &str {
        &self.table
    }
}
