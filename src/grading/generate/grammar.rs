//! Reads the tables that programs are generated from, one for each language.
//!
//! A line `SORT*WEIGHT/LEVEL FEATURE: TEMPLATE` is one way to write a sort. Each program uses some of the
//! features: `-` is always among them, and one that ends in `!` is what only avac's definition decides.
//! The level says how tightly the result binds.
//!
//! | In a template | Is |
//! | --- | --- |
//! | `«sort»`, `«sort:5»` | Something of that sort; in parentheses if its level is below 5 |
//! | `«sort*»`, `«sort*;»` | One or more; with `;` between them |
//! | `⟦...⟧` | A part that shrinking may leave out |
//! | `«=sort»` | A name in scope. Without one, the line does not apply |
//! | `«+sort»`, `«~»` | A new variable; one that is not in scope yet |
//! | `«+»`, `«~f»`, `«~t»`, `«~c»` | A new name that hides no other: a function's, a type's, a counter's |
//! | `«2»` | The template's second new name, again |
//! | `«@sort»`, `«@2:sort»`, `«@@sort»` | Puts the first, the second or the latest new name in scope |
//! | `«(»`, `«)»` | The start and the end of a scope |
//!
//! `%T = a b` makes each line that holds `%T` one for `a` and one for `b`. `alike a b` says that each
//! may stand for the other, and `flaws a` that a `flaw`, which breaks one rule, may stand among `a`s.

use rustc_hash::FxHashMap;

use crate::lang::Language;

pub enum Step {
    Text(String),
    Hole {
        sort: String,
        level: u8,
    },
    List {
        sort: String,
        separator: &'static str,
    },
    Optional(Vec<Step>),
    Use(String),
    /// With the first letter of a plain name. Only an `x` may hide another.
    Declare(char),
    Repeat(usize),
    /// `None` is the latest name.
    Reveal(Option<usize>, String),
    Enter,
    Leave,
}

pub struct Production {
    pub weight: usize,
    pub level: Option<u8>,
    pub feature: String,
    pub steps: Vec<Step>,
}

#[derive(Default)]
pub struct Grammar {
    pub sorts: FxHashMap<String, Vec<Production>>,
    pub alike: Vec<String>,
    pub flawed_list: String,
}

impl Grammar {
    pub fn of(language: Language) -> Self {
        let text = match language {
            Language::Avalancha => include_str!("avalancha.grammar"),
            Language::Flecha => include_str!("flecha.grammar"),
            Language::Tiny => include_str!("tiny.grammar"),
            Language::Setc => include_str!("setc.grammar"),
            Language::Cabs => include_str!("cabs.grammar"),
        };
        let (mut grammar, mut macros) = (Self::default(), Vec::new());
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            match line.split(' ').collect::<Vec<_>>()[..] {
                [name, "=", ref values @ ..] => macros.push((name, values.to_vec())),
                ["alike", ref sorts @ ..] => {
                    grammar.alike = sorts.iter().map(|sort| sort.to_string()).collect()
                }
                ["flaws", sort] => grammar.flawed_list = sort.into(),
                _ => expanded(line, &macros).iter().for_each(|line| grammar.add(line)),
            }
        }
        grammar
    }

    fn add(&mut self, line: &str) {
        let (head, template) = line.split_once(':').expect("a line has a template");
        let (head, feature) = head.split_once(' ').expect("a line has a feature");
        let (head, level) = suffixed(head, '/');
        let (sort, weight) = suffixed(head, '*');
        let steps = steps(&mut template.trim());
        let production =
            Production { weight: weight.map_or(1, usize::from), level, feature: feature.into(), steps };
        self.sorts.entry(sort.into()).or_default().push(production);
    }
}

fn expanded(line: &str, macros: &[(&str, Vec<&str>)]) -> Vec<String> {
    match macros.iter().find(|(name, _)| line.contains(name)) {
        Some((name, values)) => {
            values.iter().flat_map(|value| expanded(&line.replace(name, value), macros)).collect()
        }
        None => vec![line.into()],
    }
}

fn suffixed(text: &str, sign: char) -> (&str, Option<u8>) {
    text.split_once(sign).map_or((text, None), |(start, number)| (start, number.parse().ok()))
}

/// Reads up to the end, or past a `⟧`.
fn steps(rest: &mut &str) -> Vec<Step> {
    let mut found = Vec::new();
    loop {
        let (text, after) = rest.split_at(rest.find(['«', '⟦', '⟧']).unwrap_or(rest.len()));
        found.extend((!text.is_empty()).then(|| Step::Text(text.into())));
        let mut letters = after.chars();
        let sign = letters.next();
        *rest = letters.as_str();
        match sign {
            Some('⟦') => found.push(Step::Optional(steps(rest))),
            Some('«') => {
                let (hole, after) = rest.split_once('»').expect("a hole is closed");
                *rest = after;
                found.extend(hole_steps(hole));
            }
            _ => return found,
        }
    }
}

fn hole_steps(hole: &str) -> Vec<Step> {
    let step = match hole.split_at(1) {
        ("(", _) => Step::Enter,
        (")", _) => Step::Leave,
        ("=", sort) => Step::Use(sort.into()),
        ("+", "") => Step::Declare('f'),
        ("+", sort) => return vec![Step::Declare('x'), Step::Reveal(None, sort.into())],
        ("~", letter) => Step::Declare(letter.chars().next().unwrap_or('x')),
        ("@", rest) => match (rest.strip_prefix('@'), rest.split_once(':')) {
            (Some(sort), _) => Step::Reveal(None, sort.into()),
            (_, Some((number, sort))) => Step::Reveal(number.parse().ok(), sort.into()),
            _ => Step::Reveal(Some(1), rest.into()),
        },
        _ => match (hole.parse(), hole.split_once('*'), suffixed(hole, ':')) {
            (Ok(number), ..) => Step::Repeat(number),
            (_, Some((sort, separator)), _) => {
                Step::List { sort: sort.into(), separator: if separator == ";" { "; " } else { " " } }
            }
            (_, _, (sort, level)) => Step::Hole { sort: sort.into(), level: level.unwrap_or(0) },
        },
    };
    vec![step]
}
