//! What a checked program can be turned into.

mod abs;
mod handout;
mod pcode;
#[cfg(test)]
mod tests;

use crate::functional;
use crate::imperative;
use crate::lang::{Checked, Lowered};
use crate::source::Source;
use crate::support::cpp;
pub use abs::print as to_abs;
pub use functional::Level;
pub use handout::print as to_handout;
pub use pcode::{Settings, Stop, listing as to_pcode, run as run_pcode};

#[derive(Clone, Copy)]
pub struct Options {
    pub level: Level,
    pub contracts: bool,
}

pub fn to_cpp(checked: &Checked, source: &Source, options: Options) -> cpp::Program {
    match checked.lower(source, options.contracts) {
        Lowered::Functional(program) => functional::to_cpp(program, options.level),
        Lowered::Imperative(program) => imperative::to_cpp(&program),
    }
}

/// The error says that there is no pass `after`.
pub fn to_ir(
    checked: &Checked,
    source: &Source,
    options: Options,
    after: Option<&str>,
) -> Result<String, String> {
    match (checked.lower(source, options.contracts), after) {
        (Lowered::Functional(program), _) => functional::to_text(program, options.level, after),
        (Lowered::Imperative(program), None | Some("lower" | "all")) => Ok(imperative::to_text(&program)),
        (Lowered::Imperative(_), Some(pass)) => {
            Err(format!("there is no pass `{pass}`: this language has only `lower`"))
        }
    }
}
