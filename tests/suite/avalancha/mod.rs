mod depth;
mod generate;
mod model;
mod optimiser;
mod refute;

use crate::support::{assert_behaves, seeds};

fn agrees_with_the_model(count: u64, salt: u64, flags: &[&str]) {
    let contracts = !flags.contains(&"--no-contracts");
    for seed in seeds(count).map(|seed| seed + salt) {
        let program = generate::program(seed, contracts);
        let expected = model::Program::parse(&program).run(contracts).expect("the generator keeps what ends");
        assert_behaves(&format!("seed_{seed}.ava"), &program, &[&["run"], flags].concat(), &expected);
    }
}

#[test]
fn generated_programs_agree_with_the_model() {
    agrees_with_the_model(24, 0, &[]);
}

#[test]
fn generated_programs_agree_unoptimised() {
    agrees_with_the_model(6, 1_000_000, &["-O0", "--check-memory"]);
}

#[test]
fn generated_programs_agree_under_the_sanitizers() {
    agrees_with_the_model(8, 2_000_000, &["--check-memory"]);
}

#[test]
fn generated_programs_agree_without_contracts() {
    agrees_with_the_model(4, 3_000_000, &["--no-contracts"]);
}
