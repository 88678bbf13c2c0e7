//! Sizes as people write them: `4096`, `64K`, `256M`, `2G`.

use super::failure::Failure;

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
