//! The definitions so far, and what an entry does with them.
//!
//! Each entry is checked and lowered as one program, after the definitions that it does not replace.
//! So the prompt has the same front end as a file, and a new definition also serves its old callers.

use std::collections::BTreeSet;
use std::io::{self, LineWriter, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::explain::evaluate::{Watched, report};
use crate::functional::eval::{Command, Host, Machine, Stop, Tracer};
use crate::lang::Language;
use crate::source::symbols::Kind;
use crate::source::{Diagnostic, Excerpt, Source, Span, show};
use crate::support::failure::Failure;
use crate::system::{ProgramOutput, streams, terminal};

/// Old code is kept only for the sake of old values, and not for ever.
const MAX_LOADED_BYTES: usize = 16 << 20;

pub enum State {
    Empty,
    Unfinished,
    /// It is whole, but more rules or branches may follow.
    Extensible,
    Finished,
}

/// A definition with its name, or a command.
#[derive(Clone)]
struct Part {
    name: Option<String>,
    excerpt: Excerpt,
}

pub struct Session {
    language: Language,
    definitions: Vec<Part>,
    /// It holds the values of Flecha's definitions, with the bytes of source that it has loaded.
    machine: Option<(Machine, usize)>,
    max_bytes: u64,
    pub interrupt: &'static AtomicBool,
}

impl Session {
    pub fn new(language: Language, max_bytes: u64, interrupt: &'static AtomicBool) -> Self {
        Self { language, definitions: Vec::new(), machine: None, max_bytes, interrupt }
    }

    /// A file with an error changes nothing. Its commands are not run.
    pub fn start_from(&mut self, file: Option<&Source>) {
        let empty = Source::new("", String::new());
        let (file, mut warnings) = (file.unwrap_or(&empty), Vec::new());
        let errors = self.language.check(file, &mut warnings).err();
        if errors.is_none() {
            let whole = Excerpt { file: file.name().into(), first_line: 1, text: file.text().into() };
            self.definitions = self.parts(&whole).into_iter().filter(|part| part.name.is_some()).collect();
            self.machine = None;
        }
        tell(file, warnings.into_iter().chain(errors.into_iter().flatten()).collect());
    }

    /// The names in the definitions, and the keywords.
    pub fn words(&self) -> Vec<String> {
        let source = joined(&self.definitions);
        let definitions = self.language.symbols(&source).definitions.into_iter();
        let names = definitions
            .filter(|one| one.extent.is_some() || one.kind == Kind::Constructor)
            .map(|one| one.name);
        names
            .chain(self.language.words().split(' ').map(String::from))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    fn parts(&self, whole: &Excerpt) -> Vec<Part> {
        let (headings, source) = (self.language.headings(&whole.text), Source::new("", whole.text.clone()));
        let ends = headings.iter().skip(1).map(|next| next.start).chain([whole.text.len()]);
        let parts = headings.iter().zip(ends).map(|(heading, end)| {
            let start = source.position(Span::new(heading.start, end));
            let text = " ".repeat(start.column - 1) + whole.text[heading.start..end].trim_end();
            let excerpt =
                Excerpt { file: whole.file.clone(), first_line: whole.first_line + start.line - 1, text };
            Part { name: ["fun", "def"].contains(&heading.keyword).then(|| heading.name.into()), excerpt }
        });
        parts.collect()
    }

    fn is_expression(&self, entry: &Excerpt) -> bool {
        let first =
            self.language.headings(&entry.text).first().map_or(entry.text.len(), |heading| heading.start);
        !is_blank(&entry.text[..first])
    }

    /// A name for the value of a Flecha expression, which hides none that the expression may mean.
    fn anonymous(&self, entry: &Excerpt) -> String {
        let texts = || self.definitions.iter().map(|part| &part.excerpt.text).chain([&entry.text]);
        let mut names = (entry.first_line..).map(|number| format!("entry_{number}"));
        names.find(|name| !texts().any(|text| text.contains(name))).unwrap_or_default()
    }

    /// The entry as the end of a program. After `Unit;` even a lambda is evaluated.
    fn spelt_out(&self, entry: &Excerpt) -> Vec<Part> {
        if !self.is_expression(entry) {
            return self.parts(entry);
        }
        let text = if self.language == Language::Flecha {
            format!("def {} = Unit;", self.anonymous(entry))
        } else {
            "print".into()
        };
        [Excerpt { text, ..entry.clone() }, entry.clone()].map(|excerpt| Part { name: None, excerpt }).into()
    }

    pub fn state_of(&self, entry: &Excerpt) -> State {
        if is_blank(&entry.text) {
            return State::Empty;
        }
        let parts = self.spelt_out(entry);
        let source = joined(&parts);
        if let Some(Err(errors)) = self.language.tree(&source) {
            let is_cut_short = |error: &Diagnostic| error.span.range().is_empty();
            if errors.iter().all(is_cut_short) {
                return State::Unfinished;
            }
        }
        let last = &parts[parts.len() - 1];
        let (text, is_definition) = (&last.excerpt.text, last.name.is_some());
        let cases =
            text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').any(|word| word == "case");
        let may_grow = match self.language {
            Language::Flecha if is_definition => cases || self.needs_a_name(entry),
            Language::Flecha => cases && (text.contains('\n') || !text.contains('|')),
            _ => is_definition,
        };
        if may_grow { State::Extensible } else { State::Finished }
    }

    /// Whether it is wrong, but not in its syntax, so that a definition to come may put it right.
    fn needs_a_name(&self, entry: &Excerpt) -> bool {
        let source = joined(&self.program_with(entry).0);
        self.language.check(&source, &mut Vec::new()).is_err()
            && matches!(self.language.tree(&source), Some(Ok(_)))
    }

    /// Whether `line` starts another entry.
    pub fn is_followed_by(&self, entry: &Excerpt, line: &Excerpt) -> bool {
        if line.text.starts_with(char::is_whitespace) || !matches!(self.state_of(entry), State::Extensible) {
            return false;
        }
        let parts = self.spelt_out(line);
        if parts.first().is_some_and(|part| part.name.is_some()) {
            return !self.needs_a_name(entry);
        }
        !is_blank(&line.text) && matches!(self.language.tree(&joined(&parts)), Some(Ok(_)))
    }

    /// The old definitions that stay, and then the entry, with the index at which that starts.
    fn program_with(&self, entry: &Excerpt) -> (Vec<Part>, usize) {
        let new = self.spelt_out(entry);
        let stays = |old: &&Part| new.iter().all(|part| part.name != old.name);
        let old: Vec<Part> = self.definitions.iter().filter(stays).cloned().collect();
        let start = old.len();
        ([old, new].concat(), start)
    }

    /// Only a failure to write ends the prompt. An entry that fails defines nothing.
    pub fn enter(&mut self, entry: &Excerpt, is_traced: bool) -> Result<(), Failure> {
        let (parts, start) = self.program_with(entry);
        let (source, mut warnings) = (joined(&parts), Vec::new());
        let checked = self.language.check(&source, &mut warnings);
        let old_bytes: usize = parts[..start].iter().map(|part| part.excerpt.text.len() + 1).sum();
        warnings.retain(|warning| warning.span.range().start >= old_bytes);
        tell(&source, warnings);
        let Ok(Some((program, syntax))) =
            checked.map(|checked| checked.narrate(&source, true)).map_err(|errors| tell(&source, errors))
        else {
            return Ok(());
        };
        let replaces = start < self.definitions.len();
        let kept = self.machine.take().filter(|(_, loaded)| !replaces && *loaded < MAX_LOADED_BYTES);
        let (mut machine, loaded) = kept.unwrap_or((Machine::new(syntax), 0));
        let commands = machine.load(&program);
        let is_old = |command: &Command| {
            command.defines.is_some() && parts[..start].iter().any(|part| part.name == command.defines)
        };
        let (old, new): (Vec<Command>, Vec<Command>) = commands.into_iter().partition(is_old);
        machine.postpone(&old);
        let is_value = self.language == Language::Flecha && self.is_expression(entry);
        let has_ended = self
            .run(&mut machine, &new, is_value, is_traced)
            .map_err(|error| terminal::output_failure(&error))?;
        if has_ended || self.language == Language::Avalancha {
            self.definitions = parts.into_iter().filter(|part| part.name.is_some()).collect();
        }
        // The values of an entry that is not kept must not be either.
        let is_sound = self.language == Language::Flecha && (has_ended || is_value);
        self.machine = is_sound.then_some((machine, loaded + source.text().len()));
        Ok(())
    }

    /// Tells whether all the commands have ended well.
    fn run(
        &self,
        machine: &mut Machine,
        commands: &[Command],
        is_value: bool,
        is_traced: bool,
    ) -> io::Result<bool> {
        let should_stop = || self.interrupt.load(Ordering::Relaxed);
        let (mut stdout, mut stderr) = (ProgramOutput::open(), LineWriter::new(streams::stderr()));
        for command in commands {
            let mut output = Watched { out: &mut stdout, should_stop: &should_stop, is_line_open: false };
            let tracer = is_traced.then(|| Tracer::new(&mut stderr, &[]));
            let mut host =
                Host { output: &mut output, tracer, should_stop: &should_stop, max_bytes: self.max_bytes };
            let ended = machine.run(command, &mut host).and_then(|value| {
                if is_value && machine.brief(value) != "Unit" {
                    output.write_all(if output.is_line_open { b"\n" } else { b"" })?;
                    machine.write(&mut output, value)?;
                }
                Ok::<(), Stop>(())
            });
            let line_end = if output.is_line_open { "\n" } else { "" };
            stdout.write_all(line_end.as_bytes()).and_then(|()| stdout.flush())?;
            let Err(stop) = ended else { continue };
            if should_stop() {
                terminal::remark("interrupted\n");
            } else {
                report(machine, command, command.defines.is_some() && !is_value, stop, &mut stdout)?;
            }
            return Ok(false);
        }
        Ok(true)
    }
}

fn joined(parts: &[Part]) -> Source {
    Source::joined(parts.iter().map(|part| &part.excerpt))
}

fn is_blank(text: &str) -> bool {
    text.lines().all(|line| line.trim().is_empty() || line.trim_start().starts_with("--"))
}

fn tell(source: &Source, diagnostics: Vec<Diagnostic>) {
    terminal::remark(&show(source, diagnostics, terminal::wants_colour(&io::stderr())));
}
