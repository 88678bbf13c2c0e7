//! One small reader for the statements of CABS and of ABS, which look alike.

use std::collections::VecDeque;

pub enum Expr {
    Number(i64),
    Name(String),
    Index(String, Vec<Expr>),
    Call(String, Vec<Expr>),
    Binary(String, Box<Expr>, Box<Expr>),
    New(String, Vec<Expr>),
    /// `object!method(arguments)`, and whether it is awaited.
    Send(String, String, Vec<Expr>, bool),
}

pub enum Stmt {
    Declare(Declaration),
    Assign(Expr, Expr),
    Evaluate(Expr),
    /// `thread`, `return` or `assert`.
    Keyword(String, Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    While(Expr, Vec<Stmt>),
}

/// A variable, a function or a method.
#[derive(Default)]
pub struct Declaration {
    pub of: String,
    pub name: String,
    pub dimensions: Vec<i64>,
    pub value: Option<Expr>,
    pub params: Option<Vec<Declaration>>,
    pub body: Option<Vec<Stmt>>,
}

pub struct Reader(VecDeque<String>);

impl Reader {
    pub fn new(text: &str) -> Self {
        let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let joins = |a: &u8, b: &u8| {
            is_word(a) && is_word(b)
                || matches!([*a, *b], [b'=' | b'!' | b'<' | b'>', b'='] | [b'&', b'&'] | [b'|', b'|'])
        };
        let tokens = text.as_bytes().chunk_by(joins).map(|token| String::from_utf8_lossy(token).into_owned());
        Self(tokens.filter(|token| !token.trim().is_empty()).collect())
    }

    pub fn peek(&self, ahead: usize) -> &str {
        self.0.get(ahead).map_or("", String::as_str)
    }

    pub fn take(&mut self) -> String {
        self.0.pop_front().expect("the text goes on")
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.peek(0) == token && self.take() == token
    }

    pub fn expect(&mut self, tokens: &str) {
        tokens.split(' ').for_each(|token| assert_eq!(self.take(), token));
    }

    pub fn list<T>(&mut self, item: fn(&mut Self) -> T) -> Vec<T> {
        self.expect("(");
        let mut items = Vec::new();
        while !self.eat(")") {
            assert!(items.is_empty() || self.eat(","));
            items.push(item(self));
        }
        items
    }

    pub fn braces<T>(&mut self, item: fn(&mut Self) -> T) -> Vec<T> {
        self.expect("{");
        std::iter::from_fn(|| (!self.eat("}")).then(|| item(self))).collect()
    }

    fn brackets(&mut self) -> Vec<Expr> {
        std::iter::from_fn(|| self.eat("[").then(|| (self.expr(), self.expect("]")).0)).collect()
    }

    pub fn typed_name(&mut self) -> Declaration {
        let mut of = self.take();
        if self.eat("<") {
            of += &(self.take(), self.expect(">")).0;
        }
        let name = self.take();
        let dimensions = self
            .brackets()
            .iter()
            .map(|length| if let Expr::Number(length) = length { *length } else { panic!() })
            .collect();
        Declaration { of, name, dimensions, ..Declaration::default() }
    }

    pub fn declaration(&mut self) -> Declaration {
        let mut declaration = self.typed_name();
        declaration.params = (self.peek(0) == "(").then(|| self.list(Self::typed_name));
        declaration.value = self.eat("=").then(|| self.expr());
        declaration.body = (!self.eat(";")).then(|| self.braces(Self::stmt));
        declaration
    }

    pub fn stmt(&mut self) -> Stmt {
        if self.eat("if") {
            return Stmt::If(
                self.operand(),
                self.braces(Self::stmt),
                if self.eat("else") { self.braces(Self::stmt) } else { Vec::new() },
            );
        }
        if self.eat("while") {
            return Stmt::While(self.operand(), self.braces(Self::stmt));
        }
        let stmt = if ["thread", "return", "assert"].contains(&self.peek(0)) {
            Stmt::Keyword(self.take(), self.expr())
        } else if self.peek(0) != "await"
            && self.peek(1).starts_with(|first: char| first.is_alphabetic() || first == '<')
        {
            return Stmt::Declare(self.declaration());
        } else {
            let first = self.expr();
            if self.eat("=") { Stmt::Assign(first, self.expr()) } else { Stmt::Evaluate(first) }
        };
        self.expect(";");
        stmt
    }

    fn expr(&mut self) -> Expr {
        self.binary(&["||", "&&", "== !=", "< <= > >=", "+ -", "* / %"])
    }

    /// The loosest operators come first.
    fn binary(&mut self, levels: &[&str]) -> Expr {
        let [operators, tighter @ ..] = levels else { return self.operand() };
        let mut left = self.binary(tighter);
        while operators.split(' ').any(|operator| operator == self.peek(0)) {
            left = Expr::Binary(self.take(), left.into(), self.binary(tighter).into());
        }
        left
    }

    fn operand(&mut self) -> Expr {
        let is_awaited = self.eat("await");
        let first = self.take();
        match (first.as_str(), self.peek(0)) {
            ("(", _) => (self.expr(), self.expect(")")).0,
            ("-", _) => Expr::Binary(first, Expr::Number(0).into(), self.operand().into()),
            ("!", _) => Expr::Binary("==".into(), Expr::Number(0).into(), self.operand().into()),
            ("true" | "false", _) => Expr::Number((first == "true").into()),
            ("new", class) if class.starts_with(char::is_uppercase) => {
                Expr::New(self.take(), self.list(Self::expr))
            }
            (_, "!") => Expr::Send(first, (self.take(), self.take()).1, self.list(Self::expr), is_awaited),
            (_, "(") => Expr::Call(first, self.list(Self::expr)),
            (_, "[") => Expr::Index(first, self.brackets()),
            _ => first.parse().map_or(Expr::Name(first), Expr::Number),
        }
    }
}

/// Bools are 0 and 1.
pub fn operate(operator: &str, a: i64, b: i64) -> i64 {
    match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "%" => a % b,
        "&&" => a & b,
        "||" => a | b,
        _ => i64::from(
            operator.contains('<') && a < b
                || operator.contains('>') && a > b
                || if operator == "!=" { a != b } else { operator.contains('=') && a == b },
        ),
    }
}
