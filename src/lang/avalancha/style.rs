//! Avalancha's style: a line for each rule, with the commas and the arrows of a function lined up.

use super::ast::{Function, Program};
use super::token::Token;
use crate::source::layout::{Break, Joint, Layout, WIDE};
use crate::source::{Source, syntax};

/// The widest head of a rule that is lined up with others, and the widest body that a line can take.
const MAX_ALIGNED: usize = 70;
const MAX_MOVED: usize = 94;

pub fn layout<'s>(source: &'s Source, tree: &Program) -> Layout<'s> {
    let mut layout =
        Layout::of::<Token>(source, 2, |text, length| syntax::starts_with_token::<Token>(text, length));
    let clause = Joint::new(1, Break::Always).indented();
    for index in 0..layout.tokens.len() {
        match layout.fixed(index) {
            "fun" | "check" | "print" => layout.join(index, Joint::new(0, Break::Always)),
            "?" | "!" => layout.join(index, clause),
            "(" if layout.fixed_before(index).is_empty() => layout.tighten(index),
            "," => layout.join(index + 1, Joint::new(3, Break::AsNeeded)),
            _ => layout.operator(index, true, &[&["imp"], &["or"], &["and"], &["=="]], 4),
        }
    }
    for function in &tree.functions {
        for rule in &function.rules {
            let body = layout.within(rule.body.span);
            layout.join(layout.within(rule.head).0, clause);
            let may_move = layout.width(body) <= MAX_MOVED || layout.width(layout.within(rule.head)) > WIDE;
            let breaks = if may_move { Break::AsNeeded } else { Break::Never };
            layout.join(body.0, Joint::new(2, breaks));
        }
        align(&mut layout, function);
    }
    layout
}

fn align(layout: &mut Layout, function: &Function) {
    let rules = function.rules.iter().filter(|rule| rule.patterns.len() == function.arity());
    let rules = rules.filter(|rule| layout.width(layout.within(rule.head)) <= MAX_ALIGNED);
    let rows: Vec<Vec<(usize, usize)>> =
        rules.map(|rule| rule.patterns.iter().map(|pattern| layout.within(pattern.span)).collect()).collect();
    let widest = |column: usize| rows.iter().map(|row| layout.width(row[column])).max().unwrap_or(0);
    let widths: Vec<usize> = (0..function.arity()).map(widest).collect();
    if widths.iter().map(|width| width + 2).sum::<usize>() <= MAX_ALIGNED {
        for (&pattern, width) in rows.iter().flat_map(|row| row.iter().zip(&widths)) {
            layout.tokens[pattern.1 + 1].spaces += width - layout.width(pattern);
        }
    }
}
