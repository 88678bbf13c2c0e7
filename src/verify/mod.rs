//! What can be found out about a checked program without building it.

mod explore;
mod prove;
mod refute;

pub use explore::{Exploration, Limit, Limits, Witness, explore};
pub use prove::{OpenGoal, Verdict, omit_proved, prove};
pub use refute::{Effort, Report, Selection, missing_rules, refute};
