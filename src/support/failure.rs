//! How a command ends.

use std::fmt::Display;
use std::path::Path;

/// The exit statuses, which scripts rely on.
pub mod status {
    pub const SUCCESS: u8 = 0;
    pub const CHECK_FAILED: u8 = 1;
    pub const BAD_INPUT: u8 = 2;
    pub const RUN_TIME_ERROR: u8 = 3;
    pub const ENVIRONMENT: u8 = 4;
}

/// What stops a command early.
#[derive(Debug)]
pub struct Failure {
    pub status: u8,
    /// Empty if the user has been told already.
    pub message: String,
}

impl Failure {
    pub fn silent(status: u8) -> Self {
        Self { status, message: String::new() }
    }

    pub fn bad_input(message: impl Into<String>) -> Self {
        Self { status: status::BAD_INPUT, message: message.into() }
    }

    pub fn environment(message: impl Into<String>) -> Self {
        Self { status: status::ENVIRONMENT, message: message.into() }
    }

    pub fn cannot_write(path: &Path, cause: impl Display) -> Self {
        Self::environment(format!("cannot write `{}`: {cause}", path.display()))
    }
}
