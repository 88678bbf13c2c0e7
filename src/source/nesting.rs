//! Trees that know their depth, so that no walk over one, nor its drop, can exhaust the stack.

use super::{Diagnostic, Span};

/// The documented limit. A list of this many items is a little deeper, hence the slack.
const PROMISED_DEPTH: u32 = 100_000;
pub const MAX_DEPTH: u32 = PROMISED_DEPTH + 100;

pub trait Nested {
    /// The depth of the deepest child, or 0 for a leaf.
    fn depth_below(&self) -> u32;
}

#[derive(Debug)]
pub struct Node<Kind> {
    pub kind: Box<Kind>,
    pub span: Span,
    pub depth: u32,
}

impl<Kind: Nested> Node<Kind> {
    pub fn new(kind: Kind, span: Span) -> Result<Self, Diagnostic> {
        let depth = kind.depth_below() + 1;
        if depth > MAX_DEPTH { Err(too_deep(span)) } else { Ok(Self { kind: Box::new(kind), span, depth }) }
    }
}

pub fn deepest<'a, Kind: 'a>(nodes: impl IntoIterator<Item = &'a Node<Kind>>) -> u32 {
    nodes.into_iter().map(|node| node.depth).max().unwrap_or(0)
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this is nested more than 100,000 levels deep")
        .help("split it into parts, and give each a name")
}
