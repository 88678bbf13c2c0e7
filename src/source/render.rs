//! Draws a diagnostic: a first line that editors can follow, then the source with markers.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Diagnostic, Source, Span};

/// How many bytes of a long line are shown on each side of a marker.
const CONTEXT: usize = 80;

/// All of them, in the order of the text.
pub fn show(source: &Source, mut diagnostics: Vec<Diagnostic>, colour: bool) -> String {
    diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    diagnostics.iter().map(|diagnostic| render(source, diagnostic, colour)).collect()
}

fn render(source: &Source, diagnostic: &Diagnostic, colour: bool) -> String {
    let (level, word, paint) =
        if diagnostic.is_error { (Level::ERROR, "error", 31) } else { (Level::WARNING, "warning", 33) };
    let word = if colour { format!("\x1b[1;{paint}m{word}\x1b[0m") } else { word.into() };
    let mut text = format!("{}: {word}: {}\n", source.locate(diagnostic.span), diagnostic.message);

    let mut markers = vec![(diagnostic.span, AnnotationKind::Primary, diagnostic.label.as_deref())];
    if let Some((span, label)) = &diagnostic.secondary {
        markers.push((*span, AnnotationKind::Context, Some(label)));
    }
    markers.sort_by_key(|&(span, ..)| span);
    let mut group = Group::with_level(level);
    let is_near = |a: Span, b: Span| window(source, a).contains(&b.range().start);
    for near in markers.chunk_by(|a, b| is_near(a.0, b.0)) {
        group = group.element(snippet(source, near));
    }
    for help in diagnostic.help.iter().flat_map(|help| help.lines()) {
        group = group.element(Level::HELP.message(help));
    }
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    text += &renderer.render(&[group]);
    text + "\n"
}

type Marker<'a> = (Span, AnnotationKind, Option<&'a str>);

fn snippet<'a>(source: &'a Source, markers: &[Marker<'a>]) -> Snippet<'a, Annotation<'a>> {
    let first = markers[0].0;
    let window = window(source, first);
    let inside = |offset: usize| offset.min(window.end) - window.start;
    Snippet::source(&source.text()[window.clone()]).line_start(source.line(first)).annotations(
        markers.iter().map(|&(span, kind, label)| {
            kind.span(inside(span.range().start)..inside(span.range().end)).label(label)
        }),
    )
}

/// The part of the line around the start of `span`.
fn window(source: &Source, span: Span) -> Range<usize> {
    let line = source.line_range(source.position(span).line);
    let at = span.range().start;
    let boundary = |from: usize| (from..).find(|&offset| source.text().is_char_boundary(offset));
    let start = boundary(at.saturating_sub(CONTEXT).max(line.start));
    let end = boundary((at + CONTEXT).min(line.end));
    start.unwrap_or(at)..end.unwrap_or(at)
}
