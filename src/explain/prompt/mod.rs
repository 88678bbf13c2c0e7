//! `avac repl`: gathers lines into entries, and gives each to the session.

mod lines;
mod session;

use std::sync::atomic::Ordering;

use crate::lang::Language;
use crate::source::{Excerpt, Source};
use crate::support::failure::Failure;
use crate::system::{catch_interrupts, limits, terminal};
use lines::{Line, Lines};
use session::{Session, State};

const NAME: &str = "<prompt>";
const COMMANDS: [&str; 4] = [":help", ":quit", ":reload", ":trace"];
const HELP: &str = "\
Type an expression, a command or a definition. An empty line ends an entry of several lines.
  :reload           read the file again, and forget what was defined here
  :trace            turn the trace on or off
  :trace EXPRESSION trace this one
  :quit             leave, as Ctrl-D does
";

/// Reads the file anew, if there is one.
type Reader<'r> = &'r dyn Fn() -> Result<Option<Source>, Failure>;

pub fn prompt(language: Language, read: Reader) -> Result<(), Failure> {
    let session = Session::new(language, limits::memory_bound()?, catch_interrupts());
    let mut prompt = Prompt { session, read, open: None, is_tracing: false };
    let mut lines = Lines::open(language);
    prompt.reload();
    for number in 1.. {
        match lines.next(prompt.open.is_some(), || prompt.session.words()) {
            Line::Typed(text) => {
                prompt.session.interrupt.store(false, Ordering::Relaxed);
                if !prompt.take(Excerpt { file: NAME.into(), first_line: number, text })? {
                    return Ok(());
                }
            }
            Line::Interrupted => prompt.open = None,
            Line::End => break,
        }
    }
    prompt.finish()
}

struct Prompt<'p> {
    session: Session,
    read: Reader<'p>,
    /// The entry so far, and whether it is to be traced.
    open: Option<(Excerpt, bool)>,
    is_tracing: bool,
}

impl Prompt<'_> {
    fn reload(&mut self) {
        match (self.read)() {
            Ok(file) => self.session.start_from(file.as_ref()),
            Err(failure) => terminal::remark(&format!("error: {}\n", failure.message)),
        }
    }

    fn finish(&mut self) -> Result<(), Failure> {
        self.open.take().map_or(Ok(()), |(entry, is_traced)| self.session.enter(&entry, is_traced))
    }

    /// Tells whether to go on.
    fn take(&mut self, mut line: Excerpt) -> Result<bool, Failure> {
        let word = line.text.split_whitespace().next().unwrap_or_default().to_string();
        // A signature starts with a colon too, and has an arrow.
        let is_signature = self.open.is_some()
            && !COMMANDS.contains(&&*word)
            && (word == ":" || line.text.contains([',', '>']));
        let is_command = word.starts_with(':') && !is_signature;
        let starts_afresh = |(entry, _): &(Excerpt, bool)| self.session.is_followed_by(entry, &line);
        if word.is_empty() || is_command || self.open.as_ref().is_some_and(starts_afresh) {
            self.finish()?;
        }
        let mut is_traced = self.is_tracing;
        if is_command {
            line.text = line.text.replacen(&word, &" ".repeat(word.chars().count()), 1);
            match COMMANDS.into_iter().find(|command| word.len() > 1 && command.starts_with(&word)) {
                Some(":trace") if !line.text.trim().is_empty() => is_traced = true,
                command => return Ok(self.obey(command, &word)),
            }
        }
        let (entry, is_traced) = match self.open.take() {
            Some((entry, is_traced)) => {
                (Excerpt { text: entry.text + "\n" + &line.text, ..entry }, is_traced)
            }
            None => (line, is_traced),
        };
        match self.session.state_of(&entry) {
            State::Empty => {}
            State::Unfinished | State::Extensible => self.open = Some((entry, is_traced)),
            State::Finished => self.session.enter(&entry, is_traced)?,
        }
        Ok(true)
    }

    fn obey(&mut self, command: Option<&str>, word: &str) -> bool {
        match command {
            Some(":quit") => return false,
            Some(":reload") => self.reload(),
            Some(":trace") => {
                self.is_tracing = !self.is_tracing;
                terminal::remark(if self.is_tracing { "the trace is on\n" } else { "the trace is off\n" });
            }
            Some(_) => terminal::remark(HELP),
            None => {
                terminal::remark(&format!("error: there is no command `{}`\n{HELP}", word.escape_debug()))
            }
        }
        true
    }
}
