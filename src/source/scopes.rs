//! Nested scopes, in which an inner name hides an outer one.

use rustc_hash::FxHashMap;

use super::{Diagnostic, Name, Span, closest};

pub struct Scopes<'s, Meaning> {
    /// For each name, its declarations in scope, each with the depth of its scope.
    by_name: FxHashMap<&'s str, Vec<(usize, Span, Meaning)>>,
    /// The names of each open scope.
    open: Vec<Vec<&'s str>>,
}

impl<Meaning> Default for Scopes<'_, Meaning> {
    fn default() -> Self {
        Self { by_name: FxHashMap::default(), open: vec![Vec::new()] }
    }
}

impl<'s, Meaning: Copy> Scopes<'s, Meaning> {
    pub fn enter(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn leave(&mut self) {
        for name in self.open.pop().unwrap_or_default() {
            self.by_name.entry(name).or_default().pop();
        }
    }

    pub fn is_outermost(&self) -> bool {
        self.open.len() == 1
    }

    /// A second declaration in one scope is refused, and the first stays.
    pub fn declare(&mut self, name: Name<'s>, meaning: Meaning) -> Result<(), Diagnostic> {
        let (depth, declarations) = (self.open.len(), self.by_name.entry(name.text).or_default());
        if let Some(&(_, first, _)) = declarations.last().filter(|last| last.0 == depth) {
            return Err(Diagnostic::error(name.span, format!("`{name}` is declared twice"))
                .secondary(first, "first here"));
        }
        declarations.push((depth, name.span, meaning));
        self.open[depth - 1].push(name.text);
        Ok(())
    }

    /// Where the name was declared, and as what.
    pub fn get(&self, name: &str) -> Option<(Span, Meaning)> {
        self.by_name.get(name)?.last().map(|&(_, span, meaning)| (span, meaning))
    }

    pub fn undeclared(&self, name: Name, earlier_errors: usize) -> Diagnostic {
        let visible = self.open.iter().flatten().copied();
        Diagnostic::error(name.span, format!("`{name}` is not declared")).suggest(closest(
            name.text,
            visible,
            earlier_errors,
        ))
    }
}
