//! The sizes at which the compiler changes its method.
//!
//! No result may depend on one. So that small programs test that, a build with debug assertions
//! reads `AVAC_SHRINK=SEED`, and gives about half of the thresholds a small value chosen by the seed.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;
use std::sync::LazyLock;

static SEED: LazyLock<Option<u64>> = LazyLock::new(|| std::env::var("AVAC_SHRINK").ok()?.parse().ok());

pub struct Threshold {
    pub usual: usize,
    pub shrunk: Range<usize>,
}

/// Whether the tests have asked for small thresholds, which the runtime has too.
pub fn are_shrunk() -> bool {
    cfg!(debug_assertions) && SEED.is_some()
}

impl Threshold {
    pub fn get(&self) -> usize {
        if !are_shrunk() {
            return self.usual;
        }
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        let dice = hasher.hash_one((*SEED, self.usual, &self.shrunk)) as usize;
        if dice.is_multiple_of(2) { self.usual } else { self.shrunk.start + dice / 2 % self.shrunk.len() }
    }
}
