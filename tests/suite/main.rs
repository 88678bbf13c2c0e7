//! Tests of the `avac` command, as its users run it.

mod architecture;
mod avalancha;
mod bless;
mod cabs;
mod chains;
mod commands;
mod emitted;
mod files;
mod flecha;
mod goldens;
mod grading;
mod growth;
mod limits;
mod machines;
mod manners;
mod mistakes;
mod outputs;
mod prompt;
mod setc;
mod shortages;
mod support;
mod tiny;
mod trace;
mod verdicts;
mod zig;
