//! Constructors that are probably misspelt, or have a field too many or too few.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::functional::data::{Ctor, CtorId, Data};
use crate::lang::avalancha::checked::{CtorUse, ExprKind, Program};
use crate::source::{Diagnostic, Diagnostics, Span, count, shorten};

/// A constructor is common when it is written this often.
const COMMON: usize = 3;
/// Short names, such as `A` and `B`, are all one slip from each other.
const MIN_NAME_LENGTH: usize = 3;
/// Keeps the search linear in a generated program with thousands of constructors.
const MAX_COMMON_CTORS: usize = 200;

/// A term of such a constructor fits no pattern, and such a pattern fits no term.
pub fn odd_arities(program: &Program) -> Diagnostics {
    let ctors = &program.data.ctors;
    // By name, and then by whether it is a pattern: the first use of each arity.
    let mut firsts: FxHashMap<&str, [Vec<(CtorId, Span)>; 2]> = FxHashMap::default();
    let mut seen = FxHashSet::default();
    for &CtorUse { ctor, span, is_pattern } in &program.ctor_uses {
        if seen.insert((ctor, is_pattern)) {
            firsts.entry(&ctors[ctor].name).or_default()[usize::from(is_pattern)].push((ctor, span));
        }
    }
    let warning = |(odd, span): (CtorId, Span), (usual, other): (CtorId, Span), others: &str| {
        let (name, fields) = (shorten(&ctors[odd].name), count(ctors[odd].arity, "field"));
        Diagnostic::warning(span, format!("`{name}` has {fields} here, but in no {others}"))
            .secondary(other, format!("this one has {}", ctors[usual].arity))
            .help("a pattern matches only a term with as many fields")
    };
    let mut warnings = Vec::new();
    for [terms, patterns] in firsts.values().filter(|uses| uses.iter().all(|some| !some.is_empty())) {
        let unmatched = terms.iter().filter(|term| !seen.contains(&(term.0, true)));
        warnings.extend(unmatched.map(|&term| warning(term, patterns[0], "pattern")));
        let matched = terms.iter().find(|term| seen.contains(&(term.0, true)));
        let unbuilt = patterns.iter().filter(|pattern| !seen.contains(&(pattern.0, false)));
        warnings.extend(unbuilt.filter_map(|&pattern| Some(warning(pattern, *matched?, "term"))));
    }
    warnings
}

/// `Length(rest)` inside `length`, which is written nowhere else, is meant as a call.
pub fn capitalised_calls(program: &Program) -> Diagnostics {
    let mut uses = program.data.ctors.map(|_| 0);
    program.ctor_uses.iter().for_each(|used| uses[used.ctor] += 1);
    let mut warnings = Vec::new();
    for function in program.functions.iter() {
        // A function that only builds the constructor of its own name is a common way to give it a contract.
        let inner = function.rules.iter().flat_map(|rule| rule.body.arguments());
        inner.for_each(|part| {
            part.each(&mut |expr| {
                let ExprKind::Constructor(ctor, fields) = &expr.kind else { return };
                let (name, start) = (&program.data.ctors[*ctor].name, expr.span.range().start);
                if uses[*ctor] == 1
                    && !fields.is_empty()
                    && fields.len() == function.arity
                    && name.eq_ignore_ascii_case(function.name.text)
                {
                    let message = format!(
                        "`{}` starts with a capital, so it builds a term and calls nothing",
                        shorten(name)
                    );
                    warnings.push(
                        Diagnostic::warning(Span::new(start, start + name.len()), message)
                            .suggest(Some(function.name.text)),
                    );
                }
            })
        });
    }
    warnings
}

pub fn misspelt(program: &Program) -> Diagnostics {
    let ctors = &program.data.ctors;
    let mut uses = ctors.map(|_| 0);
    program.ctor_uses.iter().for_each(|used| uses[used.ctor] += 1);
    // The language itself uses these two.
    [Data::TRUE, Data::FALSE].into_iter().for_each(|ctor| uses[ctor] += COMMON);
    let mut common: Vec<_> = ctors.ids().filter(|&ctor| uses[ctor] >= COMMON).collect();
    common.sort_by_key(|&ctor| std::cmp::Reverse(uses[ctor]));
    common.truncate(MAX_COMMON_CTORS);

    let once = program.ctor_uses.iter().filter(|used| uses[used.ctor] == 1);
    let warnings = once.filter_map(|&CtorUse { ctor: rare, span, .. }| {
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
    // So is `Var` beside `Val`: another letter makes another short word, and another first letter any.
    let differing = || a.bytes().zip(b.bytes()).filter(|(a, b)| !a.eq_ignore_ascii_case(b)).count();
    let is_another_word =
        a.len() == b.len() && differing() == 1 && (a.len() == MIN_NAME_LENGTH || a[..1] != b[..1]);
    rare.arity == common.arity
        && !is_another_word
        && (MIN_NAME_LENGTH..100).contains(&b.len())
        && a.len().abs_diff(b.len()) <= 1
        && stem(a) != stem(b)
        && (a.eq_ignore_ascii_case(b) || strsim::osa_distance(a, b) == 1)
}
