//! CABS's tokens, and what to say of the parts of C that it lacks.

use logos::Logos;

use crate::source::syntax::{BadToken, Dialect, Mistake, Recovery, lacks};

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
    #[regex(r"/[/*]", |_| lacks("CABS has no `//` or `/* */`", "a comment starts with `#`"))]
    Fixed(&'s str),
}

impl<'s> Dialect<'s> for Token<'s> {
    const COMMENT: &'static str = "#";
    const WORDS: &'static [(&'static str, &'static str)] = &[("NAME", "a name"), ("NUMBER", "a number")];
    const GROUPS: &'static [(&'static str, &'static [&'static str])] = &[
        ("an expression", &["NAME", "NUMBER", "true", "false", "(", "-", "!"]),
        ("a statement", &["NAME", "int", "bool", "if", "while", "thread"]),
        ("an operator", &["||", "&&", "==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%"]),
    ];
    const RECOVERY: Recovery = Recovery {
        name: "NAME",
        slips: &[";", ")", "]", ",", "=", "(", "int", "void", "{", "}"],
        fillers: &[")", "]", ";", "=", "NAME", "(", "{", "NUMBER"],
        openers: &[("{", "if"), ("}", "return")],
        landmarks: &[";", "{", "}", "else", "if", "while", "thread", "return", "void"],
        definitions: &[],
        has_braced_definitions: true,
        unit_start: "bool",
        unit_sign: None,
    };

    fn fixed(&self) -> Option<&'s str> {
        if let Self::Fixed(terminal) = self { Some(terminal) } else { None }
    }

    fn made_up(terminal: &'static str) -> Self {
        match terminal {
            "NAME" => Self::Name(""),
            "NUMBER" => Self::Number(1),
            _ => Self::Fixed(terminal),
        }
    }

    fn cure(mistake: &Mistake) -> Option<&'static str> {
        super::habits::cure(mistake)
    }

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
