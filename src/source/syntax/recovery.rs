//! Parses a broken source again and again, and repairs one error each time.
//!
//! The grammars have no rules for errors. The parser is only asked how far it gets with some tokens,
//! and what it expects there; `repair` makes its choice from the answers.

use std::cell::Cell;
use std::ops::Range;

use super::lexing::{self, Lexed};
use super::repair::{Edit, Lexeme, Origin, Repair, Stop, nesting};
use super::{Broken, Dialect, Error, Tokens, wording};
use crate::source::{Diagnostic, Source, Span};

/// Beyond this many, the file is hardly in this language.
const MAX_ERRORS: usize = 100;
/// The tokens that all attempts may parse, besides a few passes over the file. It takes a second or two.
const MAX_WORK: usize = 10_000_000;

type Parser<'p, Token, Tree> = &'p dyn Fn(Tokens<Token>) -> Result<Tree, Error<Token>>;

pub fn recover<'s, Token: Dialect<'s>, Tree>(
    source: &'s Source,
    parser: Parser<Token, Tree>,
) -> Broken<Tree> {
    let mut tokens: Vec<Lexed<Token>> = Vec::new();
    read(source.text(), 0, &mut tokens);
    let mut job = Job { source, parser, work_left: Cell::new(MAX_WORK + 5 * tokens.len()), tokens };
    job.close_strings();
    let mut lexemes = job.lexemes();
    let (mut errors, mut pieces) = (Vec::new(), vec![0]);
    let is_repaired = job.repair_all(&mut lexemes, &mut pieces, &mut errors);

    let line = |error: &Diagnostic| source.position(error.span).line;
    let mut bad_tokens: Vec<Diagnostic> = job.tokens.iter().filter_map(|token| token.clone().err()).collect();
    bad_tokens.dedup_by_key(|error| line(error));
    let first_bad = bad_tokens.first().map(|error| error.span);
    // What makes no token has probably confused the parser for the rest of its line.
    errors.retain(|error| !bad_tokens.iter().any(|bad| line(bad) == line(error) && bad.span <= error.span));
    // And after an error, the rest of its line is best read again once that is mended.
    bad_tokens.retain(|bad| !errors.iter().any(|error| line(error) == line(bad)));
    errors.extend(
        bad_tokens.into_iter().take(MAX_ERRORS).map(|bad| wording::with_cure::<Token>(source.text(), bad)),
    );
    errors.sort_by_key(|error| error.span);
    errors.truncate(MAX_ERRORS);

    pieces.push(lexemes.len());
    let tree = |ends: &[usize]| job.parse(&mut lexemes[ends[0]..ends[1]].iter().copied()).ok();
    Broken {
        starts_with_bad_token: first_bad == errors.first().map(|error| error.span),
        trees: pieces.windows(2).filter(|_| is_repaired).filter_map(tree).collect(),
        errors,
    }
}

/// Adds the tokens from `start` on, but gives up on a flood of bad ones.
fn read<'s, Token: Dialect<'s>>(text: &'s str, start: usize, tokens: &mut Vec<Lexed<Token>>) {
    let mut bad = 0;
    tokens.extend(lexing::tokens(text, start).take_while(|token| {
        bad += usize::from(token.is_err());
        bad <= 10 * MAX_ERRORS
    }));
}

fn span_of<Token>(token: &Lexed<Token>) -> Span {
    token.as_ref().map_or_else(|error| error.span, |&(start, _, end)| Span::new(start, end))
}

struct Job<'j, 's, Token, Tree> {
    source: &'s Source,
    parser: Parser<'j, Token, Tree>,
    tokens: Vec<Lexed<Token>>,
    work_left: Cell<usize>,
}

impl<'s, Token: Dialect<'s>, Tree> Job<'_, 's, Token, Tree> {
    fn lexemes(&self) -> Vec<Lexeme<'s>> {
        let mut previous = 0;
        let lexeme = |(index, token): (usize, &Lexed<Token>)| {
            let span = span_of(token);
            let gap = self.source.text().get(previous..span.range().start);
            previous = span.range().end;
            Lexeme {
                fixed: token.as_ref().ok().and_then(|(_, token, _)| token.fixed()).unwrap_or_default(),
                span,
                starts_line: index == 0 || gap.is_some_and(|gap| gap.contains('\n')),
                origin: Origin::Written(index),
            }
        };
        self.tokens.iter().enumerate().map(lexeme).collect()
    }

    /// A string that lacks its last quote runs up to the next one, and turns the rest inside out. If the
    /// first error is on the line where a string of several lines ends, that one ends with its first line.
    fn close_strings(&mut self) {
        let text = self.source.text();
        let lexemes = self.lexemes();
        let Err(stop) = self.parse(&mut lexemes.iter().copied()) else { return };
        let line = lexemes[..stop.index].iter().rposition(|lexeme| lexeme.starts_line).unwrap_or(0);
        let has_lines = |lexeme: &Lexeme| text[lexeme.span.range()].contains('\n');
        let is_same_line = lexemes.get(stop.index).is_some_and(|lexeme| !lexeme.starts_line);
        let Some(index) = (line..stop.index).find(|&index| is_same_line && has_lines(&lexemes[index])) else {
            return;
        };
        let Range { start, end } = lexemes[index].span.range();
        let rest_of_line = &text[start..end][..text[start..end].find('\n').unwrap_or_default()];
        let is_odd = text[start..].matches(&text[start..=start]).count() % 2 == 1;
        if is_odd {
            let error = Diagnostic::error(Span::new(start, start + 1), "this quote is never closed");
            self.tokens.truncate(index);
            self.tokens.push(Err(error.help("close it on the same line")));
            read(text, start + rest_of_line.len(), &mut self.tokens);
        }
    }

    fn parse(&self, lexemes: &mut dyn Iterator<Item = Lexeme<'s>>) -> Result<Tree, Stop> {
        let mut taken = 0;
        let mut tokens = lexemes.inspect(|_| taken += 1).map(|Lexeme { span, origin, .. }| {
            let token = match origin {
                Origin::Written(index) => {
                    self.tokens[index].as_ref().map_or_else(|_| Token::made_up(""), |token| token.1.clone())
                }
                Origin::MadeUp(terminal) => Token::made_up(terminal),
            };
            Ok((span.range().start, token, span.range().end))
        });
        let parsed = (self.parser)(&mut tokens);
        self.work_left.set(self.work_left.get().saturating_sub(taken + 20));
        let stop = |index: usize, expected: Vec<String>| Stop {
            index,
            expected: expected.iter().map(|terminal| unquote(terminal)).collect(),
            refusal: None,
        };
        parsed.map_err(|error| match error {
            Error::UnrecognizedEof { expected, .. } => stop(taken, expected),
            Error::UnrecognizedToken { expected, .. } => stop(taken - 1, expected),
            Error::ExtraToken { .. } | Error::InvalidToken { .. } => stop(taken - 1, Vec::new()),
            Error::User { error } => Stop { refusal: Some(error.into()), ..stop(taken - 1, Vec::new()) },
        })
    }

    /// Tells whether each piece now parses. `pieces` are the indices at which they start.
    fn repair_all(
        &self,
        lexemes: &mut Vec<Lexeme<'s>>,
        pieces: &mut Vec<usize>,
        errors: &mut Vec<Diagnostic>,
    ) -> bool {
        let (mut start, mut has_skipped) = (0, false);
        while let Err(stop) = self.parse(&mut lexemes[start..].iter().copied()) {
            if let Some(refusal) = &stop.refusal {
                errors.push(*refusal.clone());
                return false;
            }
            let index = start + stop.index;
            let found = lexemes.get(index).map_or("", |lexeme| lexeme.fixed);
            let error = self.explain(lexemes, index, &stop.expected);
            // What was skipped may have held the `if`, and a guess at a function's type may have been wrong.
            let is_about_return = found == "return" || found == "}" && stop.expects("return");
            let is_echo = has_skipped && found == "else"
                || is_about_return && shares_function(&lexemes[..index], errors.last());
            if !(is_echo || self.shares_unit(lexemes, index, errors.last())) {
                errors.push(error);
            }
            let attempt = |lexemes: &mut dyn Iterator<Item = Lexeme<'s>>| {
                (self.work_left.get() > 0).then(|| self.parse(lexemes).err())
            };
            let repair = Repair::new(&Token::RECOVERY, &attempt, lexemes, start, index, &stop.expected);
            start = repair.start;
            match repair.choose().filter(|_| errors.len() < MAX_ERRORS) {
                Some(Edit { dropped, added }) => {
                    has_skipped = dropped.len() > 1;
                    lexemes.splice(dropped, added);
                }
                None if Token::RECOVERY.definitions.contains(&found) && start < index => {
                    start = index;
                    pieces.push(index);
                }
                None => return false,
            }
        }
        true
    }

    fn explain(&self, lexemes: &[Lexeme], index: usize, expected: &[String]) -> Diagnostic {
        let written = |lexeme: &Lexeme| match lexeme.origin {
            Origin::Written(index) => Some(index),
            Origin::MadeUp(_) => None,
        };
        let index = lexemes[index..].iter().find_map(written).unwrap_or(self.tokens.len());
        let previous = self.tokens[..index].last().map_or(0, |token| span_of(token).range().end);
        let span = self.tokens.get(index).map_or(Span::new(previous, previous), span_of);
        wording::unexpected::<Token>(self.source.text(), previous, span, expected)
    }

    /// Whether nothing that ends a unit, nor a line, stands between the last error and this token.
    fn shares_unit(&self, lexemes: &[Lexeme], index: usize, last: Option<&Diagnostic>) -> bool {
        let Some(last) = last else { return false };
        let upto = &lexemes[..lexemes.len().min(index + 1)];
        let mut since = upto.iter().rev().take_while(|lexeme| lexeme.span >= last.span);
        !since.any(|lexeme| {
            let is_later = lexeme.span > last.span;
            let is_border =
                [";", "{"].contains(&lexeme.fixed) || Token::RECOVERY.definitions.contains(&lexeme.fixed);
            matches!(lexeme.origin, Origin::Written(_)) && (is_border || is_later && lexeme.starts_line)
        })
    }
}

/// Whether the last error lies in the function that `before` ends in.
fn shares_function(before: &[Lexeme], last: Option<&Diagnostic>) -> bool {
    let mut depth = 0;
    let ends = before.iter().filter(|lexeme| {
        depth += nesting(lexeme, "{", "}");
        depth == 0 && lexeme.fixed == "}"
    });
    let end = ends.last().map(|brace| brace.span);
    last.is_some_and(|last| Some(last.span) > end)
}

fn unquote(terminal: &str) -> String {
    let bare = terminal.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    bare.unwrap_or(terminal).replace("\\\\", "\\")
}
