//! Deep terms and deep recursion.

use crate::support::{Folder, Run};

const ARITHMETIC: &str = "
fun add  Z, y -> y   S(x), y -> S(add(x, y))
fun mul  Z, _ -> Z   S(x), y -> add(y, mul(x, y))
fun tenfold n -> mul(S(S(S(S(S(S(S(S(S(S(Z)))))))))), n)
fun tenMillion -> tenfold(tenfold(tenfold(tenfold(tenfold(tenfold(tenfold(S(Z))))))))
";

#[test]
fn ten_million_levels_are_built_walked_compared_printed_and_freed() {
    let program = "
        fun nest  Z -> E   S(n) -> L(nest(n), R)
        fun odd   E -> False   L(t, _) -> neg(odd(t))
        fun neg   True -> False   False -> True
        fun copy  L(t, r) -> L(copy(t), r)   t -> t
        check nest(tenMillion()) == copy(nest(tenMillion()))
        check not odd(nest(tenMillion()))
        print nest(tenMillion())";
    let folder = Folder::with("deep.ava", format!("{ARITHMETIC}{program}"));
    let expected = format!("{}E{}\n", "L(".repeat(10_000_000), ", R)".repeat(10_000_000));
    folder.run(&["run", "deep.ava"]).gives(0, &expected);
    folder.run(&["run", "-O0", "deep.ava"]).gives(0, &expected);
}

#[test]
fn every_kind_of_endless_recursion_is_a_run_time_error() {
    for body in ["S(f(x))", "Pair(x, f(x))", "first(f(x), x)", "g(f(S(x)))"] {
        let program = format!(
            "fun first a, _ -> a\nfun g S(n) -> n  Z -> Z\nfun f x -> {body}\nprint Kept\nprint f(Z)"
        );
        let ran = Folder::with("p.ava", program).avac(&["run", "p.ava"]).env("AVAC_MAX_MEMORY", "64M").ran();
        ran.gives(3, "Kept\n").says("p.ava:5:7: run-time error: out of ");
    }
}

#[test]
fn tail_calls_use_no_stack_even_when_the_cpp_is_not_optimised() {
    // The longer ring is too large to be one C++ function.
    for length in [3, 1200] {
        let link = |index| format!("fun f{index} Z -> Done   S(n) -> f{}(n)\n", (index + 1) % length);
        let ring: String = (0..length).map(link).collect();
        let million =
            "fun go n -> f0(tenfold(tenfold(tenfold(n))))\nprint go(tenfold(tenfold(tenfold(S(S(Z))))))";
        let folder = Folder::with("p.ava", format!("{ARITHMETIC}{ring}{million}"));
        // Two million frames would not fit beside the numeral's two million nodes.
        folder.avac(&["run", "-O0", "p.ava"]).env("AVAC_MAX_MEMORY", "56M").ran().gives(0, "Done\n");
    }
}

#[test]
fn a_numeral_beyond_a_word_is_an_error() {
    let doubled = |times: usize| format!("{}S(Z){}", "twice(".repeat(times), ")".repeat(times));
    let program = format!(
        "{ARITHMETIC} fun twice n -> add(n, n)\nfun even Z -> True  S(S(n)) -> even(n)\nprint even(S({}))\nprint even({})",
        doubled(62),
        doubled(63)
    );
    Folder::with("p.ava", program).run(&["run", "p.ava"]).gives(3, "False\n").says("a numeral is too large");
}
