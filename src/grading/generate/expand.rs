//! Writes one random program of a grammar.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::grammar::{Grammar, Production, Step};
use super::piece::{Node, Piece};
use crate::lang::Language;

/// Names that a compiler to C++ or Java must not copy.
const KEYWORDS: &str =
    "class new this default auto double long static union final package switch goto char res delete printf";
/// Once the budget is spent, a sort that still finds no end within this depth is given up.
const MAX_OVERDRAFT: i32 = 12;
const MAX_COMMANDS: i32 = 40;

pub struct Expansion<'g, 'e> {
    pub grammar: &'g Grammar,
    pub language: Language,
    pub rng: &'e mut Rng,
    /// Decides whether the program has a feature, when that is first asked.
    pub offer: &'e dyn Fn(&str, &mut Rng) -> bool,
    pub features: FxHashMap<&'g str, bool>,
    /// Each name with its sort, the innermost scope last. A name that has none yet hides the outer ones.
    pub scopes: Vec<Vec<(String, &'g str)>>,
    pub names: Vec<String>,
    /// Whether a flaw is still to be placed.
    pub owes_flaw: bool,
}

fn holes(steps: &[Step]) -> usize {
    let count = |step: &Step| match step {
        Step::Hole { .. } | Step::List { .. } => 1,
        Step::Optional(inner) => holes(inner),
        _ => 0,
    };
    steps.iter().map(count).sum()
}

impl<'g> Expansion<'g, '_> {
    fn has(&mut self, feature: &'g str) -> bool {
        feature == "-" || *self.features.entry(feature).or_insert_with(|| (self.offer)(feature, self.rng))
    }

    /// The innermost first.
    fn visible(&self, sort: &str) -> Vec<&str> {
        let (mut hidden, mut found) = (Vec::new(), Vec::new());
        for scope in self.scopes.iter().rev() {
            found.extend(
                scope
                    .iter()
                    .rev()
                    .filter(|one| one.1 == sort && !hidden.contains(&&one.0))
                    .map(|one| one.0.as_str()),
            );
            hidden.extend(scope.iter().map(|one| &one.0));
        }
        found
    }

    /// `None` if no line applies. The budget is about the number of lines to use.
    pub fn sort(&mut self, sort: &'g str, budget: i32) -> Option<Piece<'g>> {
        let mut options: Vec<&'g Production> =
            self.grammar.sorts[sort].iter().filter(|_| budget > -MAX_OVERDRAFT).collect();
        options.retain(|option| {
            option.steps.iter().all(|step| !matches!(step, Step::Use(sort) if self.visible(sort).is_empty()))
        });
        options.retain(|option| self.has(&option.feature));
        while !options.is_empty() {
            // Without a budget the fewest holes are likeliest, and with a large one, none is unlikely.
            let fewest = options.iter().map(|option| holes(&option.steps)).min()?;
            let weight = |option: &Production| match holes(&option.steps) {
                more if budget <= 0 => {
                    option.weight
                        * 64usize.checked_shr((more - fewest) as u32 * (1 - budget) as u32 * 3).unwrap_or(0)
                }
                0 if budget > 3 => option.weight,
                _ => 3 * option.weight,
            };
            let mut dice = self.rng.usize(..options.iter().map(|option| weight(option)).sum::<usize>());
            let index = options
                .iter()
                .position(|option| dice.checked_sub(weight(option)).map(|left| dice = left).is_none())?;
            let (option, before) = (options.swap_remove(index), (self.scopes.clone(), self.owes_flaw));
            if let Some(parts) = self.steps(&option.steps, budget - 1, &mut Vec::new()) {
                return Some(Piece::Node(Node {
                    sort,
                    feature: &option.feature,
                    level: option.level,
                    parts,
                }));
            }
            (self.scopes, self.owes_flaw) = before;
        }
        None
    }

    fn steps(&mut self, steps: &'g [Step], budget: i32, own: &mut Vec<String>) -> Option<Vec<Piece<'g>>> {
        let share = |is_list: bool| match holes(steps) as i32 {
            _ if budget <= 0 => budget,
            1 => budget,
            holes if is_list => budget * 2 / holes.clamp(3, 5),
            holes => budget / holes.max(1),
        };
        let mut parts = Vec::new();
        for step in steps {
            match step {
                Step::Text(text) => parts.push(Piece::Text(text)),
                Step::Hole { sort, level } => {
                    parts.push(Piece::Slot(*level, self.sort(sort, share(false))?.into()))
                }
                Step::List { sort, separator } => {
                    parts.push(Piece::List(separator, self.list(sort, share(true))?))
                }
                Step::Optional(inner) => {
                    let parts_inside = self.steps(inner, share(false), own)?;
                    parts.push(Piece::List(
                        "",
                        vec![Piece::Node(Node { sort: "", feature: "-", level: None, parts: parts_inside })],
                    ));
                }
                Step::Use(sort) => {
                    let names: Vec<String> = self.visible(sort).into_iter().map(String::from).collect();
                    let reach = self.rng.usize(1..=names.len().max(1) + 1).min(names.len());
                    parts.push(Piece::Name(self.rng.choice(&names[..reach])?.clone()));
                }
                Step::Declare(letter) => {
                    own.push(self.fresh(*letter));
                    self.scopes.last_mut()?.push((own.last()?.clone(), ""));
                    parts.push(Piece::Name(own.last()?.clone()));
                }
                Step::Repeat(number) => parts.push(Piece::Name(own[number - 1].clone())),
                Step::Reveal(number, sort) => {
                    self.scopes.last_mut()?.push((own[number.unwrap_or(own.len()) - 1].clone(), sort))
                }
                Step::Enter => self.scopes.push(Vec::new()),
                Step::Leave => _ = self.scopes.pop(),
            }
        }
        Some(parts)
    }

    fn list(&mut self, sort: &'g str, budget: i32) -> Option<Vec<Piece<'g>>> {
        // Commands cost the other compiler little, and each is one more look at the functions.
        if sort == "command" {
            let command = |_| {
                let budget = self.rng.i32(2..12);
                self.sort(sort, budget)
            };
            return (0..1 + budget.clamp(0, 2 * MAX_COMMANDS) / 2).map(command).collect();
        }
        let length = 1 + self.rng.i32(0..=budget.max(0).isqrt() * 2 / 3);
        let (mut items, flawed) = (Vec::new(), self.rng.i32(0..length));
        for index in 0..length {
            items.push(self.sort(sort, if budget > 0 { budget / length } else { budget })?);
            if index == flawed && sort == self.grammar.flawed_list && std::mem::take(&mut self.owes_flaw) {
                items.push(self.sort("flaw", 2)?);
            }
        }
        Some(items)
    }

    fn fresh(&mut self, letter: char) -> String {
        if letter == 'x' && self.has("shadowing") && self.rng.bool() {
            let (outer, own) = self.scopes.split_at(self.scopes.len() - 1);
            let is_free = |name: &&String| name.starts_with('x') && own[0].iter().all(|one| one.0 != **name);
            // In CABS only a parameter may hide a name, and those come first in a function.
            let may_hide = self.language != Language::Cabs || outer.len() == 1 && own[0].is_empty();
            let names: Vec<&String> = outer.iter().flatten().map(|one| &one.0).filter(is_free).collect();
            if let Some(name) = self.rng.choice(names).filter(|_| may_hide) {
                return name.clone();
            }
        }
        let is_taken = |word: &str| {
            self.names.iter().any(|name| name == word)
                || self.language.words().split(' ').any(|own| own == word)
        };
        let keywords: Vec<&str> = KEYWORDS.split(' ').filter(|word| !is_taken(word)).collect();
        let keyword = (self.has("keywords") && self.rng.bool()).then(|| self.rng.choice(keywords)).flatten();
        let name = keyword.map_or(format!("{letter}{}", self.names.len()), String::from);
        self.names.push(name.clone());
        name
    }
}
