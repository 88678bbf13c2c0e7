//! Sizes as people write them: `4096`, `64K`, `256M`, `2G`.

use crate::failure::Failure;
use crate::system::limits;

pub fn parse(text: &str) -> Result<u64, String> {
    let digits = text.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(text.len());
    let shift = match text[digits..].to_ascii_uppercase().as_str() {
        "" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        _ => None,
    };
    let bytes = shift.and_then(|shift| text[..digits].parse::<u64>().ok()?.checked_mul(1 << shift));
    bytes.ok_or_else(|| format!("`{text}` is not a size such as 256M or 2G"))
}

pub fn from_environment(variable: &str) -> Result<Option<u64>, Failure> {
    let value = std::env::var_os(variable).filter(|value| !value.is_empty());
    let size = value.map(|value| parse(&value.to_string_lossy())).transpose();
    size.map_err(|problem| Failure::bad_input(format!("{variable}: {problem}")))
}

/// The bound for what avac runs by itself. It follows the same rule as `memory.cpp`.
pub fn memory_bound() -> Result<u64, Failure> {
    const DEFAULT: u64 = 8 << 30;
    let default = limits::memory().map_or(DEFAULT, |bytes| DEFAULT.min(bytes / 2));
    let address_space = limits::address_space().map(|limit| limit / 4);
    Ok(from_environment("AVAC_MAX_MEMORY")?.unwrap_or(default).min(address_space.unwrap_or(u64::MAX)))
}
