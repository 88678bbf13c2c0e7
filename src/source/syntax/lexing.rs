//! Cuts text into tokens, and explains the text that makes none.

use super::{BadToken, Dialect, stray};
use crate::source::nesting::{MAX_DEPTH, too_deep};
use crate::source::{Diagnostic, Span};

pub type Lexed<Token> = Result<(usize, Token, usize), Diagnostic>;

pub fn tokens<'s, Token: Dialect<'s>>(text: &'s str, start: usize) -> impl Iterator<Item = Lexed<Token>> {
    let mut lexer = Token::lexer(text);
    lexer.bump(start);
    // The parser keeps every open bracket on its stack; counting them refuses a flood at once.
    let mut open = 0u32;
    lexer.spanned().map(move |(token, range)| {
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
