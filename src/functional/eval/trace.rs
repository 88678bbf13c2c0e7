//! Writes each call, what it does and its result, indented by its depth.

use std::io::{self, Write};

/// Deeper lines start with their depth instead, so that a trace grows in step with the calls.
const MAX_INDENT: u64 = 30;

pub struct Tracer<'t> {
    out: &'t mut dyn Write,
    /// The functions to show. With none, all are.
    only: &'t [String],
    /// For each frame that will return: its index, and how many shown calls will end with it.
    open: Vec<(usize, u64)>,
    depth: u64,
}

impl<'t> Tracer<'t> {
    pub fn new(out: &'t mut dyn Write, only: &'t [String]) -> Self {
        Self { out, only, open: Vec::new(), depth: 0 }
    }

    pub(super) fn shows(&self, function: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|name| name == function)
    }

    pub(super) fn line(&mut self, text: &str) -> io::Result<()> {
        let indent = "  ".repeat(self.depth.min(MAX_INDENT) as usize);
        let depth = if self.depth > MAX_INDENT { format!("[{}] ", self.depth) } else { String::new() };
        self.out.write_all(format!("{indent}{depth}{text}\n").as_bytes())
    }

    /// A tail call has the `frame` of the call that it ends.
    pub(super) fn call(&mut self, frame: usize, text: &str) -> io::Result<()> {
        self.line(text)?;
        self.depth += 1;
        match self.open.last_mut() {
            Some((last, calls)) if *last == frame => *calls += 1,
            _ => self.open.push((frame, 1)),
        }
        Ok(())
    }

    pub(super) fn result(&mut self, frame: usize, text: impl FnOnce() -> String) -> io::Result<()> {
        let Some((_, calls)) = self.open.pop_if(|last| last.0 == frame) else { return Ok(()) };
        let text = format!("= {}", text());
        (0..calls).try_for_each(|_| {
            self.depth -= 1;
            self.line(&text)
        })
    }

    /// Shows a contract, and what it calls one level deeper.
    pub(super) fn contract(&mut self, text: &str) -> io::Result<()> {
        self.line(text)?;
        self.depth += 1;
        Ok(())
    }

    pub(super) fn verdict(&mut self, text: &str) -> io::Result<()> {
        self.depth -= 1;
        self.line(text)
    }
}
