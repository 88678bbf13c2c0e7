//! The answers that come from a front end's table of definitions and uses.

use std::collections::BTreeMap;

use gen_lsp_types::{
    CompletionItem, CompletionItemKind, Contents, DocumentSymbol, Hover, Location, MarkupContent, MarkupKind,
    SymbolKind, TextEdit,
};

use super::document::Document;
use crate::source::symbols::{Definition, Kind, Symbols};
use crate::source::{Source, Span, shorten};

/// A client may not read a deeper outline.
const MAX_OUTLINE_DEPTH: usize = 30;

pub struct Names<'d> {
    document: &'d Document,
    symbols: Symbols<'d>,
}

/// Each name in the order of the text, with the number in that order of its definition.
fn structure(symbols: &Symbols) -> Vec<Option<usize>> {
    let mut names: Vec<(Span, Span)> = symbols
        .definitions
        .iter()
        .map(|one| (one.span, one.span))
        .chain(symbols.uses.iter().copied())
        .collect();
    names.sort();
    names.iter().map(|(_, definition)| names.binary_search_by_key(definition, |name| name.0).ok()).collect()
}

impl<'d> Names<'d> {
    pub fn of(document: &'d Document) -> Self {
        Self { document, symbols: document.language.symbols(&document.source) }
    }

    /// The name at the cursor, and its definition.
    fn at(&self, offset: usize) -> Option<(Span, &Definition)> {
        let mut names = self
            .symbols
            .definitions
            .iter()
            .map(|one| (one.span, one.span))
            .chain(self.symbols.uses.iter().copied());
        let (name, defined) = names.find(|(name, _)| name.touches(Span::new(offset, offset)))?;
        Some((name, self.symbols.definitions.iter().find(|one| one.span == defined)?))
    }

    fn mentions(&self, definition: &Definition, with_definition: bool) -> Vec<Span> {
        let uses = self
            .symbols
            .uses
            .iter()
            .filter(|(_, defined)| *defined == definition.span)
            .map(|(name, _)| *name);
        // A constructor's first mention is a use like the others.
        let mut spans: Vec<Span> = uses
            .chain((with_definition || definition.kind == Kind::Constructor).then_some(definition.span))
            .collect();
        spans.sort();
        spans.dedup();
        spans
    }

    pub fn definition(&self, offset: usize) -> Option<Location> {
        Some(self.document.location(self.at(offset)?.1.span))
    }

    pub fn references(&self, offset: usize, with_definition: bool) -> Option<Vec<Location>> {
        Some(
            self.mentions(self.at(offset)?.1, with_definition)
                .into_iter()
                .map(|span| self.document.location(span))
                .collect(),
        )
    }

    /// It is tried on a copy, in which each name must still mean what it did.
    pub fn rename(&self, offset: usize, new: &str) -> Result<Vec<TextEdit>, String> {
        let (language, old) = (self.document.language, self.document.source.text());
        let (_, definition) = self.at(offset).ok_or("there is no name of the program's own here")?;
        let is_built_in = |name: &str| {
            definition.kind == Kind::Constructor && language.words().split(' ').any(|word| word == name)
        };
        if let Some(name) = [&definition.name, new].into_iter().find(|name| is_built_in(name)) {
            return Err(format!("`{name}` has a meaning in {} itself", language.title()));
        }
        let (mentions, mut text, mut done) = (self.mentions(definition, true), String::new(), 0);
        for mention in &mentions {
            text.extend([&old[done..mention.range().start], new]);
            done = mention.range().end;
        }
        let renamed = Source::new("", text + &old[done..]);
        let errors = |source| language.check(source, &mut Vec::new()).err().map_or(0, |errors| errors.len());
        let is_word =
            !new.is_empty() && new.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        let symbols = language.symbols(&renamed);
        let is_same_kind = symbols.definitions.iter().map(|one| one.kind).eq(self
            .symbols
            .definitions
            .iter()
            .map(|one| one.kind));
        if !is_word
            || !is_same_kind
            || structure(&symbols) != structure(&self.symbols)
            || errors(&renamed) > errors(&self.document.source)
        {
            return Err(format!(
                "`{}` cannot be called `{}`: the program would change its meaning, or get an error",
                definition.name,
                shorten(new)
            ));
        }
        Ok(mentions.into_iter().map(|span| self.document.edit(span, new)).collect())
    }

    pub fn hover(&self, offset: usize) -> Option<Hover> {
        let (name, definition) = self.at(offset)?;
        // The fence is longer than any run of its own mark that a comment in the text may hold.
        let fence = "`".repeat(3 + definition.detail.matches('`').count());
        let mut value = format!(
            "{fence}{}\n{}\n{fence}",
            self.document.language.title().to_lowercase(),
            definition.detail
        );
        value.extend(self.comment_above(definition).map(|comment| format!("\n\n{}", as_text(&comment))));
        Some(Hover {
            contents: Contents::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value }),
            range: Some(self.document.range(name)),
        })
    }

    /// A comment belongs to the first definition on the line below it.
    fn comment_above(&self, definition: &Definition) -> Option<String> {
        let source = &self.document.source;
        let start = source.line_range(source.position(definition.span).line).start;
        let is_earlier =
            |other: &Definition| (start..definition.span.range().start).contains(&other.span.range().start);
        if definition.kind == Kind::Constructor || self.symbols.definitions.iter().any(is_earlier) {
            return None;
        }
        let above = source.text()[..start].strip_suffix('\n')?;
        let mut lines: Vec<&str> = match above.trim_end_matches([' ', '\t']).strip_suffix("*/") {
            Some(block) => block
                .rsplit_once("/*")?
                .1
                .lines()
                .rev()
                .map(|line| line.trim().trim_start_matches('*'))
                .collect(),
            None => above
                .rsplit('\n')
                .map_while(|line| line.trim().strip_prefix(self.document.language.comment()))
                .collect(),
        };
        lines.reverse();
        Some(lines.iter().map(|line| line.trim()).collect::<Vec<_>>().join("\n").trim().to_string())
            .filter(|text| !text.is_empty())
    }

    pub fn completions(&self, offset: usize) -> Vec<CompletionItem> {
        let before = self.document.source.text()[..offset]
            .trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
        // A scope ends with its last token, and what is being typed comes after that.
        let place = Span::new(before.trim_end_matches([' ', '(', ',']).len(), offset);
        let wants_field = before.ends_with('.');
        let words = self.document.language.words().split(' ').filter(|_| !wants_field);
        let mut items: BTreeMap<&str, _> =
            words.map(|word| (word, (CompletionItemKind::Keyword, None))).collect();
        let is_being_typed = |one: &Definition| one.span.range().start == before.len();
        let visible =
            self.symbols.definitions.iter().filter(|one| one.scope.touches(place) && !is_being_typed(one));
        let mut visible: Vec<&Definition> =
            visible.filter(|one| (one.kind == Kind::Field) == wants_field).collect();
        visible.sort_by_key(|one| one.scope.range().start);
        items.extend(
            visible.into_iter().map(|one| (&*one.name, (kinds(one.kind).0, Some(one.detail.clone())))),
        );
        let item = |(label, (kind, detail)): (&str, _)| CompletionItem {
            label: label.into(),
            kind: Some(kind),
            detail,
            ..CompletionItem::default()
        };
        items.into_iter().map(item).collect()
    }

    pub fn outline(&self) -> Vec<DocumentSymbol> {
        let mut listed: Vec<(Span, &Definition)> =
            self.symbols.definitions.iter().filter_map(|one| Some((one.extent?, one))).collect();
        listed.sort_by_key(|entry| entry.0);
        self.nested(&mut &listed[..], usize::MAX, 0)
    }

    /// Takes the entries that start before `end`.
    fn nested(&self, listed: &mut &[(Span, &Definition)], end: usize, depth: usize) -> Vec<DocumentSymbol> {
        let mut symbols = Vec::new();
        while let Some((&(extent, definition), rest)) =
            listed.split_first().filter(|(first, _)| first.0.range().start < end)
        {
            *listed = rest;
            let children = if depth < MAX_OUTLINE_DEPTH {
                self.nested(listed, extent.range().end, depth + 1)
            } else {
                Vec::new()
            };
            #[allow(deprecated, reason = "the field must be given")]
            symbols.push(DocumentSymbol {
                name: definition.name.clone(),
                detail: definition.detail.lines().next().map(String::from),
                kind: kinds(definition.kind).1,
                tags: None,
                deprecated: None,
                range: self.document.range(extent),
                selection_range: self.document.range(definition.span),
                children: Some(children).filter(|children| !children.is_empty()),
            });
        }
        symbols
    }
}

fn kinds(kind: Kind) -> (CompletionItemKind, SymbolKind) {
    match kind {
        Kind::Function => (CompletionItemKind::Function, SymbolKind::Function),
        Kind::Variable => (CompletionItemKind::Variable, SymbolKind::Variable),
        Kind::Constructor => (CompletionItemKind::Constructor, SymbolKind::Constructor),
        Kind::Type => (CompletionItemKind::Struct, SymbolKind::Struct),
        Kind::Field => (CompletionItemKind::Field, SymbolKind::Field),
    }
}

/// A comment is no Markdown: it must not become a link, an image or a tag.
fn as_text(comment: &str) -> String {
    comment
        .chars()
        .flat_map(|letter| "\\`*_[]<>#&~|".contains(letter).then_some('\\').into_iter().chain([letter]))
        .collect()
}
