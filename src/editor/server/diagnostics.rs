//! Errors, warnings and verdicts on contracts, as the protocol has them.

use gen_lsp_types::{self as lsp, DiagnosticRelatedInformation, DiagnosticSeverity};

use super::document::Document;
use crate::source::Diagnostic;

/// An editor is slow with more, and its user has enough to do.
const MAX_SHOWN: usize = 1000;

pub fn all(document: &Document) -> Vec<lsp::Diagnostic> {
    let findings = document.findings.iter().map(|finding| lsp::Diagnostic {
        severity: Some(if finding.is_good_news {
            DiagnosticSeverity::Hint
        } else {
            DiagnosticSeverity::Warning
        }),
        ..one(document, &finding.diagnostic)
    });
    document
        .diagnostics
        .iter()
        .take(MAX_SHOWN)
        .map(|diagnostic| one(document, diagnostic))
        .chain(findings)
        .collect()
}

pub fn one(document: &Document, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let label = diagnostic.label.iter().map(|label| format!("\n{label}"));
    let help = diagnostic.help.iter().flat_map(|help| help.lines()).map(|help| format!("\nhelp: {help}"));
    let related = diagnostic.secondary.clone().map(|(span, message)| {
        vec![DiagnosticRelatedInformation { location: document.location(span), message: message.into() }]
    });
    lsp::Diagnostic {
        range: document.range(diagnostic.span),
        severity: Some(if diagnostic.is_error {
            DiagnosticSeverity::Error
        } else {
            DiagnosticSeverity::Warning
        }),
        source: Some("avac".into()),
        message: lsp::Message::String(
            [diagnostic.message.clone()].into_iter().chain(label).chain(help).collect(),
        ),
        related_information: related,
        ..lsp::Diagnostic::default()
    }
}
