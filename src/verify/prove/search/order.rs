//! Decides which side of an equation is the simpler: a lexicographic path order.

use std::cmp::Ordering;

use super::Search;
use crate::verify::prove::logic::{Head, Term};
use crate::verify::prove::roles::Rank;

impl Search<'_> {
    pub(super) fn is_above(&self, a: Term, b: Term) -> bool {
        if a == b || !self.fuel.spend(1) {
            return false;
        }
        let (left, right) = (self.logic.args(a), self.logic.args(b));
        let has_part_as_high = |parts: &[Term]| parts.iter().any(|&part| part == b || self.is_above(part, b));
        let is_above_all = |parts: &[Term]| parts.iter().all(|&part| self.is_above(a, part));
        match self.rank(a).cmp(&self.rank(b)) {
            Ordering::Greater => is_above_all(&right),
            Ordering::Less => has_part_as_high(&left),
            Ordering::Equal => match left.iter().zip(&*right).position(|(a, b)| a != b) {
                Some(first) if self.is_above(left[first], right[first]) => is_above_all(&right[first + 1..]),
                first => first.is_some_and(|first| has_part_as_high(&left[first + 1..])),
            },
        }
    }

    fn rank(&self, term: Term) -> (u8, Rank, u32) {
        match self.logic.head(term) {
            Head::Ctor(ctor) if self.logic.size(term) == 1 => (0, Rank::default(), ctor.0),
            Head::Variable(number, _) => (1, Rank::default(), number),
            Head::Ctor(ctor) => (2, Rank::default(), ctor.0),
            Head::Call(function) => (3, self.roles.ranks[function], function.0),
        }
    }
}
