//! Prints a `Case` with the cheapest tests that the value's sort allows.

use super::Body;
use crate::functional::analysis::sort::{Shape, Sort};
use crate::functional::cpp::ops::Operand;
use crate::functional::data::{CtorId, Data, Role};
use crate::functional::ir::{Block, Case};
use crate::support::threshold::Threshold;

const MAX_CHAINED_TESTS: Threshold = Threshold { usual: 3, shrunk: 0..2 };
/// C++ compilers limit how deep braces may nest.
const DEEP: Threshold = Threshold { usual: 30, shrunk: 0..3 };

impl<'p> Body<'_, 'p> {
    /// Every arm ends by leaving, so the last one needs neither a test nor braces.
    pub(super) fn case(&mut self, case: &'p Case) {
        let ctors = &self.printer.program.data.ctors;
        let mut arms: Vec<(CtorId, &'p Block)> = case.arms.iter().map(|(ctor, arm)| (*ctor, arm)).collect();
        arms.sort_by_key(|&(ctor, _)| ctors[ctor].arity > 0);
        let Some(last) = case.default.as_deref().or_else(|| arms.pop().map(|(_, arm)| arm)) else { return };

        let flattened = self.arm_to_flatten(&arms, last);
        let is_tested_once = arms.len() == 1 && flattened.is_none();
        let mut on = if is_tested_once { self.take(case.on).0 } else { self.operand(case.on) };
        self.release_all();
        if on.sort.is_empty() {
            on.sort = Sort::Any;
        }
        if let Some(largest) = flattened {
            let (ctor, arm) = arms.remove(largest);
            let test = self.test(&on, ctor);
            self.out.open(format!("if (!({test})) {{"));
            self.dispatch(on, &arms, last);
            self.out.close("}");
            return self.block(arm);
        }
        self.dispatch(on, &arms, last);
    }

    fn arm_to_flatten(&self, arms: &[(CtorId, &Block)], last: &Block) -> Option<usize> {
        let sizes = arms.iter().filter(|_| self.depth > DEEP.get()).map(|(_, arm)| arm.size());
        sizes.zip(0..).max().filter(|&(size, _)| size > last.size()).map(|(_, index)| index)
    }

    fn dispatch(&mut self, mut on: Operand, arms: &[(CtorId, &'p Block)], last: &'p Block) {
        let data = &self.printer.program.data;
        let is_chained = |&(ctor, _): &(CtorId, &Block)| {
            arms.len() <= MAX_CHAINED_TESTS.get() || data.ctors[ctor].role != Role::Plain
        };
        let (chained, switched): (Vec<_>, Vec<_>) = arms.iter().copied().partition(is_chained);
        for (ctor, arm) in chained {
            let test = self.test(&on, ctor);
            self.braced(&format!("if ({test}) {{"), arm);
            on.sort = on.sort.without(&[ctor]);
        }
        if !switched.is_empty() {
            let is_atom = |shape: Shape| shape.ctor().is_some_and(|ctor| data.is_bare(ctor));
            let key = match &on.sort {
                sort if sort.all(is_atom) => "shape_of_atom",
                sort if sort.all(|shape| shape.is_always_node(data)) => "shape_of_node",
                _ => "shape_of",
            };
            self.out.open(format!("switch ({key}({})) {{", on.text));
            for (ctor, arm) in switched {
                let name = &self.printer.ctor_names[ctor];
                self.braced(&format!("case {}: {{  // {name}", ctor.0), arm);
            }
            self.out.close("}");
        }
        self.block(last);
    }

    fn test(&mut self, Operand { text, sort }: &Operand, ctor: CtorId) -> String {
        let data = &self.printer.program.data;
        let is_only_node = sort.all(|shape| !shape.may_be_node(data) || shape == Shape::Ctor(ctor));
        let condition = text.strip_prefix("truth(").and_then(|rest| rest.strip_suffix(')'));
        match (condition, ctor) {
            (Some(condition), Data::TRUE) => return condition.into(),
            (Some(condition), Data::FALSE) => return format!("!({condition})"),
            _ => {}
        }
        match data.successor_of(ctor) {
            Some(family) if sort.has(Shape::Odd(ctor)) => {
                format!("{}::is_successor({text})", self.printer.numerals(family))
            }
            Some(family) => format!("{}::is_positive({text})", self.printer.numerals(family)),
            None if data.is_digit(ctor) => {
                let are_digits = sort.all(|shape| shape.ctor().is_some_and(|ctor| data.is_digit(ctor)));
                let test = if are_digits { "first_is" } else { "starts_with" };
                format!("Digits::{test}({text}, {})", self.printer.ctor(ctor))
            }
            None if data.ctors[ctor].arity == 0 => format!("{text} == {}", self.printer.ctor(ctor)),
            None if is_only_node && sort.has_ctor(ctor) => format!("is_node({text})"),
            None if sort.all(|shape| shape.is_always_node(data)) => {
                format!("tag_of({text}) == {}", self.printer.ctor(ctor))
            }
            None => format!("has_tag({text}, {})", self.printer.ctor(ctor)),
        }
    }
}
