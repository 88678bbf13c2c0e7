//! Flecha's tokens, and the advice for its usual mistakes.

use logos::Logos;

use crate::source::syntax::{BadToken, Dialect, Mistake, Recovery, lacks};

const MAX_NUMBER: i64 = (1 << 62) - 1;

#[derive(Logos, Clone, Debug, PartialEq)]
#[logos(error = BadToken)]
#[logos(skip r"[ \t\r\n\u{A0}\u{2007}\u{202F}]+")]
#[logos(skip(r"--[^\n]*", allow_greedy = true))]
pub enum Token<'s> {
    #[regex("[a-z][_a-zA-Z0-9]*")]
    Lower(&'s str),
    #[regex("[A-Z][_a-zA-Z0-9]*")]
    Upper(&'s str),
    #[regex("[0-9]+", |lexer| number(lexer.slice()))]
    Number(i64),
    #[regex(r"'([^'\\]|\\[^\n])*'", |lexer| character(lexer.slice()))]
    #[token("'", |_| BadToken::refuse::<char>("this character is never closed", "end it with `'`"))]
    Char(char),
    #[regex(r#""([^"\\]|\\(.|\n))*""#, |lexer| unescape(lexer.slice()))]
    #[token("\"", |_| BadToken::refuse::<String>("this string is never closed", "end it with `\"`"))]
    Text(String),
    #[regex(r"def|if|then|elif|else|case|let|in|[=;()\\|!<>+*/%-]|->|&&|\|\||[=!<>]=", priority = 10)]
    #[token("_", |_| lacks("Flecha has no `_`", "give the value a name, even if it is not used"))]
    Fixed(&'s str),
}

fn number(digits: &str) -> Result<i64, BadToken> {
    let number = digits.parse().ok().filter(|&number| number <= MAX_NUMBER);
    number.ok_or(BadToken::new("this number is too large", "the largest is 4611686018427387903"))
}

fn character(quoted: &str) -> Result<char, BadToken> {
    let help = "a string is written between `\"`";
    unescape(quoted)?
        .parse()
        .map_err(|_| BadToken::new("there must be exactly one character between `'`", help))
}

fn unescape(quoted: &str) -> Result<String, BadToken> {
    let mut letters = quoted[1..quoted.len() - 1].chars();
    let escaped = |letter| match letter {
        Some(plain @ ('\'' | '"' | '\\')) => Ok(plain),
        Some('t') => Ok('\t'),
        Some('n') => Ok('\n'),
        Some('r') => Ok('\r'),
        _ => BadToken::refuse("unknown escape", r#"the escapes are \' \" \\ \t \n and \r"#),
    };
    std::iter::from_fn(|| {
        letters.next().map(|letter| if letter == '\\' { escaped(letters.next()) } else { Ok(letter) })
    })
    .collect()
}

impl<'s> Dialect<'s> for Token<'s> {
    const COMMENT: &'static str = "--";
    const WORDS: &'static [(&'static str, &'static str)] =
        &[("LOWER", "a lower-case name"), ("UPPER", "a constructor")];
    const GROUPS: &'static [(&'static str, &'static [&'static str])] = &[
        (
            "an expression",
            &["LOWER", "UPPER", "NUMBER", "CHAR", "STRING", "(", "!", "-", "if", "case", "let", "\\"],
        ),
        ("an operand", &["LOWER", "UPPER", "NUMBER", "CHAR", "STRING", "(", "!", "-"]),
        ("an argument", &["LOWER", "UPPER", "NUMBER", "CHAR", "STRING", "("]),
        ("an operator", &["||", "&&", "==", "!=", ">=", "<=", ">", "<", "+", "-", "*", "/", "%"]),
    ];
    const RECOVERY: Recovery = Recovery {
        name: "LOWER",
        slips: &[")", "=", "->", "then", "else", "in", "(", "|", "def", "UPPER"],
        fillers: &[")", "then", "else", "in", "->", "=", "LOWER", "UPPER"],
        openers: &[],
        landmarks: &[";", "|"],
        definitions: &["def"],
        has_braced_definitions: false,
        unit_start: "",
        unit_sign: None,
    };

    fn fixed(&self) -> Option<&'s str> {
        if let Self::Fixed(terminal) = self { Some(terminal) } else { None }
    }

    fn made_up(terminal: &'static str) -> Self {
        match terminal {
            "LOWER" => Self::Lower(""),
            "UPPER" => Self::Upper(""),
            _ => Self::Fixed(terminal),
        }
    }

    fn cure(mistake: &Mistake) -> Option<&'static str> {
        super::habits::cure(mistake)
    }

    fn advise(mistake: &Mistake) -> Option<&'static str> {
        match mistake.found {
            "if" | "case" | "let" | "\\" if mistake.expects("(") => Some(
                "an `if`, `case`, `let` or `\\` needs parentheses as a branch, a condition, a bound value or an operand",
            ),
            _ if mistake.expects("else") => {
                Some("every `if` needs an `else`; a sequence with `;` needs parentheses")
            }
            _ if mistake.expects("in") => {
                Some("a `let` is `let x = value in body`; a sequence with `;` needs parentheses")
            }
            "" | "def" if mistake.before.ends_with(';') => {
                Some("`;` separates two expressions, so it cannot come last")
            }
            "" | "def" if mistake.expects(")") => Some("a `(` before this is never closed"),
            "|" => Some("a branch ends at `;`; put parentheses around a sequence in a branch"),
            "=" if mistake.expects("==") => Some("a comparison is `==`, and a definition starts with `def`"),
            _ => None,
        }
    }
}
