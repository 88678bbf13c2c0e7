//! Avalancha: a pure, first-order language of trees, with contracts.

mod ast;
pub mod checked;
mod habits;
mod json;
mod lint;
mod lower;
mod resolve;
mod rules;
mod style;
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

use crate::source::layout::Layout;
use crate::source::symbols::Symbols;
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
    let (program, errors) = resolve::resolve(&tree, rules::check(&tree), &mut Symbols::default());
    if !errors.is_empty() {
        return Err(errors);
    }
    warnings.extend(lint::lint(&program));
    Ok(program)
}

pub fn headings(text: &str) -> Vec<Heading<'_>> {
    syntax::headings::<token::Token>(text)
}

pub fn layout(source: &Source) -> Result<Layout<'_>, Diagnostics> {
    Ok(style::layout(source, &parse(source)?))
}

/// As much as can be made of a text that may have errors. The program is only to be looked at.
pub fn draft(source: &Source) -> (Program<'_>, Symbols<'_>) {
    let mut whole = Tree { functions: Vec::new(), commands: Vec::new() };
    for tree in syntax::trees(parse(source)) {
        whole.functions.extend(tree.functions);
        whole.commands.extend(tree.commands);
    }
    let mut symbols = Symbols::recording::<token::Token>(source);
    (resolve::resolve(&whole, rules::check(&whole), &mut symbols).0, symbols)
}
