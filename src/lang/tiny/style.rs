//! Tiny's style: a line for each declaration and instruction, but a block of one stays on its line if it fits.

use super::token::Token;
use crate::source::layout::{Break, Joint, Layout};
use crate::source::{Source, syntax};

const LEVELS: &[&[&str]] =
    &[&["==", "!=", "<", "<=", ">", ">="], &["+", "-"], &["and", "or"], &["*", "/", "%"]];

pub fn layout(source: &Source) -> Layout<'_> {
    let mut layout =
        Layout::of::<Token>(source, 2, |text, length| syntax::starts_with_token::<Token>(text, length));
    let (line, mut blocks, mut follows_operand) = (Joint::new(0, Break::Always), Vec::new(), false);
    for index in 0..layout.tokens.len() {
        let fixed = layout.fixed(index);
        let is_block = fixed == "{" && layout.fixed_before(index) != "struct";
        if is_block || [";", "&&"].contains(&fixed) {
            blocks
                .last()
                .into_iter()
                .for_each(|&outer: &usize| layout.tokens[outer].block = Some(Break::Always));
        }
        match fixed {
            "{" if is_block => {
                layout.tokens[index].block = Some(if index == 0 { Break::Always } else { Break::Together });
                layout.tokens[index].joint.get_or_insert(Joint::new(1, Break::Never));
                blocks.push(index);
            }
            "}" => _ = blocks.pop_if(|block| layout.tokens[index].partner == Some(*block)),
            "else" => layout.join(index, Joint::new(1, Break::Never)),
            ";" => layout.join(index + 1, line),
            "&&" => [index, index + 1].into_iter().for_each(|index| layout.join(index, line)),
            "," => layout.join(index + 1, Joint::new(2, Break::AsNeeded)),
            "(" if layout.fixed_before(index).is_empty() => layout.tighten(index),
            "." => [index, index + 1].into_iter().for_each(|index| layout.tighten(index)),
            "^" => layout.tighten(index + usize::from(!follows_operand)),
            _ => layout.operator(index, follows_operand, LEVELS, 3),
        }
        follows_operand =
            fixed == "^" && follows_operand || layout.follows_operand(index + 1, &["true", "false", "null"]);
    }
    for index in 0..layout.tokens.len() {
        let then = (layout.fixed(index) == "else").then(|| layout.tokens[index - 1].partner).flatten();
        let pair = then.map(|then| [then, index + 1]);
        if let Some(pair) =
            pair.filter(|pair| pair.iter().any(|&block| layout.tokens[block].block == Some(Break::Always)))
        {
            pair.into_iter().for_each(|block| layout.tokens[block].block = Some(Break::Always));
        }
    }
    layout
}
