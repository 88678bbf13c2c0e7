//! What is known on the way to a statement.
//!
//! One table of known results does most of the work. It shares equal calls, reads a field of a
//! term that was just built, holds what contracts have established, and sees that a pattern
//! rebuilt unchanged is the matched value.

use rustc_hash::FxHashMap;

use super::policy::Policy;
use crate::functional::analysis::constant;
use crate::functional::analysis::effects::{Effect, Effects};
use crate::functional::data::{CtorId, Data};
use crate::functional::ir::{Atom, Fact, FunId, Function, Op, OpKind, Var, vars_in};
use crate::support::ids::IdVec;

/// An entry to take back when the arm that made it is left.
enum Learnt {
    Result(Op),
    Shape(Var),
}

pub struct Knowledge<'p> {
    functions: &'p IdVec<FunId, Function>,
    pub data: &'p mut Data,
    effects: &'p Effects,
    policy: &'p Policy,
    results: FxHashMap<Op, Atom>,
    shapes: FxHashMap<Var, CtorId>,
    trail: Vec<Learnt>,
    definitions: FxHashMap<Var, Op>,
}

impl<'p> Knowledge<'p> {
    pub fn new(
        functions: &'p IdVec<FunId, Function>,
        data: &'p mut Data,
        effects: &'p Effects,
        policy: &'p Policy,
    ) -> Self {
        let (results, shapes, trail, definitions) = Default::default();
        Self { functions, data, effects, policy, results, shapes, trail, definitions }
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for learnt in self.trail.split_off(mark) {
            match learnt {
                Learnt::Result(op) => _ = self.results.remove(&op),
                Learnt::Shape(var) => _ = self.shapes.remove(&var),
            }
        }
    }

    /// Whether this function has built the value itself.
    pub fn is_new(&self, atom: Atom) -> bool {
        let definition = atom.var().and_then(|var| self.definitions.get(&var));
        definition.is_some_and(|op| matches!(op.kind, OpKind::Construct(_)))
    }

    /// A variable that is known to be a constructor without fields is that constant.
    pub fn resolve(&self, atom: Atom) -> Atom {
        self.shape(atom).filter(|&ctor| self.data.ctors[ctor].arity == 0).map_or(atom, Atom::Nullary)
    }

    pub fn shape(&self, atom: Atom) -> Option<CtorId> {
        atom.var().map_or_else(|| self.data.ctor_of(atom), |var| self.shapes.get(&var).copied())
    }

    fn recall(&self, kind: OpKind, args: impl Into<Vec<Atom>>) -> Option<Atom> {
        self.results.get(&Op::new(kind, args)).map(|&value| self.resolve(value))
    }

    /// The result of `op`, if it takes no code.
    pub fn fold(&mut self, op: &Op) -> Option<Atom> {
        let folded = constant::fold(op.kind, &op.args, self.data).or_else(|| match (op.kind, &op.args[..]) {
            (OpKind::Construct(ctor), fields) => self.matched(ctor, fields),
            (OpKind::Call(id), args)
                if self.policy.folds_predicates && self.functions[id].serves_contracts =>
            {
                vars_in(args)
                    .next()
                    .is_none()
                    .then(|| constant::fold_call(id, args, self.functions, self.data))?
            }
            (OpKind::Equal, &[left, right]) => {
                (self.shape(left)? != self.shape(right)?).then_some(Atom::FALSE)
            }
            _ => None,
        });
        folded.or_else(|| self.recall(op.kind, op.args.clone()))
    }

    /// The value that has just these fields, if they were read from one.
    fn matched(&self, ctor: CtorId, fields: &[Atom]) -> Option<Atom> {
        let source = |field: &Atom| match self.definitions.get(&field.var()?)? {
            Op { kind: OpKind::Field(from, _), args } if *from == ctor => Some(args[0]),
            _ => None,
        };
        let whole = fields.iter().find_map(source)?;
        let is_same = |(&field, index)| self.recall(OpKind::Field(ctor, index), [whole]) == Some(field);
        fields.iter().zip(0..).all(is_same).then_some(whole)
    }

    /// Learns what follows from `var` being the result of `op`.
    pub fn learn_definition(&mut self, var: Var, op: &Op) {
        let value = Atom::Var(var);
        match op.kind {
            OpKind::Construct(ctor) => {
                self.learn_shape(var, ctor);
                for (&field, index) in op.args.iter().zip(0..) {
                    self.learn_result(Op::new(OpKind::Field(ctor, index), [value]), field);
                }
            }
            OpKind::Field(ctor, index) => {
                op.args[0].var().into_iter().for_each(|whole| self.learn_shape(whole, ctor));
                for &(predicate, implied) in self.policy.lemmas.get(&(ctor, index)).into_iter().flatten() {
                    if self.recall(OpKind::Call(predicate), op.args.clone()) == Some(Atom::TRUE) {
                        self.learn_result(Op::new(OpKind::Call(implied), [value]), Atom::TRUE);
                    }
                }
            }
            OpKind::Call(callee) => {
                self.assume(&self.functions[callee].ensures, &[&op.args[..], &[value]].concat())
            }
            _ => {}
        }
        self.definitions.insert(var, op.clone());
        self.learn_result(op.clone(), value);
    }

    pub fn assume(&mut self, facts: &[Fact], values: &[Atom]) {
        for fact in facts {
            let actual = |atom: Atom| atom.var().map_or(atom, |var| values[var.0 as usize]);
            let args: Vec<Atom> = fact.args.iter().copied().map(actual).collect();
            self.learn_result(Op::new(OpKind::Call(fact.predicate), args), actual(fact.value));
        }
    }

    pub fn learn_result(&mut self, op: Op, value: Atom) {
        if self.effects.of_op(op.kind) != Effect::Visible && !self.results.contains_key(&op) {
            self.results.insert(op.clone(), value);
            self.trail.push(Learnt::Result(op));
        }
    }

    pub fn learn_shape(&mut self, var: Var, ctor: CtorId) {
        if self.shapes.insert(var, ctor).is_none() {
            self.trail.push(Learnt::Shape(var));
        }
    }
}
