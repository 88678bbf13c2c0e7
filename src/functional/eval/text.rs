//! Values and calls as text.

use std::io::{self, Write};

use super::code::Code;
use super::heap::{Heap, Role, RoutineId, Value};

/// The bytes of one value in a trace or a chain, and in the message of a failure, as `text.cpp` cuts it.
const BRIEF: usize = 60;
const EXCERPT: usize = 200;
const MAX_ARGUMENTS: usize = 12;

/// How a language writes a term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    /// `Cons(A, Nil)`.
    Parenthesised,
    /// `Cons A Nil`.
    Juxtaposed,
}

#[derive(Clone, Copy)]
pub struct Speller<'s> {
    pub heap: &'s Heap,
    pub code: &'s Code,
    pub syntax: Syntax,
}

enum Piece {
    /// With whether it is an argument of something.
    Value(Value, bool),
    Text(&'static str),
}

impl Speller<'_> {
    /// Once `room` bytes are written, each term that is left becomes `...`.
    pub fn write(
        &self,
        out: &mut dyn Write,
        value: Value,
        is_inner: bool,
        mut room: usize,
    ) -> io::Result<()> {
        let (mut pending, mut text) = (vec![Piece::Value(value, is_inner)], String::new());
        let mut has_cut = false;
        while let Some(piece) = pending.pop() {
            text.clear();
            match piece {
                Piece::Text(part) if !has_cut || part == ")" => text += part,
                Piece::Value(value, is_inner) if room > 0 => {
                    self.open(value, is_inner, room, &mut text, &mut pending)
                }
                Piece::Value(..) if !std::mem::replace(&mut has_cut, true) => text += "...",
                _ => {}
            }
            room = room.saturating_sub(text.len());
            out.write_all(text.as_bytes())?;
        }
        Ok(())
    }

    /// Writes the start of a term, and leaves the rest pending.
    fn open(&self, value: Value, is_inner: bool, room: usize, text: &mut String, pending: &mut Vec<Piece>) {
        let (value, is_juxtaposed) = (self.heap.plain(value), self.syntax == Syntax::Juxtaposed);
        let Some(shape) = self.heap.shape_of(value).map(|shape| &self.heap.shapes[shape]) else {
            return *text += &self.scalar(value, is_inner);
        };
        if let Some(string) = is_juxtaposed.then(|| self.string(value, room)).flatten() {
            return *text += &string;
        }
        let (name, fields) = match shape.role {
            Role::Closure { routine, .. } if is_juxtaposed => {
                let routine = &self.code.routines[routine];
                (&routine.title, &self.heap.fields(value)[routine.captures..])
            }
            Role::Closure { .. } => (&shape.name, &[][..]),
            _ => (&shape.name, self.heap.fields(value)),
        };
        let [before, first, between, after] = match is_juxtaposed {
            _ if fields.is_empty() => [""; 4],
            false => ["", "(", ", ", ")"],
            true if is_inner => ["(", " ", " ", ")"],
            true => ["", " ", " ", ""],
        };
        text.extend([before, name, first]);
        pending.extend((!after.is_empty()).then_some(Piece::Text(after)));
        for (index, &field) in fields.iter().enumerate().rev() {
            pending.push(Piece::Value(field, true));
            pending.extend((index > 0).then_some(Piece::Text(between)));
        }
    }

    fn scalar(&self, value: Value, is_inner: bool) -> String {
        match (value.as_int().unwrap_or_default(), value.as_char(), self.syntax) {
            (number @ ..0, None, Syntax::Juxtaposed) if is_inner => format!("({number})"),
            (number, None, _) => number.to_string(),
            (_, Some(letter), Syntax::Juxtaposed) => format!("'{}'", escaped(letter, '\'')),
            (_, Some(letter @ ' '..='~'), _) => format!("'{letter}'"),
            (_, Some(letter), _) => format!("character U+{:04X}", u32::from(letter)),
        }
    }

    /// `None` unless it is a list of characters, as far as there is room to look.
    fn string(&self, mut list: Value, room: usize) -> Option<String> {
        let mut text = String::new();
        loop {
            match (self.heap.shapes[self.heap.shape_of(list)?].name.as_str(), self.heap.fields(list)) {
                ("Nil", []) if !text.is_empty() => return Some(format!("\"{text}\"")),
                ("Cons", [_, _]) if text.len() >= room => return Some(format!("\"{text}\"...")),
                ("Cons", &[first, rest]) => (text, list) = (text + &escaped(first.as_char()?, '"'), rest),
                _ => return None,
            }
        }
    }

    fn within(&self, value: Value, is_inner: bool, room: usize) -> String {
        let mut bytes = Vec::new();
        self.write(&mut bytes, value, is_inner, room).expect("a vector takes any bytes");
        String::from_utf8_lossy(&bytes).into_owned()
    }

    pub fn brief(&self, value: Value) -> String {
        self.within(value, false, BRIEF)
    }

    pub fn excerpt(&self, value: Value) -> String {
        let text = Self { syntax: Syntax::Parenthesised, ..*self }.within(value, false, EXCERPT + 1);
        if text.len() > EXCERPT { format!("{}...", &text[..EXCERPT]) } else { text }
    }

    pub fn call(&self, routine: RoutineId, arguments: &[Value]) -> String {
        let routine = &self.code.routines[routine];
        let given = &arguments[routine.captures..routine.arity];
        let shown = given.iter().take(MAX_ARGUMENTS).map(|&argument| self.within(argument, true, BRIEF));
        let shown: Vec<String> = shown.chain((given.len() > MAX_ARGUMENTS).then(|| "...".into())).collect();
        match self.syntax {
            Syntax::Parenthesised => format!("{}({})", routine.title, shown.join(", ")),
            Syntax::Juxtaposed => [vec![routine.title.clone()], shown].concat().join(" "),
        }
    }
}

fn escaped(letter: char, quote: char) -> String {
    let is_special = letter == quote || letter == '\\' || letter.is_control();
    if is_special { letter.escape_default().collect() } else { letter.into() }
}
