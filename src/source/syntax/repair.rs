//! Chooses how to get past one syntax error (compare Burke and Fisher, 1987).
//!
//! A *slip* is mended by adding, replacing or dropping one token at or just before the error. Failing
//! that, the rest of the unit is skipped, and its start is finished with made-up tokens. Of all these
//! edits the one wins that lets the parser get furthest, so the next error is one of its own.

use std::ops::Range;

use super::Recovery;
use crate::source::{Diagnostic, Span};

/// An edit that carries the parser over this many tokens is as good as any.
const HORIZON: usize = 300;
/// How many tokens before the error a slip is looked for.
const REACH: usize = 2;
/// How many tokens may be made up to finish a unit, besides those that close a bracket.
const MAX_FILLERS: usize = 12;
/// The tokens after which a line may well be over.
const LAST_IN_UNIT: [&str; 10] = ["", ")", "]", ";", "{", "}", "&&", "true", "false", "nl"];

#[derive(Clone, Copy)]
pub struct Lexeme<'s> {
    /// Empty unless it is a keyword or a symbol.
    pub fixed: &'s str,
    pub span: Span,
    pub starts_line: bool,
    pub origin: Origin,
}

#[derive(Clone, Copy)]
pub enum Origin {
    Written(usize),
    MadeUp(&'static str),
}

/// Where the parser gave up.
pub struct Stop {
    pub index: usize,
    pub expected: Vec<String>,
    /// It is an action of the grammar that refused.
    pub refusal: Option<Box<Diagnostic>>,
}

impl Stop {
    pub fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|expected| expected == terminal)
    }
}

pub struct Edit<'s> {
    pub dropped: Range<usize>,
    pub added: Vec<Lexeme<'s>>,
}

/// Parses some tokens. It gives `None` once all the work that a file may take is done.
type Attempt<'a, 's> = &'a dyn Fn(&mut dyn Iterator<Item = Lexeme<'s>>) -> Option<Option<Stop>>;

pub struct Repair<'r, 's> {
    rules: &'r Recovery,
    attempt: Attempt<'r, 's>,
    lexemes: &'r [Lexeme<'s>],
    /// Where each attempt starts: what comes before has parsed, and does not matter.
    pub start: usize,
    error: usize,
    expected: &'r [String],
}

impl<'r, 's> Repair<'r, 's> {
    pub fn new(
        rules: &'r Recovery,
        attempt: Attempt<'r, 's>,
        lexemes: &'r [Lexeme<'s>],
        from: usize,
        error: usize,
        expected: &'r [String],
    ) -> Self {
        let (mut starts, mut depth) = ([from; 2], 0);
        for (index, lexeme) in lexemes.iter().enumerate().take(error).skip(from) {
            depth += nesting(lexeme, "{", "}");
            if rules.definitions.contains(&lexeme.fixed) {
                starts = [starts[1], index];
            } else if rules.has_braced_definitions && depth == 0 && lexeme.fixed == "}" {
                starts = [starts[1], index + 1];
            }
        }
        // The slip may be the very token that seemed to start this definition, or to end the last.
        Self { rules, attempt, lexemes, start: starts[0], error, expected }
    }

    /// `None` if no edit helps.
    pub fn choose(&self) -> Option<Edit<'s>> {
        let is_misplaced = self.rules.definitions.contains(&self.fixed(self.error))
            && self.is_between_units(self.expected)
            && self.lexemes[self.error].starts_line;
        if is_misplaced {
            return None;
        }
        // The definition that a keyword starts is not part of the error before it, and may have its own.
        let starts_definition =
            self.rules.definitions.contains(&self.fixed(self.error)) && self.lexemes[self.error].starts_line;
        let landmark = if starts_definition {
            self.error
        } else {
            self.landmarks().next().unwrap_or(self.lexemes.len())
        };
        let horizon = (self.error + HORIZON).max(landmark + 1);
        let mut best = (self.error, None);
        for edit in
            self.slips().into_iter().filter(|edit| !(starts_definition && edit.dropped.contains(&self.error)))
        {
            let reach = self.reach(&edit, horizon)?;
            if reach >= horizon {
                return Some(edit);
            }
            if reach > best.0 && self.is_convincing(&edit, reach, landmark) {
                best = (reach, Some(edit));
            }
        }
        let finishing =
            std::iter::once_with(|| self.is_landmark(self.error).then(|| self.skip_to(self.error))?);
        for edit in finishing.chain(std::iter::once_with(|| self.skip_unit())).flatten() {
            let reach = self.reach(&edit, horizon)?;
            if reach >= horizon && edit.dropped.is_empty() {
                return Some(edit);
            }
            let hides_an_error = best.1.is_some()
                && (edit.dropped.contains(&best.0) || starts_definition && !edit.dropped.is_empty());
            if reach > best.0.max(landmark) && !hides_an_error {
                best = (reach, Some(edit));
            }
        }
        best.1
    }

    /// Whether the error at `reach`, which the parser meets after this slip's cure, is one of its own.
    fn is_convincing(&self, edit: &Edit, reach: usize, landmark: usize) -> bool {
        // A line's first token is rarely the slip, and mending it could hide an error of that line.
        let is_rash = edit.dropped == (self.error..self.error + 1)
            && self.lexemes[self.error].starts_line
            && self.is_landmark(self.error);
        let lines = self.lexemes.iter().take(reach + 1).skip(self.error + 1);
        let is_far = reach > self.error + 6 && lines.filter(|lexeme| lexeme.starts_line).count() > 1;
        is_far || reach > landmark + if is_rash { 3 } else { 0 }
    }

    fn fixed(&self, index: usize) -> &'s str {
        self.lexemes.get(index).map_or("", |lexeme| lexeme.fixed)
    }

    fn is_between_units(&self, expected: &[String]) -> bool {
        expected.iter().any(|terminal| terminal == self.rules.unit_start)
    }

    /// A token to put in front of the one at `index`.
    fn made_up(&self, terminal: &'static str, index: usize) -> Lexeme<'s> {
        let end = self.lexemes[..index].last().map_or(0, |before| before.span.range().end);
        Lexeme {
            fixed: terminal,
            span: Span::new(end, end),
            starts_line: false,
            origin: Origin::MadeUp(terminal),
        }
    }

    /// The index of the next error, if that comes before `horizon`.
    fn reach(&self, Edit { dropped, added }: &Edit<'s>, horizon: usize) -> Option<usize> {
        let after = &self.lexemes[dropped.end..horizon.clamp(dropped.end, self.lexemes.len())];
        let before = &self.lexemes[self.start..dropped.start];
        let stop = (self.attempt)(&mut before.iter().chain(added).chain(after).copied())?;
        let read = stop.map(|stop| stop.index.checked_sub(before.len() + added.len()));
        Some(read.map_or(usize::MAX, |read| read.map_or(0, |read| dropped.end + read)))
    }

    fn slips(&self) -> Vec<Edit<'s>> {
        let open: isize = self.lexemes.iter().map(|lexeme| nesting(lexeme, "{", "}")).sum();
        // A wrong brace may show only at the end of the file, so their count must ask for the edit.
        let suits_braces = |edit: &Edit| {
            let count = |lexemes: &[Lexeme]| lexemes.iter().map(|one| nesting(one, "{", "}")).sum::<isize>();
            let change = count(&edit.added) - count(&self.lexemes[edit.dropped.clone()]);
            change == 0 || (open + change).abs() < open.abs()
        };
        let near = (self.error.saturating_sub(REACH).max(self.start)..=self.error).rev();
        let line = (self.start..self.error).rev().take(50).find(|&index| self.lexemes[index].starts_line);
        let mut edits = Vec::new();
        let unit = (self.start..self.error)
            .rev()
            .take(50)
            .find(|&index| [";", "{", "}"].contains(&self.fixed(index)));
        let starts = line.into_iter().chain(unit.map(|end| end + 1).filter(|&start| Some(start) != line));
        for index in near.clone().chain(starts.filter(|start| !near.clone().any(|index| index == *start))) {
            let fits = |slip: &&&str| index < self.error || self.expected.iter().any(|one| one == **slip);
            let slips = self.rules.slips.iter().chain([&self.rules.name]).filter(fits);
            let added = slips.map(|slip| vec![self.made_up(slip, index)]);
            edits.extend(added.clone().map(|added| Edit { dropped: index..index, added }));
            if index < self.lexemes.len() {
                edits.extend(
                    [Vec::new()]
                        .into_iter()
                        .chain(added)
                        .map(|added| Edit { dropped: index..index + 1, added }),
                );
            }
            let braces = (2..=open.min(4)).map(|count| vec![self.made_up("}", index); count as usize]);
            edits.extend(braces.map(|added| Edit { dropped: index..index, added }));
        }
        let brace = (self.start..self.error).rev().find(|&index| self.fixed(index) == "}");
        edits.extend(brace.map(|index| Edit { dropped: index..index + 1, added: Vec::new() }));
        // A `(` for a `;` would swallow the next statement, and pair up with a stray `)` there.
        let joins_units = |edit: &Edit| {
            edit.dropped.clone().any(|index| self.fixed(index) == ";")
                && edit.added.iter().any(|one| one.fixed == "(")
        };
        edits.retain(|edit| suits_braces(edit) && !joins_units(edit));
        edits
    }

    fn is_landmark(&self, index: usize) -> bool {
        let Some(lexeme) = self.lexemes.get(index) else { return true };
        let line = || self.lexemes[index + 1..].iter().take_while(|next| !next.starts_line).take(HORIZON);
        match lexeme.fixed {
            // That of a `for` ends nothing.
            ";" if self.rules.has_braced_definitions => {
                let mut depth = 0;
                line().take_while(|next| next.fixed != "{").all(|next| {
                    depth += nesting(next, "(", ")");
                    depth >= 0
                })
            }
            fixed if self.rules.landmarks.contains(&fixed) || self.rules.definitions.contains(&fixed) => true,
            _ if !lexeme.starts_line => false,
            _ => {
                index == 0
                    || LAST_IN_UNIT.contains(&self.fixed(index - 1))
                    || line().any(|next| Some(next.fixed) == self.rules.unit_sign)
            }
        }
    }

    /// Those after the error, the end of the file included, but none in parentheses that open there.
    fn landmarks(&self) -> impl Iterator<Item = usize> {
        let mut closed = self.error;
        (self.error..=self.lexemes.len()).filter(move |&index| {
            let is_landmark = index > closed && self.is_landmark(index);
            if index >= closed && self.fixed(index) == "(" {
                closed = self.partner(index, "(", ")").unwrap_or(closed);
            }
            is_landmark
        })
    }

    /// The bracket that closes the one at `index`, unless something stronger ends first.
    fn partner(&self, index: usize, open: &str, close: &str) -> Option<usize> {
        let is_inside = |lexeme: &&Lexeme| {
            open == "{"
                || !["{", "}"].contains(&lexeme.fixed) && !self.rules.definitions.contains(&lexeme.fixed)
        };
        let mut depth = 0;
        let length = self.lexemes[index..].iter().take_while(is_inside).position(|lexeme| {
            depth += nesting(lexeme, open, close);
            depth == 0
        });
        length.map(|length| index + length)
    }

    fn skip_unit(&self) -> Option<Edit<'s>> {
        let block_end = |index: usize| self.partner(index, "{", "}").filter(|_| self.fixed(index) == "{");
        let mut skipped = block_end(self.error).unwrap_or(self.error);
        for landmark in self.landmarks() {
            if landmark > skipped {
                (self.attempt)(&mut std::iter::empty())?;
                if let Some(edit) = self.skip_to(landmark) {
                    return Some(edit);
                }
                skipped = block_end(landmark).unwrap_or(landmark);
            }
        }
        None
    }

    /// Drops the tokens from the error up to a landmark, and makes up those that let it follow.
    fn skip_to(&self, landmark: usize) -> Option<Edit<'s>> {
        let (mut added, mut depth) = (Vec::new(), 0);
        for index in self.error..landmark {
            depth += nesting(&self.lexemes[index], "(", ")");
            if depth < 0 {
                // It closes one that was opened before the error, or else is the error.
                let closer = self.made_up(")", self.error);
                added = self
                    .lead_to(Some(closer), added.clone())
                    .map_or(added, |led| [led, vec![closer]].concat());
                depth = 0;
            }
        }
        let added = self.lead_to(self.lexemes.get(landmark).copied(), added)?;
        Some(Edit { dropped: self.error..landmark, added })
    }

    /// Goes on from `added` until `goal` may follow. `None` for a goal is the end of the file.
    fn lead_to(&self, goal: Option<Lexeme<'s>>, mut added: Vec<Lexeme<'s>>) -> Option<Vec<Lexeme<'s>>> {
        let (rules, fixed) = (self.rules, goal.map_or("", |goal| goal.fixed));
        let is_keyword =
            fixed == ")" || rules.landmarks.contains(&fixed) || rules.definitions.contains(&fixed);
        let has_arrived = |added: &[Lexeme<'s>]| {
            let Some(goal) = goal else { return Some(self.stop_after(added, &[])?.is_none()) };
            let is_placed = is_keyword || self.is_between_units(&self.expected_after(added)?);
            let stop = self.stop_after(added, &[goal])?;
            Some(is_placed && stop.is_none_or(|stop| stop.index > self.error - self.start + added.len()))
        };
        let mut room = MAX_FILLERS;
        while !has_arrived(&added)? {
            let expected = self.expected_after(&added)?;
            let is_open = goal.is_none() || added.iter().map(|one| nesting(one, "{", "}")).sum::<isize>() > 0;
            let openers =
                rules.openers.iter().filter(|opener| opener.0 == fixed || goal.is_none() && opener.0 == "}");
            let fillers = is_open.then_some(&"}").into_iter().chain(openers.map(|opener| &opener.1));
            let fitting =
                fillers.chain(rules.fillers).filter(|filler| expected.iter().any(|one| one == *filler));
            let mut options =
                fitting.map(|filler| [&added[..], &[self.made_up(filler, self.error)]].concat());
            let first = options.next()?;
            let is_closer = first.last().is_some_and(|last| [")", "]", "}"].contains(&last.fixed));
            room = room.checked_sub(usize::from(!is_closer))?;
            added = options.find(|option| !is_closer && has_arrived(option) == Some(true)).unwrap_or(first);
        }
        Some(added)
    }

    fn stop_after(&self, added: &[Lexeme<'s>], last: &[Lexeme<'s>]) -> Option<Option<Stop>> {
        (self.attempt)(&mut self.lexemes[self.start..self.error].iter().chain(added).chain(last).copied())
    }

    fn expected_after(&self, added: &[Lexeme<'s>]) -> Option<Vec<String>> {
        Some(self.stop_after(added, &[self.made_up("", self.error)])??.expected)
    }
}

pub fn nesting(lexeme: &Lexeme, open: &str, close: &str) -> isize {
    isize::from(lexeme.fixed == open) - isize::from(lexeme.fixed == close)
}
