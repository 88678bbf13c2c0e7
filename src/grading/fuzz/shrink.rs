//! Makes a program smaller while it still shows a difference.
//!
//! A run of the other compiler is dear and all else is free. So large cuts come first, each takes the
//! definitions that it leaves unused with it, and a candidate is run only if it is valid and new.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grading::generate::{Generator, Node, Piece, Production, Program, Step};

const MAX_RUNS: usize = 300;
const MAX_INNER: usize = 8;

struct Shrinker<'s, 'g> {
    generator: &'g Generator,
    differs: &'s mut dyn FnMut(&Program<'g>) -> Option<bool>,
    best: Program<'g>,
    tried: FxHashSet<(String, usize)>,
    runs_left: usize,
    sweeps: bool,
}

/// `differs` runs a program, or gives `None` when it is time to stop.
pub fn shrink<'g>(
    generator: &'g Generator,
    program: Program<'g>,
    differs: &mut dyn FnMut(&Program<'g>) -> Option<bool>,
) {
    let tried = generator.text(&program).map(|text| (text, program.input.len())).into_iter().collect();
    let mut this = Shrinker { generator, differs, best: program, tried, runs_left: MAX_RUNS, sweeps: true };
    let mut quiet = this.best.tree.clone();
    quiet.each_mut(&mut |piece| {
        if let Piece::Noise(_, plain) = *piece {
            *piece = Piece::Text(plain);
        }
    });
    this.try_tree(quiet);
    // A definition may matter by merely being there.
    let swept = sweep(this.best.tree.clone());
    this.sweeps = swept.text() == this.best.tree.text() || this.try_tree(swept);
    while this.pass(true) | this.pass(false) {}
    (0..this.best.input.len()).any(|lines| {
        this.try_program(Program { input: this.best.input[..lines].into(), ..this.best.clone() })
    });
    _ = this.try_tree(renamed(&this.best.tree, true)) || this.try_tree(renamed(&this.best.tree, false));
}

impl<'g> Shrinker<'_, 'g> {
    fn try_tree(&mut self, tree: Piece<'g>) -> bool {
        self.try_program(Program { tree, input: self.best.input.clone() })
    }

    fn try_program(&mut self, program: Program<'g>) -> bool {
        if self.runs_left == 0 || program.is_flawed() != self.best.is_flawed() {
            return false;
        }
        if !self.generator.text(&program).is_some_and(|text| self.tried.insert((text, program.input.len()))) {
            return false;
        }
        let differs = (self.differs)(&program);
        self.runs_left = if differs.is_some() { self.runs_left - 1 } else { 0 };
        if differs == Some(true) {
            self.best = program;
        }
        differs == Some(true)
    }

    /// Visits each piece once, the outer ones first, and tells whether anything has changed.
    fn pass(&mut self, only_lists: bool) -> bool {
        let (mut has_changed, mut index) = (false, 0);
        while self.runs_left > 0 {
            let tree = self.best.tree.clone();
            let all = tree.all();
            let is_wanted = |piece: &Piece| matches!(piece, Piece::List(..)) == only_lists;
            let Some((place, (path, piece))) =
                all.iter().enumerate().skip(index).find(|(_, one)| is_wanted(one.1))
            else {
                break;
            };
            let mut candidates = self.simpler(piece).into_iter().map(|simpler| tree.with(path, simpler));
            let is_smaller =
                candidates.any(|tree| self.try_tree(if self.sweeps { sweep(tree) } else { tree }));
            (has_changed, index) = (has_changed || is_smaller, place + usize::from(!is_smaller));
        }
        has_changed
    }

    fn simpler(&self, piece: &Piece<'g>) -> Vec<Piece<'g>> {
        match piece {
            Piece::Noise(_, plain) => vec![Piece::Text(plain)],
            Piece::List(separator, items) => {
                let without = |(start, length): (usize, usize)| {
                    Piece::List(
                        separator,
                        [&items[..start], &items[items.len().min(start + length)..]].concat(),
                    )
                };
                let lengths = std::iter::successors(Some(items.len().div_ceil(2).max(1)), |&length| {
                    (length > 1).then_some(length / 2)
                });
                lengths
                    .flat_map(|length| {
                        (0..items.len()).step_by(length).rev().map(move |start| (start, length))
                    })
                    .map(without)
                    .collect()
            }
            Piece::Node(node) if !["", "flaw"].contains(&node.sort) => {
                let size = |piece: &Piece| {
                    (
                        piece.all().iter().any(|one| matches!(one.1, Piece::Name(_))),
                        piece.text().len(),
                        piece.text(),
                    )
                };
                let constants = self
                    .constants(node.sort, 2)
                    .into_iter()
                    .filter(|constant| size(constant) < size(piece))
                    .take(2);
                constants.chain(self.inner(node.sort, piece)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The lines of a sort that need no feature and no name, with a constant in the one hole that they may have.
    fn constants(&self, sort: &'g str, detours: u8) -> Vec<Piece<'g>> {
        let part = |step: &'g Step| match step {
            Step::Text(text) => Some(Piece::Text(text)),
            Step::Hole { sort, level } if detours > 0 => {
                Some(Piece::Slot(*level, self.constants(sort, detours - 1).into_iter().next()?.into()))
            }
            _ => None,
        };
        let lines = self.generator.grammar.sorts[sort]
            .iter()
            .filter(|line| line.feature == "-" && line.steps.len() < 3);
        let node = |line: &'g Production| {
            let parts = line.steps.iter().map(part).collect::<Option<_>>()?;
            Some(Piece::Node(Node { sort, feature: "-", level: line.level, parts }))
        };
        lines.filter_map(node).collect()
    }

    /// The pieces inside this one that could take its place, the outer ones first.
    fn inner(&self, sort: &str, piece: &Piece<'g>) -> Vec<Piece<'g>> {
        let is_alike = |sort: &str| self.generator.grammar.alike.iter().any(|one| one == sort);
        let (mut parts, text) = (piece.all(), piece.text());
        parts.retain(|(_, part)| {
            (part.sort() == sort || is_alike(sort) && is_alike(part.sort())) && part.text() != text
        });
        parts.sort_by_key(|(path, _)| path.len());
        parts.into_iter().take(MAX_INNER).map(|(_, part)| part.clone()).collect()
    }
}

fn names<'p>(piece: &'p Piece) -> Vec<&'p str> {
    let name =
        |(_, piece): (_, &'p Piece)| if let Piece::Name(name) = piece { Some(name.as_str()) } else { None };
    piece.all().into_iter().filter_map(name).collect()
}

/// Drops the top-level definitions whose names nothing else mentions.
fn sweep(mut tree: Piece) -> Piece {
    const DEFINITIONS: [&str; 5] = ["helper", "function", "definition", "global", "worker"];
    loop {
        let before = tree.clone();
        let mut mentions: FxHashMap<&str, usize> = FxHashMap::default();
        names(&before).into_iter().for_each(|name| *mentions.entry(name).or_default() += 1);
        tree.retain(|item| {
            let own = names(item);
            // A variable of a function is not seen outside, but one there may have its name.
            let is_shared = |name: &&str| mentions[name] > own.iter().filter(|one| *one == name).count();
            !DEFINITIONS.contains(&item.sort())
                || item.all().iter().any(|one| one.1.sort() == "flaw")
                || own.iter().take(2).any(is_shared)
        });
        if tree.all().len() == before.all().len() {
            return tree;
        }
    }
}

/// The same for programs that differ only in their names.
pub fn essence(tree: &Piece) -> String {
    let mut tree = renamed(tree, true);
    tree.each_mut(&mut |piece| {
        if let Piece::Name(name) = piece {
            name.remove(0);
        }
    });
    tree.text()
}

/// Numbers the names in their order.
fn renamed<'g>(tree: &Piece<'g>, with_keywords: bool) -> Piece<'g> {
    let (mut tree, mut numbers) = (tree.clone(), FxHashMap::default());
    tree.each_mut(&mut |piece| {
        let Piece::Name(name) = piece else { return };
        let is_plain = name.ends_with(|last: char| last.is_ascii_digit());
        if is_plain || with_keywords {
            let next = numbers.len() + 1;
            *name = format!(
                "{}{}",
                if is_plain { &name[..1] } else { "x" },
                numbers.entry(name.clone()).or_insert(next)
            );
        }
    });
    tree
}
