//! What beginners bring from other languages, and what to write instead.

use crate::source::syntax::Mistake;

/// The tokens that an instruction may start with.
pub const INSTRUCTIONS: &[&str] = &["@", "if", "while", "read", "write", "nl", "new", "delete", "call", "{"];

const SYMBOLS: &[(&str, &str)] = &[
    (":=", "an assignment is `@ x = 1`"),
    ("||", "the operator is `or`"),
    ("<>", "inequality is `!=`"),
    ("'", "a string is written between `\"`"),
    ("// /*", "a comment starts with `##`"),
    ("->", "a field behind a pointer is `p^.field`"),
];

pub fn cure(mistake: &Mistake) -> Option<&'static str> {
    if let Some(cure) = mistake.by_symbol(SYMBOLS) {
        return Some(cure);
    }
    let (found, word) = (mistake.found.to_lowercase(), mistake.first_word_after(&[';', '{', '}', '&', '\n']));
    let word = if word.is_empty() { found.clone() } else { word.to_lowercase() };
    let starts_instruction = INSTRUCTIONS.contains(&&*found);
    Some(match &*found {
        _ if mistake.before.is_empty() && mistake.expects("{") => {
            "a program is one block: `{ declarations && instructions }`"
        }
        "then" | "do" | "begin" if mistake.expects("{") => {
            "the block follows at once, in braces: `if a < b { ... }`, `while a < b { ... }`"
        }
        _ if word == "for" => "Tiny has no `for`: write `while i < n { ...; @ i = i + 1 }`",
        _ if word == "return" => {
            "a procedure returns nothing: give it a parameter by reference, as in `int & result`"
        }
        _ if word == "print" || word == "writeln" => {
            "Tiny prints with `write value`, and ends a line with `nl`"
        }
        ";" if mistake.before.ends_with([';', '{']) => "there is no empty instruction: delete this `;`",
        "," if word == "write" || word == "read" => {
            "`write` and `read` take one value: write `write a; write b`"
        }
        "," if mistake.expects("&&") => "a declaration has one name: write `int a; int b`",
        "[" if mistake.expects("&&") => "an array's length is part of its type: write `int[10] a`",
        "=" if mistake.expects("&&") => "a declaration has no value: after `&&`, write `@ x = 1`",
        _ if word == "call" && mistake.expects("(") && !mistake.expects("-") => {
            "a call has parentheses, even without arguments: `call p()`"
        }
        "(" if mistake.expects("+") => {
            "a procedure gives no value, and is run by an instruction: `call p(x)`"
        }
        "(" if mistake.expects("NAME") && mistake.expects("[") => "a call starts with `call`",
        "(" if mistake.expects("&&") => {
            "a procedure is declared as `proc name(int x) { ... }`, and has no result"
        }
        _ if !starts_instruction || mistake.expects("@") => return None,
        _ if mistake.expects("proc") => "the last declaration is followed by `&&`, not by `;`",
        _ if mistake.expects("{") && found != "if" => {
            "the body of an `if` or a `while` stands in braces, even if it is one instruction"
        }
        _ => return None,
    })
}
