//! C++ as text: what the printers hand to the toolchain, and the helpers that they share.

use std::fmt::Write;

use crate::threshold::Threshold;

/// The part of `cpp-runtime/` that a program needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    Terms,
    Tiny,
    Sets,
    Threads,
}

impl Library {
    /// The one header that a program includes.
    pub fn header(self) -> &'static str {
        match self {
            Self::Terms => "apply.h",
            Self::Tiny => "tiny.h",
            Self::Sets => "set.h",
            Self::Threads => "threads.h",
        }
    }
}

/// A program in pieces, which may be compiled as one file or as many.
pub struct Program {
    pub library: Library,
    /// What every piece needs: the include, types, and declarations of data.
    pub prelude: String,
    /// Definitions of global variables, one a line.
    pub variables: Vec<String>,
    pub pieces: Vec<Piece>,
}

/// A definition, with what it refers to.
#[derive(Default)]
pub struct Piece {
    /// The prototypes of what the piece defines.
    pub declaration: String,
    pub definition: String,
    /// The pieces whose declarations this one needs.
    pub uses: Vec<usize>,
    /// Tables cost the C++ compiler next to nothing, however long they are.
    pub is_data: bool,
}

/// About a second of the C++ compiler's time. Short files also keep that time linear.
const UNIT_BYTES: Threshold = Threshold { usual: 48 << 10, shrunk: 8_000..24_000 };

impl Program {
    pub fn as_one_file(&self) -> String {
        self.unit(&self.pieces, (0..self.pieces.len()).collect(), true)
    }

    /// The files to compile. Their number does not depend on the machine, so neither does the result.
    pub fn units(&self) -> Vec<String> {
        let weight = |piece: &Piece| if piece.is_data { 0 } else { piece.definition.len() };
        let total: usize = self.pieces.iter().map(weight).sum();
        // Every unit repeats the prelude, which must stay a small part of the work.
        let unit_bytes = UNIT_BYTES.get().max(self.prelude.len() / 2 + 40 * self.variables.len());
        if total <= unit_bytes {
            return vec![self.as_one_file()];
        }
        let share = total.div_ceil(total.div_ceil(unit_bytes).next_multiple_of(2));
        let mut units = Vec::new();
        let (mut start, mut filled) = (0, 0);
        for (index, piece) in self.pieces.iter().enumerate() {
            filled += weight(piece);
            if filled >= share || index + 1 == self.pieces.len() {
                let pieces = &self.pieces[start..=index];
                let used = pieces.iter().flat_map(|piece| piece.uses.iter().copied());
                units.push(self.unit(pieces, used.chain(start..=index).collect(), false));
                (start, filled) = (index + 1, 0);
            }
        }
        units
    }

    fn unit(&self, pieces: &[Piece], mut declared: Vec<usize>, is_whole: bool) -> String {
        declared.sort_unstable();
        declared.dedup();
        // A function that no other file can call is one that the C++ compiler may specialise.
        let linkage = if is_whole { "static" } else { "extern" };
        let mut text = format!("{}\n", self.prelude);
        for variable in &self.variables {
            let _ = writeln!(text, "{} {variable}", if is_whole { "static" } else { "inline" });
        }
        for line in declared.iter().flat_map(|&index| self.pieces[index].declaration.lines()) {
            let _ = writeln!(text, "{linkage} {line}");
        }
        for piece in pieces.iter().filter(|piece| !piece.definition.is_empty()) {
            text.push('\n');
            text += &piece.definition;
        }
        text
    }
}

/// A literal that holds exactly the bytes of `text`, whatever they are.
pub fn string_literal(text: &str) -> String {
    let mut literal = String::from('"');
    for byte in text.bytes() {
        match byte {
            b'\n' => literal += "\\n",
            // A plain `?` could start a trigraph.
            b'"' | b'\\' | b'?' => literal.extend(['\\', byte.into()]),
            b' '..=b'~' => literal.push(byte.into()),
            _ => literal += &format!("\\{byte:03o}"),
        }
    }
    literal + "\""
}

/// A user's name as part of an identifier. The number makes it unique, and no keyword or macro.
pub fn identifier(prefix: &str, name: &str, number: usize) -> String {
    let plain = |letter: char| if letter.is_ascii_alphanumeric() { letter } else { '_' };
    let name: String = name.chars().take(60).map(plain).collect();
    format!("{prefix}{name}_{number}")
}

/// Indented lines of code.
#[derive(Default)]
pub struct Writer {
    text: String,
    depth: usize,
}

impl Writer {
    pub fn line(&mut self, line: impl AsRef<str>) {
        // Unbounded indentation would make deep programs quadratic in size.
        self.text.extend(std::iter::repeat_n("  ", self.depth.min(24)));
        self.text += line.as_ref();
        self.text.push('\n');
    }

    /// Writes a line and indents what follows.
    pub fn open(&mut self, line: impl AsRef<str>) {
        self.line(line);
        self.depth += 1;
    }

    pub fn close(&mut self, line: &str) {
        self.depth -= 1;
        self.line(line);
    }

    /// Writes a line such as `} else {`.
    pub fn reopen(&mut self, line: &str) {
        self.close(line);
        self.depth += 1;
    }

    pub fn finish(self) -> String {
        self.text
    }
}

pub fn comma_separated(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
