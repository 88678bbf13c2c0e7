//! The answers that change the text: formatting, quick fixes, and Avalancha's missing rules.

use gen_lsp_types::{CodeAction, CodeActionKind, TextEdit, WorkspaceEdit};

use super::diagnostics;
use super::document::Document;
use crate::editor::format::format;
use crate::lang::{Language, avalancha};
use crate::source::Span;
use crate::verify::missing_rules;

pub fn changing(document: &Document, edits: Vec<TextEdit>) -> WorkspaceEdit {
    WorkspaceEdit { changes: Some([(document.uri.clone(), edits)].into()), ..WorkspaceEdit::default() }
}

/// A text with a syntax error is left alone.
pub fn formatting(document: &Document) -> Option<Vec<TextEdit>> {
    let (old, new) = (document.source.text(), format(document.language, &document.source).ok()?);
    Some((new != old).then(|| document.edit(Span::new(0, old.len()), &new)).into_iter().collect())
}

pub fn at(document: &Document, wanted: Span) -> Vec<CodeAction> {
    let action = |title: String, edit: TextEdit| CodeAction {
        title,
        kind: Some(CodeActionKind::QuickFix),
        edit: Some(changing(document, vec![edit])),
        ..CodeAction::default()
    };
    let near = document.diagnostics.iter().filter(|diagnostic| diagnostic.span.touches(wanted));
    let fixes = near.filter_map(|diagnostic| {
        let name = diagnostic.replacement.as_ref()?;
        let fix = action(format!("Change to `{name}`"), document.edit(diagnostic.span, name));
        Some(CodeAction {
            diagnostics: Some(vec![diagnostics::one(document, diagnostic)]),
            is_preferred: Some(true),
            ..fix
        })
    });
    let rules = (document.language == Language::Avalancha).then(|| more_rules(document, wanted)).flatten();
    fixes.chain(rules.map(|(title, edit)| action(title, edit))).collect()
}

/// Each new rule gives `False`, as its calls do already.
fn more_rules(document: &Document, wanted: Span) -> Option<(String, TextEdit)> {
    let (text, (program, _)) = (document.source.text(), avalancha::draft(&document.source));
    let headings = document.language.headings(text);
    let (id, function) = program.functions.entries().find(|(_, function)| {
        let keyword =
            headings[..headings.partition_point(|one| one.start < function.extent.range().start)].last();
        keyword.is_some_and(|keyword| Span::new(keyword.start, function.extent.range().end).touches(wanted))
    })?;
    let rules: String = missing_rules(&program, id)
        .iter()
        .map(|patterns| format!("\n  {} -> False", patterns.join(", ")))
        .collect();
    // A comment or a parenthesis may follow on the line, and so may the next definition.
    let end = function.extent.range().end;
    let next = headings.iter().map(|heading| heading.start).find(|&start| start >= end).unwrap_or(text.len());
    let (at, after) = text[end..next].find('\n').map_or((next, "\n"), |length| (end + length, ""));
    let edit = document.edit(Span::new(at, at), &format!("{rules}{after}"));
    (!rules.is_empty()).then(|| (format!("Add the missing rules of `{}`", function.name), edit))
}
