//! The lines of a prompt: from a pipe as they are, and from a terminal with editing, history and completion.

use std::io::{self, BufRead, BufReader, IsTerminal};
use std::path::PathBuf;

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config, Context, Editor};

use super::COMMANDS;
use crate::lang::Language;
use crate::source::Source;
use crate::system::{habits, streams, terminal};

pub enum Line {
    Typed(String),
    Interrupted,
    End,
}

pub enum Lines {
    Pipe(Box<dyn BufRead>),
    /// With the file of its history.
    Terminal(Box<Editor<Words, FileHistory>>, Option<PathBuf>),
}

impl Lines {
    pub fn open(language: Language) -> Self {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .behavior(Behavior::PreferTerm)
            .auto_add_history(true);
        let editor = io::stdin().is_terminal().then(|| Editor::with_config(config.build()).ok()).flatten();
        let Some(mut editor) = editor else { return Self::Pipe(Box::new(BufReader::new(streams::stdin()))) };
        let folder = habits::state_folder().map(|folder| folder.join("avac"));
        let folder = folder.filter(|folder| std::fs::create_dir_all(folder).is_ok());
        let history =
            folder.map(|folder| folder.join(format!("{}.history", language.title().to_lowercase())));
        history.iter().for_each(|file| _ = editor.load_history(file));
        terminal::remark(&format!("{}. Type :help for help, and Ctrl-D to leave.\n", language.title()));
        Self::Terminal(editor.into(), history)
    }

    pub fn next(&mut self, is_continued: bool, words: impl FnOnce() -> Vec<String>) -> Line {
        match self {
            Self::Pipe(pipe) => {
                let mut bytes = Vec::new();
                match pipe.read_until(b'\n', &mut bytes) {
                    Ok(1..) => Line::Typed(Source::decode("", bytes.trim_ascii_end()).text().into()),
                    _ => Line::End,
                }
            }
            Self::Terminal(editor, history) => {
                editor.set_helper(Some(Words(words())));
                let typed = editor.readline(if is_continued { "| " } else { "> " });
                history.iter().for_each(|file| _ = editor.append_history(file));
                match typed {
                    Ok(text) => Line::Typed(text),
                    Err(ReadlineError::Interrupted) => Line::Interrupted,
                    Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                        Line::Interrupted
                    }
                    Err(_) => Line::End,
                }
            }
        }
    }
}

/// What may be completed.
pub struct Words(Vec<String>);

impl Completer for Words {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let before =
            line[..cursor].trim_end_matches(|letter: char| letter.is_ascii_alphanumeric() || letter == '_');
        let start = if before == ":" { 0 } else { before.len() };
        let all = self.0.iter().map(String::as_str).chain(COMMANDS);
        Ok((start, all.filter(|word| word.starts_with(&line[start..cursor])).map(String::from).collect()))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::Helper for Words {}
