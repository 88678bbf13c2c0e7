//! What the passes find out about a program. Nothing here changes it.

pub mod calls;
pub mod effects;
pub mod flow;
pub mod lemmas;
pub mod sort;
pub mod tails;
