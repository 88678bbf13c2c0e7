//! Chooses the functions to try.

use crate::functional::ir::FunId;
use crate::lang::avalancha::checked::{Function, Program};
use crate::source::{closest, shorten};
use crate::support::failure::Failure;
use crate::support::ids::{IdVec, reached};
use crate::support::text::comma_separated;

pub struct Selection {
    pub functions: Vec<FunId>,
    /// What the user should know about those that were left out.
    pub remark: Option<String>,
}

impl Selection {
    /// The `verb` is what is done to them.
    pub fn of(program: &Program, wanted: Option<&str>, verb: &str) -> Result<Self, Failure> {
        wanted.map_or_else(|| Ok(Self::all(program, verb)), |name| Self::only(program, name, verb))
    }

    fn all(program: &Program, verb: &str) -> Self {
        let (functions, helpers) = candidates(program);
        let names =
            comma_separated(helpers.iter().map(|&id| format!("`{}`", program.functions[id].name.text)));
        let remark = if functions.is_empty() {
            Some(format!("warning: no function has a contract, so there is nothing to {verb}\n"))
        } else {
            let note = "note: tried only through the functions with contracts that call them";
            (!helpers.is_empty()).then(|| format!("{note}: {}\n", shorten(&names)))
        };
        Self { functions, remark }
    }

    fn only(program: &Program, wanted: &str, verb: &str) -> Result<Self, Failure> {
        let name = |id: FunId| program.functions[id].name.text;
        let Some(id) = program.functions.ids().find(|&id| name(id) == wanted) else {
            let meant = closest(wanted, program.functions.ids().map(name), 0);
            let help = meant.map(|meant| format!("\nhelp: did you mean `{meant}`?")).unwrap_or_default();
            return Err(Failure::bad_input(format!("there is no function `{wanted}`{help}")));
        };
        if may_fail(program)[id] {
            return Ok(Self { functions: vec![id], remark: None });
        }
        let remark =
            format!("warning: `{wanted}` has no contract and calls none, so there is nothing to {verb}\n");
        Ok(Self { functions: Vec::new(), remark: Some(remark) })
    }
}

/// The functions that have a contract or call one, and apart from those, the helpers among them.
///
/// A helper has no contract of its own and is called, directly or not, by a function that has. It
/// relies on that function's precondition, so it is tried only through it.
fn candidates(program: &Program) -> (Vec<FunId>, Vec<FunId>) {
    let contracted = program.functions.iter().filter(|function| function.has_contract());
    let is_below = program.reached_from(contracted.flat_map(Function::called_by_rules).collect());
    let may_fail = may_fail(program);
    program
        .functions
        .ids()
        .filter(|&id| may_fail[id])
        .partition(|&id| program.functions[id].has_contract() || !is_below[id])
}

pub fn may_fail(program: &Program) -> IdVec<FunId, bool> {
    let mut callers = program.functions.map(|_| Vec::new());
    program.functions.entries().for_each(|(id, function)| {
        function.called_by_rules().into_iter().for_each(|callee| callers[callee].push(id))
    });
    reached(
        program.functions.len(),
        program.functions.ids().filter(|&id| program.functions[id].has_contract()),
        |id| callers[id].clone(),
    )
}
