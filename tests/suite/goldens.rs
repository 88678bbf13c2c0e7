//! The golden folders, through `avac test`.

use crate::support::{Folder, Run, avac};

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

#[test]
fn proofs() {
    passes(&["tests/proofs", "--mode", "prove"]);
}

/// A stored `.stderr` may lack lines, but ours must not: blessing a copy has to change nothing.
#[test]
fn our_own_expectations_are_exact() {
    for (folder, mode) in [
        ("golden", "run"),
        ("tests/trees", "ast"),
        ("tests/explorations", "explore"),
        ("examples/races", "explore"),
        ("tests/refutations", "refute"),
    ] {
        let copy = format!("cp -R '{}/{folder}' copy", env!("CARGO_MANIFEST_DIR"));
        let ran =
            Folder::new().shell(&format!("{copy} && $AVAC test --timeout 300 --bless --mode {mode} copy"));
        assert_eq!(ran.exits(0).stderr, "", "in {folder}");
    }
}

/// These folders were written by `--bless` in format version 1. They are never blessed again.
#[test]
fn folders_that_a_release_stored_still_pass() {
    for mode in ["run", "ast", "check", "explore", "refute"] {
        passes(&[&format!("tests/stored/version-1/{mode}"), "--mode", mode]);
    }
    passes(&["tests/stored/version-1/judge", "--judge"]);
}
