//! Avalancha: a pure, first-order language of trees, with contracts.

mod ast;
pub mod checked;
mod habits;
mod json;
mod lint;
mod lower;
mod resolve;
mod rules;
mod token;
lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic)]
    grammar,
    "/lang/avalancha/grammar.rs"
);

pub use ast::Program as Tree;
pub use checked::Program;
pub use json::write as write_json;
pub use lower::lower;

use crate::source::syntax::{self, Broken, Heading};
use crate::source::{Diagnostics, Source};

fn parse(source: &Source) -> Result<Tree<'_>, Broken<Tree<'_>>> {
    syntax::parse(source, |tokens| grammar::ProgramParser::new().parse(tokens))
}

/// The tree needs the rules R01 to R04, but no name to be bound.
pub fn tree(source: &Source) -> Result<Tree<'_>, Diagnostics> {
    let tree = parse(source)?;
    let errors = rules::check(&tree);
    if errors.is_empty() { Ok(tree) } else { Err(errors) }
}

pub fn check<'s>(source: &'s Source, warnings: &mut Diagnostics) -> Result<Program<'s>, Diagnostics> {
    let tree = parse(source)?;
    let program = resolve::resolve(&tree, rules::check(&tree))?;
    warnings.extend(lint::lint(&program));
    Ok(program)
}

pub fn headings(text: &str) -> Vec<Heading<'_>> {
    syntax::headings::<token::Token>(text)
}
