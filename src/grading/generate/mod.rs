//! Random programs that are valid, end soon and have one meaning, or else break one static rule.

mod expand;
mod grammar;
mod piece;
mod spelling;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::collections::BTreeSet;

use fastrand::Rng;

use super::Mode;
use crate::editor;
use crate::functional::eval::{Host, Machine, Stop};
use crate::lang::Language;
use crate::source::Source;
use expand::Expansion;
pub use grammar::{Grammar, Production, Step};
pub use piece::{Node, Piece};

/// A functional program must end within this many looks at the clock, which are a few hundred calls apart.
const MAX_POLLS: u32 = 40;
const MAX_OUTPUT_BYTES: usize = 20_000;
const INPUT_LINES: usize = 30;

pub struct Generator {
    pub language: Language,
    pub mode: Mode,
    /// Also use what only avac's definition decides.
    pub is_strict: bool,
    pub may_read: bool,
    pub seed: u64,
    pub grammar: Grammar,
}

#[derive(Clone)]
pub struct Program<'g> {
    pub tree: Piece<'g>,
    pub input: Vec<i32>,
}

impl<'g> Program<'g> {
    pub fn features(&self) -> BTreeSet<&'g str> {
        let feature = |(_, piece): (_, &Piece<'g>)| match piece {
            Piece::Node(node) => Some(node.feature),
            Piece::Name(name) if !name.ends_with(|last: char| last.is_ascii_digit()) && name.len() > 1 => {
                Some("keywords")
            }
            _ => None,
        };
        self.tree.all().into_iter().filter_map(feature).filter(|feature| *feature != "-").collect()
    }

    pub fn stdin(&self) -> String {
        self.input.iter().map(|number| format!("{number}\n")).collect()
    }

    pub fn is_flawed(&self) -> bool {
        self.tree.all().iter().any(|(_, piece)| piece.sort() == "flaw")
    }
}

impl Generator {
    /// The first are tiny. `known` are the features of each finding so far, of which most programs lack one.
    pub fn program(&self, number: u64, size: Option<i32>, known: &[BTreeSet<&str>]) -> Program<'_> {
        let mut rng = Rng::with_seed(self.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ number);
        loop {
            let most = 12 + number.min(400) as i32;
            let (budget, share) = (size.unwrap_or_else(|| rng.i32(most / 4..=most)), rng.u8(4..=10));
            let avoided: Vec<&str> = known
                .iter()
                .filter_map(|features| rng.choice(features).filter(|_| rng.u8(..10) > 0))
                .copied()
                .collect();
            let offer = |feature: &str, rng: &mut Rng| {
                let is_allowed =
                    (self.is_strict || !feature.ends_with('!')) && (self.may_read || feature != "input");
                is_allowed && !avoided.contains(&feature) && rng.u8(..10) < share
            };
            if let Some(program) = self.attempt(&mut rng, budget, &offer) {
                return program;
            }
        }
    }

    fn attempt(
        &self,
        rng: &mut Rng,
        budget: i32,
        offer: &dyn Fn(&str, &mut Rng) -> bool,
    ) -> Option<Program<'_>> {
        let owes_flaw = self.mode == Mode::Check && rng.u8(..4) > 0;
        let (grammar, language, features, names) =
            (&self.grammar, self.language, Default::default(), Vec::new());
        let mut tree =
            Expansion { grammar, language, rng, offer, features, scopes: vec![Vec::new()], names, owes_flaw }
                .sort("program", budget)?;
        match self.mode {
            Mode::Ast => spelling::vary(&mut tree, rng),
            Mode::Run => self.choose_commands(&mut tree, rng.bool())?,
            _ => {}
        }
        let mut program = Program { tree, input: Vec::new() };
        if self.mode == Mode::Run && program.features().contains("input") {
            program.input = (0..INPUT_LINES).map(|_| rng.i32(-3..10)).collect();
        }
        self.text(&program).map(|_| program)
    }

    /// Drops the commands that do not end soon. One that fails would hide the rest, so it can only come last.
    fn choose_commands(&self, tree: &mut Piece, may_fail: bool) -> Option<()> {
        let is_commands = |piece: &Piece| matches!(piece, Piece::List(_, items) if items.iter().any(|item| item.sort() == "command"));
        let Some((path, commands)) = tree.all().into_iter().find(|(_, piece)| is_commands(piece)) else {
            return Some(());
        };
        let (mut passing, mut failing) = (Vec::new(), Vec::new());
        for command in commands.parts() {
            // A Flecha definition may use those before it.
            let before = if self.language == Language::Flecha { &passing[..] } else { &[] };
            match self.has_failed(
                &tree.with(&path, Piece::List(" ", [before, std::slice::from_ref(command)].concat())).text(),
            ) {
                Some(false) => passing.push(command.clone()),
                Some(true) if may_fail => failing.push(command.clone()),
                _ => {}
            }
        }
        // With more calls in it, it is likelier to show which comes first.
        let calls =
            |command: &Piece| command.all().iter().filter(|one| matches!(one.1, Piece::Name(_))).count();
        passing.extend(failing.into_iter().max_by_key(calls));
        (!passing.is_empty()).then(|| *tree = tree.with(&path, Piece::List(" ", passing)))
    }

    /// `None` if it is not valid, or a functional program that takes too long or fails in a way that is left open.
    fn has_failed(&self, text: &str) -> Option<bool> {
        let source = Source::new("", text.into());
        let checked = self.language.check(&source, &mut Vec::new()).ok()?;
        let Some((program, syntax)) = checked.narrate(&source, true).filter(|_| self.mode == Mode::Run)
        else {
            return Some(false);
        };
        let (mut machine, polls, mut room) = (Machine::new(syntax), Cell::new(0), vec![0; MAX_OUTPUT_BYTES]);
        let should_stop = || polls.replace(polls.get() + 1) > MAX_POLLS;
        let mut host =
            Host { output: &mut &mut room[..], tracer: None, should_stop: &should_stop, max_bytes: 16 << 20 };
        match machine.load(&program).iter().try_for_each(|command| machine.run(command, &mut host).map(drop))
        {
            Ok(()) => Some(false),
            Err(stop @ Stop::Failed(_)) if stop.verdict().is_some() || self.is_strict => Some(true),
            Err(_) => None,
        }
    }

    /// The source, unless it is not what this mode offers. Shrinking asks this of each of its candidates.
    pub fn text(&self, program: &Program) -> Option<String> {
        let (text, mut sound) = (program.tree.text(), program.tree.clone());
        sound.retain(|item| item.sort() != "flaw");
        self.has_failed(&sound.text())?;
        if program.is_flawed() && self.has_failed(&text).is_some() {
            return None;
        }
        let formatted = (self.mode != Mode::Ast)
            .then(|| editor::format(self.language, &Source::new("", text.clone())).ok());
        Some(formatted.flatten().unwrap_or(text + "\n")).filter(|text| !text.trim().is_empty())
    }
}
