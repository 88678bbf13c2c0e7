//! The verdicts as text, which a CI service may be reading for commands.

use super::evidence::one_line;
use super::{Fault, Verdict, totals};

/// GitHub Actions, Azure Pipelines and TeamCity obey these anywhere in a line.
const MARKERS: [&str; 3] = ["##[", "##vso[", "##teamcity["];

/// Without `with_failures`, it is the summary alone.
pub fn log(verdicts: &[Verdict], with_failures: bool) -> String {
    let failures: Vec<String> = verdicts
        .iter()
        .filter_map(|verdict| Some(format!("FAILED {}\n", entry(&verdict.name, verdict.failure()?))))
        .collect();
    let passed = verdicts.iter().filter(|verdict| verdict.fault.is_none()).count();
    let [score, most] = totals(verdicts);
    let has_points = verdicts.iter().any(|verdict| verdict.points.is_some());
    let points = if has_points { format!("{score} of {most} points\n") } else { String::new() };
    let evidence = if with_failures { failures.concat() } else { String::new() };
    format!("{evidence}{points}{passed} passed, {} failed\n", failures.len())
}

pub fn entry(name: &str, Fault { summary, diff, stderr, .. }: &Fault) -> String {
    let heading = if stderr.is_empty() { "" } else { "standard error:\n" };
    let quoted: String = stderr.lines().map(|line| format!("| {line}\n")).collect();
    defused(&format!("{name}: {}\n{diff}{heading}{quoted}", one_line(summary)))
}

/// Puts a backslash into each command. GitHub Actions also obeys `::` after any indentation.
pub fn defused(text: &str) -> String {
    let line = |line: &str| {
        if line.trim_start().starts_with("::") { line.replacen("::", "\\::", 1) } else { line.into() }
    };
    let text: String = text.split_inclusive('\n').map(line).collect();
    MARKERS.iter().fold(text, |text, marker| text.replace(marker, &marker.replace('[', "\\[")))
}
