//! Tiny: a Pascal-like language with nested procedures and structural types.
//!
//! The phases are the course's, and the first that finds errors is the last to run.

mod ast;
mod bind;
mod habits;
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

use crate::source::syntax::{self, Broken};
use crate::source::{Diagnostics, Source};

#[derive(Clone, Copy)]
pub enum Phase {
    Lexing,
    Parsing,
    Binding,
    Pretyping,
    Typing,
}

fn parse(source: &Source) -> Result<ast::Block<'_>, Broken<ast::Block<'_>>> {
    syntax::parse(source, |tokens| grammar::BlockParser::new().parse(tokens))
}

pub fn check(source: &Source) -> Result<Program<'_>, (Phase, Diagnostics)> {
    let tree = parse(source).map_err(|broken| {
        (if broken.starts_with_bad_token { Phase::Lexing } else { Phase::Parsing }, broken.errors)
    })?;
    let bindings = bind::bind(&tree).map_err(|errors| (Phase::Binding, errors))?;
    let declared = pretype::pretype(&tree, &bindings).map_err(|errors| (Phase::Pretyping, errors))?;
    typing::check(&tree, &bindings, declared).map_err(|errors| (Phase::Typing, errors))
}
