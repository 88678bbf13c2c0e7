//! CABS's style, which is C's.

use super::token::Token;
use crate::source::layout::Layout;
use crate::source::{Source, syntax};

pub fn layout(source: &Source) -> Layout<'_> {
    let mut layout =
        Layout::of::<Token>(source, 4, |text, length| syntax::starts_with_token::<Token>(text, length));
    layout.in_the_manner_of_c(&["true", "false"], &[]);
    layout
}
