//! SetC: a small C with sets, and `elem`, which holds a number or a set.

mod ast;
mod check;
mod habits;
mod lower;
mod token;
lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic)]
    grammar,
    "/lang/setc/grammar.rs"
);

pub use check::Program;
pub use lower::lower;

use crate::source::syntax::{self, Broken};
use crate::source::{Diagnostics, Source};

fn parse(source: &Source) -> Result<ast::Program<'_>, Broken<ast::Program<'_>>> {
    syntax::parse(source, |tokens| grammar::ProgramParser::new().parse(tokens))
}

pub fn check<'s>(source: &'s Source, warnings: &mut Diagnostics) -> Result<Program<'s>, Diagnostics> {
    check::check(parse(source)?, warnings)
}
