//! A constant for each combination of some constructors without fields.

use super::atom::{Atom, CtorId};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Lookup {
    /// For each argument, the constructors that it can be, in order.
    pub axes: Vec<Vec<CtorId>>,
    /// In the order of [`combinations`].
    pub values: Vec<Atom>,
}

impl Lookup {
    /// `None` unless each argument is a constant on its axis.
    pub fn value(&self, args: &[Atom]) -> Option<Atom> {
        let step = |index: usize, (axis, &arg): (&Vec<CtorId>, &Atom)| {
            Some(index * axis.len() + axis.iter().position(|&ctor| Atom::Nullary(ctor) == arg)?)
        };
        self.axes.iter().zip(args).try_fold(0, step).map(|index| self.values[index])
    }

    /// Whether some values of the other arguments decide the result.
    pub fn may_ignore(&self, param: usize) -> bool {
        combinations(&self.axes).into_iter().zip(&self.values).any(|(mut args, &value)| {
            self.axes[param].iter().all(|&other| {
                args[param] = Atom::Nullary(other);
                self.value(&args) == Some(value)
            })
        })
    }
}

/// The constructors from an axis's first to its last. At run time, each of them takes a place.
pub fn span(axis: &[CtorId]) -> impl ExactSizeIterator<Item = CtorId> + use<> {
    (axis[0].0..axis[axis.len() - 1].0 + 1).map(CtorId)
}

/// Each way to take one constructor from every axis. The last axis runs fastest.
pub fn combinations(axes: &[Vec<CtorId>]) -> Vec<Vec<Atom>> {
    axes.iter().fold(vec![Vec::new()], |starts, axis| {
        let extended = |start: &[Atom], ctor| [start, &[Atom::Nullary(ctor)]].concat();
        starts.iter().flat_map(|start| axis.iter().map(|&ctor| extended(start, ctor))).collect()
    })
}
