//! Errors and warnings as plain data.

use std::borrow::Cow;

use super::Span;

pub type Diagnostics = Vec<Diagnostic>;

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub is_error: bool,
    pub message: String,
    pub span: Span,
    pub label: Option<Box<str>>,
    /// The other side of a disagreement, such as the earlier of two definitions.
    pub secondary: Option<(Span, Box<str>)>,
    /// One piece of advice a line.
    pub help: Option<String>,
    /// What the help proposes in place of the text at `span`.
    pub replacement: Option<Box<str>>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self {
            is_error: true,
            message: message.into(),
            span,
            label: None,
            secondary: None,
            help: None,
            replacement: None,
        }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { is_error: false, ..Self::error(span, message) }
    }

    pub fn label(self, label: impl Into<Box<str>>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub fn secondary(self, span: Span, label: impl Into<Box<str>>) -> Self {
        Self { secondary: Some((span, label.into())), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), replacement: None, ..self }
    }

    pub fn maybe_help(self, help: Option<impl Into<String>>) -> Self {
        help.into_iter().fold(self, Self::help)
    }

    pub fn more_help(self, more: Option<&str>) -> Self {
        let lines: Vec<&str> = self.help.as_deref().into_iter().chain(more).collect();
        Self { help: (!lines.is_empty()).then(|| lines.join("\n")), ..self }
    }

    pub fn suggest(self, name: Option<&str>) -> Self {
        let Some(name) = name else { return self };
        Self { replacement: Some(name.into()), ..self.help(format!("did you mean `{name}`?")) }
    }
}

/// `1 argument`, `2 arguments`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Cuts users' text to a length that a message can carry.
pub fn shorten(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(100) {
        Some((cut, _)) => format!("{}...", &text[..cut]).into(),
        None => text.into(),
    }
}
