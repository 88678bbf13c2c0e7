//! Each check must notice a program that is damaged in the way that it looks for.

use super::{Stage, check};
use crate::functional::analysis::Plan;
use crate::functional::ir::{Atom, Block, CountOp, End, OpKind, Program, Var};
use crate::functional::passes;
use crate::lang::avalancha;
use crate::source::Source;

const PROGRAM: &str = "fun twin  Nil -> Nil   Cons(x, r) -> Cons(Pair(x, x), twin(r))
                       fun first  Pair(x, _) -> Pair(x, twin(x))
                       print first(Pair(twin(Cons(Box(A), Nil)), Box(B)))";

fn breach_after(damage: impl FnOnce(&mut Program, &mut Plan)) -> String {
    let source = Source::decode("p.ava", PROGRAM.as_bytes());
    let mut program =
        avalancha::lower(&avalancha::check(&source, &mut Vec::new()).unwrap(), &source, true, false);
    let mut plan = passes::run(&mut program, passes::Level::Counted, &mut |_, _| {});
    damage(&mut program, &mut plan);
    check(&program, Stage::Counted(&plan)).unwrap_err()
}

fn breach_in_blocks(mut damage: impl FnMut(&mut Block)) -> String {
    breach_after(|program, _| {
        program.functions.iter_mut().for_each(|each| each.body.each_block_mut(&mut damage))
    })
}

fn breach_without(op: CountOp) -> String {
    breach_in_blocks(|block| block.stmts.retain(|stmt| stmt.op.kind != OpKind::Count(op)))
}

#[test]
fn an_unbound_variable() {
    let unbind = |block: &mut Block| block.end = End::Return(Atom::Var(Var(999)));
    assert!(breach_in_blocks(unbind).contains("out of scope"));
}

#[test]
fn a_missing_dup() {
    assert!(breach_without(CountOp::Dup).contains("not owned"));
}

#[test]
fn a_missing_drop() {
    assert!(breach_without(CountOp::Drop).contains("leaks"));
}

#[test]
fn a_use_after_the_drop() {
    let drop_first = |block: &mut Block| {
        let print = block.stmts.iter().position(|stmt| stmt.op.kind == OpKind::Print);
        print.into_iter().for_each(|print| block.stmts.swap(print, print + 1));
    };
    assert!(breach_in_blocks(drop_first).contains("may be dead"));
}

#[test]
fn a_hole_that_meets_a_bounce() {
    assert!(breach_after(|_, plan| plan.tails.may_bounce.fill(true)).contains("meets a bounce"));
}
