//! Rebuilds one function, leaving out all that is already known on the way to each statement.
//!
//! One table of known results does most of the work. It shares equal calls, reads a field of a
//! term that was just built, holds what contracts have established, and sees that a pattern
//! rebuilt unchanged is the matched value. Calls are inlined as a [`Policy`] allows.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::joins::{self, Placement};
use super::tidy;
use crate::functional::analysis::effects::{Effect, Effects};
use crate::functional::analysis::lemmas::Lemmas;
use crate::functional::data::{CtorId, Data};
use crate::functional::ir::{
    Atom, Block, Case, End, Fact, FunId, Function, Join, Label, Op, OpKind, Program, Stmt, Var,
};
use crate::ids::IdVec;
use crate::threshold::Threshold;

/// Inlining stops when a function has grown to this size.
const MAX_SIZE: Threshold = Threshold { usual: 1200, shrunk: 10..80 };
const MAX_ROUNDS: Threshold = Threshold { usual: 6, shrunk: 1..3 };

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inline {
    Never,
    Always,
    /// Where this argument was built just before, so that the callee's tests on it fold away.
    OnNew(Var),
}

pub struct Policy {
    pub inline: IdVec<FunId, Inline>,
    /// How many inlined calls may be open at once.
    pub max_depth: usize,
    pub lemmas: Lemmas,
}

pub fn simplify(program: &mut Program, id: FunId, policy: &Policy, effects: &Effects) {
    if program.functions[id].is_huge {
        return;
    }
    for round in 0..MAX_ROUNDS.get() {
        joins::thread(&mut program.functions[id], &program.data);
        let old = &program.functions[id];
        let mut simplifier = Simplifier {
            functions: &program.functions,
            data: &mut program.data,
            policy,
            effects,
            id,
            new: Function::new("", old.params().map(|param| old.vars[param].as_deref())),
            runs_once: old.runs_once,
            // A recursive callee would be unrolled once more in every round.
            depth_left: if round == 0 || policy.max_depth > 1 { policy.max_depth } else { 0 },
            size: old.body.size(),
            known: FxHashMap::default(),
            shapes: FxHashMap::default(),
            trail: Vec::new(),
            definitions: FxHashMap::default(),
        };
        let mut body = simplifier.function(old);
        let Function { vars, labels, .. } = simplifier.new;
        tidy::tidy(&mut body, effects);
        let function = &mut program.functions[id];
        let is_settled = function.body == body;
        (function.body, function.vars, function.labels) = (body, vars, labels);
        if is_settled {
            break;
        }
    }
}

/// One copy of a body that is being rebuilt: the function's own, or an inlined one.
struct Frame<'p> {
    source: &'p Function,
    values: FxHashMap<Var, Atom>,
    placements: FxHashMap<Label, Placement>,
    targets: FxHashMap<Label, Target<'p>>,
    /// Where the result goes, if it is not the new function's own.
    exit: Option<Label>,
}

#[derive(Clone, Copy)]
enum Target<'p> {
    Label(Label),
    Inline(&'p Join),
}

impl<'p> Frame<'p> {
    fn new(source: &'p Function, args: &[Atom], exit: Option<Label>) -> Self {
        let values = source.params().zip(args.iter().copied()).collect();
        Self { source, values, placements: joins::place(source), targets: FxHashMap::default(), exit }
    }

    fn give(&self, result: Atom) -> End {
        self.exit.map_or(End::Return(result), |exit| End::Jump(exit, vec![result]))
    }
}

/// An entry to take back when the arm that made it is left.
enum Learnt {
    Result(Op),
    Shape(Var),
}

struct Simplifier<'p> {
    functions: &'p IdVec<FunId, Function>,
    data: &'p mut Data,
    policy: &'p Policy,
    effects: &'p Effects,
    id: FunId,
    new: Function,
    runs_once: bool,
    depth_left: usize,
    size: usize,
    known: FxHashMap<Op, Atom>,
    shapes: FxHashMap<Var, CtorId>,
    trail: Vec<Learnt>,
    definitions: FxHashMap<Var, Op>,
}

impl<'p> Simplifier<'p> {
    fn function(&mut self, old: &'p Function) -> Block {
        self.assume(&old.assumes, &old.arguments());
        self.nested(|this, out| this.block(&mut Frame::new(old, &old.arguments(), None), &old.body, out))
    }

    /// Builds a block whose knowledge holds nowhere else.
    fn nested(&mut self, build: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> End) -> Block {
        let (mark, mut stmts) = (self.trail.len(), Vec::new());
        let end = build(self, &mut stmts);
        for learnt in self.trail.split_off(mark) {
            match learnt {
                Learnt::Result(op) => _ = self.known.remove(&op),
                Learnt::Shape(var) => _ = self.shapes.remove(&var),
            }
        }
        Block { stmts, end }
    }

    fn block(&mut self, frame: &mut Frame<'p>, block: &'p Block, out: &mut Vec<Stmt>) -> End {
        self.sequence(frame, &block.stmts, &block.end, out)
    }

    fn sequence(
        &mut self,
        frame: &mut Frame<'p>,
        stmts: &'p [Stmt],
        end: &'p End,
        out: &mut Vec<Stmt>,
    ) -> End {
        for (index, stmt) in stmts.iter().enumerate() {
            let op = self.translate(frame, &stmt.op, out);
            if matches!(op.kind, OpKind::Field(ctor, _) if self.shape(op.args[0]).is_some_and(|shape| shape != ctor))
            {
                return End::Unreachable;
            }
            let Some(callee) = self.inlined(&op) else {
                let value = self.value(op, out);
                self.define(frame, stmt.var, value);
                continue;
            };
            let exit = self.new.fresh_label();
            match self.enter(callee, &op.args, Some(exit), out) {
                End::Jump(label, results) if label == exit => {
                    self.learn_result(op, results[0]);
                    self.define(frame, stmt.var, results[0]);
                }
                scope => {
                    let result = self.new.fresh_var();
                    let rest = self.nested(|this, out| {
                        this.learn_result(op, Atom::Var(result));
                        this.define(frame, stmt.var, Atom::Var(result));
                        this.sequence(frame, &stmts[index + 1..], end, out)
                    });
                    return End::join(exit, vec![result], scope, rest);
                }
            }
        }
        self.end(frame, end, out)
    }

    fn end(&mut self, frame: &mut Frame<'p>, end: &'p End, out: &mut Vec<Stmt>) -> End {
        let atoms = self.atoms(frame, end.atoms());
        match end {
            End::Return(_) => frame.give(atoms[0]),
            End::Tail(op) => {
                let op = self.translate(frame, op, out);
                match self.inlined(&op) {
                    Some(callee) => self.enter(callee, &op.args, frame.exit, out),
                    None if frame.exit.is_none() && op.kind.is_call() && self.fold(&op).is_none() => {
                        End::Tail(op)
                    }
                    None => frame.give(self.value(op, out)),
                }
            }
            End::Case(case) => self.case(frame, case, atoms[0], out),
            End::Join(join) => self.join(frame, join, out),
            End::Jump(label, _) => match frame.targets[label] {
                Target::Label(label) => End::Jump(label, atoms),
                Target::Inline(join) => {
                    // The arms that `joins::thread` splits off share their parameters with the test.
                    let outer: Vec<_> =
                        join.params.iter().filter_map(|&param| frame.values.remove_entry(&param)).collect();
                    join.params
                        .iter()
                        .zip(atoms)
                        .for_each(|(&param, value)| self.define(frame, param, value));
                    let end = self.block(frame, &join.body, out);
                    frame.values.extend(outer);
                    end
                }
            },
            End::Fail(site, _) => End::Fail(*site, atoms),
            End::Unreachable => End::Unreachable,
        }
    }

    fn case(&mut self, frame: &mut Frame<'p>, case: &'p Case, on: Atom, out: &mut Vec<Stmt>) -> End {
        let shape = self.shape(on);
        let (Atom::Var(var), None) = (on, shape) else {
            let arm = case.arms.iter().find(|(ctor, _)| Some(*ctor) == shape).map(|(_, arm)| arm);
            return arm
                .or(case.default.as_deref())
                .map_or(End::Unreachable, |arm| self.block(frame, arm, out));
        };
        let default = case.default.as_deref().filter(|default| !default.is_unreachable());
        let arms: Vec<_> =
            case.arms.iter().filter(|(_, arm)| default.is_some() || !arm.is_unreachable()).collect();
        match (&arms[..], default) {
            ([], None) => End::Unreachable,
            ([], Some(only)) => self.block(frame, only, out),
            ([(ctor, only)], None) => {
                self.learn_shape(var, *ctor);
                self.block(frame, only, out)
            }
            _ => {
                let mut rebuild = |shape: Option<CtorId>, arm: &'p Block| {
                    self.nested(|this, out| {
                        shape.into_iter().for_each(|ctor| this.learn_shape(var, ctor));
                        this.block(frame, arm, out)
                    })
                };
                let arms = arms.into_iter().map(|(ctor, arm)| (*ctor, rebuild(Some(*ctor), arm))).collect();
                End::Case(Case { on, arms, default: default.map(|default| rebuild(None, default).into()) })
            }
        }
    }

    fn join(&mut self, frame: &mut Frame<'p>, join: &'p Join, out: &mut Vec<Stmt>) -> End {
        if frame.placements[&join.label] == Placement::AtEachJump {
            frame.targets.insert(join.label, Target::Inline(join));
            return self.block(frame, &join.scope, out);
        }
        let label = self.new.fresh_label();
        frame.targets.insert(join.label, Target::Label(label));
        // The scope's first statements go in front of the join, where the body can use them too.
        let scope = self.block(frame, &join.scope, out);
        let params: Vec<Var> = join.params.iter().map(|_| self.new.fresh_var()).collect();
        join.params.iter().zip(&params).for_each(|(&old, &new)| self.define(frame, old, Atom::Var(new)));
        let body = self.nested(|this, out| this.block(frame, &join.body, out));
        End::join(label, params, scope, body)
    }

    fn inlined(&mut self, op: &Op) -> Option<&'p Function> {
        let id = op.callee()?;
        let callee = &self.functions[id];
        let is_new = |arg: &Atom| {
            arg.var()
                .and_then(|var| self.definitions.get(&var))
                .is_some_and(|op| matches!(op.kind, OpKind::Construct(_)))
        };
        let is_wanted = match self.policy.inline[id] {
            Inline::Never => false,
            // Code that runs once gains nothing but compile time from inlining.
            _ if self.runs_once => callee.body.stmts.is_empty() && matches!(callee.body.end, End::Return(_)),
            Inline::Always => true,
            Inline::OnNew(param) => id != self.id && is_new(&op.args[param.0 as usize]),
        };
        let fits = || self.size + callee.body.size() <= MAX_SIZE.get();
        (is_wanted && self.depth_left > 0 && fits() && self.fold(op).is_none()).then_some(callee)
    }

    fn enter(
        &mut self,
        callee: &'p Function,
        args: &[Atom],
        exit: Option<Label>,
        out: &mut Vec<Stmt>,
    ) -> End {
        self.size += callee.body.size() - 1;
        self.depth_left -= 1;
        let end = self.block(&mut Frame::new(callee, args, exit), &callee.body, out);
        self.depth_left += 1;
        end
    }

    fn define(&mut self, frame: &mut Frame, old: Var, value: Atom) {
        if let (Atom::Var(new), Some(name)) = (value, &frame.source.vars[old]) {
            self.new.vars[new].get_or_insert_with(|| Rc::clone(name));
        }
        frame.values.insert(old, value);
    }

    fn atoms(&self, frame: &Frame, atoms: &[Atom]) -> Vec<Atom> {
        atoms.iter().map(|&atom| self.resolve(atom.var().map_or(atom, |var| frame.values[&var]))).collect()
    }

    /// Applying a known closure or structure becomes a direct call or a construction.
    fn translate(&mut self, frame: &Frame, op: &Op, out: &mut Vec<Stmt>) -> Op {
        let args = self.atoms(frame, &op.args);
        let (OpKind::Apply, &[site, head, ref given @ ..]) = (op.kind, &args[..]) else {
            return Op::new(op.kind, args);
        };
        let Some(ctor) = self.shape(head) else { return Op::new(op.kind, args) };
        let indices = 0..self.data.ctors[ctor].arity as u32;
        let held: Vec<Atom> =
            indices.map(|index| self.value(Op::new(OpKind::Field(ctor, index), [head]), out)).collect();
        let Some((function, missing)) =
            self.data.closure(ctor).filter(|&(_, missing)| missing <= given.len())
        else {
            return Op::new(
                OpKind::Construct(self.data.extended(ctor, given.len())),
                [&held, given].concat(),
            );
        };
        let call = Op::new(OpKind::Call(function), [&held, &given[..missing]].concat());
        if missing == given.len() {
            call
        } else {
            Op::new(OpKind::Apply, [&[site, self.value(call, out)], &given[missing..]].concat())
        }
    }

    /// A variable that is known to be a constructor without fields is that constant.
    fn resolve(&self, atom: Atom) -> Atom {
        self.shape(atom).filter(|&ctor| self.data.ctors[ctor].arity == 0).map_or(atom, Atom::Nullary)
    }

    fn shape(&self, atom: Atom) -> Option<CtorId> {
        atom.var().map_or_else(|| self.data.ctor_of(atom), |var| self.shapes.get(&var).copied())
    }

    fn recall(&self, kind: OpKind, args: impl Into<Vec<Atom>>) -> Option<Atom> {
        self.known.get(&Op::new(kind, args)).map(|&value| self.resolve(value))
    }

    /// The result of `op`, if it takes no code.
    fn fold(&mut self, op: &Op) -> Option<Atom> {
        let folded = match (op.kind, &op.args[..]) {
            (OpKind::Construct(ctor), fields) => {
                self.data.constant(ctor, fields).or_else(|| self.matched(ctor, fields))
            }
            (OpKind::Field(_, index), &[Atom::Static(id)]) => Some(self.data.parts(id).1[index as usize]),
            (OpKind::Equal, &[left, right]) => match (self.shape(left), self.shape(right)) {
                _ if left == right => Some(Atom::TRUE),
                _ if left.var().is_none() && right.var().is_none() => Some(Atom::FALSE),
                (Some(left), Some(right)) if left != right => Some(Atom::FALSE),
                _ => None,
            },
            _ => None,
        };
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

    fn value(&mut self, op: Op, out: &mut Vec<Stmt>) -> Atom {
        if let Some(value) = self.fold(&op) {
            return value;
        }
        let var = self.new.fresh_var();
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
        out.push(Stmt { var, op });
        value
    }

    fn assume(&mut self, facts: &[Fact], values: &[Atom]) {
        for fact in facts {
            let actual = |atom: Atom| atom.var().map_or(atom, |var| values[var.0 as usize]);
            let args: Vec<Atom> = fact.args.iter().copied().map(actual).collect();
            self.learn_result(Op::new(OpKind::Call(fact.predicate), args), actual(fact.value));
        }
    }

    fn learn_result(&mut self, op: Op, value: Atom) {
        if self.effects.of_op(op.kind) != Effect::Visible && !self.known.contains_key(&op) {
            self.known.insert(op.clone(), value);
            self.trail.push(Learnt::Result(op));
        }
    }

    fn learn_shape(&mut self, var: Var, ctor: CtorId) {
        if self.shapes.insert(var, ctor).is_none() {
            self.trail.push(Learnt::Shape(var));
        }
    }
}
