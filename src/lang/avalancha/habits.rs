//! What beginners bring from other languages, and what to write instead.

use crate::source::syntax::Mistake;

const SYMBOLS: &[(&str, &str)] = &[
    ("!=", "Avalancha has no `!=`: write `not a == b`"),
    ("=>", "a rule's arrow is `->`, and an implication is `imp`"),
    ("& |", "the connectives are `and` and `or`, and a rule needs no mark in front"),
    ("[ ]", "write a list with constructors, such as `Cons(A, Cons(B, Nil))`"),
    ("\" '", "Avalancha has no strings: every value is made of constructors, such as `Hello`"),
    ("+ * <", "Avalancha has no arithmetic: define a function, and call it as in `add(x, y)`"),
    ("; . { }", "delete it: nothing marks the end of a rule, a function or a command"),
];

pub fn cure(mistake: &Mistake) -> Option<&'static str> {
    let is_name = mistake.found.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    let is_in_patterns = mistake.expects("->") && mistake.expects(",");
    let follows_fun = mistake.before.trim_end_matches(mistake.last_word()).trim_end().ends_with("fun");
    if let Some(cure) = mistake.by_symbol(SYMBOLS) {
        return Some(cure);
    }
    Some(match mistake.found {
        _ if mistake.follows_word("if") => {
            "Avalancha has no `if`: call a function that has a rule for `True` and one for `False`"
        }
        "(" if follows_fun => {
            "the name stands alone, and the rules' patterns take the arguments: `fun add`, then `Zero, y -> y`"
        }
        "(" if is_in_patterns || mistake.expects(")") && mistake.expects(",") => {
            "a pattern holds no call: a constructor starts with a capital, a rule does not repeat its function's name, and a command starts with `print` or `check`"
        }
        "(" if mistake.expects("UPPER") => {
            "only a formula may stand in parentheses of its own: write `print f(x)` and `x -> f(x)`"
        }
        "==" | "and" | "or" | "not" | "imp" if !mistake.expects("and") && !mistake.expects("not") => {
            "a formula stands only after `check`, `?` or `!`; elsewhere call a function that gives `True` or `False`"
        }
        "" | "fun" | "check" | "print" if is_in_patterns => {
            "a rule is `patterns -> result`, a call is `f(a, b)`, and a command starts with `print` or `check`"
        }
        "fun" | "check" | "print" | "true" | "false" => return None,
        _ if is_name && is_in_patterns && !mistake.starts_line => {
            "a rule is `pattern, pattern -> result`, and a call or a term is `f(a, b)`"
        }
        _ if is_name && mistake.expects("print") && mistake.starts_line => {
            "each command starts with `print` or `check`, and all rules come before the first"
        }
        _ if is_name
            && !mistake.expects("LOWER")
            && !mistake.last_word().is_empty()
            && !mistake.starts_line =>
        {
            "arguments stand in parentheses, separated by commas: `f(a, b)`"
        }
        ")" if !mistake.expects(")") && !mistake.before.ends_with(',') => "this `)` closes nothing",
        _ => return None,
    })
}
