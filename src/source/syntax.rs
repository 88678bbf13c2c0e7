//! Joins a logos lexer to a lalrpop parser, and puts their errors in plain words.

use lalrpop_util::ParseError;
use logos::Logos;

use super::nesting::{MAX_DEPTH, too_deep};
use super::{Diagnostic, Nested, Node, Span, shorten, stray};

pub type Error<Token> = ParseError<usize, Token, Diagnostic>;

/// What a lexer says of text that is no token. With no message, its first character is to blame.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BadToken(pub Option<(&'static str, &'static str)>);

impl BadToken {
    pub fn new(message: &'static str, help: &'static str) -> Self {
        Self(Some((message, help)))
    }

    /// For a lexer's rule that matches a well-known mistake.
    pub fn refuse<T>(message: &'static str, help: &'static str) -> Result<T, Self> {
        Err(Self::new(message, help))
    }
}

/// What a language tells the shared error messages.
pub trait Dialect {
    const COMMENT: &'static str;
    /// Plain words for the grammar's terminals that are not written as they are named.
    const WORDS: &'static [(&'static str, &'static str)];
    /// Sets of terminals that are named as one when all of them are expected.
    const GROUPS: &'static [(&'static str, &'static [&'static str])] = &[];

    /// Advice for a well-known mistake.
    fn advise(mistake: &Mistake) -> Option<&'static str>;
}

/// The surroundings of a syntax error.
pub struct Mistake<'a> {
    /// The text up to the offending token, without the blanks at its end.
    pub before: &'a str,
    /// The offending token, or nothing at the end of the file.
    pub found: &'a str,
    /// Whether a line ends between the two.
    pub starts_line: bool,
    expected: &'a [String],
}

impl Mistake<'_> {
    pub fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|expected| expected == terminal)
    }
}

/// Builds a tree node in a grammar's action.
pub fn node<Kind: Nested, Token>(start: usize, kind: Kind, end: usize) -> Result<Node<Kind>, Error<Token>> {
    Ok(Node::new(kind, Span::new(start, end))?)
}

pub fn tokens<'s, Token>(text: &'s str) -> impl Iterator<Item = Result<(usize, Token, usize), Diagnostic>>
where
    Token: Logos<'s, Source = str, Error = BadToken, Extras = ()> + Dialect,
{
    // The parser keeps every open bracket on its stack; counting them refuses a flood at once.
    let mut open = 0u32;
    Token::lexer(text).spanned().map(move |(token, range)| {
        let span = Span::new(range.start, range.end);
        match text.get(range.clone()) {
            Some("(" | "{" | "[") => open += 1,
            Some(")" | "}" | "]") => open = open.saturating_sub(1),
            _ => {}
        }
        match token {
            Ok(_) if open > MAX_DEPTH => Err(too_deep(span)),
            Ok(token) => Ok((range.start, token, range.end)),
            Err(BadToken(Some((message, help)))) => Err(Diagnostic::error(span, message).help(help)),
            Err(BadToken(None)) => Err(stray::explain(text, range.start, Token::COMMENT)),
        }
    })
}

pub fn explain<Token: Dialect>(text: &str, error: Error<Token>) -> Diagnostic {
    binary_file(text).unwrap_or_else(|| explain_text(text, error))
}

/// A comment may hold any bytes, so ask this only of a file that has failed to parse.
pub fn binary_file(text: &str) -> Option<Diagnostic> {
    let zero = text.find('\0')?;
    let error = Diagnostic::error(Span::new(zero, zero + 1), "this is a binary file, not a program's text");
    Some(error.help("give avac the source, saved as plain text"))
}

pub fn explain_text<Token: Dialect>(text: &str, error: Error<Token>) -> Diagnostic {
    let (start, end, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token: (start, _, end), expected } => (start, end, expected),
        ParseError::ExtraToken { token: (start, _, end) } => (start, end, Vec::new()),
        ParseError::UnrecognizedEof { location, expected } => (location, location, expected),
        ParseError::InvalidToken { location } => (location, location, Vec::new()),
    };
    let expected: Vec<String> = expected.iter().map(|terminal| unquote(terminal)).collect();
    let before = text[..start].trim_end();
    let starts_line = start < end && text[before.len()..start].contains('\n');
    let mistake = Mistake { before, starts_line, found: &text[start..end], expected: &expected };
    let found = match mistake.found.lines().next() {
        Some(token) => format!("`{}`", shorten(token)),
        None => "the end of the file".into(),
    };
    Diagnostic::error(
        Span::new(start, end),
        format!("expected {}, found {found}", in_words::<Token>(&expected)),
    )
    .maybe_help(Token::advise(&mistake))
}

fn unquote(terminal: &str) -> String {
    let bare = terminal.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    bare.unwrap_or(terminal).replace("\\\\", "\\")
}

fn in_words<Token: Dialect>(expected: &[String]) -> String {
    let all: Vec<&str> = expected.iter().map(String::as_str).collect();
    let mut rest = all.clone();
    let mut words = Vec::new();
    for (name, members) in Token::GROUPS {
        let is_expected = members.iter().all(|member| all.contains(member));
        if is_expected && members.iter().any(|member| rest.contains(member)) {
            rest.retain(|terminal| !members.contains(terminal));
            words.push(name.to_string());
        }
    }
    words.extend(rest.iter().map(|terminal| match Token::WORDS.iter().find(|(name, _)| name == terminal) {
        Some((_, plain)) => plain.to_string(),
        None => format!("`{terminal}`"),
    }));
    match words.split_last() {
        None => "the end of the file".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}
