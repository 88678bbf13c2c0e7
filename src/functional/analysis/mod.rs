//! What the passes find out about a program. Nothing here changes it.

pub mod calls;
pub mod constant;
pub mod effects;
pub mod flow;
pub mod hoarding;
pub mod lemmas;
pub mod ownership;
pub mod sort;
pub mod tails;

use calls::CallGraph;
use effects::Effects;
use flow::Flow;
use tails::Tails;

/// What the last passes and the C++ printer need to know besides the program.
pub struct Plan {
    pub calls: CallGraph,
    pub effects: Effects,
    pub flow: Flow,
    pub tails: Tails,
    /// Whether the code counts nothing, and the runtime counts the nodes that survive.
    pub is_deferred: bool,
}
