//! The course's JSON tree, with its desugarings, in its layout: one space a level.

use std::io::{self, Write};

use super::ast::{Expr, ExprKind, Program, Unary};
use crate::source::Name;
use crate::support::text::comma_separated;

pub fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    let mut json = Json { out, depth: 0, is_first: true };
    json.list(program, |json, definition| {
        json.open(&format!("\"Def\", \"{}\",", definition.name.text))?;
        json.expr(&definition.value)?;
        json.close(1)
    })?;
    writeln!(json.out)
}

/// Writes as it goes, since a long string is a very deep tree.
struct Json<'o> {
    out: &'o mut dyn Write,
    depth: usize,
    /// Whether the next item needs no comma before it.
    is_first: bool,
}

impl Json<'_> {
    fn new_line(&mut self) -> io::Result<()> {
        write!(self.out, "\n{}", " ".repeat(self.depth))
    }

    fn item(&mut self, text: &str) -> io::Result<()> {
        if !std::mem::take(&mut self.is_first) {
            write!(self.out, ",")?;
        }
        if self.depth > 0 {
            self.new_line()?;
        }
        write!(self.out, "[{text}")
    }

    fn open(&mut self, head: &str) -> io::Result<()> {
        self.item(head)?;
        (self.depth, self.is_first) = (self.depth + 1, true);
        Ok(())
    }

    fn close(&mut self, levels: usize) -> io::Result<()> {
        (0..levels).try_for_each(|_| {
            self.depth -= 1;
            self.new_line()?;
            write!(self.out, "]")
        })
    }

    fn list<T>(
        &mut self,
        items: &[T],
        mut each: impl FnMut(&mut Self, &T) -> io::Result<()>,
    ) -> io::Result<()> {
        if items.is_empty() {
            return self.item("]");
        }
        self.open("")?;
        items.iter().try_for_each(|item| each(self, item))?;
        self.close(1)
    }

    fn named(&mut self, kind: &str, name: &str) -> io::Result<()> {
        self.item(&format!("\"{kind}\", \"{name}\"]"))
    }

    fn character(&mut self, letter: char) -> io::Result<()> {
        self.item(&format!("\"ExprChar\", {}]", u32::from(letter)))
    }

    fn apply<'e, 's: 'e>(
        &mut self,
        head: impl FnOnce(&mut Self) -> io::Result<()>,
        args: impl IntoIterator<Item = &'e Expr<'s>, IntoIter: ExactSizeIterator>,
    ) -> io::Result<()> {
        let mut args = args.into_iter();
        (0..args.len()).try_for_each(|_| self.open("\"ExprApply\","))?;
        head(self)?;
        args.try_for_each(|arg| self.expr(arg).and_then(|()| self.close(1)))
    }

    fn case(&mut self, on: &Expr, branches: &[(&str, String, &Expr)]) -> io::Result<()> {
        self.open("\"ExprCase\",")?;
        self.expr(on)?;
        self.list(branches, |json, (ctor, variables, body)| {
            json.open(&format!("\"CaseBranch\", \"{ctor}\", [{variables}],"))?;
            json.expr(body)?;
            json.close(1)
        })?;
        self.close(1)
    }

    fn lets<'e, 's: 'e>(&mut self, name: &str, values: &'e [Expr<'s>], body: &Expr) -> io::Result<()> {
        for value in values {
            self.open(&format!("\"ExprLet\", \"{name}\","))?;
            self.expr(value)?;
        }
        self.expr(body)?;
        self.close(values.len())
    }

    fn text(&mut self, text: &str) -> io::Result<()> {
        for letter in text.chars() {
            (0..2).try_for_each(|_| self.open("\"ExprApply\","))?;
            self.named("ExprConstructor", "Cons")?;
            self.character(letter)?;
            self.close(1)?;
        }
        self.named("ExprConstructor", "Nil")?;
        self.close(text.chars().count())
    }

    fn expr(&mut self, expr: &Expr) -> io::Result<()> {
        match &*expr.kind {
            ExprKind::Variable(name) => self.named("ExprVar", name.text),
            ExprKind::Constructor(name) => self.named("ExprConstructor", name),
            ExprKind::Number(number) => self.item(&format!("\"ExprNumber\", {number}]")),
            ExprKind::Char(letter) => self.character(*letter),
            ExprKind::Text(text) => self.text(text),
            ExprKind::Apply(head, args) => self.apply(|json| json.expr(head), args),
            ExprKind::Unary(Unary::Not, inner) => self.apply(|json| json.named("ExprVar", "NOT"), [inner]),
            ExprKind::Unary(Unary::Minus, inner) => {
                self.apply(|json| json.named("ExprVar", "UMINUS"), [inner])
            }
            ExprKind::Binary(operator, _, left, right) => self
                .apply(|json| json.named("ExprVar", &format!("{operator:?}").to_uppercase()), [left, right]),
            ExprKind::If(on, then, otherwise) => {
                self.case(on, &[("True", String::new(), then), ("False", String::new(), otherwise)])
            }
            ExprKind::Case(on, branches) => {
                let quoted =
                    |names: &[Name]| comma_separated(names.iter().map(|name| format!("\"{}\"", name.text)));
                self.case(
                    on,
                    &branches
                        .iter()
                        .map(|branch| (branch.ctor.text, quoted(&branch.variables), &branch.body))
                        .collect::<Vec<_>>(),
                )
            }
            ExprKind::Let(name, value, body) => self.lets(name.text, std::slice::from_ref(value), body),
            ExprKind::Sequence(first, last) => self.lets("_", first, last),
            ExprKind::Lambda(params, body) => {
                params
                    .iter()
                    .try_for_each(|param| self.open(&format!("\"ExprLambda\", \"{}\",", param.text)))?;
                self.expr(body)?;
                self.close(params.len())
            }
        }
    }
}
