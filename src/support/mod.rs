//! Small leaves that any other folder may use.

pub mod chain;
pub mod cpp;
pub mod failure;
pub mod ids;
pub mod size;
pub mod text;
pub mod threshold;
