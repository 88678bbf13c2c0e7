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

/// The tree, or what is left of it.
pub fn trees<Tree>(parsed: Result<Tree, Broken<Tree>>) -> Vec<Tree> {
    parsed.map_or_else(|broken| broken.trees, |tree| vec![tree])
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

/// The tokens, each with its terminal if it is a keyword or a symbol. Text that makes no token is left out.
pub fn lexemes<'s, Token: Dialect<'s>>(text: &'s str) -> impl Iterator<Item = (Span, &'s str)> {
    let tokens = lexing::tokens::<Token>(text, 0).flatten();
    tokens.map(|(start, token, end)| (Span::new(start, end), token.fixed().unwrap_or_default()))
}

pub fn starts_with_token<'s, Token: Dialect<'s>>(text: &'s str, length: usize) -> bool {
    matches!(lexing::tokens::<Token>(text, 0).next(), Some(Ok((0, _, end))) if end == length)
}

/// The first two tokens of a definition or a command.
pub struct Heading<'s> {
    pub start: usize,
    pub keyword: &'s str,
    pub name: &'s str,
}

pub fn headings<'s, Token: Dialect<'s>>(text: &'s str) -> Vec<Heading<'s>> {
    let tokens: Vec<(Span, &str)> = lexemes::<Token>(text).collect();
    let heading = |(index, &(span, keyword)): (usize, &(Span, &'s str))| {
        let name = tokens.get(index + 1).map_or("", |next| &text[next.0.range()]);
        Token::RECOVERY.definitions.contains(&keyword).then_some(Heading {
            start: span.range().start,
            keyword,
            name,
        })
    };
    tokens.iter().enumerate().filter_map(heading).collect()
}

/// Builds a tree node in a grammar's action.
pub fn node<Kind: Nested, Token>(start: usize, kind: Kind, end: usize) -> Result<Node<Kind>, Error<Token>> {
    Ok(Node::new(kind, Span::new(start, end))?)
}
