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
use crate::ids::IdVec;
use crate::lang::avalancha::checked::Program;

pub struct Families {
    family_of: IdVec<CtorId, usize>,
    members: Vec<Vec<CtorId>>,
    /// The parameters that take any kind of data.
    pub generic: FxHashSet<(FunId, usize)>,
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
        columns.sort_by_key(|column| column.ctors.len());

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
            if whole.len() > 1
                && whole.iter().any(|part| has_arity(part, false) || part.contains(&Data::TRUE))
            {
                generic.insert(param);
            } else {
                matched.iter().zip(matched.iter().skip(1)).for_each(|(a, b)| _ = classes.union(a.0, b.0));
            }
        }
        let family_of: IdVec<CtorId, usize> = ctors.ids().map(|ctor| classes.find(ctor.0) as usize).collect();
        let mut members = vec![Vec::new(); ctors.len()];
        family_of.entries().for_each(|(ctor, &family)| members[family].push(ctor));
        Self { family_of, members, generic }
    }

    pub fn relatives(&self, ctor: CtorId) -> &[CtorId] {
        &self.members[self.family_of[ctor]]
    }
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
