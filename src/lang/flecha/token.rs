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
    #[token(",", |_| lacks("Flecha has no `,`", "arguments are separated by spaces, as in `f x (g y)`, and a pair is `Pair a b`"))]
    #[regex(r"[\[\]:]", |_| lacks("Flecha has no `[ ]` or `:`", "a list is `Cons 1 (Cons 2 Nil)`, and no type is ever written"))]
    #[token(".", |_| lacks("Flecha has no `.`", "its numbers are integers, and a lambda is `\\x -> body`"))]
    #[regex("[{}]", |_| lacks("Flecha has no `{ }`", "group with parentheses"))]
    #[token("/=", |_| lacks("unexpected `/=`", "inequality is `!=`"))]
    #[token("=>", |_| lacks("unexpected `=>`", "the arrow is `->`"))]
    #[token("++", |_| lacks("Flecha has no `++`", "define a function that joins two lists"))]
    #[regex("/[/*]", |_| lacks("Flecha has no `//` or `/* */`", "a comment starts with `--`"))]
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

/// Advice for a word of another language that Flecha reads as a plain name.
pub fn advice_for_word(word: &str) -> Option<&'static str> {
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

    fn advise(mistake: &Mistake) -> Option<&'static str> {
        let is_in_pattern =
            mistake.before.rsplit(['\n', '>', '\\']).next().is_some_and(|last| last.contains('|'));
        match mistake.found {
            "if" if mistake.last_word() == "else" => Some("write `elif` for `else if`"),
            _ if mistake.last_word() == "def" => {
                Some("a definition's name starts with a lower-case letter, and is no keyword")
            }
            _ if mistake.expects("def") && !mistake.expects("LOWER") && mistake.before.is_empty() => {
                Some("a program is made of definitions, such as `def main = unsafePrintInt 1`")
            }
            _ if mistake.expects("UPPER") && !mistake.expects("LOWER") => Some(
                "a branch starts with a constructor; test a number with `if`, and take any number with `| Int ->`",
            ),
            _ if is_in_pattern && mistake.expects("->") && mistake.found != "=" => Some(
                "a branch is `| Constructor variables -> result`; to look inside a field, use another `case`",
            ),
            _ if mistake.expects("=") && mistake.follows_word("def") && !mistake.starts_line => Some(
                "a definition is `def name parameters = body`; a parameter is a plain name, which `if` or `case` can test",
            ),
            "if" | "case" | "let" | "\\" if mistake.expects("(") => Some(
                "an `if`, `case`, `let` or `\\` needs parentheses as a branch, a condition, a bound value or an operand",
            ),
            "=" if mistake.expects("then") => Some("a comparison is `==`"),
            _ if mistake.expects("then") => Some("an `if` is `if condition then a else b`"),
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
            "->" if mistake.expects("+") => Some("a branch starts with `|`, and a lambda with `\\`"),
            _ => None,
        }
    }
}
