//! Avalancha's tokens, and the advice for its usual mistakes.

use logos::Logos;

use crate::source::syntax::{BadToken, Dialect, Mistake, Recovery, lacks};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(error = BadToken)]
#[logos(skip r"[ \t\r\n\u{A0}\u{2007}\u{202F}]+")]
#[logos(skip(r"--[^\n]*", allow_greedy = true))]
pub enum Token<'s> {
    #[regex("[a-z][_a-zA-Z0-9]*")]
    Lower(&'s str),
    #[regex("[A-Z][_a-zA-Z0-9]*")]
    Upper(&'s str),
    #[regex(r"fun|check|print|imp|and|or|not|true|false|[(),_:?!]|->|==", priority = 10)]
    #[regex("[0-9]+", |_| lacks("Avalancha has no numbers", "write them with constructors, such as `Suc(Suc(Zero))`"))]
    #[token("=", |_| lacks("unexpected `=`", "a rule is written `pattern -> result`, and a comparison `a == b`"))]
    #[token("!=", |_| lacks("Avalancha has no `!=`", "write `not a == b`"))]
    #[token("=>", |_| lacks("unexpected `=>`", "a rule's arrow is `->`, and an implication is `imp`"))]
    #[regex("[&|]+", |_| lacks("Avalancha has no `&` or `|`", "the connectives are `and` and `or`, and a rule needs no mark in front"))]
    #[regex(r"[\[\]]", |_| lacks("Avalancha has no `[ ]`", "write a list with constructors, such as `Cons(A, Cons(B, Nil))`"))]
    #[regex(r#""[^"\n]*"?"#, |_| lacks("Avalancha has no strings", "every value is made of constructors, such as `Hello`"))]
    #[regex("[+*<>]", |_| lacks("Avalancha has no arithmetic", "define a function, and call it as in `add(x, y)`"))]
    #[regex("[;.{}]", |_| lacks("Avalancha has no `;`, `.` or `{ }`", "delete it: nothing marks the end of a rule, a function or a command"))]
    Fixed(&'s str),
}

impl<'s> Dialect<'s> for Token<'s> {
    const COMMENT: &'static str = "--";
    const WORDS: &'static [(&'static str, &'static str)] =
        &[("LOWER", "a lower-case name"), ("UPPER", "a constructor")];
    const GROUPS: &'static [(&'static str, &'static [&'static str])] = &[
        ("a formula", &["LOWER", "UPPER", "not", "true", "false", "("]),
        ("a pattern", &["LOWER", "UPPER", "_"]),
        ("an expression", &["LOWER", "UPPER"]),
    ];
    const RECOVERY: Recovery = Recovery {
        name: "LOWER",
        slips: &[")", ",", "->", "(", "==", "print", "fun", ":"],
        fillers: &[")", "->", "LOWER"],
        openers: &[],
        landmarks: &["?", "!"],
        definitions: &["fun", "check", "print"],
        has_braced_definitions: false,
        unit_start: "check",
        unit_sign: Some("->"),
    };

    fn fixed(&self) -> Option<&'s str> {
        if let Self::Fixed(terminal) = self { Some(terminal) } else { None }
    }

    fn made_up(terminal: &'static str) -> Self {
        if terminal == Self::RECOVERY.name { Self::Lower("") } else { Self::Fixed(terminal) }
    }

    fn advise(mistake: &Mistake) -> Option<&'static str> {
        let is_name = mistake.found.starts_with(|first: char| first.is_alphabetic() || first == '_');
        let is_in_patterns = mistake.expects("->") && mistake.expects(",");
        match mistake.found {
            "fun" if mistake.expects("check") => {
                Some("all functions come before the first `check` or `print`")
            }
            "?" if mistake.expects("->") || mistake.expects("fun") => Some(
                "the order is: the signature (`:`), the precondition (`?`), the postcondition (`!`), the rules",
            ),
            "_" if mistake.expects("UPPER") => Some("`_` stands only in patterns and signatures"),
            "true" | "false" if mistake.expects("UPPER") => {
                Some("`true` and `false` are formulas; the values are `True` and `False`")
            }
            "" | "fun" | "check" | "print" if mistake.expects(")") => {
                Some("a `(` before this is never closed")
            }
            _ if mistake.before.ends_with("fun") => {
                Some("a function's name starts with a lower-case letter, and is no keyword")
            }
            _ if mistake.follows_word("if") => {
                Some("Avalancha has no `if`: call a function that has a rule for `True` and one for `False`")
            }
            "(" if mistake.before.trim_end_matches(mistake.last_word()).trim_end().ends_with("fun") => Some(
                "the name stands alone, and the rules' patterns take the arguments: `fun add`, then `Zero, y -> y`",
            ),
            "(" if is_in_patterns || mistake.expects(")") && mistake.expects(",") => Some(
                "a pattern holds no call: a constructor starts with a capital, a rule does not repeat its function's name, and a command starts with `print` or `check`",
            ),
            "(" if mistake.expects("UPPER") => {
                Some("only a formula may stand in parentheses of its own: write `print f(x)` and `x -> f(x)`")
            }
            "==" | "and" | "or" | "not" | "imp" if !mistake.expects("and") && !mistake.expects("not") => {
                Some(
                    "a formula stands only after `check`, `?` or `!`; elsewhere call a function that gives `True` or `False`",
                )
            }
            "" | "fun" | "check" | "print" if is_in_patterns => Some(
                "a rule is `patterns -> result`, a call is `f(a, b)`, and a command starts with `print` or `check`",
            ),
            _ if is_name && is_in_patterns && !mistake.starts_line => {
                Some("a rule is `pattern, pattern -> result`, and a call or a term is `f(a, b)`")
            }
            _ if is_name && mistake.expects("print") && mistake.starts_line => {
                Some("each command starts with `print` or `check`, and all rules come before the first")
            }
            _ if is_name && !mistake.last_word().is_empty() && !mistake.starts_line => {
                Some("arguments stand in parentheses, separated by commas: `f(a, b)`")
            }
            ")" if !mistake.expects(")") && !mistake.before.ends_with(',') => Some("this `)` closes nothing"),
            _ => None,
        }
    }
}
