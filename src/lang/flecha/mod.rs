//! Flecha: an untyped, strict, higher-order functional language.

mod ast;
mod habits;
mod json;
mod lower;
mod resolve;
mod style;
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

use crate::source::layout::Layout;
use crate::source::symbols::Symbols;
use crate::source::syntax::{self, Broken, Heading};
use crate::source::{Diagnostics, Source};

pub fn parse(source: &Source) -> Result<Tree<'_>, Broken<Tree<'_>>> {
    syntax::parse(source, |tokens| grammar::ProgramParser::new().parse(tokens))
}

pub fn check<'s>(source: &'s Source, warnings: &mut Diagnostics) -> Result<Program<'s>, Diagnostics> {
    resolve::resolve(parse(source)?, warnings, &mut Symbols::default())
}

pub fn headings(text: &str) -> Vec<Heading<'_>> {
    syntax::headings::<token::Token>(text)
}

pub fn layout(source: &Source) -> Result<Layout<'_>, Diagnostics> {
    parse(source)?;
    Ok(style::layout(source))
}

pub fn symbols(source: &Source) -> Symbols<'_> {
    let mut symbols = Symbols::recording::<token::Token>(source);
    let _ = resolve::resolve(
        syntax::trees(parse(source)).into_iter().flatten().collect(),
        &mut Vec::new(),
        &mut symbols,
    );
    symbols
}
