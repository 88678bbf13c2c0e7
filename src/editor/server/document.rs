//! An open file, and its positions as the protocol counts them: from 0, in UTF-16 units.

use std::path::Path;

use clap::ValueEnum;
use gen_lsp_types::{
    DidChangeTextDocumentParams, Location, Position, Range, TextDocumentContentChangeEvent as Change,
    TextDocumentItem, TextEdit, Uri,
};
use line_index::{LineIndex, TextSize, WideEncoding, WideLineCol};

use super::contracts::Finding;
use crate::lang::Language;
use crate::source::{Diagnostics, Source, Span};

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub language: Language,
    /// Its lines end in LF, whatever they end in for the client.
    pub source: Source,
    line_end: &'static str,
    lines: LineIndex,
    pub diagnostics: Diagnostics,
    pub findings: Vec<Finding>,
}

/// A byte-order mark becomes a blank of the same width.
fn plain(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.strip_prefix('\u{FEFF}').map(|rest| format!(" {rest}")).unwrap_or(text)
}

impl Document {
    /// `None` if it is in none of the languages.
    pub fn open(item: TextDocumentItem, usual: Option<Language>) -> Option<Self> {
        let kind = serde_json::to_value(&item.language_id).ok()?;
        let named = kind.as_str().and_then(|kind| Language::from_str(kind, true).ok());
        let language = named.or(Language::of(Path::new(&item.uri.0))).or(usual)?;
        let (text, line_end) = (plain(&item.text), if item.text.contains("\r\n") { "\r\n" } else { "\n" });
        let (lines, source) = (LineIndex::new(&text), Source::new("", text));
        let (diagnostics, findings) = Default::default();
        Some(Self {
            uri: item.uri,
            version: item.version,
            language,
            source,
            line_end,
            lines,
            diagnostics,
            findings,
        })
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        for change in params.content_changes {
            let text = match change {
                Change::TextDocumentContentChangeWholeDocument(whole) => plain(&whole.text),
                Change::TextDocumentContentChangePartial(part) => {
                    let (old, range) = (self.source.text(), self.span(part.range).range());
                    [&old[..range.start], &plain(&part.text), &old[range.end..]].concat()
                }
            };
            (self.lines, self.source) = (LineIndex::new(&text), Source::new("", text));
        }
        (self.version, self.diagnostics, self.findings) =
            (params.text_document.version, Vec::new(), Vec::new());
    }

    pub fn check(&mut self) {
        let mut diagnostics = Vec::new();
        let errors = self.language.check(&self.source, &mut diagnostics).err();
        diagnostics.extend(errors.into_iter().flatten());
        diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        self.diagnostics = diagnostics;
    }

    /// A position that the text does not have, as a stale request may hold, is moved to one that it has.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let text = self.source.text();
        let Some(whole) = self.lines.line(line).map(std::ops::Range::<usize>::from) else {
            return text.len();
        };
        let length = text[whole.clone()].trim_end_matches('\n').len();
        let wide = WideLineCol { line, col: character.min(length as u32) };
        let column = self
            .lines
            .to_utf8(WideEncoding::Utf16, wide)
            .map_or(length, |found| length.min(found.col as usize));
        (0..=whole.start + column).rev().find(|&offset| text.is_char_boundary(offset)).unwrap_or(0)
    }

    pub fn span(&self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Span::new(start.min(end), end.max(start))
    }

    pub fn range(&self, span: Span) -> Range {
        let position = |offset: usize| {
            let narrow = self.lines.try_line_col(TextSize::new(offset as u32));
            let wide = narrow.and_then(|narrow| self.lines.to_wide(WideEncoding::Utf16, narrow));
            wide.map_or(Position { line: 0, character: 0 }, |wide| Position {
                line: wide.line,
                character: wide.col,
            })
        };
        Range { start: position(span.range().start), end: position(span.range().end.max(span.range().start)) }
    }

    pub fn location(&self, span: Span) -> Location {
        Location { uri: self.uri.clone(), range: self.range(span) }
    }

    pub fn edit(&self, span: Span, text: &str) -> TextEdit {
        TextEdit { range: self.range(span), new_text: text.replace('\n', self.line_end) }
    }
}
