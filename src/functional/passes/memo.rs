//! Lets a node remember what a contract's function gave for it.
//!
//! Checking `sorted(xs)` at every level of a recursion makes a linear function quadratic. Terms
//! never change, so the result is kept in a hidden field, which is reset when the node is built or
//! reused (compare DITTO: Shankar, Bodík 2007). Only results that need no counting are kept:
//! verdicts, and measures such as a height. Other arguments are kept beside the result, as its key.
//!
//! Keeping a result ends a tail call. So only functions that walk down the node qualify: their
//! stack is no deeper than the term.

use crate::functional::analysis::calls::CallGraph;
use crate::functional::analysis::effects::{Effect, Effects, walked_parameter};
use crate::functional::data::{CtorId, Data, Memo};
use crate::functional::ir::{Atom, Block, Case, End, FunId, Function, Op, OpKind, Program, Var};
use crate::support::ids::IdVec;
use crate::support::threshold::Threshold;

const MAX_ARITY: Threshold = Threshold { usual: 3, shrunk: 1..3 };
const MAX_HIDDEN_WORDS: Threshold = Threshold { usual: 6, shrunk: 1..4 };

pub fn remember(program: &mut Program) {
    let calls = CallGraph::of(program);
    let effects = Effects::of(program, &calls);
    let is_repeated = repeated_callees(&calls);
    let is_suited = |&id: &FunId| {
        let function = &program.functions[id];
        function.serves_contracts
            && is_repeated[id]
            && effects.is_bounded[id]
            && effects.of_op(OpKind::Call(id)) != Effect::Visible
            && function.arity <= MAX_ARITY.get()
            && !function.is_huge
            && !builds_nodes(function, &program.data)
    };
    let mut suited: Vec<FunId> = calls.functions().filter(is_suited).collect();
    suited.sort_by_key(|&id| program.functions[id].arity);
    for id in suited {
        let function = &program.functions[id];
        let Some(node) = walked_parameter(id, function) else { continue };
        let mut ctors = opened_ctors(function, node, &program.data);
        ctors.retain(|&ctor| {
            let ctor = &program.data.ctors[ctor];
            ctor.size() - ctor.arity + function.arity <= MAX_HIDDEN_WORDS.get()
        });
        if !ctors.is_empty() {
            wrap(program, id, node, &ctors);
        }
    }
    super::inline::wrappers(program);
}

/// The functions that a loop other than their own may call. Asking once gains nothing from a memo.
fn repeated_callees(calls: &CallGraph) -> IdVec<FunId, bool> {
    let loops = calls.components.iter().filter(|component| calls.is_recursive(component)).flatten();
    let others = loops.flat_map(|&id| calls.callees[id].iter().copied().filter(move |&callee| callee != id));
    calls.reached_from(others)
}

fn builds_nodes(function: &Function, data: &Data) -> bool {
    function.body.any_op(|op| matches!(op.kind, OpKind::Construct(ctor) if data.successor_of(ctor).is_none()))
}

fn opened_ctors(function: &Function, node: Var, data: &Data) -> Vec<CtorId> {
    let mut ctors = Vec::new();
    function.body.each_op(&mut |op| match op.kind {
        OpKind::Field(ctor, _) if op.args[0] == Atom::Var(node) && data.successor_of(ctor).is_none() => {
            ctors.push(ctor)
        }
        _ => {}
    });
    ctors.sort();
    ctors.dedup();
    ctors
}

/// Moves the body to a new function, and puts the look-up in its place.
fn wrap(program: &mut Program, id: FunId, node: Var, ctors: &[CtorId]) {
    let mut worker = program.functions[id].clone();
    let mut wrapper = Function::new(&worker.name, worker.params().map(|param| worker.vars[param].as_deref()));
    worker.name += "_afresh";
    let memo = Memo { function: program.functions.push(worker), words: wrapper.arity };
    ctors.iter().for_each(|&ctor| program.data.ctors[ctor].memos.push(memo));
    let worker = memo.function;
    let compute = Op::new(OpKind::Call(worker), wrapper.arguments());
    let mut key = vec![Atom::Var(node)];
    key.extend(wrapper.params().filter(|&param| param != node).map(Atom::Var));
    let mut arm = |ctor: CtorId| {
        let (mut first, mut afresh) = (Vec::new(), Vec::new());
        let kept = wrapper.bind(&mut first, OpKind::Recall(ctor, worker), key.clone());
        let result = wrapper.bind(&mut afresh, compute.kind, compute.args.clone());
        wrapper.bind(&mut afresh, OpKind::Remember(ctor, worker), [&key[..], &[result]].concat());
        let afresh = Block { stmts: afresh, end: End::Return(result) };
        (ctor, Block { stmts: first, end: End::when(kept, Data::UNKNOWN, afresh, End::Return(kept)) })
    };
    let arms = ctors.iter().map(|&ctor| arm(ctor)).collect();
    wrapper.body =
        End::Case(Case { on: Atom::Var(node), arms, default: Some(Box::new(End::Tail(compute).into())) })
            .into();
    program.functions[id] =
        Function { is_wrapper: true, heading: program.functions[id].heading.clone(), ..wrapper };
}
