//! Source text and what is said about it. Knows no language.

mod decode;
mod diagnostic;
mod encode;
pub mod layout;
mod nesting;
mod render;
mod scopes;
mod suggest;
pub mod symbols;
pub mod syntax;

use std::fmt;
use std::ops::Range;

pub use decode::from_unicode;
pub use diagnostic::{Diagnostic, Diagnostics, count, shorten};
pub use encode::encode_like;
pub use nesting::{Nested, Node, deepest};
pub use render::show;
pub use scopes::Scopes;
pub use suggest::closest;

/// The largest source, in bytes on disk. It keeps every offset within 32 bits.
pub const MAX_BYTES: u64 = 64 << 20;

/// A range of bytes in a [`Source`]'s text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// From the start of this one to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    /// Whether they overlap, or one ends where the other starts.
    pub fn touches(self, other: Self) -> bool {
        self.start <= other.end && other.start <= self.end
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A name as it was written, and where.
#[derive(Clone, Copy, Debug)]
pub struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&shorten(self.text))
    }
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// A decoded file, whose lines end in LF.
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<u32>,
    /// The bytes that continue a character, so that a column costs no walk along its line.
    continuations: Vec<u32>,
    /// For a source that is joined from excerpts: the line on which each starts, and where that is from.
    origins: Vec<(usize, String, usize)>,
}

/// Whole lines of some file.
#[derive(Clone)]
pub struct Excerpt {
    pub file: String,
    pub first_line: usize,
    pub text: String,
}

impl Source {
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Self {
        Self::new(name, decode::to_text(bytes))
    }

    /// Its positions are told as those in the excerpts' own files.
    pub fn joined<'e>(excerpts: impl IntoIterator<Item = &'e Excerpt>) -> Self {
        let (mut text, mut origins, mut line) = (String::new(), Vec::new(), 1);
        for excerpt in excerpts {
            origins.push((line, excerpt.file.clone(), excerpt.first_line));
            line += excerpt.text.matches('\n').count() + 1;
            text.extend([&excerpt.text, "\n"]);
        }
        Self { origins, ..Self::new("", text) }
    }

    pub fn new(name: impl Into<String>, text: String) -> Self {
        let offsets = |wanted: fn(u8) -> bool| {
            text.bytes().zip(0u32..).filter(move |&(byte, _)| wanted(byte)).map(|(_, offset)| offset)
        };
        let line_starts = [0].into_iter().chain(offsets(|byte| byte == b'\n').map(|at| at + 1)).collect();
        let continuations = offsets(|byte| byte & 0xC0 == 0x80).collect();
        Self { name: name.into(), text, line_starts, continuations, origins: Vec::new() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn position(&self, span: Span) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= span.start);
        let characters_before =
            |offset: u32| offset as usize - self.continuations.partition_point(|&at| at < offset);
        let column = characters_before(span.start) - characters_before(self.line_starts[line - 1]) + 1;
        Position { line, column }
    }

    /// `FILE:LINE:COLUMN`.
    pub fn locate(&self, span: Span) -> String {
        let Position { line, column } = self.position(span);
        let (file, line) = self.origin(line);
        format!("{file}:{line}:{column}")
    }

    /// The number of a line, as the user knows it.
    pub fn line(&self, span: Span) -> usize {
        self.origin(self.position(span).line).1
    }

    fn origin(&self, line: usize) -> (&str, usize) {
        let before = &self.origins[..self.origins.partition_point(|origin| origin.0 <= line)];
        before.last().map_or((&self.name, line), |(start, file, first)| (file, first + line - start))
    }

    /// The bytes of a line, without its LF.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let end = self.line_starts.get(line).map_or(self.text.len(), |&next| next as usize - 1);
        self.line_starts[line - 1] as usize..end
    }

    /// `Line 3: fun add`, to head the code of a definition. A long line is shown from the definition on.
    pub fn heading(&self, span: Span) -> String {
        let Position { line, column } = self.position(span);
        let whole = self.line_range(line);
        let start = if column > 40 { span.range().start } else { whole.start };
        format!("Line {line}: {}", self.quote(Span::new(start, whole.end)))
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// The text of `span` on one short line, for quoting in a message.
    pub fn quote(&self, span: Span) -> String {
        let start: String = self.slice(span).chars().take(400).collect();
        shorten(&start.split_whitespace().collect::<Vec<_>>().join(" ")).into_owned()
    }
}
