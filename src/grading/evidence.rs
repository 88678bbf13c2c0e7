//! A submission's text as a failure shows it: cut to the part that matters, and unable to drive a terminal.

use std::time::Duration;

use similar::udiff::UnifiedHunkHeader;
use similar::{DiffTag, TextDiff};

const MAX_LINES: usize = 60;
/// For one run of removed or of added lines, so that the first cannot crowd out the second.
const MAX_RUN: usize = 25;
const MAX_WIDTH: usize = 400;
/// How much of a long line is shown before the first difference.
const LEAD: usize = 80;

pub fn diff(wanted: &[u8], found: &[u8], show_blanks: bool) -> String {
    let [wanted, found] = [wanted, found].map(|bytes| {
        let text = readable(bytes);
        if show_blanks { text.replace(' ', "·").replace('\t', "→").replace('\n', "¶\n") } else { text }
    });
    let [old, new] = [&wanted, &found].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let mut lines = vec!["--- expected".to_string(), "+++ actual".to_string()];
    for hunk in TextDiff::configure().timeout(Duration::from_secs(1)).diff_slices(&old, &new).grouped_ops(3) {
        lines.push(UnifiedHunkHeader::new(&hunk).to_string());
        for (tag, old_range, new_range) in hunk.iter().map(|op| op.as_tag_tuple()) {
            let (removed, added) = (&old[old_range], &new[new_range]);
            if tag == DiffTag::Equal {
                lines.extend(run(' ', removed, &[]));
            } else {
                lines.extend(run('-', removed, added).into_iter().chain(run('+', added, removed)));
            }
        }
    }
    let more = lines.len().saturating_sub(MAX_LINES);
    lines.truncate(MAX_LINES);
    lines.into_iter().chain(omission(more)).map(|line| line + "\n").collect()
}

/// One side of a change. A long line is shown from just before it parts from its counterpart.
fn run(sign: char, lines: &[&str], counterparts: &[&str]) -> Vec<String> {
    let mut shown = Vec::new();
    for (index, line) in lines.iter().enumerate().take(MAX_RUN) {
        let other = counterparts.get(index).unwrap_or(&"");
        let common = line.chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
        let skipped = if common + LEAD > MAX_WIDTH { common - LEAD } else { 0 };
        let start = if skipped > 0 { format!("(from column {}) ...", skipped + 1) } else { String::new() };
        shown.push(format!("{sign}{start}{}", cut(line.trim_end_matches('\n'), skipped)));
        shown.extend((!line.ends_with('\n')).then(|| "\\ No newline at end of file".into()));
    }
    shown.extend(omission(lines.len().saturating_sub(MAX_RUN)));
    shown
}

/// The start and the end of a stream: a stack trace has its cause at one or the other.
pub fn excerpt(bytes: &[u8]) -> String {
    let text = readable(bytes);
    let lines: Vec<&str> = text.lines().collect();
    let omitted = lines.len().saturating_sub(MAX_LINES);
    let (start, rest) = lines.split_at(lines.len().min(MAX_LINES / 2));
    let [start, end] = [start, &rest[omitted..]].map(|lines| lines.iter().map(|line| cut(line, 0)));
    start.chain(omission(omitted)).chain(end).map(|line| line + "\n").collect()
}

fn omission(lines: usize) -> Option<String> {
    (lines > 0).then(|| format!("... and {lines} more lines"))
}

fn readable(bytes: &[u8]) -> String {
    bytes.utf8_chunks().map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}

fn cut(line: &str, skipped: usize) -> String {
    let mut letters = line.chars().skip(skipped);
    let start: String = letters.by_ref().take(MAX_WIDTH).collect();
    one_line(&start) + if letters.next().is_some() { "..." } else { "" }
}

/// Spells out what would end a line or drive a terminal, and what XML cannot hold.
pub fn one_line(text: &str) -> String {
    let mut shown = String::new();
    for letter in text.chars() {
        let is_harmful =
            letter.is_control() && letter != '\t' || "\u{2028}\u{2029}\u{FFFE}\u{FFFF}".contains(letter);
        if is_harmful { shown.extend(letter.escape_default()) } else { shown.push(letter) }
    }
    shown
}
