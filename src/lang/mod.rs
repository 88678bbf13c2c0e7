//! The front ends, and the one place that knows them all.

mod avalancha;
mod flecha;
#[cfg(test)]
mod mutation;

use std::io::{self, Write};
use std::path::Path;

use crate::source::{Diagnostics, Source};
use crate::{cpp, functional};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    #[value(alias = "ava")]
    Avalancha,
    #[value(alias = "fl")]
    Flecha,
}

const EXTENSIONS: &[(&str, Language)] =
    &[("ava", Language::Avalancha), ("fl", Language::Flecha), ("flecha", Language::Flecha)];

#[derive(Clone, Copy)]
pub struct Options {
    pub optimise: bool,
    pub contracts: bool,
}

/// A program with no errors.
pub enum Checked<'s> {
    Avalancha(avalancha::Program<'s>),
    Flecha(flecha::Program<'s>),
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

    /// What to do about a file whose extension names no language.
    pub fn advice_for(_path: &Path) -> String {
        let extensions =
            cpp::comma_separated(EXTENSIONS.iter().map(|(extension, _)| format!(".{extension}")));
        format!("give --lang, or use one of the extensions {extensions}")
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Avalancha => "Avalancha",
            Self::Flecha => "Flecha",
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
        }
    }

    /// `None` if the language defines no JSON tree.
    pub fn tree(self, source: &Source) -> Option<Result<Tree<'_>, Diagnostics>> {
        match self {
            Self::Avalancha => Some(avalancha::tree(source).map(Tree::Avalancha)),
            Self::Flecha => Some(flecha::parse(source).map(Tree::Flecha)),
        }
    }
}

impl Checked<'_> {
    pub fn to_cpp(&self, source: &Source, options: Options) -> cpp::Program {
        functional::to_cpp(self.lower(source, options), options.optimise)
    }

    pub fn to_ir(&self, source: &Source, options: Options, after: Option<&str>) -> Result<String, String> {
        functional::to_text(self.lower(source, options), options.optimise, after)
    }

    fn lower(&self, source: &Source, options: Options) -> functional::ir::Program {
        match self {
            Self::Avalancha(program) => avalancha::lower(program, source, options.contracts),
            Self::Flecha(program) => flecha::lower(program, source),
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
