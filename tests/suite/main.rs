//! Tests of the `avac` command, as its users run it.

mod avalancha;
mod bless;
mod cabs;
mod commands;
mod files;
mod flecha;
mod goldens;
mod grading;
mod growth;
mod limits;
mod machines;
mod manners;
mod outputs;
mod setc;
mod shortages;
mod support;
mod tiny;
mod verdicts;
