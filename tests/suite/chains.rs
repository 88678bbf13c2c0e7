//! The chain of calls, where a golden cannot show it.

use crate::support::Folder;

#[test]
fn an_overflow_names_the_recursion() {
    for (name, program) in [
        ("p.fl", "def spin n = 1 + spin (n + 1)\ndef main = spin 0"),
        ("p.ava", "fun spin x -> P(spin(x), spin(x))\nprint spin(A)"),
        ("p.tiny", "{ proc spin(int n) { call spin(n + 1); write n } && call spin(0) }"),
        ("p.setc", "int spin(int n) { write(spin(n + 1)); } int main() { spin(0); }"),
    ] {
        let ran = Folder::with(name, program).shell(&format!("AVAC_MAX_MEMORY=32M $AVAC run {name}"));
        assert!(ran.gives(3, "").says("note: the recursion of `spin`").stderr.lines().count() < 8);
    }
    let folder = Folder::with("p.tiny", "{ proc spin() { call spin() } && call spin() }");
    folder
        .shell("AVAC_MAX_MEMORY=8M $AVAC run --backend pcode p.tiny")
        .gives(3, "")
        .says("the recursion of `spin`");
}

#[test]
fn a_replay_that_takes_too_long_says_so() {
    // The optimiser shares the two calls, and the evaluator makes 2^60.
    let depth = crate::limits::nested("S(", "Z", ")", 60);
    let program = format!(
        "fun both a, _ -> a\nfun walk\n  Z -> A\n  S(n) -> both(walk(n), walk(n))\ncheck walk({depth}) == B"
    );
    Folder::with("p.ava", program)
        .run(&["run", "p.ava"])
        .gives(1, "check failed\n")
        .says("p.ava:5:7: note: the chain of calls is cut");
}

#[test]
fn a_replay_reads_the_same_input_and_prints_nothing() {
    let folder = Folder::with(
        "p.setc",
        "int f(int n) { return 1 / n; }\nint main() { int n; for (;;) { read(n); write(f(n)); } }",
    );
    folder
        .shell("echo 1 1 0 | $AVAC run p.setc")
        .gives(3, "11")
        .says("p.setc:2:47: note: in the call of `f`");
    folder
        .shell("(yes 2 | head -n 600000; echo 0) > in; $AVAC run p.setc < in")
        .exits(3)
        .says("in the call of `f`");
    folder
        .shell("(yes 2 | head -n 600000; echo 0) | $AVAC run p.setc")
        .exits(3)
        .says("is cut: the program has read more");
}

#[test]
fn the_source_may_be_gone_and_the_cache_temporary() {
    let folder = Folder::with("p", "def f x = x + 1\ndef main = f Nil");
    folder
        .shell("$AVAC run --lang flecha - < p")
        .gives(3, "")
        .says("<stdin>:2:12: note: in the call `f Nil`");
    folder.shell("AVAC_CACHE_DIR=/dev/null/x $AVAC run --lang flecha p").gives(3, "").says("in `main`");
}

#[test]
fn a_built_program_and_cabs_have_none() {
    let folder = Folder::with("p.fl", "def f x = x + 1\ndef main = f Nil");
    folder.write("p.cabs", "int x; void f() { x = 1 / x; } void main() { f(); }");
    for line in ["$AVAC build p.fl && ./p", "$AVAC run p.cabs"] {
        assert_eq!(folder.shell(line).gives(3, "").stderr.lines().count(), 1);
    }
}

#[test]
fn the_readme_shows_a_real_failure() {
    let readme = include_str!("../../README.md");
    let blocks: Vec<&str> = readme.split("```\n").collect();
    let ran = Folder::with("half.ava", blocks[1]).shell("$AVAC run half.ava 2>&1");
    ran.gives(1, blocks[3].strip_prefix("$ avac run half.ava\n").unwrap());
}
