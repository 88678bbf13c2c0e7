//! Flecha's style: a line for each branch of a `case`, and whatever else fits on one line stays there.

use super::token::Token;
use crate::source::layout::{Break, Joint, Layout};
use crate::source::{Source, syntax};

const LEVELS: &[&[&str]] =
    &[&["||"], &["&&"], &["==", "!=", "<", "<=", ">", ">="], &["+", "-"], &["*"], &["/", "%"]];

pub fn layout(source: &Source) -> Layout<'_> {
    let mut layout =
        Layout::of::<Token>(source, 2, |text, length| syntax::starts_with_token::<Token>(text, length));
    let mut is_in_heading = false;
    for index in 0..layout.tokens.len() {
        let follows_operand = layout.follows_operand(index, &[]);
        match layout.fixed(index) {
            "def" => {
                layout.join(index, Joint::new(0, Break::Always));
                is_in_heading = true;
            }
            "=" if std::mem::take(&mut is_in_heading) => {
                layout.join(index + 1, Joint::new(1, Break::Together).indented())
            }
            ";" => layout.join(index + 1, Joint::new(2, Break::Together)),
            "in" => layout.join(index + 1, Joint::new(3, Break::Together)),
            "|" => layout.join(index, Joint::new(4, Break::Always)),
            "elif" | "else" => layout.join(index, Joint::new(4, Break::Together)),
            "=" | "->" | "then" => layout.join(index + 1, Joint::new(5, Break::AsNeeded)),
            "\\" => layout.tighten(index + 1),
            "" | "(" if follows_operand => layout.join(index, Joint::new(20, Break::AsNeeded)),
            _ => layout.operator(index, follows_operand, LEVELS, 6),
        }
    }
    layout
}
