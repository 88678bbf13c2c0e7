//! Infers the shape of a call's result, if it has one, from the shapes of its arguments.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Head, Logic, Shape, Term};
use crate::functional::data::Data;
use crate::functional::ir::FunId;
use crate::lang::avalancha::checked::{Expr, ExprKind};

/// Further calls of a function are taken to be on any values.
const MAX_INSTANCES: usize = 300;

/// A function, with shapes for its arguments.
pub type Instance = (FunId, Vec<Shape>);
type Instances = IndexSet<Instance, FxBuildHasher>;

#[derive(Default)]
pub struct Results {
    of_terms: FxHashMap<Term, Shape>,
    settled: FxHashMap<Instance, Shape>,
    guesses: FxHashMap<Instance, Shape>,
    counts: FxHashMap<FunId, usize>,
    /// The rules that an instance can reach, by their numbers, with the shapes of their variables.
    cases: FxHashMap<Instance, Rc<[Case]>>,
}

/// Without a rule, the one shape is the result.
type Case = (Option<usize>, Vec<Shape>);

/// One walk over the instances that a call leads to.
#[derive(Default)]
struct Pass {
    visited: Instances,
    has_widened: bool,
    enters_settled: bool,
}

impl Logic<'_> {
    pub fn shape_of(&self, term: Term) -> Shape {
        if let Some(&known) = self.results.borrow().of_terms.get(&term) {
            return known;
        }
        let shape = match self.head(term) {
            Head::Variable(_, shape) => return shape,
            Head::Ctor(ctor) => self.shapes.built(ctor, &self.shapes_of(&self.args(term))),
            Head::Call(function) => self.result((function, self.shapes_of(&self.args(term)))),
        };
        self.results.borrow_mut().of_terms.insert(term, shape);
        shape
    }

    pub fn shapes_of(&self, terms: &[Term]) -> Vec<Shape> {
        terms.iter().map(|&term| self.shape_of(term)).collect()
    }

    /// Widens the guesses until a whole pass finds each rule's result within its function's.
    pub fn result(&self, instance: Instance) -> Shape {
        loop {
            let mut pass = Pass::default();
            let result = self.visit(instance.clone(), &mut pass);
            if !pass.has_widened {
                let Results { settled, guesses, .. } = &mut *self.results.borrow_mut();
                settled.extend(pass.visited.iter().map(|one| (one.clone(), guesses[one])));
                return result;
            }
        }
    }

    /// These, and all that they call.
    pub fn instances_below(&self, roots: impl IntoIterator<Item = Instance>) -> Instances {
        let mut pass = Pass { enters_settled: true, ..Pass::default() };
        for root in roots {
            self.result(root.clone());
            self.visit(root, &mut pass);
        }
        pass.visited
    }

    fn visit(&self, instance: Instance, pass: &mut Pass) -> Shape {
        if instance.1.contains(&Shape::NONE) {
            return Shape::NONE;
        }
        let mut results = self.results.borrow_mut();
        if let Some(&settled) = results.settled.get(&instance).filter(|_| !pass.enters_settled) {
            return settled;
        }
        if !results.guesses.contains_key(&instance) {
            let count = results.counts.entry(instance.0).or_default();
            *count += 1;
            if *count > MAX_INSTANCES && instance.1.iter().any(|&shape| shape != Shape::ANY) {
                drop(results);
                return self.visit((instance.0, vec![Shape::ANY; instance.1.len()]), pass);
            }
        }
        let guess = *results.guesses.entry(instance.clone()).or_insert(Shape::NONE);
        drop(results);
        if !pass.visited.insert(instance.clone()) {
            return guess;
        }
        let rules = &self.program.functions[instance.0].rules;
        let result = self.cases_of(&instance).iter().fold(guess, |result, (rule, scope)| {
            let own = rule.map_or_else(|| scope[0], |rule| self.infer(&rules[rule].body, scope, pass));
            self.shapes.union(result, own)
        });
        pass.has_widened |= result != guess;
        self.results.borrow_mut().guesses.insert(instance, result);
        result
    }

    fn cases_of(&self, instance: &Instance) -> Rc<[Case]> {
        if let Some(known) = self.results.borrow().cases.get(instance) {
            return known.clone();
        }
        let args: Vec<Term> = instance.1.iter().map(|&shape| self.fresh(shape)).collect();
        let rules = &self.program.functions[instance.0].rules;
        let cases: IndexSet<Case> = match self.cases(instance.0, &args, Vec::new()) {
            None => [(None, vec![Shape::ANY])].into(),
            Some(cases) => (cases.iter())
                .map(|(_, body)| match body.expr {
                    None => (None, vec![self.shapes.built(Data::FALSE, &[])]),
                    Some(expr) => (
                        rules.iter().position(|rule| std::ptr::eq(&rule.body, expr)),
                        self.shapes_of(&body.scope),
                    ),
                })
                .collect(),
        };
        let cases: Rc<[Case]> = cases.into_iter().collect();
        self.results.borrow_mut().cases.insert(instance.clone(), cases.clone());
        cases
    }

    fn infer(&self, expr: &Expr, scope: &[Shape], pass: &mut Pass) -> Shape {
        let args: Vec<Shape> = expr.arguments().iter().map(|arg| self.infer(arg, scope, pass)).collect();
        match expr.kind {
            _ if args.contains(&Shape::NONE) => Shape::NONE,
            ExprKind::Variable(index) => scope[index as usize],
            ExprKind::Constructor(ctor, _) => self.shapes.built(ctor, &args),
            ExprKind::Call(function, _) => self.visit((function, args), pass),
        }
    }
}
