//! Runs a build tool, and tells why it failed.

use std::fmt;
use std::path::Path;
use std::process::Command;

use crate::support::failure::Failure;
use crate::system::process;

/// What compilers, assemblers, linkers and their loader say when the machine denies them something.
const SHORTAGES: &[(&str, &[&str])] = &[
    ("disk space", &["no space left", "disk quota exceeded", "file size limit", "file too large"]),
    (
        "memory",
        &[
            "out of memory",
            "memory exhausted",
            "cannot allocate",
            "bad_alloc",
            "failed to map segment",
            "killed",
            "sigkill",
        ],
    ),
    ("processor time", &["cpu time limit", "sigxcpu"]),
    ("processes", &["resource temporarily unavailable"]),
    ("open files", &["too many open files", "error 24"]),
];

/// A tool has failed.
pub struct Complaint {
    tool: String,
    /// The start of what it said, and how it ended.
    said: String,
    shortage: Option<&'static str>,
    /// Whether it broke down, without judging its input.
    pub has_crashed: bool,
}

impl Complaint {
    /// The failure to report if the machine is to blame, and neither the tool nor its input.
    pub fn starvation(&self) -> Option<Failure> {
        self.shortage.map(|shortage| {
            Failure::environment(format!(
                "`{}` ran out of {shortage}:\n{self}\n\
                 help: free some, or raise the limit (see `ulimit -a`). avac builds in `avac cache dir`, and -O0 needs less",
                self.tool
            ))
        })
    }
}

impl fmt::Display for Complaint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.said)
    }
}

/// Runs a tool that should write `output`.
pub fn run(command: &mut Command, output: &Path) -> Result<(), Complaint> {
    let tool = command.get_program().display().to_string();
    // The shortages are known by their English words.
    let (stderr, ending, is_signalled) = match process::output(command.env("LC_ALL", "C")) {
        Ok(ran) if ran.status.success() && output.metadata().is_ok_and(|file| file.len() > 0) => {
            return Ok(());
        }
        Ok(ran) => {
            let ending = format!("`{tool}` wrote no output file ({})", ran.status);
            (String::from_utf8_lossy(&ran.stderr).into_owned(), ending, process::outcome(ran.status).is_err())
        }
        Err(error) => (String::new(), format!("cannot start `{tool}`: {error}"), false),
    };
    let start =
        stderr.lines().take(12).map(|line| format!("{}\n", line.chars().take(300).collect::<String>()));
    let own_words = stderr.lines().chain([ending.as_str()]).filter(|line| !quotes_code(line));
    let words = own_words.collect::<String>().to_lowercase();
    let shortage = SHORTAGES.iter().find(|(_, phrases)| phrases.iter().any(|phrase| words.contains(phrase)));
    Err(Complaint {
        said: start.collect::<String>() + &ending,
        shortage: shortage.map(|&(shortage, _)| shortage),
        has_crashed: is_signalled
            || ["internal compiler error", "signal", "segmentation fault"]
                .iter()
                .any(|phrase| words.contains(phrase)),
        tool,
    })
}

/// Code, and the names in an error about it, may hold any words.
fn quotes_code(line: &str) -> bool {
    let is_about_code = [": error: ", ": note: ", ": In "].iter().any(|kind| {
        line.split_once(kind).is_some_and(|(place, _)| place.contains(".cpp") || place.contains(".h:"))
    });
    line.starts_with(' ') || is_about_code
}
