//! The patterns that a function has no rule for (Maranget, "Warnings for pattern matching").
//!
//! With no types, a constructor's alternatives are those that the program uses in the same places.

use std::collections::BTreeSet;

use super::infer::Inference;
use crate::functional::data::CtorId;
use crate::functional::ir::FunId;
use crate::functional::matching::Pattern;
use crate::lang::avalancha::checked::Program;
use crate::support::text::comma_separated;

const MAX_RULES: usize = 40;
const MAX_STEPS: usize = 2000;

/// Each is a list of patterns.
pub fn missing_rules(program: &Program, function: FunId) -> Vec<Vec<String>> {
    let (inference, function) = (Inference::of(program).with_commands(), &program.functions[function]);
    let groups = inference.shapes.all().iter().map(|shape| shape.ctors.keys().copied().collect());
    let mut search = Search { groups: groups.collect(), inference, steps: 0 };
    search
        .uncovered(function.rules.iter().map(|rule| rule.patterns.iter().collect()).collect(), function.arity)
}

struct Search<'p> {
    inference: Inference<'p>,
    /// The constructors that meet at some place.
    groups: BTreeSet<BTreeSet<CtorId>>,
    steps: usize,
}

impl<'p> Search<'p> {
    fn alternatives(&self, matched: &BTreeSet<CtorId>) -> BTreeSet<CtorId> {
        let relatives = matched.iter().flat_map(|&ctor| self.inference.families.relatives(ctor));
        relatives
            .chain(self.groups.iter().filter(|group| group.is_superset(matched)).flatten())
            .copied()
            .collect()
    }

    fn uncovered(&mut self, rows: Vec<Vec<&'p Pattern>>, width: usize) -> Vec<Vec<String>> {
        self.steps += 1;
        if rows.is_empty() {
            return vec![vec!["_".into(); width]];
        } else if width == 0 || self.steps > MAX_STEPS {
            return Vec::new();
        }
        let ctor_of =
            |row: &Vec<&Pattern>| if let Pattern::Ctor(ctor, _) = row[0] { Some(*ctor) } else { None };
        let matched: BTreeSet<CtorId> = rows.iter().filter_map(ctor_of).collect();
        let known = if matched.is_empty() { BTreeSet::new() } else { self.alternatives(&matched) };
        // A lone constructor without fields can hardly be all there is. One with fields may be a record.
        let ctors = &self.inference.program.data.ctors;
        let is_open = known.len() < 2 && known.iter().all(|&ctor| ctors[ctor].arity == 0);
        let mut missing = Vec::new();
        for ctor in known.into_iter().map(Some).chain(is_open.then_some(None)) {
            let (name, arity) = ctor.map_or(("_", 0), |ctor| (&ctors[ctor].name, ctors[ctor].arity));
            let opened = |row: &Vec<&'p Pattern>| {
                let fields: Vec<&Pattern> = match row[0] {
                    Pattern::Ctor(other, fields) => {
                        (Some(*other) == ctor).then(|| fields.iter().collect())?
                    }
                    _ => vec![&Pattern::Any; arity],
                };
                Some([&fields, &row[1..]].concat())
            };
            for mut row in self.uncovered(rows.iter().filter_map(opened).collect(), arity + width - 1) {
                let fields = comma_separated(row.drain(..arity));
                row.insert(0, if arity == 0 { name.into() } else { format!("{name}({fields})") });
                missing.push(row);
            }
        }
        missing.truncate(MAX_RULES);
        missing
    }
}
