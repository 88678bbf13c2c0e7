//! Tiny's tokens, and the advice for its traps.

use logos::Logos;

use super::habits::INSTRUCTIONS;
use crate::source::syntax::{BadToken, Dialect, Mistake, Recovery, lacks};

const KEYWORDS: [&str; 22] = [
    "int", "real", "bool", "string", "and", "or", "not", "null", "true", "false", "proc", "if", "else",
    "while", "struct", "new", "delete", "read", "write", "nl", "type", "call",
];

#[derive(Logos, Clone, Debug, PartialEq)]
#[logos(error = BadToken)]
#[logos(skip r"[ \t\r\n\x08\u{A0}\u{2007}\u{202F}]+")]
#[logos(skip(r"##[^\n]*", allow_greedy = true))]
#[logos(subpattern int = "[+-]?(0|[1-9][0-9]*)")]
#[logos(subpattern fraction = r"\.(0|[0-9]*[1-9])")]
pub enum Token<'s> {
    /// Never reaches the parser: `word` makes it a name or a keyword.
    #[regex("[A-Za-z_][A-Za-z0-9_]*", |lexer| word(lexer.slice()))]
    Word,
    Name(&'s str),
    #[regex("(?&int)", |lexer| lexer.slice().parse::<i32>().map_err(|_| BadToken::new("this number does not fit in an int", "an int has 32 bits")))]
    Int(i32),
    #[regex("(?&int)((?&fraction)|(?&fraction)?[eE](?&int))", |lexer| lexer.slice().parse::<f64>().ok())]
    Real(f64),
    #[regex(r#""[^"]*""#, |lexer| unescape(lexer.slice()))]
    #[token("\"", |_| BadToken::refuse::<String>("this string is never closed", "end it with `\"`"))]
    Text(String),
    #[regex(r"[-+*/%<>=()\[\]{};,.^&@]|[<>=!]=|&&")]
    #[token("#", |_| lacks("unexpected `#`", "a comment starts with `##`"))]
    #[token("!", |_| lacks("unexpected `!`", "negation is written `not`"))]
    Fixed(&'s str),
}

/// Keywords may be written in any mix of case.
fn word(text: &str) -> Token<'_> {
    KEYWORDS
        .iter()
        .find(|keyword| keyword.eq_ignore_ascii_case(text))
        .map_or(Token::Name(text), |keyword| Token::Fixed(keyword))
}

fn unescape(quoted: &str) -> String {
    let escapes = [("\\b", "\x08"), ("\\r", "\r"), ("\\t", "\t"), ("\\n", "\n")];
    escapes.iter().fold(quoted[1..quoted.len() - 1].into(), |text: String, (escape, letter)| {
        text.replace(escape, letter)
    })
}

impl<'s> Dialect<'s> for Token<'s> {
    const COMMENT: &'static str = "##";
    const WORDS: &'static [(&'static str, &'static str)] = &[("NAME", "a name"), ("INT", "an integer")];
    const GROUPS: &'static [(&'static str, &'static [&'static str])] = &[
        ("an expression", &["NAME", "INT", "REAL", "STRING", "true", "false", "null", "(", "-", "not"]),
        ("an instruction", INSTRUCTIONS),
        ("a declaration", &["NAME", "int", "real", "bool", "string", "struct", "^", "type", "proc"]),
        ("a type", &["NAME", "int", "real", "bool", "string", "struct", "^"]),
        (
            "an operator",
            &["=", "<", ">", "<=", ">=", "==", "!=", "+", "-", "and", "or", "*", "/", "%", "[", ".", "^"],
        ),
        ("an operator", &["=", "<", ">", "<=", ">=", "==", "!=", "+", "*", "/", "%", "[", ".", "^"]),
    ];
    const RECOVERY: Recovery = Recovery {
        name: "NAME",
        slips: &[";", "&&", ")", "]", "@", "call", ",", "(", "{", "}"],
        fillers: &[")", "]", "nl", ";", "&&", "{", "NAME", "(", "INT"],
        openers: &[("}", "&&")],
        landmarks: &[
            ";", "{", "}", "&&", "else", "@", "if", "while", "read", "write", "new", "delete", "call",
            "proc", "type",
        ],
        definitions: &[],
        has_braced_definitions: false,
        unit_start: "proc",
        unit_sign: None,
    };

    fn fixed(&self) -> Option<&'s str> {
        if let Self::Fixed(terminal) = self { Some(terminal) } else { None }
    }

    fn made_up(terminal: &'static str) -> Self {
        match terminal {
            "NAME" => Self::Name(""),
            "INT" => Self::Int(1),
            _ => Self::Fixed(terminal),
        }
    }

    fn cure(mistake: &Mistake) -> Option<&'static str> {
        super::habits::cure(mistake)
    }

    fn advise(mistake: &Mistake) -> Option<&'static str> {
        let follows_operand = mistake.expects("+");
        let is_number =
            mistake.found.trim_start_matches(['+', '-']).starts_with(|first: char| first.is_ascii_digit());
        let starts_instruction = INSTRUCTIONS.iter().any(|first| first.eq_ignore_ascii_case(mistake.found));
        Some(match mistake.found.to_lowercase().as_str() {
            signed if is_number && follows_operand && signed.starts_with(['+', '-']) => {
                "a sign next to a digit is part of the number: write `n - 1` and `n + 1` with spaces"
            }
            _ if is_number && mistake.before.ends_with(|last: char| last.is_ascii_digit() || last == '.') => {
                "a number has no needless zero, and a digit on each side of its point: `7`, `1.5`, `0.5`"
            }
            "-" if follows_operand => "`-` does not chain after `+` or `-`: write `(a - b) - c`",
            "or" | "and" if follows_operand => "nothing chains after `or`: write `(a or b) or c`",
            "}" | "&&" if mistake.before.ends_with(';') => {
                "`;` separates, so there is none before `}` or `&&`"
            }
            ";" if mistake.before.ends_with("&&") => {
                "`&&` already separates the declarations from the instructions: delete this `;`"
            }
            "if" if mistake.before.to_lowercase().ends_with("else") => {
                "there is no `else if`: write `else { if ... }`"
            }
            "=" if mistake.expects("NAME") => "an assignment is an instruction only after `@`",
            "&&" => {
                "`&&` ends a block's declarations, and stands only if there are some; the operator is `and`"
            }
            _ if mistake.expects("&&") => "declarations are separated by `;`, and followed by `&&`",
            _ if mistake.expects("@") && !mistake.expects("NAME") => {
                "an assignment starts with `@` and a call with `call`; declarations come first, before `&&`"
            }
            _ if mistake.expects(";") && mistake.before.ends_with('}') => {
                "a `;` is needed after `}` when more follows"
            }
            _ if mistake.expects(";") && starts_instruction => {
                "a `;` is missing before this: it separates instructions, even on different lines"
            }
            _ if mistake.expects(";") && mistake.starts_line => {
                "instructions are separated by `;`; an assignment starts with `@`, and a call with `call`"
            }
            _ => return None,
        })
    }
}
