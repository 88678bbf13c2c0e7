//! A C++ program, as the printers hand it to the toolchain.

use std::fmt::Write;

use crate::support::threshold::Threshold;

/// The part of `cpp-runtime/` that a program needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    Terms,
    DeferredTerms,
    Tiny,
    Sets,
    Threads,
}

impl Library {
    /// What comes first in each file, the runtime's own included.
    pub fn settings(self) -> &'static str {
        if self == Self::DeferredTerms { "#define AVAC_DEFERRED\n" } else { "" }
    }

    /// The one header that a program includes.
    fn header(self) -> &'static str {
        match self {
            Self::Terms | Self::DeferredTerms => "term/apply.h",
            Self::Tiny => "scalar/tiny.h",
            Self::Sets => "set/set.h",
            Self::Threads => "threads/threads.h",
        }
    }
}

/// A program in pieces, which may be compiled as one file or as many. All but `main` is in the
/// namespace `program`, where its names cannot clash with the runtime's or the C library's.
pub struct Program {
    pub library: Library,
    /// What every piece needs: types, and declarations of data.
    pub prelude: String,
    /// Definitions of global variables, one a line.
    pub variables: Vec<String>,
    pub pieces: Vec<Piece>,
    /// The one statement of `main`, which may use the last piece.
    pub start: String,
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
        self.unit(&self.pieces, (0..self.pieces.len()).collect(), true) + &self.main()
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
        units.last_mut().into_iter().for_each(|last| *last += &self.main());
        units
    }

    fn main(&self) -> String {
        format!("\nint main() {{ {} }}\n", self.start)
    }

    fn unit(&self, pieces: &[Piece], mut declared: Vec<usize>, is_whole: bool) -> String {
        declared.sort_unstable();
        declared.dedup();
        // A function that no other file can call is one that the C++ compiler may specialise.
        let linkage = if is_whole { "static" } else { "extern" };
        let (settings, header, prelude) = (self.library.settings(), self.library.header(), &self.prelude);
        let mut text = format!(
            "// Emitted by avac.\n{settings}#include \"{header}\"\n\nusing namespace avac;\n\nnamespace program {{\n\n{prelude}"
        );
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
        text + "\n}  // namespace program\n"
    }
}
