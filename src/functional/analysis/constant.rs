//! Finds the constant that an operation gives for constant arguments, if a few steps are enough.

use rustc_hash::FxHashMap;

use crate::functional::data::Data;
use crate::functional::ir::{Atom, End, FunId, Function, OpKind, Var};
use crate::support::ids::IdVec;
use crate::support::threshold::Threshold;

const MAX_STEPS: Threshold = Threshold { usual: 300, shrunk: 2..30 };

/// The result of an operation other than a call, if its arguments decide it.
pub fn fold(kind: OpKind, args: &[Atom], data: &mut Data) -> Option<Atom> {
    match (kind, args) {
        (OpKind::Construct(ctor), fields) => data.constant(ctor, fields),
        (OpKind::Field(_, index), &[Atom::Static(id)]) => data.parts(id).1.get(index as usize).copied(),
        (OpKind::Lookup(id), _) => data.lookup(id).value(args),
        (OpKind::Equal, &[left, right]) if left == right => Some(Atom::TRUE),
        (OpKind::Equal, &[left, right]) if left.var().or(right.var()).is_none() => Some(Atom::FALSE),
        _ => None,
    }
}

/// `None` if the call fails, has an effect, or takes too long.
pub fn fold_call(
    id: FunId,
    args: &[Atom],
    functions: &IdVec<FunId, Function>,
    data: &mut Data,
) -> Option<Atom> {
    Folder { functions, data, steps_left: MAX_STEPS.get() }.call(id, args)
}

struct Folder<'p> {
    functions: &'p IdVec<FunId, Function>,
    data: &'p mut Data,
    steps_left: usize,
}

impl Folder<'_> {
    fn op(&mut self, kind: OpKind, args: &[Atom]) -> Option<Atom> {
        if let OpKind::Call(callee) = kind { self.call(callee, args) } else { fold(kind, args, self.data) }
    }

    fn call(&mut self, id: FunId, args: &[Atom]) -> Option<Atom> {
        let function = &self.functions[id];
        let mut values: FxHashMap<Var, Atom> = function.params().zip(args.iter().copied()).collect();
        let read = |atoms: &[Atom], values: &FxHashMap<Var, Atom>| -> Vec<Atom> {
            atoms.iter().map(|&atom| atom.var().map_or(atom, |var| values[&var])).collect()
        };
        let (mut block, mut joins) = (&function.body, FxHashMap::default());
        loop {
            self.steps_left = self.steps_left.checked_sub(1 + block.stmts.len())?;
            for stmt in &block.stmts {
                values.insert(stmt.var, self.op(stmt.op.kind, &read(&stmt.op.args, &values))?);
            }
            let atoms = read(block.end.atoms(), &values);
            block = match &block.end {
                End::Return(_) => return Some(atoms[0]),
                End::Tail(op) => return self.op(op.kind, &atoms),
                End::Case(case) => case.arm_for(self.data.ctor_of(atoms[0]))?,
                End::Join(join) => {
                    joins.insert(join.label, join);
                    &join.scope
                }
                End::Jump(label, _) => {
                    values.extend(joins[label].params.iter().copied().zip(atoms));
                    &joins[label].body
                }
                End::Fail(..) | End::Unreachable => return None,
            };
        }
    }
}
