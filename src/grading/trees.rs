//! Compares the JSON trees of the course.

use super::evidence::one_line;
use crate::source::shorten;

/// Of a longer path, the end is shown.
const MAX_STEPS: usize = 30;

/// One layout for all texts of the same JSON value, with one token a line.
///
/// The trees hold arrays only, so they can be compared token by token, at any depth.
pub fn canonical(text: &[u8]) -> Option<Vec<u8>> {
    serde_json::from_slice::<serde::de::IgnoredAny>(text).ok()?;
    let mut tokens = Vec::new();
    let mut rest = text.trim_ascii_start();
    while let Some(&first) = rest.first() {
        let mut length = 1;
        if b"[]{}:".contains(&first) {
            tokens.extend([first, b'\n']);
        } else if first != b',' {
            let mut values = serde_json::Deserializer::from_slice(rest).into_iter::<serde_json::Value>();
            tokens.extend(format!("{}\n", values.next()?.ok()?).bytes());
            length = values.byte_offset();
        }
        rest = rest[length..].trim_ascii_start();
    }
    Some(tokens)
}

/// A line with the path to the first node that differs. Each step is an index, with the node's kind if it has one.
pub fn first_difference(wanted: &[u8], found: &[u8]) -> Option<String> {
    let [wanted, found] =
        [canonical(wanted)?, canonical(found)?].map(|tokens| String::from_utf8_lossy(&tokens).into_owned());
    // For each open list: its first item if that is a string, and the index of the next.
    let mut open: Vec<(&str, usize)> = Vec::new();
    for (token, other) in wanted.lines().zip(found.lines()) {
        match token {
            _ if token != other => {
                let steps = open
                    .iter()
                    .skip(open.len().saturating_sub(MAX_STEPS))
                    .map(|(kind, index)| format!("{kind}[{index}]"));
                let path = steps.collect::<Vec<_>>().join(" > ");
                let [token, other] = [token, other].map(|token| match token {
                    "[" => "a list".into(),
                    "]" => "the end of the list".into(),
                    _ => shorten(token),
                });
                let start = if open.len() > MAX_STEPS {
                    "... > "
                } else if open.is_empty() {
                    "the root"
                } else {
                    ""
                };
                return Some(
                    one_line(&format!("first difference at {start}{path}: expected {token}, found {other}"))
                        + "\n",
                );
            }
            "[" => open.push(("", 0)),
            _ => {
                open.pop_if(|_| token == "]");
                if let Some((kind, index)) = open.last_mut() {
                    *kind = token
                        .strip_prefix('"')
                        .filter(|_| *index == 0)
                        .map_or(*kind, |word| word.trim_end_matches('"'));
                    *index += 1;
                }
            }
        }
    }
    None
}
