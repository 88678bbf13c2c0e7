//! SetC's tokens, and what to say of the parts of C that it lacks.

use logos::Logos;

use crate::source::syntax::{BadToken, Dialect, Mistake, Recovery, lacks};

#[derive(Logos, Clone, Debug, PartialEq)]
#[logos(error = BadToken)]
#[logos(skip r"[ \t\r\n\x0B\x0C\u{A0}\u{2007}\u{202F}]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
#[logos(skip r"/\*[^*]*\*+([^*/][^*]*\*+)*/")]
pub enum Token<'s> {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name(&'s str),
    #[regex("[0-9]+", |lexer| lexer.slice().parse::<i32>().map_err(|_| BadToken::new("this number does not fit in an int", "the largest is 2147483647")))]
    Int(i32),
    #[regex(r"[0-9]+\.[0-9]*|\.[0-9]+", |lexer| lexer.slice().parse::<f64>().ok())]
    Float(f64),
    #[regex(r#""([^"\\\n]|\\[^\n])*""#, |lexer| unescape(lexer.slice()))]
    #[regex(r"'([^'\\\n]|\\[^\n])*'", |lexer| character(lexer.slice()))]
    #[regex(r#"["']"#, |_| BadToken::refuse::<String>("this quote is never closed", "close it on the same line"))]
    Text(String),
    #[regex(
        "int|float|elem|set|EMPTY|if|else|for|forall|return|read|write|writeln|in|is_set|add|remove|exists",
        priority = 10
    )]
    #[regex(r"[(){},;]|[-+*/<>=!]=?|&&|\|\|")]
    #[token("/*", |lexer| { lexer.bump(lexer.remainder().len()); lacks("this comment is never closed", "end it with `*/`") })]
    #[regex("%=?", |_| lacks("SetC has no `%`", "the remainder of `a / b` is `a - a / b * b`"))]
    #[regex("[&|]", |_| lacks("SetC has no `&` or `|`", "the logical operators are `&&` and `||`"))]
    #[regex(r"[\[\]]", |_| lacks("SetC has no arrays", "use a `set`"))]
    #[token("#", |_| lacks("unexpected `#`", "SetC has no preprocessor, and a comment starts with `//`"))]
    Fixed(&'s str),
}

fn character(quoted: &str) -> Result<String, BadToken> {
    let text = unescape(quoted)?;
    if text.chars().count() == 1 {
        Ok(text)
    } else {
        BadToken::refuse(
            "there must be exactly one character between `'`",
            "a string is written between `\"`",
        )
    }
}

fn unescape(quoted: &str) -> Result<String, BadToken> {
    let mut letters = quoted[1..quoted.len() - 1].chars();
    let escaped = |letter: Option<char>| {
        let meaning = "ntrabfv0\\'\"?"
            .chars()
            .zip("\n\t\r\x07\x08\x0C\x0B\0\\'\"?".chars())
            .find(|pair| Some(pair.0) == letter);
        meaning.map(|pair| pair.1).ok_or(BadToken::new(
            "unknown escape",
            r#"the escapes are \n \t \r \a \b \f \v \0 \\ \' \" and \?"#,
        ))
    };
    std::iter::from_fn(|| {
        letters.next().map(|letter| if letter == '\\' { escaped(letters.next()) } else { Ok(letter) })
    })
    .collect()
}

/// Advice for a word of C that SetC reads as a plain name.
pub fn advice_for_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "while" | "do" => "SetC has no `while`: write `for (; condition;)`",
        "break" | "continue" | "goto" | "switch" => "SetC has no `break`, `continue`, `goto` or `switch`",
        "void" | "char" | "double" | "long" | "bool" | "struct" => {
            "SetC's only types are `int`, `float`, `elem` and `set`; there is no `void`"
        }
        "printf" | "scanf" => "SetC has `write`, `writeln` and `read`",
        "true" | "false" => "SetC has no `true` or `false`: write 1 and 0",
        _ => return None,
    })
}

impl<'s> Dialect<'s> for Token<'s> {
    const COMMENT: &'static str = "//";
    const WORDS: &'static [(&'static str, &'static str)] = &[("NAME", "a name"), ("TEXT", "a string")];
    const GROUPS: &'static [(&'static str, &'static [&'static str])] = &[
        (
            "a statement",
            &[
                "NAME", "INT", "FLOAT", "EMPTY", "(", "!", "-", "+", "add", "remove", "exists", "is_set",
                "{", ";", "if", "for", "forall", "return", "read", "write", "writeln",
            ],
        ),
        (
            "an expression",
            &["NAME", "INT", "FLOAT", "EMPTY", "(", "!", "-", "+", "add", "remove", "exists", "is_set"],
        ),
        ("a type", &["int", "float", "elem", "set"]),
        ("an operator", &["||", "&&", "==", "!=", "<", "<=", ">", ">=", "in", "+", "-", "*", "/"]),
        ("an assignment", &["=", "+=", "-=", "*=", "/="]),
    ];
    const RECOVERY: Recovery = Recovery {
        name: "NAME",
        slips: &[";", ")", ",", "(", "int", "forall", "{", "}"],
        fillers: &[")", ";", "in", "NAME", "(", "{"],
        openers: &[("{", "int")],
        landmarks: &[";", "{", "}", "else", "if", "for", "forall", "return"],
        definitions: &[],
        has_braced_definitions: true,
        unit_start: "elem",
        unit_sign: None,
    };

    fn fixed(&self) -> Option<&'s str> {
        if let Self::Fixed(terminal) = self { Some(terminal) } else { None }
    }

    fn made_up(terminal: &'static str) -> Self {
        if terminal == Self::RECOVERY.name { Self::Name("") } else { Self::Fixed(terminal) }
    }

    fn cure(mistake: &Mistake) -> Option<&'static str> {
        super::habits::cure(mistake)
    }

    fn advise(mistake: &Mistake) -> Option<&'static str> {
        let first_word = mistake.first_word();
        advice_for_word(first_word).or(advice_for_word(mistake.found)).or(match mistake.found {
            _ if mistake.before.ends_with("++") || mistake.before.ends_with("--") => {
                Some("SetC has no `++` or `--`: write `x += 1` or `x -= 1`")
            }
            "=" if mistake.expects(",") && !mistake.expects("+") => {
                Some("SetC has no initialisers: declare the variable, then assign it")
            }
            "int" | "float" | "elem" | "set" if first_word == "for" => {
                Some("declare the variable before the `for`")
            }
            "int" | "float" if mistake.before.ends_with('(') && mistake.expects("INT") => {
                Some("SetC has no casts: assign to a variable of that type")
            }
            ";" if mistake.expects("{") => {
                Some("SetC has no prototypes: define a function before its first use")
            }
            "(" if mistake.expects(",") && !mistake.expects("+") => {
                Some("functions do not nest; is a `}` missing?")
            }
            quoted if quoted.starts_with(['"', '\'']) => {
                Some("text can only be the whole argument of `write` or `writeln`")
            }
            _ => None,
        })
    }
}
