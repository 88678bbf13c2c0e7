//! Turns a layout into lines, with Wadler's algorithm from the crate `pretty`.

use std::ops::Range;

use pretty::{Arena, Doc, DocAllocator, DocBuilder};

use super::comments;
use crate::source::layout::{Break, Layout, WIDE};

const COLUMNS: usize = 100;
/// Indenting without end would make the output of a deep program quadratic.
const MAX_INDENT: usize = 56;
/// A longer run of closing brackets may break.
const MAX_RUN: usize = 16;

type Piece<'a> = DocBuilder<'a, Arena<'a>>;

pub fn draw(text: &str, layout: &Layout) -> String {
    let (arena, count) = (Arena::new(), layout.tokens.len());
    let drawer = Drawer { arena: &arena, text, layout };
    let all = drawer.gap(0, Break::Never, 0).append(drawer.sequence(0..count, Place::default()));
    let all = all.append(if count > 0 { drawer.comments(count, true).0 } else { arena.nil() });
    let mut lines = String::new();
    all.1.render_fmt(COLUMNS, &mut lines).expect("a string takes any text");
    let lines = lines.trim();
    if lines.is_empty() { String::new() } else { format!("{lines}\n") }
}

#[derive(Clone, Copy, Default)]
struct Place {
    indent: usize,
    /// A line that is broken as needed has its indentation already.
    is_hanging: bool,
    /// How many closing brackets follow at once.
    closers: usize,
}

struct Drawer<'a> {
    arena: &'a Arena<'a>,
    text: &'a str,
    layout: &'a Layout<'a>,
}

impl<'a> Drawer<'a> {
    fn indented(&self, place: Place, draw: impl FnOnce(Place) -> Piece<'a>) -> Piece<'a> {
        let step = if place.indent < MAX_INDENT { self.layout.indent } else { 0 };
        draw(Place { indent: place.indent + step, ..place }).nest(step as isize)
    }

    fn hanging(&self, place: Place, draw: impl FnOnce(Place) -> Piece<'a>) -> Piece<'a> {
        if place.is_hanging { draw(place) } else { self.indented(Place { is_hanging: true, ..place }, draw) }
    }

    fn taking(&self, columns: usize, text: &'a str) -> Piece<'a> {
        DocBuilder(self.arena, Doc::RenderLen(columns, self.arena.alloc(Doc::BorrowedText(text))).into())
    }

    fn token(&self, index: usize) -> Piece<'a> {
        let text = self.layout.tokens[index].text;
        self.taking(text.chars().count(), text)
    }

    /// The token after the bracket or the body that starts at `index`, or else after that token.
    fn after(&self, index: usize, range: &Range<usize>) -> usize {
        let token = &self.layout.tokens[index];
        token.body_end.filter(|_| index > range.start).or(token.partner).unwrap_or(index) + 1
    }

    fn outermost(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let end = range.end;
        let first = Some(range.start).filter(|&start| start < end);
        std::iter::successors(first, move |&index| Some(self.after(index, &range)).filter(|&next| next < end))
    }

    /// The tokens without the gap in front of the first.
    fn sequence(&self, range: Range<usize>, place: Place) -> Piece<'a> {
        let joints = || {
            self.outermost(range.clone())
                .skip(1)
                .filter_map(|index| Some((index, self.layout.tokens[index].joint?)))
        };
        let Some(weakest) = joints().map(|(_, joint)| joint.strength).min() else {
            return self
                .arena
                .concat(self.outermost(range.clone()).map(|index| self.atom(index, &range, place)));
        };
        let cuts: Vec<_> = joints().filter(|(_, joint)| joint.strength == weakest).collect();
        let first = self.sequence(range.start..cuts[0].0, Place { closers: 0, ..place });
        let ends = cuts.iter().skip(1).map(|cut| cut.0).chain([range.end]);
        let rest = cuts.iter().zip(ends).map(|(&(start, joint), end)| {
            let place = Place { closers: if end == range.end { place.closers } else { 0 }, ..place };
            let piece = |place: Place| {
                let (gap, tokens) = (self.before(start, joint.breaks), self.sequence(start..end, place));
                let runs_on =
                    end == range.end && self.layout.width((start, end - 1)) > WIDE && place.closers > 0;
                match joint.breaks {
                    Break::AsNeeded if runs_on => gap.group().append(tokens),
                    Break::AsNeeded => gap.append(tokens).group(),
                    _ => gap.append(tokens),
                }
            };
            match joint.breaks {
                Break::AsNeeded => self.hanging(place, piece),
                _ if joint.indents => self.indented(Place { is_hanging: false, ..place }, piece),
                Break::Never => piece(place),
                _ => piece(Place { is_hanging: false, ..place }),
            }
        });
        first.append(self.arena.concat(rest)).group()
    }

    /// A token, a pair of brackets or a body, with the gap in front unless it is the first.
    fn atom(&self, index: usize, range: &Range<usize>, place: Place) -> Piece<'a> {
        let (token, end) = (&self.layout.tokens[index], self.after(index, range));
        let place = Place { closers: if end == range.end { place.closers } else { 0 }, ..place };
        let lines = Place { is_hanging: false, closers: 0, ..place };
        if token.body_end.is_some() && index > range.start {
            return self.indented(lines, |place| {
                self.before(index, Break::Always).append(self.sequence(index..end, place))
            });
        }
        let gap = if index > range.start {
            self.hanging(place, |_| self.before(index, Break::Never))
        } else {
            self.arena.nil()
        };
        gap.append(self.token(index)).append(match token.block {
            _ if token.partner.is_none() => self.arena.nil(),
            Some(breaks) => self.block(index + 1..end - 1, breaks, lines),
            None => self.brackets(index + 1..end - 1, place),
        })
    }

    /// The contents, and the closing brace.
    fn block(&self, inside: Range<usize>, breaks: Break, place: Place) -> Piece<'a> {
        let (comments, is_line_over) = self.comments(inside.end, !inside.is_empty());
        let contents = self.indented(place, |place| {
            let first = if inside.is_empty() { self.arena.nil() } else { self.before(inside.start, breaks) };
            first.append(self.sequence(inside.clone(), place)).append(comments)
        });
        let last = match breaks {
            _ if is_line_over => self.arena.hardline(),
            _ if inside.is_empty() => self.arena.space(),
            Break::Always => self.arena.hardline(),
            _ => self.arena.line(),
        };
        contents.append(last).append(self.token(inside.end)).group()
    }

    /// Brackets that close with those around them are not indented again, so that a list is no staircase.
    fn brackets(&self, inside: Range<usize>, place: Place) -> Piece<'a> {
        let place =
            Place { is_hanging: place.is_hanging && place.closers > 0, closers: place.closers + 1, ..place };
        self.hanging(place, |place| {
            let softly = |index, may_break: bool| {
                self.before(index, if may_break { Break::AsNeeded } else { Break::Never }).group()
            };
            let closer =
                softly(inside.end, place.closers.is_multiple_of(MAX_RUN)).append(self.token(inside.end));
            if inside.is_empty() {
                return closer;
            }
            let is_joint = |&index: &usize| self.layout.tokens[index].joint.is_some();
            let first_end = self.outermost(inside.clone()).skip(1).find(is_joint).unwrap_or(inside.end);
            let first = softly(inside.start, self.layout.width((inside.start, first_end - 1)) > WIDE);
            first.append(self.sequence(inside.clone(), place)).append(closer)
        })
    }

    fn before(&self, index: usize, breaks: Break) -> Piece<'a> {
        let [before, token] = [index - 1, index].map(|index| &self.layout.tokens[index]);
        let may_touch = || (self.layout.may_touch)(&[before.text, token.text].concat(), before.text.len());
        self.gap(index, breaks, if token.spaces == 0 && !may_touch() { 1 } else { token.spaces })
    }

    fn gap(&self, index: usize, breaks: Break, spaces: usize) -> Piece<'a> {
        let gap = comments::gap(self.text, self.layout, index);
        let is_after_brace = index > 0 && self.layout.tokens[index - 1].block.is_some();
        let (comments, is_line_over) = self.comments(index, !is_after_brace);
        let blanks = self.arena.text(" ".repeat(spaces.max(usize::from(!gap.comments.is_empty()))));
        let may_be_blank = !is_after_brace || !gap.comments.is_empty();
        comments.append(match breaks {
            _ if is_line_over || breaks == Break::Always => {
                self.new_line(gap.lines_after > 1 && may_be_blank)
            }
            Break::AsNeeded | Break::Together if gap.comments.is_empty() => {
                self.arena.hardline().flat_alt(blanks)
            }
            _ => blanks,
        })
    }

    /// The comments in front of a token, and whether the line must end after them.
    fn comments(&self, index: usize, may_start_blank: bool) -> (Piece<'a>, bool) {
        let gap = comments::gap(self.text, self.layout, index);
        let pieces = gap.comments.iter().enumerate().map(|(number, comment)| {
            let space = match comment.lines_before {
                0 => self.taking(0, if comment.ends_line() { "  " } else { " " }),
                lines => self.new_line(lines > 1 && (may_start_blank || number > 0)),
            };
            // A comment never makes the code before it break.
            space.append(self.taking(0, comment.text))
        });
        let is_line_over = gap.comments.last().is_some_and(|last| last.ends_line() || gap.lines_after > 0);
        (self.arena.concat(pieces), is_line_over)
    }

    fn new_line(&self, after_blank_line: bool) -> Piece<'a> {
        self.taking(0, if after_blank_line { "\n" } else { "" }).append(self.arena.hardline())
    }
}
