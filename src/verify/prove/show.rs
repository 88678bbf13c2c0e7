//! Writes terms, claims and shapes in Avalancha's syntax.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::logic::{Fact, Head, Logic, Shape, Term, Test};
use crate::functional::data::{CtorId, Data};
use crate::support::text::comma_separated;

/// Of a goal that is still worth reading, in names.
const MAX_WEIGHT: u32 = 200;

pub fn replaced_if_short(logic: &Logic, facts: &[Fact], pair: (Term, Term)) -> Option<Vec<Fact>> {
    Some(logic.replace_in(facts, &[pair])).filter(|facts| logic.weight(facts) <= MAX_WEIGHT)
}

/// Gives each variable a name when it is first shown.
pub struct Names<'n> {
    logic: &'n Logic<'n>,
    given: FxHashMap<Term, String>,
}

impl<'n> Names<'n> {
    pub fn new(logic: &'n Logic<'n>) -> Self {
        Self { logic, given: FxHashMap::default() }
    }

    fn built(&self, ctor: CtorId, fields: impl IntoIterator<Item = impl ToString>) -> String {
        let (name, fields) = (&self.logic.program.data.ctors[ctor].name, comma_separated(fields));
        if fields.is_empty() { name.clone() } else { format!("{name}({fields})") }
    }

    pub fn term(&mut self, term: Term) -> String {
        let args: Vec<String> = self.logic.args(term).iter().map(|&arg| self.term(arg)).collect();
        match self.logic.head(term) {
            Head::Variable(_, shape) => self.variable(term, shape),
            Head::Ctor(ctor) => self.built(ctor, args),
            Head::Call(function) => {
                format!("{}({})", self.logic.program.functions[function].name, args.join(", "))
            }
        }
    }

    /// Numerals are `n`, and lists and trees `xs`.
    fn variable(&mut self, variable: Term, shape: Shape) -> String {
        let (logic, ctors) = (self.logic, self.logic.shapes.ctors(shape).unwrap_or_default());
        let nests =
            |&ctor: &CtorId| (0..logic.arity(ctor)).any(|index| logic.shapes.is_recursive(ctor, index));
        let letters = match ctors.into_iter().filter(nests).map(|ctor| logic.arity(ctor)).max() {
            None => ["x", "y", "z", "w"],
            Some(1) => ["n", "m", "k", "j"],
            Some(_) => ["xs", "ys", "zs", "ws"],
        };
        let suffixes = [String::new()].into_iter().chain((2..).map(|number: usize| number.to_string()));
        let mut names = suffixes.flat_map(|suffix| letters.map(|letter| format!("{letter}{suffix}")));
        let free = names.find(|name| !self.given.values().any(|given| given == name)).unwrap_or_default();
        self.given.entry(variable).or_insert(free).clone()
    }

    pub fn fact(&mut self, fact: Fact) -> String {
        match fact {
            Fact::Equal(a, b) if self.logic.ctor_of(b) == Some(Data::TRUE) => self.term(a),
            Fact::Equal(a, b) => format!("{} == {}", self.term(a), self.term(b)),
            Fact::Differ(a, b) => format!("not {}", self.fact(Fact::Equal(a, b))),
            Fact::IsNot(term, ctor) => {
                format!("not {} == {}", self.term(term), self.built(ctor, vec!["_"; self.logic.arity(ctor)]))
            }
        }
    }

    /// With the patterns in place of their variables, and without what goes without saying.
    fn tidied(&self, facts: &[Fact]) -> Vec<Fact> {
        let (logic, mut facts) = (self.logic, facts.to_vec());
        let pattern = |fact: &Fact| match *fact {
            Fact::Equal(a, b)
                if logic.is_variable(a)
                    && logic.ctor_of(b).is_some()
                    && !logic.subterms([b]).contains(&a) =>
            {
                Some((a, b))
            }
            _ => None,
        };
        while let Some(next) =
            facts.iter().find_map(pattern).and_then(|pair| replaced_if_short(logic, &facts, pair))
        {
            facts = next;
        }
        let equations: Vec<Fact> =
            facts.iter().copied().filter(|fact| matches!(fact, Fact::Equal(..))).collect();
        facts.retain(|&fact| match fact {
            Fact::IsNot(term, ctor) => !matches!(logic.test(term, ctor, &equations), Test::No),
            Fact::Equal(a, b) => {
                a != b && !(b == logic.truth(true) && logic.shape_of(a) == logic.shape_of(b))
            }
            Fact::Differ(..) => true,
        });
        facts
    }

    /// That the facts cannot all hold, as an implication. Its conclusion is the largest that reads well.
    pub fn claim(&mut self, facts: &[Fact]) -> String {
        let (logic, facts) = (self.logic, self.tidied(facts));
        let is_truth =
            |term: Term| logic.shapes.ctors(logic.shape_of(term)) == Some(vec![Data::FALSE, Data::TRUE]);
        let conclusion = |fact: Fact| match fact {
            Fact::Equal(a, b) if logic.ctor_of(b) == Some(Data::FALSE) && is_truth(a) => {
                Some(Fact::Equal(a, logic.truth(true)))
            }
            _ => fact.opposite(),
        };
        let rank = |&(_, &fact): &(usize, &Fact)| {
            (
                matches!(conclusion(fact), Some(Fact::Equal(..))),
                fact.sides().into_iter().map(|side| logic.size(side)).max(),
            )
        };
        let last = facts
            .iter()
            .enumerate()
            .max_by_key(rank)
            .and_then(|(index, &fact)| Some((index, conclusion(fact)?)));
        let others = facts.iter().enumerate().filter(|one| Some(one.0) != last.map(|last| last.0));
        let conditions = others.map(|(_, &fact)| self.fact(fact)).collect::<Vec<_>>().join(" and ");
        let conclusion = last.map_or("false".into(), |last| self.fact(last.1));
        if conditions.is_empty() { conclusion } else { format!("{conditions} imp {conclusion}") }
    }

    /// As a grammar, such as `f(s1, _), where s1 = Zero | Suc(s1)`.
    pub fn shapes(&self, function: &str, params: &[Shape]) -> String {
        let mut numbered = IndexSet::new();
        let name = |shape: Shape, numbered: &mut IndexSet<Shape>| match shape {
            Shape::ANY => "_".into(),
            _ => format!("s{}", numbered.insert_full(shape).0 + 1),
        };
        let call = format!(
            "{function}({})",
            comma_separated(params.iter().map(|&shape| name(shape, &mut numbered)))
        );
        let mut rules = Vec::new();
        while let Some(&shape) = numbered.get_index(rules.len()) {
            let case = |ctor: CtorId| {
                let fields =
                    (0..self.logic.arity(ctor)).map(|index| self.logic.shapes.field(shape, ctor, index));
                self.built(ctor, fields.map(|field| name(field, &mut numbered)))
            };
            let cases: Vec<String> =
                self.logic.shapes.ctors(shape).unwrap_or_default().into_iter().map(case).collect();
            rules.push(format!("s{} = {}", rules.len() + 1, cases.join(" | ")));
        }
        format!("{call}, where {}", rules.join("; "))
    }
}
