//! CABS's tokens, and what to say of the parts of C that it lacks.

use logos::Logos;

use crate::source::syntax::{BadToken, Dialect, Mistake};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(error = BadToken)]
#[logos(skip r"[ \t\r\n\u{A0}\u{2007}\u{202F}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Token<'s> {
    #[regex("[A-Za-z][A-Za-z0-9_]*")]
    Name(&'s str),
    #[regex("[0-9]+", |lexer| lexer.slice().parse::<i64>().map_err(|_| BadToken::new("this number is too large", "the largest is 9223372036854775807")))]
    Number(i64),
    #[regex(
        r"int|bool|void|true|false|if|else|while|return|thread|[-+*/%(){}\[\],;]|[<>=!]=?|&&|\|\|",
        priority = 10
    )]
    #[regex(r"/[/*]", |_| BadToken::refuse::<&str>("CABS has no `//` or `/* */`", "a comment starts with `#`"))]
    Fixed(&'s str),
}

impl Dialect for Token<'_> {
    const COMMENT: &'static str = "#";
    const WORDS: &'static [(&'static str, &'static str)] = &[("NAME", "a name"), ("NUMBER", "a number")];
    const GROUPS: &'static [(&'static str, &'static [&'static str])] = &[
        ("an expression", &["NAME", "NUMBER", "true", "false", "(", "-", "!"]),
        ("a statement", &["NAME", "int", "bool", "if", "while", "thread"]),
        ("an operator", &["||", "&&", "==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%"]),
    ];

    fn advise(mistake: &Mistake) -> Option<&'static str> {
        match mistake.found {
            "return" => Some("`return` stands only last in an `int` or `bool` function"),
            "}" if mistake.expects("return") => Some("an `int` or `bool` function ends with `return`"),
            _ if mistake.expects("}") && !mistake.expects("NAME") => Some("nothing may follow `return`"),
            "=" | "," if mistake.expects(";") && !mistake.expects("+") => {
                Some("a declaration has one name and no initialiser")
            }
            _ if mistake.expects("{") => Some("braces are compulsory, so there is no `else if` either"),
            _ => None,
        }
    }
}
