//! The front ends, and the one place that knows them all.

pub mod avalancha;
pub mod cabs;
mod flecha;
mod setc;
pub mod tiny;

pub use tiny::{JudgesFile, JudgesVerdict};

use std::io::{self, Write};
use std::path::Path;

use crate::functional::{self, eval::Syntax};
use crate::imperative;
use crate::source::layout::Layout;
use crate::source::symbols::Symbols;
use crate::source::syntax::Heading;
use crate::source::{Diagnostics, Source};
use crate::support::text::comma_separated;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    #[value(alias = "ava")]
    Avalancha,
    #[value(alias = "fl")]
    Flecha,
    Tiny,
    Setc,
    Cabs,
}

const EXTENSIONS: &[(&str, Language)] = &[
    ("ava", Language::Avalancha),
    ("fl", Language::Flecha),
    ("flecha", Language::Flecha),
    ("tiny", Language::Tiny),
    ("setc", Language::Setc),
    ("cabs", Language::Cabs),
];

/// A program with no errors.
pub enum Checked<'s> {
    Avalancha(avalancha::Program<'s>),
    Flecha(flecha::Program<'s>),
    Tiny(tiny::Program<'s>),
    Setc(setc::Program<'s>),
    Cabs(cabs::Program<'s>),
}

/// A syntax tree that has a JSON form.
pub enum Tree<'s> {
    Avalancha(avalancha::Tree<'s>),
    Flecha(flecha::Tree<'s>),
}

impl Language {
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        EXTENSIONS
            .iter()
            .find(|(known, _)| extension.eq_ignore_ascii_case(known))
            .map(|&(_, language)| language)
    }

    pub fn extensions() -> impl Iterator<Item = &'static str> {
        EXTENSIONS.iter().map(|&(extension, _)| extension)
    }

    pub fn extension(self) -> &'static str {
        EXTENSIONS.iter().find(|known| known.1 == self).map_or("", |known| known.0)
    }

    /// What to do about a file whose extension names no language.
    pub fn advice_for(path: &Path) -> String {
        if path
            .extension()
            .is_some_and(|extension| ["c", "txt"].iter().any(|usual| extension.eq_ignore_ascii_case(usual)))
        {
            return "if it is a SetC program, give `--lang setc`".into();
        }
        let extensions = comma_separated(Self::extensions().map(|extension| format!(".{extension}")));
        format!("give --lang, or use one of the extensions {extensions}")
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Avalancha => "Avalancha",
            Self::Flecha => "Flecha",
            Self::Tiny => "Tiny",
            Self::Setc => "SetC",
            Self::Cabs => "CABS",
        }
    }

    pub fn check<'s>(
        self,
        source: &'s Source,
        warnings: &mut Diagnostics,
    ) -> Result<Checked<'s>, Diagnostics> {
        match self {
            Self::Avalancha => avalancha::check(source, warnings).map(Checked::Avalancha),
            Self::Flecha => flecha::check(source, warnings).map(Checked::Flecha),
            Self::Setc => setc::check(source, warnings).map(Checked::Setc),
            Self::Cabs => cabs::check(source).map(Checked::Cabs),
            Self::Tiny => tiny::check(source).map(Checked::Tiny).map_err(|(_, errors)| errors),
        }
    }

    /// The errors are those of syntax alone.
    pub fn layout(self, source: &Source) -> Result<Layout<'_>, Diagnostics> {
        match self {
            Self::Avalancha => avalancha::layout(source),
            Self::Flecha => flecha::layout(source),
            Self::Tiny => tiny::layout(source),
            Self::Setc => setc::layout(source),
            Self::Cabs => cabs::layout(source),
        }
    }

    /// As many as can be found, whatever errors the source has.
    pub fn symbols(self, source: &Source) -> Symbols<'_> {
        match self {
            Self::Avalancha => avalancha::draft(source).1,
            Self::Flecha => flecha::symbols(source),
            Self::Tiny => tiny::symbols(source),
            Self::Setc => setc::symbols(source),
            Self::Cabs => cabs::symbols(source),
        }
    }

    /// The keywords and the built-in names, separated by spaces.
    pub fn words(self) -> &'static str {
        match self {
            Self::Avalancha => "fun check print imp and or not true false True False",
            Self::Flecha => {
                "def if then elif else case let in unsafePrintInt unsafePrintChar True False Nil Cons Unit Int Char Closure"
            }
            Self::Tiny => {
                "int real bool string and or not null true false proc if else while struct new delete read write nl type call"
            }
            Self::Setc => {
                "int float elem set EMPTY if else for forall return read write writeln in is_set add remove exists"
            }
            Self::Cabs => "int bool void true false if else while return thread",
        }
    }

    /// What a comment to the end of the line starts with.
    pub fn comment(self) -> &'static str {
        match self {
            Self::Avalancha | Self::Flecha => "--",
            Self::Tiny => "##",
            Self::Setc => "//",
            Self::Cabs => "#",
        }
    }

    /// The tokens of a functional language that start a definition or a command, each with the next one.
    pub fn headings(self, text: &str) -> Vec<Heading<'_>> {
        match self {
            Self::Avalancha => avalancha::headings(text),
            Self::Flecha => flecha::headings(text),
            _ => Vec::new(),
        }
    }

    /// `None` if the language defines no JSON tree.
    pub fn tree(self, source: &Source) -> Option<Result<Tree<'_>, Diagnostics>> {
        match self {
            Self::Avalancha => Some(avalancha::tree(source).map(Tree::Avalancha)),
            Self::Flecha => Some(flecha::parse(source).map(Tree::Flecha).map_err(Diagnostics::from)),
            _ => None,
        }
    }
}

pub enum Lowered {
    Functional(functional::ir::Program),
    Imperative(imperative::ir::Program),
}

impl Checked<'_> {
    pub fn lower(&self, source: &Source, with_contracts: bool) -> Lowered {
        match self {
            Self::Avalancha(program) => {
                Lowered::Functional(avalancha::lower(program, source, with_contracts, false))
            }
            Self::Flecha(program) => Lowered::Functional(flecha::lower(program, source, false)),
            Self::Tiny(program) => Lowered::Imperative(tiny::lower(program, source)),
            Self::Setc(program) => Lowered::Imperative(setc::lower(program, source)),
            Self::Cabs(program) => Lowered::Imperative(cabs::lower(program, source)),
        }
    }

    /// Whether a functional program has this name at its top level.
    pub fn defines(&self, name: &str) -> bool {
        match self {
            Self::Avalancha(program) => program.functions.iter().any(|function| function.name.text == name),
            Self::Flecha(program) => program.tree.iter().any(|definition| definition.name.text == name),
            _ => false,
        }
    }

    /// The IR for the evaluator, with how the language writes a value. `None` for an imperative language.
    pub fn narrate(
        &self,
        source: &Source,
        with_contracts: bool,
    ) -> Option<(functional::ir::Program, Syntax)> {
        match self {
            Self::Avalancha(program) => {
                Some((avalancha::lower(program, source, with_contracts, true), Syntax::Parenthesised))
            }
            Self::Flecha(program) => Some((flecha::lower(program, source, true), Syntax::Juxtaposed)),
            _ => None,
        }
    }
}

impl Tree<'_> {
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Avalancha(tree) => avalancha::write_json(tree, out),
            Self::Flecha(tree) => flecha::write_json(tree, out),
        }
    }
}
