//! Tests of the `avac` command, as its users run it.

mod avalancha;
mod cabs;
mod commands;
mod files;
mod flecha;
mod goldens;
mod grading;
mod limits;
mod machines;
mod setc;
mod support;
mod tiny;
