//! A pending result lives in one C++ function, and a tail call that must use no stack stays one.

use super::{Verdict, require};
use crate::functional::analysis::Plan;
use crate::functional::analysis::tails::{TailCall, tail_ops};
use crate::functional::data::Data;
use crate::functional::ir::{End, FunId, Function, OpKind, PendingOp, Program};

pub fn check(program: &Program, plan: &Plan, id: FunId) -> Verdict {
    let function = &program.functions[id];
    let borrows = function.borrowed.contains(&true);
    require(!borrows || plan.tails.may_borrow(id), || {
        "a function that is handed its arguments borrows".into()
    })?;

    let jumps = tail_ops(function).into_iter().filter_map(|op| op.callee());
    let group = jumps.filter(|&callee| plan.tails.call(id, callee) == TailCall::Jump).chain([id]);
    let mut styles: Vec<PendingOp> = group.flat_map(|member| styles(&program.functions[member])).collect();
    styles.dedup();
    require(styles.len() <= 1, || format!("one loop mixes {styles:?}"))?;
    require(styles.is_empty() || !plan.tails.may_bounce[id], || "a pending result meets a bounce".into())?;

    let mut is_completed = true;
    function.body.each_block(&mut |block| {
        let is_pending = block.stmts.iter().any(|stmt| matches!(stmt.op.kind, OpKind::Pending(_)));
        is_completed &= !is_pending || matches!(block.end, End::Tail(_) | End::Return(_));
    });
    require(is_completed, || "a pending result is not completed by its block".into())
}

/// One operation of each kind stands for its style.
fn styles(function: &Function) -> Vec<PendingOp> {
    let mut styles = Vec::new();
    function.body.each_op(&mut |op| match op.kind {
        OpKind::Pending(style @ (PendingOp::Fill | PendingOp::Succeed(_))) => styles.push(style),
        OpKind::Pending(PendingOp::Digit(_)) => styles.push(PendingOp::Digit(Data::UNKNOWN)),
        _ => {}
    });
    styles
}
