//! What beginners bring from other languages, and what to write instead.

use crate::source::syntax::Mistake;

const SYMBOLS: &[(&str, &str)] = &[
    (",", "arguments are separated by spaces, as in `f x (g y)`, and a pair is `Pair a b`"),
    ("[ ] :", "a list is `Cons 1 (Cons 2 Nil)`, and no type is ever written"),
    (".", "Flecha's numbers are integers, and a lambda is `\\x -> body`"),
    ("{ }", "group with parentheses"),
    ("/=", "inequality is `!=`"),
    ("=>", "the arrow is `->`"),
    ("++", "Flecha has no `++`: define a function that joins two lists"),
    ("// /*", "a comment starts with `--`"),
];

/// For a word that Flecha reads as a plain name.
pub fn cure_for_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "true" | "false" => "the truth values are the constructors `True` and `False`",
        "print" | "putStr" | "putStrLn" => "Flecha prints with `unsafePrintInt` and `unsafePrintChar`",
        "of" | "with" => "the branches follow at once: `case x | Nil -> 0 | Cons y ys -> 1`",
        "and" | "or" | "not" => "the logical operators are `&&`, `||` and `!`",
        "div" | "mod" => "the operators are `/` and `%`",
        "return" => "Flecha has no `return`: a function's value is that of its body",
        _ => return None,
    })
}

pub fn cure(mistake: &Mistake) -> Option<&'static str> {
    if let Some(cure) = mistake.by_symbol(SYMBOLS) {
        return Some(cure);
    }
    let is_in_pattern =
        mistake.before.rsplit(['\n', '>', '\\']).next().is_some_and(|last| last.contains('|'));
    Some(match mistake.found {
        "if" if mistake.last_word() == "else" => "write `elif` for `else if`",
        _ if mistake.last_word() == "def" && mistake.expects("LOWER") => {
            "a definition's name starts with a lower-case letter, and is no keyword"
        }
        _ if mistake.expects("def") && mistake.before.is_empty() => {
            "a program is made of definitions, such as `def main = unsafePrintInt 1`"
        }
        _ if mistake.expects("UPPER") && !mistake.expects("LOWER") => {
            "a branch starts with a constructor; test a number with `if`, and take any number with `| Int ->`"
        }
        _ if is_in_pattern && mistake.expects("->") && mistake.found != "=" => {
            "a branch is `| Constructor variables -> result`; to look inside a field, use another `case`"
        }
        _ if mistake.expects("=") && mistake.follows_word("def") && !mistake.starts_line => {
            "a definition is `def name parameters = body`; a parameter is a plain name, which `if` or `case` can test"
        }
        "=" if mistake.expects("then") => "a comparison is `==`",
        _ if mistake.expects("then") => "an `if` is `if condition then a else b`",
        "->" if mistake.expects("def") => "a branch starts with `|`, and a lambda with `\\`",
        _ => return None,
    })
}
