//! What a proof speaks of: terms, their shapes, and the rules of the functions that are known to end.
//!
//! A term means its value with no contract checked. Only a function that ends on all arguments may
//! stand in a term, so each term has a value, and each rule that applies is an equation.

mod ending;
mod recognise;
mod results;
mod rules;
mod shape;
mod term;

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use crate::functional::data::CtorId;
use crate::functional::ir::FunId;
use crate::lang::avalancha::checked::Program;
use crate::support::ids::IdVec;
pub use results::Instance;
use results::Results;
pub use rules::{Choice, Test};
pub use shape::{Shape, Shapes};
use term::Terms;
pub use term::{Fact, Head, Term};

pub struct Logic<'p> {
    pub program: &'p Program<'p>,
    pub shapes: Shapes,
    /// Whether each call of the function ends, if no contract is checked.
    pub ends: IdVec<FunId, bool>,
    terms: RefCell<Terms>,
    results: RefCell<Results>,
}

impl<'p> Logic<'p> {
    /// Any guess at the `recursive_fields` is sound. A good one gives precise shapes.
    pub fn new(program: &'p Program<'p>, recursive_fields: FxHashSet<(CtorId, usize)>) -> Self {
        let (shapes, ends) = (Shapes::new(recursive_fields), ending::ends(program));
        Self { program, shapes, ends, terms: RefCell::default(), results: RefCell::default() }
    }

    pub fn arity(&self, ctor: CtorId) -> usize {
        self.program.data.ctors.get(ctor.0 as usize).map_or(0, |ctor| ctor.arity)
    }
}
