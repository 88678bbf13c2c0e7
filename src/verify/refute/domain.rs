//! The arguments that one function is tried on: a grammar of terms, made from its inferred shapes.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::infer::Inference;
use super::shapes::ShapeId;
use crate::functional::data::{CtorId, Data};
use crate::functional::ir::FunId;
use crate::support::ids::{Id, IdVec, define_ids};
use crate::support::text::comma_separated;

define_ids!(Sort);

/// Adding relatives adds fields, whose shapes may want relatives in turn.
const MAX_ROUNDS: usize = 8;
const UNINHABITED: u32 = u32::MAX / 2;

pub struct Domain {
    pub params: Vec<Sort>,
    /// For each sort, its constructors from the smallest term up. There is at least one.
    pub choices: IdVec<Sort, Vec<Choice>>,
}

pub struct Choice {
    pub ctor: CtorId,
    pub fields: Vec<Sort>,
    /// The constructors in the smallest term that starts with this one.
    pub size: u32,
}

#[derive(Clone)]
pub struct Term {
    pub ctor: CtorId,
    pub sort: Sort,
    pub fields: Vec<Term>,
}

impl Term {
    pub fn size(&self) -> usize {
        1 + self.fields.iter().map(Self::size).sum::<usize>()
    }

    pub fn show(&self, data: &Data) -> String {
        let name = &data.ctors[self.ctor].name;
        if self.fields.is_empty() {
            name.clone()
        } else {
            format!("{name}({})", comma_separated(self.fields.iter().map(|field| field.show(data))))
        }
    }
}

impl Domain {
    /// `spare` are bare constructors for the places that nothing looks into.
    pub fn of(inference: &mut Inference, function: FunId, spare: &[CtorId]) -> Self {
        let mut roots = inference.shapes.instantiate(&inference.signatures[function]);
        roots.pop();
        for _ in 0..MAX_ROUNDS {
            inference
                .shapes
                .reachable(&roots)
                .into_iter()
                .for_each(|shape| complete(inference, shape, spare));
        }
        let filler = filler(inference, spare);
        loop {
            let shapes = inference.shapes.reachable(&roots);
            let domain = Self::from_shapes(inference, &shapes, &roots);
            let empty: Vec<ShapeId> = shapes
                .into_iter()
                .zip(domain.choices.iter())
                .filter(|(_, choices)| choices.is_empty())
                .map(|(shape, _)| shape)
                .collect();
            // A shape may be empty only because one of its fields is unknown.
            let unknown: Vec<ShapeId> =
                empty.iter().copied().filter(|&shape| inference.shapes.get(shape).ctors.is_empty()).collect();
            match (empty.last(), &unknown[..]) {
                (None, _) => return domain,
                (Some(&endless), []) => {
                    let relatives = inference
                        .shapes
                        .get(endless)
                        .ctors
                        .keys()
                        .flat_map(|&ctor| inference.families.relatives(ctor));
                    let bare = relatives.copied().find(|&ctor| inference.program.data.ctors[ctor].arity == 0);
                    inference.shapes.admit(endless, bare.unwrap_or(spare[0]), 0);
                }
                _ => unknown.into_iter().for_each(|shape| inference.shapes.unify(shape, filler)),
            }
        }
    }

    fn from_shapes(inference: &Inference, shapes: &[ShapeId], roots: &[ShapeId]) -> Self {
        let numbers: FxHashMap<ShapeId, Sort> =
            shapes.iter().enumerate().map(|(index, &shape)| (shape, Sort::new(index))).collect();
        let sorts =
            |shapes: &[ShapeId]| shapes.iter().map(|&shape| numbers[&inference.shapes.find(shape)]).collect();
        let choices = |&shape: &ShapeId| {
            let ctors = &inference.shapes.get(shape).ctors;
            // A lone `Error` or `None` among numerals is a function's way to give no answer, not data.
            let is_lone =
                |ctor: CtorId| ctors[&ctor].is_empty() && inference.families.relatives(ctor).len() < 2;
            let has_data = ctors.keys().any(|&ctor| ctors[&ctor].is_empty() && !is_lone(ctor));
            let kept = ctors.iter().filter(|&(&ctor, _)| !(has_data && is_lone(ctor)));
            kept.map(|(&ctor, fields)| Choice { ctor, fields: sorts(fields), size: UNINHABITED }).collect()
        };
        let mut choices: IdVec<Sort, Vec<Choice>> = shapes.iter().map(choices).collect();
        let mut least = choices.map(|_| UNINHABITED);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for sort in choices.ids().rev() {
                for choice in &mut choices[sort] {
                    choice.size =
                        choice.fields.iter().fold(1, |size, &field| UNINHABITED.min(size + least[field]));
                    has_changed |= choice.size < least[sort];
                    least[sort] = least[sort].min(choice.size);
                }
            }
        }
        for choices in choices.iter_mut() {
            choices.retain(|choice| choice.size < UNINHABITED);
            choices.sort_by_key(|choice| choice.size);
        }
        Self { params: sorts(roots), choices }
    }

    pub fn smallest(&self, sort: Sort) -> Term {
        let Choice { ctor, fields, .. } = &self.choices[sort][0];
        Term { ctor: *ctor, sort, fields: fields.iter().map(|&field| self.smallest(field)).collect() }
    }
}

/// Adds what the rest of the program shows about a shape's constructors.
fn complete(inference: &mut Inference, id: ShapeId, spare: &[CtorId]) {
    let Inference { shapes, families, recursive_fields, program, .. } = inference;
    let shape = shapes.get(id).clone();
    // What is only built and compared could as well be anything else.
    let is_never_matched = !shape.ctors.is_empty()
        && shape.ctors.keys().all(|ctor| !families.matched.contains(ctor) && *ctor != Data::TRUE);
    if is_never_matched && families.generic.is_empty() {
        spare[..2].iter().for_each(|&ctor| _ = shapes.admit(id, ctor, 0));
    }
    let is_open = |ctor: &&CtorId| !shape.is_closed || **ctor == Data::TRUE;
    let relatives = shape.ctors.keys().filter(is_open).flat_map(|&ctor| families.relatives(ctor));
    for ctor in relatives.chain(shape.ctors.keys()).copied().collect::<BTreeSet<_>>() {
        let arity = program.data.ctors.get(ctor.index()).map_or(0, |ctor| ctor.arity);
        for (index, field) in shapes.admit(id, ctor, arity).into_iter().enumerate() {
            let inner = &shapes.get(field).ctors;
            let is_alike = inner.keys().all(|inner| families.relatives(ctor).contains(inner));
            // With nothing else to go by, the last of several fields is the rest of a list.
            let is_rest =
                inner.is_empty() && index > 0 && index + 1 == arity && families.relatives(ctor).len() > 1;
            if is_rest || is_alike && recursive_fields.contains(&(ctor, index)) {
                shapes.unify(id, field);
            }
        }
    }
}

/// The shape for a place of which nothing is known: the program's own numerals, if it has any.
fn filler(inference: &mut Inference, spare: &[CtorId]) -> ShapeId {
    let Inference { shapes, families, recursive_fields, program, .. } = inference;
    let (shape, ctors) = (shapes.fresh(), &program.data.ctors);
    let is_numeral = |&ctor: &CtorId| {
        ctors[ctor].arity == 1 && recursive_fields.contains(&(ctor, 0)) && families.relatives(ctor).len() == 2
    };
    // A generic helper knows only the constructors that it lists.
    let known = &families.known_to_generic;
    let successor = ctors.ids().filter(|ctor| known.is_empty() || known.contains(ctor)).find(is_numeral);
    let is_enumerated =
        |&ctor: &CtorId| families.relatives(ctor).iter().all(|&relative| ctors[relative].arity == 0);
    let plain = known
        .iter()
        .copied()
        .find(is_enumerated)
        .or(known.iter().copied().find(|&ctor| ctors[ctor].arity == 0));
    let others = plain.map_or(spare, |ctor| families.relatives(ctor));
    for &ctor in successor.map_or(others, |successor| families.relatives(successor)) {
        let arity = ctors.get(ctor.index()).map_or(0, |ctor| ctor.arity);
        shapes.admit(shape, ctor, arity).into_iter().for_each(|field| shapes.unify(shape, field));
    }
    shape
}
