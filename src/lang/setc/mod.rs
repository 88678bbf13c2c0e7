//! SetC: a small C with sets, and `elem`, which holds a number or a set.

mod ast;
mod check;
mod habits;
mod lower;
mod style;
mod token;
lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic)]
    grammar,
    "/lang/setc/grammar.rs"
);

pub use check::Program;
pub use lower::lower;

use crate::source::layout::Layout;
use crate::source::symbols::Symbols;
use crate::source::syntax::{self, Broken};
use crate::source::{Diagnostics, Source};

fn parse(source: &Source) -> Result<ast::Program<'_>, Broken<ast::Program<'_>>> {
    syntax::parse(source, |tokens| grammar::ProgramParser::new().parse(tokens))
}

pub fn check<'s>(source: &'s Source, warnings: &mut Diagnostics) -> Result<Program<'s>, Diagnostics> {
    check::check(parse(source)?, warnings, &mut Symbols::default())
}

pub fn layout(source: &Source) -> Result<Layout<'_>, Diagnostics> {
    Ok(style::layout(source, &parse(source)?))
}

pub fn symbols(source: &Source) -> Symbols<'_> {
    let mut symbols = Symbols::recording::<token::Token>(source);
    let _ = check::check(
        syntax::trees(parse(source)).into_iter().flatten().collect(),
        &mut Vec::new(),
        &mut symbols,
    );
    symbols
}
