//! Which calls may be shared, and which may be dropped or moved.

use rustc_hash::FxHashMap;

use super::calls::CallGraph;
use crate::functional::ir::{Atom, Block, End, FunId, Function, Label, NumeralOp, OpKind, Program, Var};
use crate::support::ids::IdVec;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// Ends with a value, memory permitting. It may be dropped or moved.
    Total,
    /// May fail or never end. A second, equal call adds nothing.
    Partial,
    /// Prints or changes something.
    Visible,
}

pub struct Effects {
    of_function: IdVec<FunId, Effect>,
    /// Whether the function's own recursion ends, whatever the others that it calls do.
    pub is_bounded: IdVec<FunId, bool>,
    /// Whether every path leads back into the function, so that it can only run out of stack.
    pub is_endless: IdVec<FunId, bool>,
}

impl Effects {
    pub fn of(program: &Program, calls: &CallGraph) -> Self {
        let flags = || program.functions.map(|_| false);
        let of_function = program.functions.map(|_| Effect::Total);
        let mut effects = Self { of_function, is_bounded: flags(), is_endless: flags() };
        for component in &calls.components {
            let is_bounded = match component[..] {
                [only] => descends(only, &program.functions[only]),
                _ => false,
            };
            let bodies = || component.iter().map(|&function| &program.functions[function].body);
            let own = bodies().map(|body| effects.of_block(body)).max().unwrap_or(Effect::Total);
            let is_endless = bodies().all(|body| always_calls(body, component, &mut Vec::new()));
            for &function in component {
                effects.of_function[function] = if is_bounded { own } else { own.max(Effect::Partial) };
                effects.is_bounded[function] = is_bounded;
                effects.is_endless[function] = is_endless;
            }
        }
        effects
    }

    /// For the function that was last added to the program.
    pub fn add_copy_of(&mut self, original: FunId) {
        self.of_function.push(self.of_function[original]);
        self.is_bounded.push(self.is_bounded[original]);
        self.is_endless.push(self.is_endless[original]);
    }

    pub fn of_op(&self, kind: OpKind) -> Effect {
        match kind {
            OpKind::Call(function) => self.of_function[function],
            OpKind::Construct(_)
            | OpKind::Field(..)
            | OpKind::Equal
            | OpKind::Is(_)
            | OpKind::Numeral(_)
            | OpKind::Lookup(_) => Effect::Total,
            OpKind::Scalar(op) if op.writes() => Effect::Visible,
            OpKind::Scalar(_) | OpKind::Load => Effect::Partial,
            OpKind::Apply | OpKind::Store => Effect::Visible,
            OpKind::Print
            | OpKind::Recall(..)
            | OpKind::Remember(..)
            | OpKind::Note(_)
            | OpKind::Pending(_)
            | OpKind::Count(_) => Effect::Visible,
        }
    }

    fn of_block(&self, body: &Block) -> Effect {
        let mut effect = Effect::Total;
        // Remembered results must stay in order inside a function, but do not show outside it.
        body.each_op(&mut |op| match op.kind {
            OpKind::Recall(..) | OpKind::Remember(..) => {}
            kind => effect = effect.max(self.of_op(kind)),
        });
        body.each_block(&mut |block| {
            if matches!(block.end, End::Fail(..)) {
                effect = effect.max(Effect::Partial);
            }
        });
        effect
    }
}

/// Whether every path calls one of `component`, given the join points that are known to.
fn always_calls(block: &Block, component: &[FunId], joins: &mut Vec<Label>) -> bool {
    let is_inside =
        |callee: Option<FunId>| callee.is_some_and(|callee| component.binary_search(&callee).is_ok());
    block.stmts.iter().any(|stmt| is_inside(stmt.op.callee()))
        || match &block.end {
            End::Tail(op) => is_inside(op.callee()),
            End::Case(_) => block.end.children().into_iter().all(|arm| always_calls(arm, component, joins)),
            End::Join(join) => {
                if always_calls(&join.body, component, joins) {
                    joins.push(join.label);
                }
                always_calls(&join.scope, component, joins)
            }
            End::Jump(label, _) => joins.contains(label),
            End::Return(_) | End::Fail(..) | End::Unreachable => false,
        }
}

/// How an argument of a recursive call compares with the parameter that it is passed for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Smaller,
    Same,
    Unknown,
}

/// One row per call of the function to itself.
fn recursive_calls(id: FunId, function: &Function) -> Vec<Vec<Change>> {
    let mut part_of: FxHashMap<Var, (Var, Change)> =
        function.params().map(|param| (param, (param, Change::Same))).collect();
    function.body.each_block(&mut |block| {
        for stmt in &block.stmts {
            let whole = stmt.op.args.first().and_then(|atom| part_of.get(&atom.var()?)).copied();
            match (stmt.op.kind, whole) {
                (OpKind::Field(..), Some((param, _))) => part_of.insert(stmt.var, (param, Change::Smaller)),
                (OpKind::Numeral(NumeralOp::Lower(_)), Some(whole)) => part_of.insert(stmt.var, whole),
                _ => None,
            };
        }
    });
    let change = |(param, arg): (Var, &Atom)| match arg.var().and_then(|var| part_of.get(&var)) {
        Some(&(whole, change)) if whole == param => change,
        _ => Change::Unknown,
    };
    let mut rows = Vec::new();
    function.body.each_op(&mut |op| {
        if op.callee() == Some(id) {
            rows.push(function.params().zip(&op.args).map(change).collect());
        }
    });
    rows
}

/// Whether the arguments shrink, in some lexicographic order, at every recursive call.
fn descends(id: FunId, function: &Function) -> bool {
    let mut rows = recursive_calls(id, function);
    while !rows.is_empty() {
        let shrinks = |&param: &usize| {
            rows.iter().all(|row| row[param] != Change::Unknown)
                && rows.iter().any(|row| row[param] == Change::Smaller)
        };
        let Some(param) = (0..function.arity).find(shrinks) else { return false };
        rows.retain(|row| row[param] == Change::Same);
    }
    true
}

/// The last parameter that every recursive call makes smaller.
pub fn walked_parameter(id: FunId, function: &Function) -> Option<Var> {
    let rows = recursive_calls(id, function);
    function
        .params()
        .filter(|param| !rows.is_empty() && rows.iter().all(|row| row[param.0 as usize] == Change::Smaller))
        .last()
}
