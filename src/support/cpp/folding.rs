//! Folds temporaries into their uses.
//!
//! A printer holds a temporary's expression back, and writes it where it is used. C++ leaves the order
//! of operands open, so one rule keeps that safe: what is held at one time may run in any order.
//! Whatever could tell the difference is released first, as an ordinary declaration.

/// Longer expressions are no easier to read than their temporaries.
const MAX_LENGTH: usize = 100;
const MAX_HELD: usize = 8;

/// Each may also do what those before it do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    None,
    /// Depends on memory that may change.
    Reads,
    Fails,
    Writes,
}

impl Effect {
    fn commutes_with(self, other: Self) -> bool {
        matches!(
            (self.min(other), self.max(other)),
            (Self::None, _) | (Self::Reads, Self::Reads | Self::Fails)
        )
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tightness {
    Logical,
    Comparison,
    Primary,
}

#[derive(Clone)]
pub struct Expr {
    pub text: String,
    pub effect: Effect,
    pub tightness: Tightness,
}

impl Expr {
    pub fn new(text: impl Into<String>, effect: Effect) -> Self {
        Self { text: text.into(), effect, tightness: Tightness::Primary }
    }

    /// The text, in parentheses if it binds less tightly than `needed`.
    pub fn as_tight_as(&self, needed: Tightness) -> String {
        if self.tightness < needed { format!("({})", self.text) } else { self.text.clone() }
    }

    pub fn is_short(&self) -> bool {
        self.text.len() <= MAX_LENGTH
    }
}

/// The temporaries that have been computed but not yet written, oldest first, with their uses to come.
pub struct Held<Temporary>(Vec<(Temporary, Expr, usize)>);

impl<Temporary> Default for Held<Temporary> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<Temporary: PartialEq> Held<Temporary> {
    /// The caller has made way for it. Only an expression that merely reads may have several uses.
    pub fn hold(&mut self, temporary: Temporary, expr: Expr, uses: usize) {
        self.0.push((temporary, expr, uses));
    }

    /// The expression for one use of a temporary, if it is held.
    pub fn take(&mut self, temporary: Temporary) -> Option<Expr> {
        let index = self.0.iter().position(|(held, ..)| *held == temporary)?;
        let (_, expr, uses) = &mut self.0[index];
        *uses -= 1;
        Some(if *uses > 0 { expr.clone() } else { self.0.remove(index).1 })
    }

    /// Releases what must be declared before code with this effect, which has taken its own operands.
    pub fn make_way(&mut self, effect: Effect) -> Vec<(Temporary, Expr)> {
        if self.0.len() >= MAX_HELD {
            return self.release_all();
        }
        let conflicting = self.0.extract_if(.., |(_, expr, _)| !expr.effect.commutes_with(effect));
        conflicting.map(|(temporary, expr, _)| (temporary, expr)).collect()
    }

    pub fn release_all(&mut self) -> Vec<(Temporary, Expr)> {
        self.0.drain(..).map(|(temporary, expr, _)| (temporary, expr)).collect()
    }
}
