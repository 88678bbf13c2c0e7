//! A search of all interleavings with no reduction at all, for programs without busy waiting.
//!
//! A thread is how it started, and the results of its shared steps so far. To take one more step, it
//! is run again from its start with those results.

use std::collections::HashSet;
use std::hash::Hash;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct World<Shared, Start, Value> {
    pub shared: Shared,
    pub threads: Vec<(Start, Vec<Value>)>,
}

/// The thread has taken its step, and has reached another.
pub struct Paused;

pub struct Turn<'t, Shared, Start, Value> {
    world: &'t mut World<Shared, Start, Value>,
    thread: usize,
    position: usize,
    has_stepped: bool,
}

impl<Shared, Start, Value: Clone> Turn<'_, Shared, Start, Value> {
    pub fn atomically(
        &mut self,
        step: impl FnOnce(&mut World<Shared, Start, Value>) -> Value,
    ) -> Result<Value, Paused> {
        if self.position == self.world.threads[self.thread].1.len() {
            if std::mem::replace(&mut self.has_stepped, true) {
                return Err(Paused);
            }
            let result = step(self.world);
            self.world.threads[self.thread].1.push(result);
        }
        self.position += 1;
        Ok(self.world.threads[self.thread].1[self.position - 1].clone())
    }
}

pub fn final_states<Shared, Start, Value>(
    shared: Shared,
    main: Start,
    run: impl Fn(&Start, &mut Turn<Shared, Start, Value>) -> Result<(), Paused>,
) -> Vec<Shared>
where
    Shared: Clone + Eq + Hash,
    Start: Clone + Eq + Hash,
    Value: Clone + Eq + Hash,
{
    let (mut pending, mut seen, mut finals) =
        (vec![World { shared, threads: vec![(main, Vec::new())] }], HashSet::new(), Vec::new());
    while let Some(world) = pending.pop() {
        finals.extend(world.threads.is_empty().then(|| world.shared.clone()));
        for (thread, (start, _)) in world.threads.iter().enumerate() {
            let mut next = world.clone();
            if run(start, &mut Turn { world: &mut next, thread, position: 0, has_stepped: false }).is_ok() {
                next.threads.remove(thread);
            }
            pending.extend(seen.insert(next.clone()).then_some(next));
        }
    }
    finals
}
