//! Warnings about programs that are legal, but probably not what was meant.

use super::checked::{Function, Program};
use crate::functional::data::{Ctor, Data};
use crate::source::{Diagnostic, Diagnostics};

/// A constructor is common when it is written this often.
const COMMON: usize = 3;
/// Short names, such as `A` and `B`, are all one slip from each other.
const MIN_NAME_LENGTH: usize = 3;
/// Keeps the search linear in a generated program with thousands of constructors.
const MAX_COMMON_CTORS: usize = 200;

pub fn lint(program: &Program) -> Diagnostics {
    program.functions.iter().flat_map(unreachable_rules).chain(misspelt_ctors(program)).collect()
}

fn unreachable_rules(function: &Function) -> Diagnostics {
    let mut is_reached = vec![false; function.rules.len()];
    function.matcher.each_rule(&mut |rule| is_reached[rule] = true);
    let unreached = function.rules.iter().zip(is_reached).filter(|(_, is_reached)| !is_reached);
    let warning = |head| {
        Diagnostic::warning(head, "this rule can never match").help("an earlier rule takes all that it would")
    };
    unreached.map(|(rule, _)| warning(rule.head)).collect()
}

fn misspelt_ctors(program: &Program) -> Diagnostics {
    let ctors = &program.data.ctors;
    let mut uses = ctors.map(|_| 0);
    program.ctor_uses.iter().for_each(|&(ctor, _)| uses[ctor] += 1);
    // The language itself uses these two.
    [Data::TRUE, Data::FALSE].into_iter().for_each(|ctor| uses[ctor] += COMMON);
    let mut common: Vec<_> = ctors.ids().filter(|&ctor| uses[ctor] >= COMMON).collect();
    common.sort_by_key(|&ctor| std::cmp::Reverse(uses[ctor]));
    common.truncate(MAX_COMMON_CTORS);

    let once = program.ctor_uses.iter().filter(|&&(ctor, _)| uses[ctor] == 1);
    let warnings = once.filter_map(|&(rare, span)| {
        let meant = common.iter().map(|&ctor| &ctors[ctor]).find(|common| is_slip(&ctors[rare], common))?;
        let message = format!("the constructor `{}` is used only here", ctors[rare].name);
        Some(Diagnostic::warning(span, message).suggest(Some(&meant.name)))
    });
    warnings.collect()
}

fn is_slip(rare: &Ctor, common: &Ctor) -> bool {
    let (a, b) = (rare.name.as_str(), common.name.as_str());
    // `Row1` beside `Row2` is a series, not a slip.
    let stem = |name| str::trim_end_matches(name, |letter: char| letter.is_ascii_digit());
    rare.arity == common.arity
        && (MIN_NAME_LENGTH..100).contains(&b.len())
        && a.len().abs_diff(b.len()) <= 1
        && stem(a) != stem(b)
        && (a.eq_ignore_ascii_case(b) || strsim::osa_distance(a, b) == 1)
}
