//! What must hold between passes. A build with debug assertions, as the tests use, checks it after each.

mod form;
mod loops;
mod ownership;

use super::analysis::Plan;
use super::analysis::calls::CallGraph;
use super::ir::Program;

/// How much has been made explicit.
#[derive(Clone, Copy)]
pub enum Stage<'p> {
    Plain,
    /// Loops may have pending results, and parameters may be borrowed.
    Looped(&'p Plan),
    Counted(&'p Plan),
}

/// The error says what is wrong.
type Verdict = Result<(), String>;

pub fn check(program: &Program, stage: Stage) -> Verdict {
    for id in CallGraph::of(program).functions() {
        let verdict = form::check(program, id, stage).and_then(|()| match stage {
            Stage::Plain => Ok(()),
            Stage::Counted(plan) if !plan.tails.is_table[id] => {
                loops::check(program, plan, id).and_then(|()| ownership::check(program, plan, id))
            }
            Stage::Looped(plan) | Stage::Counted(plan) => loops::check(program, plan, id),
        });
        verdict.map_err(|breach| format!("in `{}`, {breach}", program.functions[id].name))?;
    }
    Ok(())
}

fn require(holds: bool, breach: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(breach()) }
}

#[cfg(test)]
mod tests;
