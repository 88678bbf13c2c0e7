//! Varies what lies between the tokens of a functional program, which must not change its tree.

use fastrand::Rng;

use super::piece::{Node, Piece};

const GAPS: &[&str] =
    &["\n", "\t", "  ", "\n\n  ", "\r\n", " -- note\n", "--\n", " --note\n", " -- ( \"fun' def -- ->\n"];

pub fn vary(program: &mut Piece, rng: &mut Rng) {
    let rarity = rng.usize(2..12);
    program.each_mut(&mut |piece| {
        let Piece::Text(text) = *piece else { return };
        if text.contains(['"', '\'']) {
            return;
        }
        let mut parts = Vec::new();
        for chunk in text.split_inclusive([' ', '(', ')', ',']) {
            let (word, plain) = chunk.strip_suffix(' ').map_or((chunk, ""), |word| (word, " "));
            let is_gap = chunk.ends_with([' ', '(', ')', ',']) && rng.usize(..rarity) == 0;
            // After a minus, a comment's own would make three.
            let gaps =
                GAPS.iter().filter(|gap| !(gap.starts_with('-') && (word.is_empty() || word.ends_with('-'))));
            let noise = rng.choice(gaps.collect::<Vec<_>>()).filter(|_| is_gap);
            parts.extend([
                Piece::Text(word),
                noise.map_or(Piece::Text(plain), |noise| Piece::Noise(noise, plain)),
            ]);
        }
        *piece = Piece::Node(Node { sort: "", feature: "-", level: None, parts });
    });
}
