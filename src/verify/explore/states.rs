//! The states that have been met. Their hashes spread them over shards, which the cores fill side by side.
//!
//! A state gets its number afterwards, in the order of the search, so no number depends on the cores.

use std::sync::Mutex;

use super::interner::{Interner, hash_of, pack};
use super::state::State;
use crate::system::parallel;

const SHARDS: usize = 32;
const UNNUMBERED: u32 = u32::MAX;

#[derive(Default)]
pub struct States {
    shards: [Shard; SHARDS],
    /// For each state, its shard and its place there.
    homes: Vec<u8>,
    places: Vec<u32>,
    scratch: Vec<u8>,
}

#[derive(Default)]
struct Shard {
    states: Interner,
    /// For each place.
    numbers: Vec<u32>,
}

/// States in the order that they were reached, which may be new or not.
#[derive(Default)]
pub struct Arrivals {
    packed: Vec<u8>,
    homes: Vec<u8>,
    /// For each shard, the hash of each of its arrivals, and where that starts and ends in `packed`.
    by_shard: [Vec<(u64, u32, u32)>; SHARDS],
}

/// A shard, and a place there.
pub type Place = (u8, u32);

/// Packs a state, and gives its hash and its shard.
fn append(state: &mut State, packed: &mut Vec<u8>) -> (u64, usize) {
    state.normalise();
    let start = packed.len();
    pack(state.numbers(), |byte| packed.push(byte));
    let hash = hash_of(&packed[start..]);
    // The table of a shard uses the lowest bits, and the highest seven.
    (hash, (hash >> 40) as usize % SHARDS)
}

impl Arrivals {
    pub fn push(&mut self, state: &mut State) {
        let start = self.packed.len();
        let (hash, home) = append(state, &mut self.packed);
        self.homes.push(home as u8);
        self.by_shard[home].push((hash, start as u32, self.packed.len() as u32));
    }

    pub fn len(&self) -> usize {
        self.homes.len()
    }

    pub fn bytes(&self) -> usize {
        self.packed.len() + 32 * self.len()
    }

    pub fn truncate(&mut self, length: usize) {
        for home in self.homes.drain(length..) {
            self.by_shard[usize::from(home)].pop();
        }
    }
}

impl States {
    pub fn len(&self) -> usize {
        self.homes.len()
    }

    pub fn is_full(&self) -> bool {
        self.len() > 1 << 31 || self.shards.iter().any(|shard| shard.states.is_full())
    }

    pub fn memory(&self) -> usize {
        self.shards.iter().map(|shard| shard.states.memory()).sum::<usize>() + 9 * self.len()
    }

    pub fn load(&self, id: u32, state: &mut State) {
        state.load(self.shards[usize::from(self.homes[id as usize])].states.get(self.places[id as usize]));
    }

    /// Finds or makes a place for a state.
    pub fn admit_one(&mut self, state: &mut State) -> Place {
        self.scratch.clear();
        let (hash, home) = append(state, &mut self.scratch);
        let Shard { states, numbers } = &mut self.shards[home];
        let place = states.intern_packed(hash, &self.scratch);
        numbers.resize(states.len(), UNNUMBERED);
        (home as u8, place)
    }

    /// The same for each arrival of each group.
    pub fn admit(&mut self, groups: &[Arrivals], jobs: usize) -> Vec<Vec<Place>> {
        if groups.is_empty() {
            return Vec::new();
        }
        let is_wanted = |&(home, _): &(usize, _)| groups.iter().any(|group| !group.by_shard[home].is_empty());
        let shards: Vec<_> = self.shards.iter_mut().map(Mutex::new).enumerate().filter(is_wanted).collect();
        let found = parallel::map(&shards, jobs, |(home, shard)| {
            let Shard { states, numbers } = &mut **shard.lock().expect("each shard has one job");
            let mut places = Vec::new();
            for Arrivals { packed, by_shard, .. } in groups {
                let admit = |&(hash, start, end): &(u64, u32, u32)| {
                    states.intern_packed(hash, &packed[start as usize..end as usize])
                };
                places.extend(by_shard[*home].iter().map(admit));
            }
            numbers.resize(states.len(), UNNUMBERED);
            (*home, places)
        });
        let mut places: [std::vec::IntoIter<u32>; SHARDS] = Default::default();
        found.into_iter().for_each(|(home, found)| places[home] = found.into_iter());
        let mut place =
            |&home: &u8| (home, places[usize::from(home)].next().expect("each arrival has a place"));
        groups.iter().map(|group| group.homes.iter().map(&mut place).collect()).collect()
    }

    /// The number of an admitted state, which is the next free one if it has none yet.
    pub fn number(&mut self, (home, place): Place) -> u32 {
        let number = &mut self.shards[usize::from(home)].numbers[place as usize];
        if *number == UNNUMBERED {
            *number = self.homes.len() as u32;
            self.homes.push(home);
            self.places.push(place);
        }
        *number
    }
}
