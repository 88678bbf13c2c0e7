//! Gives contracts to the functions between those that have them, so that facts reach further.
//!
//! If `merge` promises a sorted list, so does a `sort` that returns what `merge` gave. Where a predicate
//! is asked of a function's result or parameter, the fact is supposed, and a copy of the code that
//! must establish it is simplified. It is kept if the predicate then comes to `True` at each place.
//!
//! Assumes that the predicate is total. Supposing the fact is sound by induction on the run: each
//! use of it comes after an earlier place that established it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::prune;
use super::simplify::{self, Inline, Policy};
use crate::functional::analysis::calls::CallGraph;
use crate::functional::analysis::effects::{Effect, Effects};
use crate::functional::analysis::flow::Flow;
use crate::functional::ir::{Atom, Block, End, Fact, FunId, Function, Op, OpKind, Program, Stmt, Var};
use crate::support::threshold::Threshold;

/// The size of all the copies together, which bounds the time that this takes.
const MAX_WORK: Threshold = Threshold { usual: 20_000, shrunk: 20..400 };

pub fn add_facts(program: &mut Program, policy: &Policy) {
    let calls = CallGraph::of(program);
    let effects = Effects::of(program, &calls);
    let mut callers = program.functions.map(|_| BTreeSet::new());
    let (mut of_results, mut of_params) = (program.functions.map(|_| BTreeSet::new()), Vec::new());
    for id in calls.functions() {
        calls.callees[id].iter().for_each(|&callee| _ = callers[callee].insert(id));
        for (predicate, subject) in questions(&program.functions[id]) {
            let is_usable = policy.inline[predicate] != Inline::Never
                && effects.of_op(OpKind::Call(predicate)) == Effect::Total;
            match subject {
                _ if !is_usable => {}
                Subject::ResultOf(giver) => _ = of_results[giver].insert(predicate),
                Subject::Param(param) => of_params.push((id, predicate, param)),
            }
        }
    }
    let mut prover =
        Prover { flow: Flow::of(program), program, policy, effects: &effects, work_left: MAX_WORK.get() };
    for id in calls.functions() {
        of_results[id].iter().for_each(|&predicate| prover.try_to_ensure(id, predicate));
    }
    for &(id, predicate, param) in of_params.iter().rev().filter(|(id, ..)| !calls.closures.contains(id)) {
        prover.try_to_assume(id, predicate, param, &callers[id]);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    ResultOf(FunId),
    Param(Var),
}

/// The functions of one argument that this one calls, each with where that argument comes from.
fn questions(function: &Function) -> BTreeSet<(FunId, Subject)> {
    let mut subjects: FxHashMap<Var, Subject> =
        function.params().map(|param| (param, Subject::Param(param))).collect();
    function.body.each_block(&mut |block| {
        subjects.extend(
            block.stmts.iter().filter_map(|stmt| Some((stmt.var, Subject::ResultOf(stmt.op.callee()?)))),
        )
    });
    let mut questions = BTreeSet::new();
    function.body.each_op(&mut |op| {
        if let (Some(predicate), [Atom::Var(var)]) = (op.callee(), &op.args[..]) {
            questions.extend(subjects.get(var).map(|&subject| (predicate, subject)));
        }
    });
    questions
}

struct Prover<'p> {
    program: &'p mut Program,
    policy: &'p Policy,
    effects: &'p Effects,
    flow: Flow,
    work_left: usize,
}

impl Prover<'_> {
    fn try_to_ensure(&mut self, id: FunId, predicate: FunId) {
        let function = &mut self.program.functions[id];
        function.ensures.push(fact(predicate, Var(function.arity as u32)));
        let ask_of_results = |function: &mut Function, block: &mut Block| {
            if let End::Tail(op) = &block.end {
                block.end = End::Return(function.bind(&mut block.stmts, op.kind, op.args.clone()));
            }
            if let End::Return(result) = block.end {
                ask(function, &mut block.stmts, predicate, result);
            }
        };
        if !self.is_always_true(id, ask_of_results) {
            self.program.functions[id].ensures.pop();
        }
    }

    fn try_to_assume(&mut self, id: FunId, predicate: FunId, param: Var, callers: &BTreeSet<FunId>) {
        self.program.functions[id].assumes.push(fact(predicate, param));
        let argument = |op: &Op| (op.callee() == Some(id)).then(|| op.args[param.0 as usize]);
        let ask_of_arguments = |function: &mut Function, block: &mut Block| {
            for stmt in std::mem::take(&mut block.stmts) {
                argument(&stmt.op)
                    .into_iter()
                    .for_each(|given| ask(function, &mut block.stmts, predicate, given));
                block.stmts.push(stmt);
            }
            if let End::Tail(op) = &block.end {
                argument(op).into_iter().for_each(|given| ask(function, &mut block.stmts, predicate, given));
            }
        };
        if !callers.iter().all(|&caller| self.is_always_true(caller, ask_of_arguments)) {
            self.program.functions[id].assumes.pop();
        }
    }

    /// Whether each question that `add_questions` puts into a copy of the function is answered by `True`.
    fn is_always_true(&mut self, id: FunId, add_questions: impl Fn(&mut Function, &mut Block)) -> bool {
        let Some(left) = self.work_left.checked_sub(self.program.functions[id].body.size()) else {
            self.work_left = 0;
            return false;
        };
        self.work_left = left;
        let mut copy = self.program.functions[id].clone();
        let mut body = std::mem::take(&mut copy.body);
        // The predicates themselves stay whole: they are asked about values that never reach them.
        prune::body(&mut body, id, &self.flow, &self.program.data);
        body.each_block_mut(&mut |block| {
            block.stmts.retain(|stmt: &Stmt| stmt.op.kind != OpKind::Print);
            add_questions(&mut copy, block);
        });
        let copy = self.program.functions.push(Function { body, ..copy });
        simplify::one(self.program, copy, self.policy, self.effects);
        let copy = self.program.functions.pop().expect("the copy is the last function");
        !copy.body.any_op(|op| op.kind == OpKind::Print && op.args != [Atom::TRUE])
    }
}

fn fact(predicate: FunId, subject: Var) -> Fact {
    Fact { predicate, args: vec![Atom::Var(subject)], value: Atom::TRUE }
}

/// The answer is printed, since the simplifier never drops or moves that.
fn ask(function: &mut Function, stmts: &mut Vec<Stmt>, predicate: FunId, subject: Atom) {
    let answer = function.bind(stmts, OpKind::Call(predicate), [subject]);
    function.bind(stmts, OpKind::Print, [answer]);
}
