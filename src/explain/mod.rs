//! Shows what a program does: a trace, the calls that led to a failure, and a prompt.

mod evaluate;
mod prompt;
mod replay;

pub use evaluate::evaluate;
pub use prompt::prompt;
pub use replay::{offer_replay, replay};
