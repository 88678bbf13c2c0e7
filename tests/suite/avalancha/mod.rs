mod depth;
mod model;
mod near_misses;
mod optimiser;
mod prove;
mod refute;

use crate::random::Generated;
use crate::support::{assert_behaves, seeds};

fn generated(seed: u64, _: bool) -> String {
    Generated::new("avalancha", seed, 1500).text()
}

fn agrees_with_the_model(generate: fn(u64, bool) -> String, count: u64, salt: u64, flags: &[&str]) {
    let contracts = !flags.contains(&"--no-contracts");
    for seed in seeds(count).map(|seed| seed + salt) {
        let program = generate(seed, contracts);
        let expected = model::Program::parse(&program).run(contracts).expect("the generator keeps what ends");
        assert_behaves(seed, "ava", &program, flags, &expected);
    }
}

#[test]
fn generated_programs_agree_with_the_model() {
    agrees_with_the_model(generated, 18, 0, &[]);
}

#[test]
fn generated_programs_agree_unoptimised() {
    agrees_with_the_model(generated, 6, 1_000_000, &["-O0", "--check-memory"]);
}

#[test]
fn generated_programs_agree_under_the_sanitizers() {
    agrees_with_the_model(generated, 6, 2_000_000, &["--check-memory"]);
}

#[test]
fn generated_programs_agree_without_contracts() {
    agrees_with_the_model(generated, 4, 3_000_000, &["--no-contracts"]);
}

#[test]
fn generated_programs_agree_without_their_proved_checks() {
    agrees_with_the_model(generated, 5, 6_000_000, &["--prove", "-O0"]);
    agrees_with_the_model(near_misses::program, 5, 7_000_000, &["--prove"]);
}

#[test]
fn the_evaluator_agrees_with_the_model() {
    agrees_with_the_model(generated, 40, 0, &["--trace"]);
    agrees_with_the_model(near_misses::program, 40, 4_000_000, &["--trace"]);
}

#[test]
fn near_misses_agree_with_the_model() {
    agrees_with_the_model(near_misses::program, 40, 4_000_000, &[]);
}

#[test]
fn near_misses_agree_under_the_sanitizers() {
    agrees_with_the_model(near_misses::program, 6, 5_000_000, &["--check-memory"]);
}
