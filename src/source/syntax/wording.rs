//! Puts a syntax error in plain words.

use super::{Dialect, Mistake};
use crate::source::{Diagnostic, Span, shorten};

/// A comment may hold any bytes, so ask this only of a file that has failed to parse.
pub fn binary_file(text: &str) -> Option<Diagnostic> {
    let zero = text.find('\0')?;
    let error = Diagnostic::error(Span::new(zero, zero + 1), "this is a binary file, not a program's text");
    Some(error.help("give avac the source, saved as plain text"))
}

/// The token before `span` ends at `previous`. An empty span is the end of the file.
pub fn unexpected<'s, Token: Dialect<'s>>(
    text: &str,
    previous: usize,
    span: Span,
    expected: &[String],
) -> Diagnostic {
    let mistake = mistake(text, previous, span, expected);
    let found = match mistake.found.lines().next() {
        Some(token) => format!("`{}`", shorten(token)),
        None => "the end of the file".into(),
    };
    Diagnostic::error(span, format!("expected {}, found {found}", in_words::<Token>(expected)))
        .maybe_help(Token::cure(&mistake))
        .more_help(Token::advise(&mistake))
}

/// Adds to what the lexer says of text that makes no token.
pub fn with_cure<'s, Token: Dialect<'s>>(text: &str, error: Diagnostic) -> Diagnostic {
    let mistake = mistake(text, error.span.range().start, error.span, &[]);
    error.more_help(Token::cure(&mistake))
}

fn mistake<'m>(text: &'m str, previous: usize, span: Span, expected: &'m [String]) -> Mistake<'m> {
    let after = &text[span.range().end..];
    let cut = after.char_indices().take(8).take_while(|&(_, letter)| letter != '\n').last();
    Mistake {
        before: &text[..previous],
        found: &text[span.range()],
        after: &after[..cut.map_or(0, |(start, letter)| start + letter.len_utf8())],
        starts_line: text[previous..span.range().start].contains('\n'),
        expected,
    }
}

fn in_words<'s, Token: Dialect<'s>>(expected: &[String]) -> String {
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
