//! C++ as text: what the printers hand to the toolchain, and what both need to write it well.

mod folding;
mod names;
mod program;
mod quoting;

pub use folding::{Effect, Expr, Held, Tightness};
pub use names::Names;
pub use program::{Library, Piece, Program};
pub use quoting::{comment, string_literal};
