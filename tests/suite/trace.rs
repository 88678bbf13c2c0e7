//! `avac run --trace`, and the evaluator behind it.

use crate::support::{Folder, Run, avac, sources_in};

const LISTS: &str = "\
fun size : list -> n
  ? not list == Bad
  Nil -> Zero
  Cons(_, rest) -> Suc(size(rest))
fun first
  x -> size(x)
print first(Cons(A, B))
";

fn traced(name: &str, program: &str, flags: &str) -> crate::support::Ran {
    Folder::with(name, program)
        .shell(&format!("CXX=/nowhere AVAC_MAX_MEMORY=16M $AVAC run --trace {flags} {name}"))
}

#[test]
fn it_shows_calls_rules_contracts_and_results() {
    let expected = "\
line 7: print first(Cons(A, B))
first(Cons(A, B))
  line 6: x -> size(x)
  size(Cons(A, B))
    line 2: ? not list == Bad
    holds
    line 4: Cons(_, rest) -> Suc(size(rest))
    size(B)
      line 2: ? not list == Bad
      holds
      no rule matched
    = False
  = Suc(False)
= Suc(False)
";
    assert_eq!(traced("p.ava", LISTS, "").gives(0, "Suc(False)\n").stderr, expected);
}

#[test]
fn a_flag_narrows_it() {
    assert_eq!(
        traced("p.ava", LISTS, "--function first").stderr,
        "first(Cons(A, B))\n  line 6: x -> size(x)\n= Suc(False)\n"
    );
    traced("p.ava", LISTS, "--function frist").gives(2, "").says("no function `frist`");
    traced("p.setc", "int main() { }", "").gives(2, "").says("not available for SetC");
}

#[test]
fn flecha_is_shown_in_its_own_syntax() {
    let program = "def pick f s = case s | Cons c r -> (if c == 'a' then f (0 - 1) r else Nil)\ndef main = pick (\\n r -> P n r) \"ab\\n\"";
    let expected = r#"pick (\n r -> ...) "ab\n"
  line 1: | Cons c r -> (if c == 'a' then f (0 - 1) r else Nil)
  line 1: c == 'a' is True
  (\n r -> ...) (-1) "b\n"
  = P (-1) "b\n"
= P (-1) "b\n"
"#;
    assert_eq!(traced("p.fl", program, "").gives(0, "").stderr, expected);
}

#[test]
fn its_size_grows_in_step_with_the_calls() {
    let program = "def range n = if n == 0 then Nil else Cons n (range (n - 1))\ndef main = range 3000";
    let ran = traced("p.fl", program, "");
    assert!(ran.exits(0).says("[3000] range 0").says("...)").stderr.lines().all(|line| line.len() < 200));
}

#[test]
fn it_meets_the_bounds_of_a_built_program() {
    let quiet = "--function idle";
    traced("p.fl", "def idle x = x\ndef f n = 1 + f n\ndef main = f 0", quiet)
        .gives(3, "")
        .says("out of stack")
        .says("recursion of `f`");
    traced("p.ava", "fun idle\nfun f x -> f(P(x, A))\nprint A print f(A)", quiet)
        .gives(3, "A\n")
        .says("out of memory (the bound is 16 MiB");
    let long_loop = "def idle x = x\ndef f n = if n == 0 then 7 else (P n n; f (n - 1))\ndef main = unsafePrintInt (f 3000000)";
    traced("p.fl", long_loop, quiet).gives(0, "7");
}

/// Each golden holds what the built program printed, and what it said.
#[test]
fn it_agrees_with_the_goldens() {
    let mut compared = 0;
    for path in &sources_in(&["golden/avalancha", "golden/flecha"]) {
        // The optimiser's cases take for ever unless they are optimised.
        if path.components().any(|part| part.as_os_str() == "optimiser") {
            continue;
        }
        let beside = |extension| std::fs::read_to_string(path.with_extension(extension)).unwrap_or_default();
        let ran = avac().args(["run", "--trace", "--file-name-alone"]).arg(path).ran();
        assert_eq!(ran.stdout, beside("expected"), "{path:?}");
        let mut lines = ran.stderr.lines();
        assert!(
            beside("stderr").lines().all(|wanted| lines.any(|line| line == wanted)),
            "{path:?}\n{}",
            ran.stderr
        );
        compared += 1;
    }
    assert!(compared > 30);
}
