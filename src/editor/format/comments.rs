//! What the source has between two tokens.

use crate::source::layout::Layout;

pub struct Comment<'s> {
    pub text: &'s str,
    /// How many lines end between it and what comes before.
    pub lines_before: usize,
}

impl Comment<'_> {
    pub fn ends_line(&self) -> bool {
        !self.text.starts_with("/*")
    }
}

pub struct Gap<'s> {
    pub comments: Vec<Comment<'s>>,
    /// How many lines end after the last of them.
    pub lines_after: usize,
}

/// The gap in front of a token, or for the index after the last, the end of the text.
pub fn gap<'s>(text: &'s str, layout: &Layout, index: usize) -> Gap<'s> {
    let start = layout.tokens[..index].last().map_or(0, |before| before.span.range().end);
    let mut rest =
        &text[start..layout.tokens.get(index).map_or(text.len(), |token| token.span.range().start)];
    let mut comments = Vec::new();
    // The lexer has skipped all this, so whatever is no blank starts a comment.
    loop {
        let (blanks, comment) = rest.split_at(rest.find(['-', '#', '/']).unwrap_or(rest.len()));
        let lines_before = blanks.matches('\n').count();
        if comment.is_empty() {
            return Gap { comments, lines_after: lines_before };
        }
        let end = match comment.strip_prefix("/*") {
            Some(inside) => inside.find("*/").map(|end| end + 4),
            None => comment.find('\n'),
        };
        let (comment, after) = comment.split_at(end.unwrap_or(comment.len()));
        comments.push(Comment { text: comment.trim_end(), lines_before });
        rest = after;
    }
}
