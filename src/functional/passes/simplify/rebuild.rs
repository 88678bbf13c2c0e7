//! Copies a body statement by statement, leaving out what is known and entering the calls to inline.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::joins::{self, Placement};
use super::knowledge::Knowledge;
use super::policy::{Inline, Policy};
use crate::functional::analysis::effects::Effects;
use crate::functional::data::CtorId;
use crate::functional::ir::{
    Atom, Block, Case, End, FunId, Function, Join, Label, Op, OpKind, Program, Stmt, Var,
};
use crate::support::ids::IdVec;
use crate::support::threshold::Threshold;

/// Inlining stops when a function has grown to this size.
const MAX_SIZE: Threshold = Threshold { usual: 1200, shrunk: 10..80 };

/// A new body for the function, with its variables and labels. At most `depth` inlined calls are open at once.
pub fn rebuild(
    program: &mut Program,
    id: FunId,
    policy: &Policy,
    effects: &Effects,
    depth: usize,
) -> Function {
    let old = &program.functions[id];
    let mut rebuilder = Rebuilder {
        functions: &program.functions,
        policy,
        known: Knowledge::new(&program.functions, &mut program.data, effects, policy),
        id,
        new: Function::new("", old.params().map(|param| old.vars[param].as_deref())),
        depth_left: depth,
        size: old.body.size(),
    };
    Function { body: rebuilder.function(old), ..rebuilder.new }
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

struct Rebuilder<'p> {
    functions: &'p IdVec<FunId, Function>,
    policy: &'p Policy,
    known: Knowledge<'p>,
    id: FunId,
    new: Function,
    depth_left: usize,
    size: usize,
}

impl<'p> Rebuilder<'p> {
    fn function(&mut self, old: &'p Function) -> Block {
        self.known.assume(&old.assumes, &old.arguments());
        self.nested(|this, out| this.block(&mut Frame::new(old, &old.arguments(), None), &old.body, out))
    }

    /// Builds a block whose knowledge holds nowhere else.
    fn nested(&mut self, build: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> End) -> Block {
        let (mark, mut stmts) = (self.known.mark(), Vec::new());
        let end = build(self, &mut stmts);
        self.known.forget_since(mark);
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
            if matches!(op.kind, OpKind::Field(ctor, _) if self.known.shape(op.args[0]).is_some_and(|shape| shape != ctor))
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
                    self.known.learn_result(op, results[0]);
                    self.define(frame, stmt.var, results[0]);
                }
                scope => {
                    let result = self.new.fresh_var();
                    let rest = self.nested(|this, out| {
                        this.known.learn_result(op, Atom::Var(result));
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
                    None if frame.exit.is_none() && op.kind.is_call() && self.known.fold(&op).is_none() => {
                        End::Tail(op)
                    }
                    None => frame.give(self.value(op, out)),
                }
            }
            End::Case(case) => self.case(frame, case, atoms[0], out),
            End::Join(join) => self.join(frame, join, out),
            End::Jump(label, _) => match frame.targets[label] {
                Target::Label(label) => End::Jump(label, atoms),
                Target::Inline(join) => self.enter_join(frame, join, atoms, out),
            },
            End::Fail(site, _) => End::Fail(*site, atoms),
            End::Unreachable => End::Unreachable,
        }
    }

    fn case(&mut self, frame: &mut Frame<'p>, case: &'p Case, on: Atom, out: &mut Vec<Stmt>) -> End {
        let shape = self.known.shape(on);
        let (Atom::Var(var), None) = (on, shape) else {
            return case.arm_for(shape).map_or(End::Unreachable, |arm| self.block(frame, arm, out));
        };
        let default = case.default.as_deref().filter(|default| !default.is_unreachable());
        let arms: Vec<_> =
            case.arms.iter().filter(|(_, arm)| default.is_some() || !arm.is_unreachable()).collect();
        match (&arms[..], default) {
            ([], None) => End::Unreachable,
            ([], Some(only)) => self.block(frame, only, out),
            ([(ctor, only)], None) => {
                self.known.learn_shape(var, *ctor);
                self.block(frame, only, out)
            }
            _ => {
                let mut rebuild = |shape: Option<CtorId>, arm: &'p Block| {
                    self.nested(|this, out| {
                        shape.into_iter().for_each(|ctor| this.known.learn_shape(var, ctor));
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

    fn enter_join(
        &mut self,
        frame: &mut Frame<'p>,
        join: &'p Join,
        args: Vec<Atom>,
        out: &mut Vec<Stmt>,
    ) -> End {
        // The arms that `joins::thread` splits off share their parameters with the test.
        let hidden: Vec<_> =
            join.params.iter().filter_map(|param| frame.values.remove_entry(param)).collect();
        for (&param, value) in join.params.iter().zip(args) {
            self.define(frame, param, value);
        }
        let end = self.block(frame, &join.body, out);
        frame.values.extend(hidden);
        end
    }

    fn inlined(&mut self, op: &Op) -> Option<&'p Function> {
        let id = op.callee()?;
        let callee = &self.functions[id];
        let is_wanted = match self.policy.inline[id] {
            Inline::Never => false,
            // Code that runs once gains nothing but compile time from inlining.
            _ if self.functions[self.id].runs_once => {
                callee.body.stmts.is_empty() && matches!(callee.body.end, End::Return(_))
            }
            Inline::Always => true,
            Inline::OnNew(param) => id != self.id && self.known.is_new(op.args[param.0 as usize]),
        };
        let fits = || self.size + callee.body.size() <= MAX_SIZE.get();
        (is_wanted && self.depth_left > 0 && fits() && self.known.fold(op).is_none()).then_some(callee)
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
        let renamed = |atom: Atom| atom.var().map_or(atom, |var| frame.values[&var]);
        atoms.iter().map(|&atom| self.known.resolve(renamed(atom))).collect()
    }

    /// Applying a known closure or structure becomes a direct call or a construction.
    fn translate(&mut self, frame: &Frame, op: &Op, out: &mut Vec<Stmt>) -> Op {
        let args = self.atoms(frame, &op.args);
        let (OpKind::Apply, &[site, head, ref given @ ..]) = (op.kind, &args[..]) else {
            return Op::new(op.kind, args);
        };
        let Some(ctor) = self.known.shape(head) else { return Op::new(op.kind, args) };
        let indices = 0..self.known.data.ctors[ctor].arity as u32;
        let held: Vec<Atom> =
            indices.map(|index| self.value(Op::new(OpKind::Field(ctor, index), [head]), out)).collect();
        let Some((function, missing)) =
            self.known.data.closure(ctor).filter(|&(_, missing)| missing <= given.len())
        else {
            return Op::new(
                OpKind::Construct(self.known.data.extended(ctor, given.len())),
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

    fn value(&mut self, op: Op, out: &mut Vec<Stmt>) -> Atom {
        if let Some(value) = self.known.fold(&op) {
            return value;
        }
        let var = self.new.fresh_var();
        self.known.learn_definition(var, &op);
        out.push(Stmt { var, op });
        Atom::Var(var)
    }
}
