//! Finds the arrays that two threads may have. The others need no atomic access, and no interleaving.

use petgraph::unionfind::UnionFind;

use super::steps::{Action, Atom, Program, each_action};

/// An argument and its parameter are one array, so whatever holds for one holds for both.
pub fn mark(program: &mut Program) {
    let shared = program.variables.len() as u32;
    let mut classes = UnionFind::new(program.variables.len() + 1);
    program.globals().for_each(|(global, _)| _ = classes.union(global.0, shared));
    for function in program.functions.iter() {
        each_action(&function.body, &mut |action| {
            let (Action::Call(_, callee, args) | Action::Spawn(callee, args)) = action else { return };
            for (&param, arg) in program.functions[*callee].params().iter().zip(args) {
                if let (Atom::Variable(array), true) = (arg, program.variables[param].is_array()) {
                    classes.union(param.0, array.0);
                    if matches!(action, Action::Spawn(..)) {
                        classes.union(param.0, shared);
                    }
                }
            }
        });
    }
    program.variables.ids().for_each(|id| program.variables[id].is_shared = classes.equiv(id.0, shared));
}
