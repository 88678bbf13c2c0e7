//! Finds lemmas ahead of need, as HipSpec does (Claessen and others, 2013): it builds the small terms over a
//! goal's functions, and tries to prove any two equal that agree on random values.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::library::Equality;
use super::samples::TRIALS;
use super::{Miss, Search};
use crate::functional::data::Data;
use crate::verify::prove::logic::{Fact, Head, Instance, Shape, Term};
use crate::verify::prove::roles::Role;

const VARIABLES_PER_SHAPE: usize = 3;
const FINGERPRINT_TRIALS: usize = 30;
/// For each size.
const MAX_TERMS: usize = 6000;

/// A function or a constructor, with the shapes of its arguments and of its result.
type Symbol = (Head, Vec<Shape>, Shape);
type Fingerprint = Vec<Option<Term>>;

/// The terms so far, one for each behaviour.
#[derive(Default)]
struct Universe {
    by_size: FxHashMap<(Shape, usize), Vec<Term>>,
    fingerprints: FxHashMap<Term, Fingerprint>,
    by_behaviour: FxHashMap<(Shape, Fingerprint), Term>,
}

impl Search<'_> {
    fn instances_in(&self, facts: &[Fact]) -> Vec<Instance> {
        let logic = self.logic;
        let instance = |term: Term| Some((logic.callee_of(term)?, logic.shapes_of(&logic.args(term))));
        logic.instances_below(logic.terms_in(facts).into_iter().filter_map(instance)).into_iter().collect()
    }

    fn widest(&self, shapes: impl Iterator<Item = Shape>) -> Vec<Shape> {
        let all: IndexSet<Shape> = shapes.filter(|&shape| shape != Shape::ANY).collect();
        let is_widest = |&shape: &Shape| {
            all.iter().all(|&other| other == shape || !self.logic.shapes.includes(other, shape))
        };
        all.iter().copied().filter(is_widest).collect()
    }

    /// Tries whether each function of two arguments that the facts lead to is an equality.
    pub(super) fn find_equalities(&self, facts: &[Fact]) {
        let logic = self.logic;
        let mut pairs = self.instances_in(facts);
        pairs.retain(|(function, args)| args.len() == 2 && self.roles.of[*function] != Role::Helper);
        let mut candidates = Vec::new();
        for function in pairs.iter().map(|pair| pair.0).collect::<IndexSet<_>>() {
            let own = pairs.iter().filter(|pair| pair.0 == function);
            let shapes = self.widest(own.map(|pair| logic.shapes.union(pair.1[0], pair.1[1])));
            candidates.extend(shapes.into_iter().map(|shape| (logic.shapes.depth(shape), function, shape)));
        }
        // That of the items is needed for that of the lists.
        candidates.sort();
        for (_, function, shape) in candidates {
            let variables @ [x, y] = [0, 1].map(|number| logic.make(Head::Variable(number, shape), &[]));
            let [apart, alike] = [y, x].map(|second| logic.make(Head::Call(function), &[x, second]));
            let only_if_same = [Fact::Differ(apart, logic.truth(false)), Fact::Differ(x, y)];
            let if_same = [Fact::Differ(alike, logic.truth(true))];
            if self.is_truth(apart)
                && self.equality_in(apart).is_none()
                && self.is_plausible(&if_same, TRIALS)
                && let Ok(only_if_same) = self.induct(&only_if_same, 2)
                && let Ok(if_same) = self.induct(&if_same, 2)
            {
                let library = &mut *self.library.borrow_mut();
                library.implications.retain(|&lemma| lemma != only_if_same);
                library.equalities.push(Equality { function, shape, variables, only_if_same, if_same });
            }
        }
    }

    fn symbols(&self, facts: &[Fact]) -> IndexSet<Symbol> {
        let (logic, shapes) = (self.logic, &self.logic.shapes);
        let mut instances = self.instances_in(facts);
        let is_equality =
            |function| self.library.borrow().equalities.iter().any(|one| one.function == function);
        instances.retain(|(function, args)| {
            self.roles.of[*function] == Role::Anchor && !is_equality(*function) && !args.contains(&Shape::ANY)
        });
        let widest =
            self.widest(instances.iter().flat_map(|one| [&one.1[..], &[logic.result(one.clone())]].concat()));
        let widen =
            |shape: Shape| widest.iter().copied().find(|&wide| shapes.includes(wide, shape)).unwrap_or(shape);
        let mut symbols = IndexSet::new();
        // Constructors come first, so that they stand for what equals them.
        for &shape in &widest {
            for ctor in shapes.ctors(shape).unwrap_or_default() {
                let fields = (0..logic.arity(ctor)).map(|index| widen(shapes.field(shape, ctor, index)));
                symbols.insert((Head::Ctor(ctor), fields.collect(), shape));
            }
        }
        instances.sort_by_key(|instance| self.roles.ranks[instance.0]);
        for (function, args) in instances {
            let args: Vec<Shape> = args.into_iter().map(widen).collect();
            let result = logic.result((function, args.clone()));
            // A test of shape is always true here.
            if shapes.ctors(result).is_some_and(|ctors| ctors != [Data::TRUE]) {
                symbols.insert((Head::Call(function), args, widen(result)));
            }
        }
        symbols
    }

    /// Proves what it can of the equations between terms of up to this many symbols.
    pub(super) fn explore(&self, facts: &[Fact], max_size: usize, depth: u8, steps_for_each: u64) {
        let (logic, symbols) = (self.logic, self.symbols(facts));
        let (mut universe, mut open) = (Universe::default(), Vec::new());
        let shapes: IndexSet<Shape> = symbols.iter().flat_map(|symbol| symbol.1.clone()).collect();
        for (number, shape) in shapes.iter().flat_map(|&shape| [shape; VARIABLES_PER_SHAPE]).enumerate() {
            let fingerprint =
                (0..FINGERPRINT_TRIALS).map(|trial| self.modest_sample(shape, number, trial)).collect();
            universe.add(logic.make(Head::Variable(number as u32, shape), &[]), shape, 1, fingerprint);
        }
        for size in 1..=max_size {
            let mut equations = Vec::new();
            for (head, params, result) in &symbols {
                for args in universe.tuples(params, size - 1, MAX_TERMS / symbols.len()) {
                    let value = |trial: usize| {
                        let values = args.iter().map(|arg| universe.fingerprints[arg][trial]);
                        self.apply(*head, &values.collect::<Option<Vec<_>>>()?)
                    };
                    let (term, fingerprint) =
                        (logic.make(*head, &args), (0..FINGERPRINT_TRIALS).map(value).collect());
                    equations.extend(
                        universe.add(term, *result, size, fingerprint).map(|other| Fact::Differ(term, other)),
                    );
                    if self.fuel.is_out() {
                        return;
                    }
                }
            }
            // The more variables, the more general.
            equations.sort_by_cached_key(|&fact| std::cmp::Reverse(logic.variables(&[fact]).len()));
            equations.extend(if size == 3 { self.laws(&symbols) } else { Vec::new() });
            open.extend(
                equations
                    .into_iter()
                    .map(|fact| self.numbered(vec![fact].into()).facts)
                    .collect::<IndexSet<_>>(),
            );
            for _ in 0..2 {
                let known = self.library.borrow().lemmas.len();
                open.retain(|facts| self.stays_open(facts, depth, steps_for_each));
                if self.library.borrow().lemmas.len() == known {
                    break;
                }
                self.forget_failures();
            }
        }
    }

    /// The laws that sort sums and products. They are larger than most conjectures, and those need them.
    fn laws(&self, symbols: &IndexSet<Symbol>) -> Vec<Fact> {
        let is_operation =
            |(head, params, result): &&Symbol| matches!(head, Head::Call(_)) && params[..] == [*result; 2];
        let (operations, mut laws): (Vec<&Symbol>, _) =
            (symbols.iter().filter(is_operation).collect(), Vec::new());
        for &&(outer, _, shape) in &operations {
            let [x, y, z] = [0, 1, 2].map(|number| self.logic.make(Head::Variable(number, shape), &[]));
            let f = |a, b| self.logic.make(outer, &[a, b]);
            for &&(inner, ..) in operations.iter().filter(|other| other.0 != outer && other.2 == shape) {
                let g = |a, b| self.logic.make(inner, &[a, b]);
                laws.push(Fact::Differ(f(g(x, y), z), g(f(x, z), f(y, z))));
                laws.push(Fact::Differ(f(x, g(y, z)), g(f(x, y), f(x, z))));
            }
            laws.extend([f(f(x, y), z), f(y, f(x, z))].map(|other| Fact::Differ(other, f(x, f(y, z)))));
        }
        laws
    }

    fn stays_open(&self, facts: &[Fact], depth: u8, steps: u64) -> bool {
        let (_allowance, mut branch) = (self.fuel.allow(steps), self.open(facts));
        !self.fuel.is_out()
            && self.simplify(&mut branch).is_some()
            && self.induct(&self.numbered(branch.facts.into()).facts, depth) == Err(Miss::Stuck)
    }
}

impl Universe {
    /// Gives an earlier term that behaves the same, if there is one.
    fn add(&mut self, term: Term, shape: Shape, size: usize, fingerprint: Fingerprint) -> Option<Term> {
        let first = *self.by_behaviour.entry((shape, fingerprint.clone())).or_insert(term);
        if first == term {
            self.fingerprints.insert(term, fingerprint);
            self.by_size.entry((shape, size)).or_default().push(term);
        }
        (first != term).then_some(first)
    }

    /// Arguments of these shapes whose sizes add up to `size`.
    fn tuples(&self, shapes: &[Shape], size: usize, most: usize) -> Vec<Vec<Term>> {
        let Some((&last, others)) = shapes.split_last() else {
            return vec![Vec::new(); usize::from(size == 0)];
        };
        let mut found = Vec::new();
        for own in 1..=size {
            let Some(terms) = self.by_size.get(&(last, own)) else { continue };
            let starts = self.tuples(others, size - own, most);
            let all =
                starts.iter().flat_map(|start| terms.iter().map(move |&term| [&start[..], &[term]].concat()));
            found.extend(all.take(most - found.len()));
        }
        found
    }
}
