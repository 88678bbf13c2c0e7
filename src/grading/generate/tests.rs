//! A program that avac refuses is dropped in silence, so a slip in a table would only hide what its line tests.

use clap::ValueEnum;

use super::{Generator, Grammar, Mode, Piece, Production, Step};
use crate::lang::Language;

const MAX_PROGRAMS: u64 = 1500;

fn is_written_by(piece: &Piece, line: &Production) -> bool {
    matches!(piece, Piece::Node(node) if std::ptr::eq(node.feature, line.feature.as_str()))
}

fn outline(sort: &str, line: &Production) -> String {
    let text = line.steps.iter().map(|step| if let Step::Text(text) = step { text } else { "…" });
    format!("{sort} {}: {}", line.feature, text.collect::<String>())
}

fn unreached_lines(generator: &Generator) -> Vec<String> {
    let sorts = generator.grammar.sorts.iter();
    let mut lines: Vec<_> =
        sorts.flat_map(|(sort, lines)| lines.iter().map(move |line| (sort, line))).collect();
    for number in 0..MAX_PROGRAMS {
        if lines.is_empty() {
            break;
        }
        let program = generator.program(number, None, &[]);
        let pieces = program.tree.all();
        lines.retain(|(_, line)| !pieces.iter().any(|(_, piece)| is_written_by(piece, line)));
    }
    lines.into_iter().map(|(sort, line)| outline(sort, line)).collect()
}

#[test]
fn each_line_of_each_table_reaches_the_other_compiler() {
    let unreached = |&language: &Language| {
        let grammar = Grammar::of(language);
        unreached_lines(&Generator {
            language,
            mode: Mode::Check,
            is_strict: true,
            may_read: true,
            seed: 0,
            grammar,
        })
    };
    let unreached: Vec<_> = Language::value_variants().iter().flat_map(unreached).collect();
    assert!(unreached.is_empty(), "{unreached:#?}");
}
