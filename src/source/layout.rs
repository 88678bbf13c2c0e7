//! How a front end describes its style: what lies between each two tokens. `editor/format` draws it.
//!
//! The tokens between two brackets are cut at their weakest joints, and each piece at its own, and so
//! on. So a style needs no grammar, only a strength for each place where a line may end.

use super::syntax::{self, Dialect};
use super::{Source, Span};

/// Beyond this width, a term is let run on, instead of being moved to a line of its own.
pub const WIDE: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Break {
    Never,
    /// If what follows, up to the next such joint, does not fit.
    AsNeeded,
    /// If all that these joints hold together does not fit on one line.
    Together,
    Always,
}

#[derive(Clone, Copy)]
pub struct Joint {
    pub strength: u8,
    pub breaks: Break,
    /// What follows is indented. After an `AsNeeded` joint it always is.
    pub indents: bool,
}

impl Joint {
    pub fn new(strength: u8, breaks: Break) -> Self {
        Self { strength, breaks, indents: false }
    }

    pub fn indented(self) -> Self {
        Self { indents: true, ..self }
    }
}

pub struct Token<'s> {
    pub span: Span,
    pub text: &'s str,
    /// Empty unless it is a keyword or a symbol.
    pub fixed: &'s str,
    /// These two are about the gap in front.
    pub spaces: usize,
    pub joint: Option<Joint>,
    /// For a bracket, the index of the other.
    pub partner: Option<usize>,
    /// For the brace that opens a block: whether its contents get lines of their own.
    pub block: Option<Break>,
    /// It starts a body without braces, which ends with this token.
    pub body_end: Option<usize>,
}

pub struct Layout<'s> {
    pub tokens: Vec<Token<'s>>,
    pub indent: usize,
    /// Whether this text, two tokens with nothing between them, is still read as those, given the first one's length.
    pub may_touch: fn(&str, usize) -> bool,
}

impl<'s> Layout<'s> {
    /// One space everywhere, except inside brackets and before separators. The source must have parsed.
    pub fn of<Lexer: Dialect<'s>>(
        source: &'s Source,
        indent: usize,
        may_touch: fn(&str, usize) -> bool,
    ) -> Self {
        let (mut tokens, mut open) = (Vec::<Token>::new(), Vec::new());
        for (span, fixed) in syntax::lexemes::<Lexer>(source.text()) {
            let is_tight = [")", "]", "[", ",", ";"].contains(&fixed)
                || tokens.last().is_none_or(|last| ["(", "["].contains(&last.fixed));
            let partner = [")", "]", "}"].contains(&fixed).then(|| open.pop()).flatten();
            let index = tokens.len();
            partner.into_iter().for_each(|opener: usize| tokens[opener].partner = Some(index));
            open.extend(["(", "[", "{"].contains(&fixed).then_some(index));
            let (text, spaces) = (&source.text()[span.range()], usize::from(!is_tight));
            tokens.push(Token {
                span,
                text,
                fixed,
                spaces,
                joint: None,
                partner,
                block: None,
                body_end: None,
            });
        }
        Self { tokens, indent, may_touch }
    }

    /// The keyword or symbol at `index`. There is none outside the text.
    pub fn fixed(&self, index: usize) -> &'s str {
        self.tokens.get(index).map_or("", |token| token.fixed)
    }

    pub fn fixed_before(&self, index: usize) -> &'s str {
        self.fixed(index.wrapping_sub(1))
    }

    /// The indices of the first token in `span`, and of the last.
    pub fn within(&self, span: Span) -> (usize, usize) {
        let index = |offset| self.tokens.partition_point(|token| token.span.range().start < offset);
        (index(span.range().start), index(span.range().end) - 1)
    }

    /// The columns that these tokens take on one line, counted only as far as a line can go.
    pub fn width(&self, (first, last): (usize, usize)) -> usize {
        let tokens = self.tokens[first..=last].iter().take(200);
        tokens.map(|token| token.spaces + token.text.chars().count()).sum::<usize>()
            - self.tokens[first].spaces
    }

    pub fn join(&mut self, index: usize, joint: Joint) {
        self.tokens.get_mut(index).into_iter().for_each(|token| token.joint = Some(joint));
    }

    pub fn tighten(&mut self, index: usize) {
        self.tokens.get_mut(index).into_iter().for_each(|token| token.spaces = 0);
    }

    /// Whether an operand ends just before `index`. `others` are the keywords and symbols that can end one.
    pub fn follows_operand(&self, index: usize, others: &[&str]) -> bool {
        let before = self.fixed_before(index);
        index > 0 && (["", ")", "]"].contains(&before) || others.contains(&before))
    }

    /// Lets a line break before an operator. `levels` list the binary ones, the loosest first, from this strength on.
    pub fn operator(&mut self, index: usize, is_binary: bool, levels: &[&[&str]], strength: u8) {
        let fixed = self.fixed(index);
        match levels.iter().zip(strength..).find(|(level, _)| level.contains(&fixed)) {
            Some((_, strength)) if is_binary => self.join(index, Joint::new(strength, Break::AsNeeded)),
            Some(_) => self.tighten(index + 1),
            None if fixed == "!" => self.tighten(index + 1),
            None => {}
        }
    }

    /// The style of C, as SetC and CABS share it. `calls` are the keywords that are written like a function.
    pub fn in_the_manner_of_c(&mut self, constants: &[&str], calls: &[&str]) {
        const LEVELS: &[&[&str]] =
            &[&["||"], &["&&"], &["==", "!="], &["<", "<=", ">", ">=", "in"], &["+", "-"], &["*", "/", "%"]];
        let mut head_end = 0;
        for index in 0..self.tokens.len() {
            let before = self.fixed_before(index);
            match self.fixed(index) {
                "(" if before.is_empty() || calls.contains(&before) => self.tighten(index),
                "(" if before == "for" => head_end = self.tokens[index].partner.unwrap_or(index),
                "{" => {
                    self.tokens[index].block = Some(Break::Always);
                    self.tokens[index].joint.get_or_insert(Joint::new(1, Break::Never));
                }
                ";" if index < head_end => self.join(index + 1, Joint::new(2, Break::AsNeeded)),
                "}" if self.fixed(index + 1) == "else" => self.join(index + 1, Joint::new(1, Break::Never)),
                ";" | "}" => self.join(index + 1, Joint::new(0, Break::Always)),
                "," => self.join(index + 1, Joint::new(3, Break::AsNeeded)),
                _ => self.operator(index, self.follows_operand(index, constants), LEVELS, 4),
            }
        }
    }
}
