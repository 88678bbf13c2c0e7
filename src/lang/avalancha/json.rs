//! The course's JSON tree: one item a line, three spaces a level.

use std::io::{self, Write};

use super::ast::{
    Command, Connective, Expr, ExprKind, Formula, FormulaKind, Function, Pattern, PatternKind, Program,
};

pub fn write<'s>(program: &Program<'s>, out: &mut dyn Write) -> io::Result<()> {
    let command = |command: &Command<Expr<'s>>| match command {
        Command::Check(inner) => node("check", [formula(inner)]),
        Command::Print(inner) => node("print", [expr(inner)]),
    };
    let tree = node("program", [list(&program.functions, function), list(&program.commands, command)]);
    write_value(&tree, 0, out)?;
    writeln!(out)
}

enum Json<'s> {
    /// A name or a keyword, which never needs an escape.
    Word(&'s str),
    List(Vec<Json<'s>>),
}

fn node<'s>(kind: &'s str, parts: impl IntoIterator<Item = Json<'s>>) -> Json<'s> {
    Json::List([Json::Word(kind)].into_iter().chain(parts).collect())
}

fn list<'a, 's, T>(items: &'a [T], each: impl Fn(&'a T) -> Json<'s>) -> Json<'s> {
    Json::List(items.iter().map(each).collect())
}

fn function<'s>(function: &Function<'s>) -> Json<'s> {
    let signature = match &function.signature {
        Some(signature) => {
            [list(&signature.params, |param| Json::Word(param.text)), Json::Word(signature.result.text)]
        }
        None => [list(&vec![(); function.arity()], |()| Json::Word("_")), Json::Word("_")],
    };
    let contract =
        |kind, contract: &Option<_>| node(kind, [contract.as_ref().map_or(node("true", []), formula)]);
    let rules = list(&function.rules, |rule| node("rule", [list(&rule.patterns, pattern), expr(&rule.body)]));
    let name = Json::Word(function.name.text);
    node(
        "fun",
        [
            name,
            node("sig", signature),
            contract("pre", &function.pre),
            contract("post", &function.post),
            rules,
        ],
    )
}

fn formula<'s>(this: &Formula<Expr<'s>>) -> Json<'s> {
    match &*this.kind {
        FormulaKind::Constant(truth) => node(if *truth { "true" } else { "false" }, []),
        FormulaKind::Not(inner) => node("not", [formula(inner)]),
        FormulaKind::Binary(connective, left, right) => {
            let kind = match connective {
                Connective::And => "and",
                Connective::Or => "or",
                Connective::Imp => "imp",
            };
            node(kind, [formula(left), formula(right)])
        }
        FormulaKind::Equal(left, right) => {
            let truth = || node("cons", [Json::Word("True"), Json::List(Vec::new())]);
            node("equal", [expr(left), right.as_ref().map_or_else(truth, expr)])
        }
    }
}

fn expr<'s>(this: &Expr<'s>) -> Json<'s> {
    match &*this.kind {
        ExprKind::Variable(name) => node("var", [Json::Word(name.text)]),
        ExprKind::Constructor(name, args) => node("cons", [Json::Word(name.text), list(args, expr)]),
        ExprKind::Call(name, args) => node("app", [Json::Word(name.text), list(args, expr)]),
    }
}

fn pattern<'s>(this: &Pattern<'s>) -> Json<'s> {
    match &*this.kind {
        PatternKind::Wildcard => node("pwild", []),
        PatternKind::Variable(name) => node("pvar", [Json::Word(name.text)]),
        PatternKind::Constructor(name, fields) => {
            node("pcons", [Json::Word(name.text), list(fields, pattern)])
        }
    }
}

fn write_value(value: &Json, depth: usize, out: &mut dyn Write) -> io::Result<()> {
    match value {
        Json::Word(word) => write!(out, "\"{word}\""),
        Json::List(items) if items.is_empty() => write!(out, "[]"),
        Json::List(items) => {
            for (index, item) in items.iter().enumerate() {
                write!(out, "{}\n{}", if index == 0 { '[' } else { ',' }, "   ".repeat(depth + 1))?;
                write_value(item, depth + 1, out)?;
            }
            write!(out, "\n{}]", "   ".repeat(depth))
        }
    }
}
