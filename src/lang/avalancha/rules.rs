//! The course's static rules, R01 to R04.

use rustc_hash::FxHashMap;

use super::ast::{Function, Pattern, PatternKind, Program, Rule};
use crate::source::{Diagnostic, Diagnostics, Name, count};

pub fn check(program: &Program) -> Diagnostics {
    let mut errors = repeats(program.functions.iter().map(|function| function.name), |name| {
        (format!("the function `{name}` is defined twice (R02)"), "keep all its rules under one `fun`")
    });
    for function in &program.functions {
        errors.extend(arities(function));
        if let Some(signature) = &function.signature {
            let names = signature.params.iter().chain([&signature.result]).copied();
            errors.extend(repeats(names.filter(|name| name.text != "_"), |name| {
                (format!("`{name}` occurs twice in this signature (R04)"), "rename one, or write `_`")
            }));
        }
        for rule in &function.rules {
            let mut variables = Vec::new();
            rule.patterns.iter().for_each(|pattern| collect_variables(pattern, &mut variables));
            errors.extend(repeats(variables, |name| {
                (
                    format!("`{name}` occurs twice in the patterns of this rule (R03)"),
                    "a pattern cannot test two values for equality",
                )
            }));
        }
    }
    errors
}

fn arities(function: &Function) -> Diagnostics {
    let (arity, name) = (function.arity(), function.name);
    let (reference, what) = match (&function.signature, function.rules.first()) {
        (Some(signature), _) => (signature.span, "the signature"),
        (None, Some(first)) => (first.head, "the first rule"),
        (None, None) => return Vec::new(),
    };
    let error = |rule: &Rule| {
        let found = count(rule.patterns.len(), "pattern");
        Diagnostic::error(
            rule.head,
            format!("`{name}` takes {}, but this rule has {found} (R01)", count(arity, "argument")),
        )
        .secondary(reference, format!("{what} has {arity}"))
    };
    function.rules.iter().filter(|rule| rule.patterns.len() != arity).map(error).collect()
}

fn collect_variables<'s>(pattern: &Pattern<'s>, variables: &mut Vec<Name<'s>>) {
    match &*pattern.kind {
        PatternKind::Wildcard => {}
        PatternKind::Variable(name) => variables.push(*name),
        PatternKind::Constructor(_, fields) => {
            fields.iter().for_each(|field| collect_variables(field, variables))
        }
    }
}

fn repeats<'s>(
    names: impl IntoIterator<Item = Name<'s>>,
    explain: impl Fn(Name) -> (String, &'static str),
) -> Diagnostics {
    let mut firsts = FxHashMap::default();
    let repeat = |name: Name<'s>| {
        let first = *firsts.entry(name.text).or_insert(name.span);
        (first != name.span).then(|| {
            let (message, help) = explain(name);
            Diagnostic::error(name.span, message).secondary(first, "first here").help(help)
        })
    };
    names.into_iter().filter_map(repeat).collect()
}
