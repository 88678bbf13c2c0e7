//! What a language tells the shared parts of parsing.

use logos::Logos;

/// What a lexer says of text that is no token. With no message, its first character is to blame.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BadToken(pub Option<(&'static str, &'static str)>);

impl BadToken {
    pub fn new(message: &'static str, help: &'static str) -> Self {
        Self(Some((message, help)))
    }

    /// For a lexer's rule that matches a well-known mistake.
    pub fn refuse<T>(message: &'static str, help: &'static str) -> Result<T, Self> {
        Err(Self::new(message, help))
    }
}

/// For a lexer's rule that matches a symbol of some other language.
pub fn lacks<'s>(message: &'static str, help: &'static str) -> Result<&'s str, BadToken> {
    BadToken::refuse(message, help)
}

/// A language's token. A *terminal* is a token as the grammar names it: `(`, or `NAME`.
pub trait Dialect<'s>: Logos<'s, Source = str, Error = BadToken, Extras = ()> + Clone {
    const COMMENT: &'static str;
    /// Plain words for the terminals that are not written as they are named.
    const WORDS: &'static [(&'static str, &'static str)];
    /// Sets of terminals that are named as one when all of them are expected.
    const GROUPS: &'static [(&'static str, &'static [&'static str])];
    const RECOVERY: Recovery;

    /// The terminal of a keyword or a symbol.
    fn fixed(&self) -> Option<&'s str>;

    /// The token for each terminal that [`Recovery`] lists. No grammar takes the empty terminal.
    fn made_up(terminal: &'static str) -> Self;

    /// What to write instead, if the mistake looks like a habit from another language.
    fn cure(mistake: &Mistake) -> Option<&'static str>;

    /// The rule of this language that the mistake breaks, if it is a well-known trap.
    fn advise(mistake: &Mistake) -> Option<&'static str>;
}

/// The terminals that guide a repair. A *unit* is a definition, a rule or a statement.
pub struct Recovery {
    pub name: &'static str,
    /// What is often forgotten, or misspelt.
    pub slips: &'static [&'static str],
    /// What finishes a unit that was broken off. The first that fits is taken.
    pub fillers: &'static [&'static str],
    /// For a brace, what to begin so that it fits.
    pub openers: &'static [(&'static str, &'static str)],
    /// Where parsing can go on, besides at a line that starts a unit.
    pub landmarks: &'static [&'static str],
    /// The keywords of definitions, before which nothing matters to the parser.
    pub definitions: &'static [&'static str],
    /// Whether the same is true of the `}` that ends a function.
    pub has_braced_definitions: bool,
    /// It is expected just where a unit may start.
    pub unit_start: &'static str,
    /// A line that holds this starts a unit, whatever the line before ends in.
    pub unit_sign: Option<&'static str>,
}

/// The surroundings of a syntax error.
pub struct Mistake<'a> {
    /// The text up to the end of the token before.
    pub before: &'a str,
    /// The offending token, or nothing at the end of the file.
    pub found: &'a str,
    /// The start of the rest of its line.
    pub after: &'a str,
    /// Whether a line ends in front of it.
    pub starts_line: bool,
    pub(super) expected: &'a [String],
}

impl Mistake<'_> {
    pub fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|expected| expected == terminal)
    }

    /// Each row has some symbols, separated by spaces, and the cure for an error that lies in one of them.
    pub fn by_symbol(&self, rows: &[(&str, &'static str)]) -> Option<&'static str> {
        let rest = [self.found, self.after].concat();
        let is_here = |symbol: &str| {
            (0..symbol.len())
                .any(|cut| self.before.ends_with(&symbol[..cut]) && rest.starts_with(&symbol[cut..]))
        };
        rows.iter().find(|row| row.0.split(' ').any(is_here)).map(|row| row.1)
    }

    /// The word that the statement starts with, if it does so on this line.
    pub fn first_word(&self) -> &str {
        self.first_word_after(&[';', '{', '}', '\n'])
    }

    pub fn first_word_after(&self, separators: &[char]) -> &str {
        let statement = self.before.rsplit(separators).next().unwrap_or_default().trim_start();
        statement.split(|letter: char| !is_in_word(letter)).next().unwrap_or_default()
    }

    /// Whether this word stands before the offending token on its line.
    pub fn follows_word(&self, word: &str) -> bool {
        let line = self.before.rsplit('\n').next().unwrap_or_default();
        line.split(|letter: char| !is_in_word(letter)).any(|one| one == word)
    }

    /// The token before, if that is a word.
    pub fn last_word(&self) -> &str {
        self.before.rsplit(|letter: char| !is_in_word(letter)).next().unwrap_or_default()
    }
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}
