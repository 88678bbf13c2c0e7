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

    fn cure(mistake: &Mistake) -> Option<&'static str> {
        super::habits::cure(mistake)
    }

    fn advise(mistake: &Mistake) -> Option<&'static str> {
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
            _ => None,
        }
    }
}
