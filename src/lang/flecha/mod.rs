//! Flecha: an untyped, strict, higher-order functional language.

mod ast;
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

use crate::source::{Diagnostics, Source, syntax};

pub fn parse(source: &Source) -> Result<Tree<'_>, Diagnostics> {
    let text = source.text();
    grammar::ProgramParser::new()
        .parse(syntax::tokens(text))
        .map_err(|error| vec![syntax::explain(text, error)])
}

pub fn check<'s>(source: &'s Source, warnings: &mut Diagnostics) -> Result<Program<'s>, Diagnostics> {
    resolve::resolve(parse(source)?, warnings)
}
