//! Sorts a program's constructors into families, such as `Nil` and `Cons`, by where they are matched.
//!
//! A column of patterns that spans two whole families belongs to a generic helper, such as a
//! hand-written equality. It says nothing about the shape of any one argument.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::functional::data::{CtorId, Data};
use crate::functional::ir::FunId;
use crate::functional::matching::Pattern;
use crate::lang::avalancha::checked::{Function, Program};
use crate::support::ids::IdVec;

pub struct Families {
    family_of: IdVec<CtorId, usize>,
    members: Vec<Vec<CtorId>>,
    /// The parameters that take any kind of data.
    pub generic: FxHashSet<(FunId, usize)>,
    /// The constructors that such parameters are matched against.
    pub known_to_generic: BTreeSet<CtorId>,
    pub matched: BTreeSet<CtorId>,
}

/// The constructors that are matched at one place.
struct Column {
    ctors: BTreeSet<CtorId>,
    param: (FunId, usize),
}

impl Families {
    pub fn of(program: &Program) -> Self {
        let ctors = &program.data.ctors;
        let mut columns = Vec::new();
        for (id, function) in program.functions.entries() {
            for param in 0..function.arity {
                collect(
                    function.rules.iter().map(|rule| &rule.patterns[param]).collect(),
                    (id, param),
                    &mut columns,
                );
            }
        }
        let is_equality = program.functions.map(looks_like_equality);
        columns.sort_by_key(|column| (is_equality[column.param.0], column.ctors.len()));
        let all_matched = columns.iter().flat_map(|column| column.ctors.iter().copied()).collect();
        let mut known_to_generic = BTreeSet::new();

        let (mut classes, mut generic) = (UnionFind::new(ctors.len()), FxHashSet::default());
        classes.union(Data::FALSE.0, Data::TRUE.0);
        for Column { ctors: matched, param } in columns {
            let mut parts: FxHashMap<u32, Vec<CtorId>> = FxHashMap::default();
            matched.iter().for_each(|&ctor| parts.entry(classes.find(ctor.0)).or_default().push(ctor));
            let has_arity =
                |part: &[CtorId], is_bare: bool| part.iter().any(|&ctor| (ctors[ctor].arity == 0) == is_bare);
            let whole: Vec<&Vec<CtorId>> =
                parts.values().filter(|part| part.len() > 1 && has_arity(part, true)).collect();
            // Two groups of bare constructors may well be parts of one enumeration.
            let spans_two = whole.len() > 1
                && whole.iter().any(|part| has_arity(part, false) || part.contains(&Data::TRUE));
            let mut together: Vec<CtorId> = matched.iter().copied().collect();
            if spans_two || is_equality[param.0] && !whole.is_empty() && parts.len() > 1 {
                generic.insert(param);
                known_to_generic.extend(matched);
                together.retain(|ctor| parts[&classes.find(ctor.0)].len() == 1);
            }
            together.windows(2).for_each(|pair| _ = classes.union(pair[0].0, pair[1].0));
        }
        let family_of: IdVec<CtorId, usize> = ctors.ids().map(|ctor| classes.find(ctor.0) as usize).collect();
        let mut members = vec![Vec::new(); ctors.len()];
        family_of.entries().for_each(|(ctor, &family)| members[family].push(ctor));
        Self { family_of, members, generic, known_to_generic, matched: all_matched }
    }

    /// A constructor of the program is among its own relatives.
    pub fn relatives(&self, ctor: CtorId) -> &[CtorId] {
        self.family_of.get(ctor.0 as usize).map_or(&[], |&family| &self.members[family])
    }
}

/// Whether each rule has one constructor on both sides, or none at all.
fn looks_like_equality(function: &Function) -> bool {
    function.rules.iter().all(|rule| match &rule.patterns[..] {
        [Pattern::Ctor(left, _), Pattern::Ctor(right, _)] => left == right,
        [left, right] => ![left, right].iter().any(|side| matches!(side, Pattern::Ctor(..))),
        _ => false,
    })
}

fn collect(patterns: Vec<&Pattern>, param: (FunId, usize), columns: &mut Vec<Column>) {
    let mut below: FxHashMap<(CtorId, usize), Vec<&Pattern>> = FxHashMap::default();
    let mut ctors = BTreeSet::new();
    for pattern in patterns {
        if let Pattern::Ctor(ctor, fields) = pattern {
            ctors.insert(*ctor);
            fields
                .iter()
                .enumerate()
                .for_each(|(index, field)| below.entry((*ctor, index)).or_default().push(field));
        }
    }
    if !ctors.is_empty() {
        columns.push(Column { ctors, param });
    }
    below.into_values().for_each(|patterns| collect(patterns, param, columns));
}
