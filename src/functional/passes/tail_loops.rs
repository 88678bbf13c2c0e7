//! Turns recursion under constructors into tail calls (Leijen, Lorenzen 2023).
//!
//! In `Cons(x, append(xs, ys))` the node is built first, with a hole, and the call fills the hole.
//! In `Suc(length(xs))` the successor is counted, and put on when a result is known; so are digits.
//!
//! Assumes that what stood after the call may move in front of it. That work must be total, and if
//! the call may fail it must take constant time too: the failure would have spared it.
//! Assumes also that the loop, once rewritten, is one C++ function: a hole cannot travel with a bounce.

use crate::functional::analysis::Plan;
use crate::functional::analysis::calls::CallGraph;
use crate::functional::analysis::effects::{Effect, Effects};
use crate::functional::analysis::tails::fits_one_group;
use crate::functional::data::{CtorId, Data, Family, Role};
use crate::functional::ir::{Atom, Block, End, FunId, Function, OpKind, PendingOp, Program, Stmt};

pub fn rewrite(program: &mut Program, plan: &Plan) {
    for component in plan.calls.components.iter().filter(|component| plan.calls.is_recursive(component)) {
        if component.iter().any(|&id| plan.tails.may_bounce[id]) {
            continue;
        }
        let finder = Finder { component, data: &program.data, effects: &plan.effects };
        let mut styles = Vec::new();
        for &id in component {
            program.functions[id]
                .body
                .each_block(&mut |block| styles.extend(finder.find(block).map(|found| found.style)));
        }
        // One loop has one style. Counting for ever would hide an endless recursion.
        styles.retain(|style| !matches!(style, Style::Count(_)) || plan.effects.is_bounded[component[0]]);
        let Some(&style) = styles.iter().min() else { continue };
        let loops: Vec<Function> =
            component.iter().map(|&id| as_loop(&program.functions[id], &finder, style)).collect();
        if fits_one_group(&loops) {
            component.iter().zip(loops).for_each(|(&id, function)| program.functions[id] = function);
        }
    }
}

/// For each recursion, the constructors that it would build around a hole.
pub fn around_holes(program: &Program, calls: &CallGraph) -> Vec<Vec<CtorId>> {
    let effects = Effects::of(program, calls);
    let ctors_of = |component: &Vec<FunId>| {
        let (finder, mut ctors) = (Finder { component, data: &program.data, effects: &effects }, Vec::new());
        for &id in component {
            program.functions[id].body.each_block(&mut |block| {
                ctors.extend(
                    finder
                        .find(block)
                        .filter(|found| found.style == Style::Hole)
                        .into_iter()
                        .flat_map(|found| found.ctors),
                )
            });
        }
        ctors
    };
    calls.components.iter().filter(|component| calls.is_recursive(component)).map(ctors_of).collect()
}

fn as_loop(original: &Function, finder: &Finder, style: Style) -> Function {
    let mut function = original.clone();
    let mut body = std::mem::take(&mut function.body);
    body.each_block_mut(&mut |block| {
        if let Some(found) = finder.find(block).filter(|found| found.style == style) {
            make_tail_call(block, &found, &mut function);
        }
    });
    Function { body, ..function }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Style {
    Hole,
    Digits,
    Count(Family),
}

struct Found {
    style: Style,
    call: usize,
    /// The statements that wrap the call's result, innermost first, each with the field it goes in.
    wrappers: Vec<(usize, usize)>,
    ctors: Vec<CtorId>,
}

struct Finder<'p> {
    component: &'p [FunId],
    data: &'p Data,
    effects: &'p Effects,
}

impl Finder<'_> {
    fn find(&self, block: &Block) -> Option<Found> {
        let End::Return(result) = block.end else { return None };
        let is_recursive =
            |stmt: &Stmt| stmt.op.callee().is_some_and(|callee| self.component.contains(&callee));
        let call = block.stmts.iter().rposition(is_recursive)?;
        let is_total = |kind: OpKind| self.effects.of_op(kind) == Effect::Total;
        let mut chain = vec![Atom::Var(block.stmts[call].var)];
        let (mut wrappers, mut ctors) = (Vec::new(), Vec::<CtorId>::new());
        for (index, stmt) in block.stmts.iter().enumerate().skip(call + 1) {
            let dependent: Vec<usize> =
                (0..stmt.op.args.len()).filter(|&arg| chain.contains(&stmt.op.args[arg])).collect();
            match (stmt.op.kind, &dependent[..]) {
                (OpKind::Construct(_) | OpKind::Field(..) | OpKind::Is(_), []) => {}
                (kind, []) if is_total(kind) && is_total(block.stmts[call].op.kind) => {}
                (OpKind::Construct(ctor), &[field]) if chain.last() == Some(&stmt.op.args[field]) => {
                    chain.push(Atom::Var(stmt.var));
                    wrappers.push((index, field));
                    ctors.push(ctor);
                }
                _ => return None,
            }
        }
        let style_of = |ctor: CtorId| match self.data.ctors[ctor].role {
            Role::Successor(family) => Style::Count(family),
            Role::Digit(_) => Style::Digits,
            _ => Style::Hole,
        };
        let style = style_of(*ctors.first()?);
        let is_uniform = ctors.iter().all(|&ctor| style_of(ctor) == style);
        (is_uniform && chain.last() == Some(&result)).then_some(Found { style, call, wrappers, ctors })
    }
}

fn make_tail_call(block: &mut Block, found: &Found, function: &mut Function) {
    let mut pending =
        |stmts: &mut Vec<Stmt>, op, args: &[Atom]| _ = function.bind(stmts, OpKind::Pending(op), args);
    match found.style {
        Style::Hole => {
            let (innermost, field) = found.wrappers[0];
            block.stmts[innermost].op.args[field] = Atom::Nullary(Data::UNKNOWN);
            pending(&mut block.stmts, PendingOp::Fill, block.end.atoms());
            for &(_, field) in found.wrappers.iter().rev() {
                pending(&mut block.stmts, PendingOp::Descend(field as u32), &[]);
            }
        }
        Style::Count(_) | Style::Digits => {
            for &(index, _) in found.wrappers.iter().rev() {
                let op = match (found.style, block.stmts.remove(index).op.kind) {
                    (Style::Count(family), _) => PendingOp::Succeed(family),
                    (_, OpKind::Construct(digit)) => PendingOp::Digit(digit),
                    _ => unreachable!("a wrapper is a construction"),
                };
                pending(&mut block.stmts, op, &[]);
            }
        }
    }
    block.end = End::Tail(block.stmts.remove(found.call).op);
}
