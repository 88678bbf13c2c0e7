//! The golden folders, through `avac test`.

use crate::support::{Run, avac};

fn passes(arguments: &[&str]) {
    let ran = avac()
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(["test", "--timeout", "300"])
        .args(arguments)
        .ran();
    ran.exits(0).prints(" passed, 0 failed");
}

#[test]
fn optimised() {
    passes(&[
        "golden",
        "examples/sort.ava",
        "examples/primes.fl",
        "examples/gcd.tiny",
        "examples/power_set.setc",
    ]);
}

#[test]
fn unoptimised() {
    passes(&["golden", "-O0"]);
}

#[test]
fn under_the_sanitizers_with_no_leak() {
    passes(&["golden", "--check-memory"]);
}

#[test]
fn trees() {
    passes(&["tests/trees", "--mode", "ast"]);
}

#[test]
fn on_the_p_machine() {
    passes(&["golden/tiny", "--backend", "pcode"]);
}

#[test]
fn explorations() {
    passes(&["tests/explorations", "examples/races", "--mode", "explore"]);
}

#[test]
fn refutations() {
    passes(&["tests/refutations", "--mode", "refute"]);
}
