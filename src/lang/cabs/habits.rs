//! What beginners bring from other languages, and what to write instead.

use crate::source::syntax::Mistake;

const SYMBOLS: &[(&str, &str)] = &[
    ("\" '", "CABS has no strings, and no printing: its result is the final value of each global"),
    ("++ -- += -= *= /=", "CABS has only plain assignments: write `x = x + 1`"),
];
const OTHER_TYPES: [&str; 5] = ["float", "double", "char", "long", "string"];

pub fn cure(mistake: &Mistake) -> Option<&'static str> {
    if let Some(cure) = mistake.by_symbol(SYMBOLS) {
        return Some(cure);
    }
    Some(match mistake.found {
        _ if mistake.first_word() == "for" => "CABS has no `for`: write `while (i < n) { ...; i = i + 1; }`",
        found if OTHER_TYPES.contains(&found) || OTHER_TYPES.contains(&mistake.last_word()) => {
            "the only types are `int`, `bool` and arrays of them"
        }
        _ if mistake.expects("NUMBER") && !mistake.expects("NAME") => {
            "an array's length is a number, in a parameter too: `int a[10]`"
        }
        "&" | "|" => "the logical operators are `&&` and `||`, and threads share the globals",
        "void" if mistake.before.ends_with('(') => "with no parameters, write `()`",
        "if" if mistake.last_word() == "else" => "write `else { if (...) { ... } }`",
        "=" if mistake.expects(")") && mistake.expects("==") => "a comparison is `==`",
        _ if mistake.expects("(") && ["if", "while"].contains(&mistake.last_word()) => {
            "a condition stands in parentheses"
        }
        _ if mistake.first_word() == "thread" && mistake.expects("(") && !mistake.expects("-") => {
            "a thread starts with a call: `thread f();`"
        }
        _ if mistake.expects(";") && (mistake.starts_line || mistake.found == "}") => {
            "a `;` is missing at the end of the statement before this"
        }
        "" if mistake.expects("}") => "a `{` before this is never closed",
        _ => return None,
    })
}
