//! Parses with recovery at `;` and `}`, and keeps only the errors that are news.

use super::ast::Program;
use super::grammar::ProgramParser;
use super::token::{Recovered, Token};
use crate::source::{Diagnostic, Diagnostics, Source, syntax};

/// Beyond this many, the file is hardly SetC, and recovering would only take long.
const MAX_BAD_TOKENS: usize = 100;

pub fn parse(source: &Source) -> Result<Program<'_>, Diagnostics> {
    let text = source.text();
    let (mut lexical, mut recovered) = (Diagnostics::new(), Vec::new());
    let tokens = syntax::tokens(text).map(|token| match token {
        Err(error) if lexical.len() < MAX_BAD_TOKENS && !text[error.span.range()].starts_with(['(', '{']) => {
            let range = error.span.range();
            lexical.push(error);
            Ok((range.start, Token::Bad, range.end))
        }
        other => other,
    });
    match ProgramParser::new().parse(&mut recovered, tokens) {
        Ok(program) if recovered.is_empty() => return Ok(program),
        Ok(_) => {}
        Err(error) => recovered.push(Recovered { error, is_top_level: true }),
    }
    if let Some(binary) = syntax::binary_file(text) {
        return Err(vec![binary]);
    }
    // A lexical error sorts before the syntax error that it causes at the same place.
    let syntactic =
        recovered.into_iter().map(|found| (syntax::explain_text(text, found.error), found.is_top_level));
    let mut errors: Vec<(Diagnostic, bool)> =
        lexical.into_iter().map(|error| (error, false)).chain(syntactic).collect();
    errors.sort_by_key(|(error, _)| error.span.range().start);
    errors.dedup_by(|later, earlier| is_follow_on(source, later, earlier));
    Err(errors.into_iter().map(|(error, _)| error).collect())
}

fn is_follow_on(
    source: &Source,
    (error, is_top_level): &(Diagnostic, bool),
    earlier: &(Diagnostic, bool),
) -> bool {
    let line = source.position(error.span).line;
    let starts_with_type = ["int", "float", "elem", "set"]
        .iter()
        .any(|of| source.text()[source.line_range(line)].starts_with(of));
    // After a stray `}`, every statement of the function is out of place.
    let is_still_outside = *is_top_level && earlier.1 && !starts_with_type;
    // Recovery may have dropped the `if` of an `else`, or a brace that the end of the file misses.
    line == source.position(earlier.0.span).line
        || is_still_outside
        || matches!(&source.text()[error.span.range()], "else" | "")
}
