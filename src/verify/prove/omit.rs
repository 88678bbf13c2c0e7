//! `--prove`: takes out of a program the checks that no run of its commands can fail.

use rustc_hash::FxHashSet;

use super::duties::Check;
use super::logic::Logic;
use super::prover::Prover;
use super::roles::Roles;
use super::search::Fuel;
use crate::lang::avalancha::checked::{Function, Program};
use crate::verify::refute::{Inference, may_fail};

/// A second or two.
const STEPS: u64 = 12_000_000;
const ROUNDS: usize = 3;

pub fn omit_proved(program: &mut Program) {
    if !program.functions.iter().any(Function::has_contract) {
        return;
    }
    let logic = Logic::new(program, Inference::of(program).recursive_fields);
    let (Some(open), ends) = (unproved(&logic), logic.ends) else { return };
    // A check goes only if evaluating it does nothing else: it ends, and meets no check that stays.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        let may_fail = may_fail(program);
        for (function, is_pre) in program.functions.ids().flat_map(|id| [(id, true), (id, false)]) {
            let Function { pre, post, proved_post, .. } = &mut program.functions[function];
            let omitted = if is_pre { pre } else { post }.take_if(|formula| {
                !open.contains(&Check { function, is_pre })
                    && formula.callees().into_iter().all(|callee| ends[callee] && !may_fail[callee])
            });
            has_changed |= omitted.is_some();
            *proved_post = omitted.filter(|_| !is_pre).or(proved_post.take());
        }
    }
    let serves_contracts = program.serves_contracts();
    for function in program.functions.iter_mut() {
        function
            .proved_post
            .take_if(|post| !post.callees().into_iter().all(|callee| serves_contracts[callee]));
    }
}

/// `None` if the program is too large to tell.
fn unproved(logic: &Logic) -> Option<FxHashSet<Check>> {
    let (roles, fuel) = (Roles::new(logic.program), Fuel::new(STEPS, &|| false));
    let mut prover = Prover::new(logic, &roles, &fuel);
    let commands = prover.walk().commands()?;
    let below = prover.duties_below(commands.callees)?;
    let mut open = FxHashSet::default();
    for round in 0..ROUNDS {
        open.clear();
        // Only a function that is proved whole gives its postcondition as a lemma.
        below.iter().for_each(|(instance, _)| _ = prover.prove(instance, round));
        for failure in below.iter().flat_map(|(_, duties)| &duties.failures).chain(&commands.failures) {
            if !open.contains(&failure.0) && prover.rule_out(failure, round).is_err() {
                open.insert(failure.0);
            }
        }
    }
    Some(open)
}
