//! Makes a program keep a list of its open calls, which it reports when it fails.

use super::ir::{Op, Operand, Program, Stmt, Value};

/// A call in the source: its position, and its callee's name.
pub type CallSite = (String, String);

/// Gives the calls by their numbers. One without a position is a front end's own, and is not listed.
pub fn record_calls(program: &mut Program) -> Vec<CallSite> {
    let names = program.functions.map(|function| function.name.clone());
    let mut sites = Vec::new();
    for function in program.functions.iter_mut() {
        surround_calls(&mut function.body, &mut |stmt| match stmt.value()? {
            Value::Call(callee, _, position) if !position.is_empty() => {
                sites.push((position.clone(), names[*callee].clone()));
                Some(sites.len() as i32 - 1)
            }
            _ => None,
        });
    }
    program.functions[program.main].body.insert(0, effect(Op::StartReplay, []));
    sites
}

fn effect(op: Op, operands: impl Into<Vec<Operand>>) -> Stmt {
    Stmt::Do(Value::Op(op, operands.into()))
}

fn surround_calls(body: &mut Vec<Stmt>, number: &mut impl FnMut(&Stmt) -> Option<i32>) {
    for mut stmt in std::mem::take(body) {
        match &mut stmt {
            Stmt::Block(inner) | Stmt::Loop(inner) => surround_calls(inner, number),
            Stmt::If(_, then, otherwise) => {
                [then, otherwise].into_iter().for_each(|inner| surround_calls(inner, number))
            }
            _ => {}
        }
        match number(&stmt) {
            Some(site) => {
                body.extend([effect(Op::EnterCall, [Operand::Int32(site)]), stmt, effect(Op::LeaveCall, [])])
            }
            None => body.push(stmt),
        }
    }
}
