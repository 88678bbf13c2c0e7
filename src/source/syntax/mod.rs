//! Joins a logos lexer to a lalrpop parser, finds every syntax error, and puts each in plain words.

mod dialect;
mod lexing;
mod recovery;
mod repair;
mod stray;
mod wording;

use lalrpop_util::ParseError;

use super::{Diagnostic, Diagnostics, Nested, Node, Source, Span};
pub use dialect::{BadToken, Dialect, Mistake, Recovery, lacks};

pub type Error<Token> = ParseError<usize, Token, Diagnostic>;
pub type Tokens<'t, Token> = &'t mut dyn Iterator<Item = Result<(usize, Token, usize), Diagnostic>>;

/// A source with syntax errors.
pub struct Broken<Tree> {
    /// In the order of the text. There is at least one.
    pub errors: Diagnostics,
    /// Whether the first error is text that makes no token.
    pub starts_with_bad_token: bool,
    /// The tree of the text as repaired, in which a name that was made up is empty. A definition that is
    /// out of place starts another. There is none if the text is beyond repair.
    pub trees: Vec<Tree>,
}

impl<Tree> From<Broken<Tree>> for Diagnostics {
    fn from(broken: Broken<Tree>) -> Self {
        broken.errors
    }
}

pub fn parse<'s, Token: Dialect<'s>, Tree>(
    source: &'s Source,
    parser: impl Fn(Tokens<Token>) -> Result<Tree, Error<Token>>,
) -> Result<Tree, Broken<Tree>> {
    let mut tokens = lexing::tokens::<Token>(source.text(), 0);
    parser(&mut tokens).map_err(|_| match wording::binary_file(source.text()) {
        Some(error) => Broken { errors: vec![error], starts_with_bad_token: true, trees: Vec::new() },
        None => recovery::recover(source, &parser),
    })
}

/// The first two tokens of a definition or a command.
pub struct Heading<'s> {
    pub start: usize,
    pub keyword: &'s str,
    pub name: &'s str,
}

pub fn headings<'s, Token: Dialect<'s>>(text: &'s str) -> Vec<Heading<'s>> {
    let tokens: Vec<_> = lexing::tokens::<Token>(text, 0).flatten().collect();
    let heading = |(index, (start, token, _)): (usize, &(usize, Token, usize))| {
        let keyword = token.fixed().filter(|fixed| Token::RECOVERY.definitions.contains(fixed))?;
        Some(Heading {
            start: *start,
            keyword,
            name: tokens.get(index + 1).map_or("", |next| &text[next.0..next.2]),
        })
    };
    tokens.iter().enumerate().filter_map(heading).collect()
}

/// Builds a tree node in a grammar's action.
pub fn node<Kind: Nested, Token>(start: usize, kind: Kind, end: usize) -> Result<Node<Kind>, Error<Token>> {
    Ok(Node::new(kind, Span::new(start, end))?)
}
