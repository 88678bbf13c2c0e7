//! `avac fmt`. Only the blanks between tokens change, so the tree cannot.

mod comments;
mod draw;

use crate::lang::Language;
use crate::source::layout::Layout;
use crate::source::{Diagnostics, Source};

pub enum Refusal {
    Syntax(Diagnostics),
    /// The result would be another program, which is a bug here.
    Changed,
}

pub fn format(language: Language, source: &Source) -> Result<String, Refusal> {
    let layout = language.layout(source).map_err(Refusal::Syntax)?;
    let formatted = Source::new("", draw::draw(source.text(), &layout));
    let is_same =
        language.layout(&formatted).is_ok_and(|new| contents(&formatted, &new) == contents(source, &layout));
    if is_same { Ok(formatted.text().into()) } else { Err(Refusal::Changed) }
}

/// The comments and the tokens, in order.
fn contents<'s>(source: &'s Source, layout: &Layout<'s>) -> Vec<&'s str> {
    let with_comments = |index: usize| {
        let comments =
            comments::gap(source.text(), layout, index).comments.into_iter().map(|comment| comment.text);
        comments.chain(layout.tokens.get(index).map(|token| token.text))
    };
    (0..=layout.tokens.len()).flat_map(with_comments).collect()
}
