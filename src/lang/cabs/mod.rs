//! CABS: a small C with threads and shared globals, whose result is the globals' final values.

mod ast;
mod check;
mod habits;
mod lower;
mod sharing;
pub mod steps;
mod style;
mod token;
lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic)]
    grammar,
    "/lang/cabs/grammar.rs"
);

pub use lower::lower;
pub use steps::Program;

use crate::source::layout::Layout;
use crate::source::symbols::Symbols;
use crate::source::syntax::{self, Broken};
use crate::source::{Diagnostics, Source};

fn parse(source: &Source) -> Result<Vec<ast::Item<'_>>, Broken<Vec<ast::Item<'_>>>> {
    syntax::parse(source, |tokens| grammar::ProgramParser::new().parse(tokens))
}

pub fn check(source: &Source) -> Result<Program<'_>, Diagnostics> {
    let mut program = check::check(&parse(source)?, &mut Symbols::default())?;
    sharing::mark(&mut program);
    Ok(program)
}

pub fn layout(source: &Source) -> Result<Layout<'_>, Diagnostics> {
    parse(source)?;
    Ok(style::layout(source))
}

pub fn symbols(source: &Source) -> Symbols<'_> {
    let mut symbols = Symbols::recording::<token::Token>(source);
    let _ =
        check::check(&syntax::trees(parse(source)).into_iter().flatten().collect::<Vec<_>>(), &mut symbols);
    symbols
}
