//! Compiles rules to a decision tree (Maranget, "Compiling pattern matching to good decision trees").
//!
//! The rules `Zero, _` and `_, Zero` and `Suc(x), Suc(y)` become:
//!
//! ```text
//! first is Zero -> rule 0
//! first is Suc  -> second is Zero -> rule 1;  second is Suc -> rule 2;  else no match
//! else          -> second is Zero -> rule 1;  else no match
//! ```
//!
//! Nothing is tested twice, and a rule that is in no leaf can never match. The price is that a
//! tree can be exponential; then the rules are halved, and one half is tried after the other.

use indexmap::IndexMap;

use super::data::CtorId;
use crate::support::threshold::Threshold;

/// The work that a tree may take: this much, and this much more for each node of its patterns.
const BASE_FUEL: Threshold = Threshold { usual: 500, shrunk: 0..10 };
const FUEL_PER_NODE: Threshold = Threshold { usual: 16, shrunk: 0..2 };

pub enum Pattern {
    Any,
    /// Matches anything, as the next variable from the left.
    Bind,
    Ctor(CtorId, Vec<Pattern>),
}

/// A value that the tree can test. The first places are the arguments.
pub type Place = usize;

pub enum Tree {
    Rule(usize),
    NoMatch,
    Test {
        place: Place,
        arms: Vec<Arm>,
        default: Box<Tree>,
    },
    /// Tries the second tree where the first has no match.
    Either(Box<Tree>, Box<Tree>),
}

pub struct Arm {
    pub ctor: CtorId,
    pub fields: std::ops::Range<Place>,
    pub tree: Tree,
}

impl Pattern {
    fn size(&self) -> usize {
        if let Self::Ctor(_, fields) = self { 1 + fields.iter().map(Self::size).sum::<usize>() } else { 1 }
    }
}

impl Tree {
    pub fn each_rule(&self, visit: &mut impl FnMut(usize)) {
        match self {
            Self::Rule(rule) => visit(*rule),
            Self::NoMatch => {}
            Self::Test { arms, default, .. } => {
                arms.iter().map(|arm| &arm.tree).chain([&**default]).for_each(|tree| tree.each_rule(visit));
            }
            Self::Either(first, second) => [first, second].iter().for_each(|tree| tree.each_rule(visit)),
        }
    }
}

pub fn compile(arity: usize, rules: &[&[Pattern]]) -> Tree {
    Compiler { places: arity, fuel: 0 }.rules(rules, 0)
}

#[derive(Clone)]
struct Row<'p> {
    rule: usize,
    /// What is still to be tested, the leftmost last.
    tests: Vec<(Place, CtorId, &'p [Pattern])>,
}

impl<'p> Row<'p> {
    fn expect(&mut self, first: Place, patterns: &'p [Pattern]) {
        for (index, pattern) in patterns.iter().enumerate().rev() {
            if let Pattern::Ctor(ctor, fields) = pattern {
                self.tests.push((first + index, *ctor, fields));
            }
        }
    }
}

struct Compiler {
    places: usize,
    fuel: usize,
}

impl Compiler {
    fn rules(&mut self, rules: &[&[Pattern]], first_rule: usize) -> Tree {
        let size: usize = rules.iter().copied().flatten().map(Pattern::size).sum();
        self.fuel = if rules.len() == 1 { usize::MAX } else { BASE_FUEL.get() + FUEL_PER_NODE.get() * size };
        let row = |(patterns, rule)| {
            let mut row = Row { rule, tests: Vec::new() };
            row.expect(0, patterns);
            row
        };
        self.tree(rules.iter().copied().zip(first_rule..).map(row).collect()).unwrap_or_else(|| {
            let (front, back) = rules.split_at(rules.len() / 2);
            Tree::Either(
                self.rules(front, first_rule).into(),
                self.rules(back, first_rule + front.len()).into(),
            )
        })
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(work)?;
        Some(())
    }

    fn tree(&mut self, rows: Vec<Row>) -> Option<Tree> {
        let Some(first) = rows.first() else { return Some(Tree::NoMatch) };
        let Some(&(place, ..)) = first.tests.last() else { return Some(Tree::Rule(first.rule)) };

        let mut arms: IndexMap<CtorId, (std::ops::Range<Place>, Vec<Row>)> = IndexMap::new();
        let mut indifferent: Vec<Row> = Vec::new();
        for mut row in rows {
            let found = row.tests.iter().rposition(|test| test.0 == place);
            self.spend(1 + row.tests.len() - found.unwrap_or(0))?;
            if let Some(index) = found {
                let (_, ctor, patterns) = row.tests.remove(index);
                if !arms.contains_key(&ctor) {
                    self.spend(indifferent.iter().map(|row| 1 + row.tests.len()).sum())?;
                    arms.insert(ctor, (self.places..self.places + patterns.len(), indifferent.clone()));
                    self.places += patterns.len();
                }
                let (fields, rows) = &mut arms[&ctor];
                row.expect(fields.start, patterns);
                rows.push(row);
            } else {
                self.spend(arms.len() * (1 + row.tests.len()))?;
                arms.values_mut().for_each(|(_, rows)| rows.push(row.clone()));
                let hides_the_rest = row.tests.is_empty();
                indifferent.push(row);
                if hides_the_rest {
                    break;
                }
            }
        }
        let arms =
            arms.into_iter().map(|(ctor, (fields, rows))| Some(Arm { ctor, fields, tree: self.tree(rows)? }));
        Some(Tree::Test {
            place,
            arms: arms.collect::<Option<_>>()?,
            default: self.tree(indifferent)?.into(),
        })
    }
}
