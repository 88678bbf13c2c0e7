//! A part of a suite, for one of several machines.

use std::str::FromStr;

/// The `number`th of `count` equal parts of a suite.
#[derive(Clone, Copy)]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    pub fn select<T>(self, cases: &mut Vec<T>) {
        let mut numbers = (1..=self.count).cycle();
        cases.retain(|_| numbers.next() == Some(self.number));
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(number, count): (&str, &str)| {
            Some(Self { number: number.parse().ok()?, count: count.parse().ok()? })
        };
        let shard = text.split_once('/').and_then(parse);
        shard.filter(|shard| (1..=shard.count).contains(&shard.number)).ok_or("write K/N, with K from 1 to N")
    }
}
