//! Turns an application that can reach only a few closures into a test and direct calls (lambda sets:
//! Brandon and others 2023). Those can be inlined, and in tail position they are jumps.
//!
//! Assumes that the function's sort holds every value that it can be. Each arm has the application
//! as it was, and `simplify` learns from the test what it calls.

use crate::functional::analysis::calls::CallGraph;
use crate::functional::analysis::flow::Flow;
use crate::functional::analysis::sort::Sort;
use crate::functional::data::{CtorId, Data};
use crate::functional::ir::{
    Atom, Block, Case, End, FunId, Function, MAX_APPLIED, Op, OpKind, Program, Stmt,
};
use crate::support::threshold::Threshold;

const MAX_CLOSURES: Threshold = Threshold { usual: 6, shrunk: 1..3 };
/// How many copies of applications one function may gain.
const MAX_COPIES: Threshold = Threshold { usual: 60, shrunk: 0..6 };

pub fn name_closures(program: &mut Program) {
    let calls = CallGraph::of(program);
    if calls.closures.is_empty() {
        return;
    }
    let flow = Flow::of(program);
    for id in calls.functions() {
        let function = &mut program.functions[id];
        if !function.is_huge {
            let mut body = std::mem::take(&mut function.body);
            let room = if function.runs_once { 0 } else { MAX_COPIES.get() };
            let mut dispatcher = Dispatcher { flow: &flow, data: &program.data, id, function, room };
            body.each_block_mut(&mut |block| dispatcher.block(block));
            function.body = body;
        }
    }
    super::simplify::all(program);
}

struct Dispatcher<'p> {
    flow: &'p Flow,
    data: &'p Data,
    id: FunId,
    function: &'p mut Function,
    room: usize,
}

/// The function that an application applies, the closures that it can be, and whether it can be more.
struct Targets {
    head: Atom,
    closures: Vec<CtorId>,
    has_others: bool,
}

impl Targets {
    fn test(self, mut apply: impl FnMut() -> Block) -> End {
        let arms = self.closures.into_iter().map(|ctor| (ctor, apply())).collect();
        End::Case(Case { on: self.head, arms, default: self.has_others.then(|| apply().into()) })
    }
}

impl Dispatcher<'_> {
    fn block(&mut self, block: &mut Block) {
        if let End::Tail(op) = &block.end
            && let Some(targets) = self.targets(op)
        {
            block.end = targets.test(|| End::Tail(op.clone()).into());
        }
        for index in (0..block.stmts.len()).rev() {
            let Some(targets) = self.targets(&block.stmts[index].op) else { continue };
            let rest = Block { stmts: block.stmts.split_off(index + 1), end: std::mem::take(&mut block.end) };
            let (Stmt { var, op }, label) = (block.stmts.remove(index), self.function.fresh_label());
            let test = targets.test(|| {
                let mut stmts = Vec::new();
                let result = self.function.bind(&mut stmts, op.kind, op.args.clone());
                Block { stmts, end: End::Jump(label, vec![result]) }
            });
            block.end = End::join(label, vec![var], test, rest);
        }
    }

    fn targets(&mut self, op: &Op) -> Option<Targets> {
        let head = *op.args.get(1).filter(|_| op.kind == OpKind::Apply)?;
        let Sort::Of(shapes) = self.flow.sort(self.id, head) else { return None };
        let is_callable =
            |&ctor: &CtorId| self.data.closure(ctor).is_some_and(|(_, missing)| missing <= MAX_APPLIED);
        let closures: Vec<CtorId> =
            shapes.iter().filter_map(|shape| shape.ctor().filter(is_callable)).collect();
        let has_others = closures.len() < shapes.len();
        let copies = closures.len().checked_sub(1).filter(|&more| more < MAX_CLOSURES.get())?
            + usize::from(has_others);
        self.room = self.room.checked_sub(copies)?;
        Some(Targets { head, closures, has_others })
    }
}
