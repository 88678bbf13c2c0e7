//! What beginners bring from other languages, and what to write instead.

use crate::source::syntax::Mistake;

/// For a word that SetC reads as a plain name.
pub fn cure_for_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "bool" => "a truth value is an `int`, where 0 is false",
        "print" => "SetC prints with `write` and `writeln`",
        "and" | "or" | "not" => "the logical operators are `&&`, `||` and `!`",
        _ => return None,
    })
}

pub fn cure(mistake: &Mistake) -> Option<&'static str> {
    let word = mistake.first_word();
    if let Some(cure) = cure_for_word(word).or(cure_for_word(mistake.found)) {
        return Some(cure);
    }
    Some(match mistake.found {
        ")" if word == "for" && mistake.follows_word("in") => "to visit a set, write `forall (x in s)`",
        "{" if mistake.expects("EMPTY") => "a set starts as `EMPTY`, and grows by `add(1 in s)`",
        "," if mistake.expects("in") && !mistake.expects(")") => {
            "the operations on sets are `add(x in s)`, `remove(x in s)` and `exists(x in s)`"
        }
        "," if word.starts_with("write") || word == "read" => {
            "`write`, `writeln` and `read` take one argument: use a statement for each"
        }
        ")" if mistake.before.ends_with("writeln(") => "an empty line is `writeln(\"\")`",
        ";" if mistake.last_word() == "return" => "every function gives a value: write `return 0;`",
        _ if mistake.expects("(") && ["if", "for", "forall"].contains(&mistake.last_word()) => {
            "the head stands in parentheses: `if (a < b)`, `forall (x in s)`"
        }
        _ if mistake.expects(";") && (mistake.starts_line || mistake.found == "}") => {
            "a `;` is missing at the end of the statement before this"
        }
        "" if mistake.expects("}") => "a `{` before this is never closed",
        _ if mistake.expects("elem") && !mistake.expects("NAME") && !mistake.before.ends_with(['(', ',']) => {
            "statements stand in a function, and a function starts with its type: `int main() { ... }`"
        }
        _ => return None,
    })
}
