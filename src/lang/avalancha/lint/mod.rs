//! Warnings about programs that are legal, but probably not what was meant.

mod constructors;
mod rules;

use super::checked::Program;
use crate::source::Diagnostics;

pub fn lint(program: &Program) -> Diagnostics {
    let unreachable = program.functions.iter().flat_map(rules::unreachable_rules).collect();
    let ctors = [
        constructors::misspelt(program),
        constructors::capitalised_calls(program),
        constructors::odd_arities(program),
    ]
    .concat();
    // An odd constructor is the cause, and the call around it only the effect.
    let calls = rules::hopeless_calls(program, &ctors.iter().map(|warning| warning.span).collect());
    [unreachable, ctors, calls].concat()
}
