//! Flecha: an untyped, strict, higher-order functional language.

mod ast;
mod habits;
mod json;
mod lower;
mod resolve;
mod token;
lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic)]
    grammar,
    "/lang/flecha/grammar.rs"
);

pub use ast::Program as Tree;
pub use json::write as write_json;
pub use lower::lower;
pub use resolve::Program;

use crate::source::syntax::{self, Broken, Heading};
use crate::source::{Diagnostics, Source};

pub fn parse(source: &Source) -> Result<Tree<'_>, Broken<Tree<'_>>> {
    syntax::parse(source, |tokens| grammar::ProgramParser::new().parse(tokens))
}

pub fn check<'s>(source: &'s Source, warnings: &mut Diagnostics) -> Result<Program<'s>, Diagnostics> {
    resolve::resolve(parse(source)?, warnings)
}

pub fn headings(text: &str) -> Vec<Heading<'_>> {
    syntax::headings::<token::Token>(text)
}
