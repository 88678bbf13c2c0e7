//! CABS: a small C with threads and shared globals, whose result is the globals' final values.

mod ast;
mod check;
mod lower;
mod sharing;
pub mod steps;
mod token;
lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic)]
    grammar,
    "/lang/cabs/grammar.rs"
);

pub use lower::lower;
pub use steps::Program;

use crate::source::{Diagnostics, Source, syntax};

pub fn check(source: &Source) -> Result<Program<'_>, Diagnostics> {
    let text = source.text();
    let tree = grammar::ProgramParser::new()
        .parse(syntax::tokens(text))
        .map_err(|error| vec![syntax::explain(text, error)])?;
    let mut program = check::check(&tree)?;
    sharing::mark(&mut program);
    Ok(program)
}
