//! SetC's style, which is C's. A body without braces gets a line of its own.

use super::ast::{Item, Program, Stmt, StmtKind};
use super::token::Token;
use crate::source::layout::Layout;
use crate::source::{Source, syntax};

const CALLS: &[&str] = &["read", "write", "writeln", "add", "remove", "exists", "is_set"];

pub fn layout<'s>(source: &'s Source, tree: &Program) -> Layout<'s> {
    let mut layout =
        Layout::of::<Token>(source, 4, |text, length| syntax::starts_with_token::<Token>(text, length));
    layout.in_the_manner_of_c(&["EMPTY"], CALLS);
    for item in tree {
        if let Item::Function(function) = item {
            function.body.iter().for_each(|stmt| mark_bodies(&mut layout, stmt));
        }
    }
    layout
}

fn mark_bodies(layout: &mut Layout, stmt: &Stmt) {
    let (first, _) = layout.within(stmt.span);
    if ["+", "-"].contains(&layout.fixed(first)) && layout.fixed_before(first) == ")" {
        // After the `)` of a head, this sign has been taken for a binary operator.
        layout.tokens[first].joint = None;
        layout.tighten(first + 1);
    }
    let bodies = match &*stmt.kind {
        StmtKind::Block(stmts) => return stmts.iter().for_each(|stmt| mark_bodies(layout, stmt)),
        StmtKind::If(_, then, otherwise) => [Some(then), otherwise.as_ref()],
        StmtKind::For(_, body) | StmtKind::Forall(_, _, body) => [Some(body), None],
        _ => return,
    };
    for body in bodies.into_iter().flatten() {
        let (first, last) = layout.within(body.span);
        if layout.fixed(first) != "{" && [layout.fixed_before(first), layout.fixed(first)] != ["else", "if"] {
            layout.tokens[first].body_end = Some(last);
        }
        mark_bodies(layout, body);
    }
}
