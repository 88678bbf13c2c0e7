//! What can be found out about a checked program without building it.

mod explore;
mod refute;

pub use explore::{Exploration, Limit, Limits, Witness, explore};
pub use refute::{Effort, Report, Selection, missing_rules, refute};
