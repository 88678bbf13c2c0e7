//! Tiny: a Pascal-like language with nested procedures and structural types.
//!
//! The phases are the course's, and the first that finds errors is the last to run.

mod ast;
mod bind;
mod judge;
mod lower;
mod pretype;
mod token;
pub mod typed;
pub mod types;
mod typing;
lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic)]
    grammar,
    "/lang/tiny/grammar.rs"
);

pub use judge::{JudgesFile, JudgesVerdict};
pub use lower::lower;
pub use typed::Program;

use crate::source::{Diagnostics, Source, syntax};

#[derive(Clone, Copy)]
pub enum Phase {
    Lexing,
    Parsing,
    Binding,
    Pretyping,
    Typing,
}

pub fn check(source: &Source) -> Result<Program<'_>, (Phase, Diagnostics)> {
    let text = source.text();
    let tree = grammar::BlockParser::new().parse(syntax::tokens(text)).map_err(|error| {
        let phase = if matches!(error, syntax::Error::User { .. }) { Phase::Lexing } else { Phase::Parsing };
        (phase, vec![syntax::explain(text, error)])
    })?;
    let bindings = bind::bind(&tree).map_err(|errors| (Phase::Binding, errors))?;
    let declared = pretype::pretype(&tree, &bindings).map_err(|errors| (Phase::Pretyping, errors))?;
    typing::check(&tree, &bindings, declared).map_err(|errors| (Phase::Typing, errors))
}
