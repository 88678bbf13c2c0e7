//! Tiny: a Pascal-like language with nested procedures and structural types.
//!
//! The phases are the course's, and only the first that finds errors is heard.

mod ast;
mod bind;
mod habits;
mod judge;
mod lower;
mod pretype;
mod style;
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

use crate::source::layout::Layout;
use crate::source::symbols::Symbols;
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
    check_tree(&tree, &mut Symbols::default())
}

/// For the sake of `symbols` each phase runs, but only the first errors are reported.
fn check_tree<'s>(
    tree: &ast::Block<'s>,
    symbols: &mut Symbols<'s>,
) -> Result<Program<'s>, (Phase, Diagnostics)> {
    let (bindings, unbound) = bind::bind(tree, symbols);
    let (declared, ill_formed) = pretype::pretype(tree, &bindings);
    let (program, ill_typed) = typing::check(tree, &bindings, declared, symbols);
    let phases = [(Phase::Binding, unbound), (Phase::Pretyping, ill_formed), (Phase::Typing, ill_typed)];
    phases.into_iter().find(|(_, errors)| !errors.is_empty()).map_or(Ok(program), Err)
}

pub fn layout(source: &Source) -> Result<Layout<'_>, Diagnostics> {
    parse(source)?;
    Ok(style::layout(source))
}

pub fn symbols(source: &Source) -> Symbols<'_> {
    let mut symbols = Symbols::recording::<token::Token>(source);
    syntax::trees(parse(source)).iter().for_each(|tree| _ = check_tree(tree, &mut symbols));
    symbols
}
