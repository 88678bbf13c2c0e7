//! What each pass achieves, as seen in the IR. Goldens and the model show that it is harmless.

use crate::support::{Folder, Run, avac_for_seed};

/// The IR of `function` after `pass`.
fn after(pass: &str, function: &str, program: &str) -> String {
    let ran = Folder::with("p.ava", program).run(&["emit", "--to", "ir", "--after", pass, "p.ava"]);
    let start = ran.exits(0).stdout.rfind(&format!("fun {function}(")).expect("the function is kept");
    ran.stdout[start..].split("\n}\n").next().unwrap().into()
}

#[test]
fn a_loop_over_numerals_has_a_closed_form_whatever_its_names() {
    let program = "fun gap  a, O -> a   O, b -> b   N(a), N(b) -> gap(a, b)\nprint gap(N(N(O)), N(O))";
    let ir = after("count", "gap", program);
    assert!(ir.contains("numeral Min") && !ir.contains("call gap("), "{ir}");
}

#[test]
fn equal_calls_are_made_once() {
    let program = "fun grow  Nil -> Leaf   Cons(_, r) -> Fork(grow(r), grow(r))\nprint grow(Cons(A, Nil))";
    assert_eq!(after("simplify", "grow", program).matches("call grow").count(), 1);
}

#[test]
fn a_map_is_a_loop_that_reuses_its_cells() {
    let program = "fun wrap  Nil -> Nil   Cons(x, r) -> Cons(Box(x), wrap(r))\nprint wrap(Cons(A, Nil))";
    let ir = after("count", "wrap", program);
    assert!(ir.contains("reuse Cons") && ir.contains("tail call wrap"), "{ir}");
}

#[test]
fn a_search_counts_nothing() {
    let program =
        "fun has  Nil -> False   Cons(A, _) -> True   Cons(_, r) -> has(r)\nprint has(Cons(B, Nil))";
    let ir = after("count", "has", program);
    assert!(ir.starts_with("fun has(&") && !ir.contains("dup") && !ir.contains("drop"), "{ir}");
}

#[test]
fn a_ring_under_constructors_is_right_on_both_sides_of_the_largest_group() {
    for length in (250..=650).step_by(50) {
        let link = |index| {
            format!("fun f{index}  Nil -> Nil   Cons(x, r) -> Cons(x, f{}(r))\n", (index + 1) % length)
        };
        let ring: String = (0..length).map(link).collect();
        let folder = Folder::with("p.ava", format!("{ring}print f0(Cons(A, Cons(B, Nil)))"));
        folder.shell("CXXFLAGS=-O0 $AVAC run p.ava").gives(0, "Cons(A, Cons(B, Nil))\n");
    }
}

#[test]
fn a_memo_works_in_a_table() {
    let program = "fun spin : n, xs -> _  ? not allA(xs) == False   Z, _ -> Z   Go(_, n), xs -> spin(n, xs)
                   print spin(Go(A, Z), Cons(A, Cons(A, Nil)))";
    let folder = Folder::with("p.ava", format!("{ALL_A}{program}"));
    let is_tabled = |seed: &u64| {
        avac_for_seed(&folder, *seed, &["emit", "p.ava"]).ran().stdout.contains("result = recall(")
    };
    let seed = (0..2000).find(is_tabled).expect("some thresholds make the memo a table");
    avac_for_seed(&folder, seed, &["run", "p.ava"]).ran().gives(0, "Z\n");
}

const ALL_A: &str = "fun allA  Nil -> True   Cons(A, r) -> allA(r)\n";

#[test]
fn established_facts_are_not_checked_again_and_the_tail_call_stays() {
    let program = "fun last : xs -> ys  ? allA(xs)  ! allA(ys)   Cons(_, r) -> last(r)   xs -> xs\nprint last(Cons(B, Nil))";
    let ir = after("facts", "last", &format!("{ALL_A}{program}"));
    assert!(ir.contains("tail call last") && !ir.contains("call allA"), "{ir}");
}

#[test]
fn a_predicate_in_a_loop_remembers_its_verdict() {
    let program = "fun spin : n, xs -> _  ? not allA(xs) == False   Z, _ -> Z   Go(_, n), xs -> spin(n, xs)
                   print spin(Go(A, Z), Cons(A, Cons(B, Nil)))";
    assert!(after("memo", "spin", &format!("{ALL_A}{program}")).contains("recall allA"));
}

#[test]
fn no_contracts_skips_contracts_but_not_checks() {
    let folder = Folder::with("p.ava", "fun f ? false ! false -> A\nprint f()\ncheck f() == B");
    folder.run(&["run", "--no-contracts", "p.ava"]).gives(1, "A\ncheck failed\n");
}

#[test]
fn an_unknown_pass_is_refused_with_the_list() {
    let folder = Folder::with("p.ava", "print A");
    folder.run(&["emit", "--to", "ir", "--after", "nope", "p.ava"]).gives(2, "").says("closed-forms");
    folder
        .run(&["emit", "--to", "ir", "--after", "all", "p.ava"])
        .prints("-- after lower")
        .prints("-- after borrow");
}

const INC: &str = "fun inc  E -> I(E)   O(x) -> I(x)   I(x) -> O(inc(x))\n";

#[test]
fn a_function_of_a_few_constants_and_a_box_around_one_are_one_look_up() {
    let program = "fun next  A -> B   B -> C   C -> A
                   fun fill  Z, _ -> Nil   S(n), c -> Cons(Tip(next(next(c))), fill(n, next(c)))
                   print fill(S(S(Z)), A)";
    let ir = after("boxes", "fill", program);
    assert!(ir.matches("lookup").count() == 2 && !ir.contains("new Tip") && !ir.contains("case c"), "{ir}");
}

#[test]
fn a_string_of_digits_is_the_same_on_both_sides_of_a_full_word() {
    for length in 58..=63 {
        let string = |digit: &str, end: &str| format!("{}{end}{}", digit.repeat(length), ")".repeat(length));
        let (ones, sum) = (string("I(", "E"), string("O(", "I(E)"));
        let program = format!("{INC}check inc({ones}) == {sum}\ncheck inc(O(E)) == I(E)\nprint inc({ones})");
        assert!(after("count", "inc", &program).contains("pending O"));
        Folder::with("p.ava", program).shell("CXXFLAGS=-O0 $AVAC run p.ava").gives(0, &format!("{sum}\n"));
    }
}

#[test]
fn a_fact_passes_through_functions_that_have_no_contracts() {
    let program = "fun step : xs -> ys  ? allA(xs)  ! allA(ys)   xs -> Cons(A, xs)
                   fun make  Z -> Nil   S(n) -> step(make(n))
                   fun grow  Z, xs -> xs   S(n), xs -> grow(n, step(xs))
                   print Pair(make(S(Z)), grow(S(Z), Nil))";
    for function in ["make", "grow"] {
        let ir = after("facts", function, &format!("{ALL_A}{program}"));
        assert!(!ir.contains("call allA"), "{ir}");
    }
}

const TREES: &str = "fun grow  Z, x -> x   S(n), x -> Fork(grow(n, x), grow(n, Tip(x)))
                     fun flip  Fork(l, r), b -> flip(r, flip(l, b))   _, True -> False   _, _ -> True
                     fun six n -> S(S(S(S(S(S(n))))))\n";

#[test]
fn a_walk_over_a_tree_is_unrolled_and_stays_a_loop() {
    let ir = after("unroll", "flip", &format!("{TREES}print flip(grow(S(Z), A), True)"));
    assert!(ir.matches("field Fork.0").count() == 2 && ir.contains("tail call flip"), "{ir}");
}

#[test]
fn counting_is_deferred_unless_nodes_are_rebuilt_in_place_or_checked() {
    let is_deferred = |program: &str, flag: &str| {
        let folder = Folder::with("p.ava", program);
        folder.run(&["emit", flag, "p.ava"]).exits(0).stdout.contains("#define AVAC_DEFERRED")
    };
    let trees = format!("{TREES}print flip(grow(S(Z), A), True)");
    let turn =
        "fun turn  Nil, ys -> ys   Cons(x, xs), ys -> turn(xs, Cons(x, ys))\nprint turn(Cons(A, Nil), Nil)";
    assert!(is_deferred(&trees, "-O2"));
    assert!(
        !is_deferred(&trees, "--check-memory") && !is_deferred(&trees, "-O0") && !is_deferred(turn, "-O2")
    );
}

#[test]
fn deferred_counting_frees_what_has_survived_a_census() {
    let program = "fun churn  Z, kept, b -> flip(kept, flip(grow(six(six(S(S(S(S(Z)))))), b), b))
                              S(n), kept, b -> churn(n, kept, churn(n, kept, b))
                   print churn(six(S(Z)), grow(six(six(Z)), A), True)";
    let folder = Folder::with("p.ava", format!("{TREES}{program}"));
    folder.avac(&["run", "p.ava"]).env("AVAC_MAX_MEMORY", "24M").ran().gives(0, "True\n");
}

#[test]
fn a_loop_that_builds_both_digits_and_nodes_stays_a_loop() {
    let program =
        "fun mark  E -> E   O(x) -> O(mark(x))   I(x) -> Mark(A, I(mark(x)))\nprint mark(inc(O(I(O(E)))))";
    assert_eq!(after("count", "mark", &format!("{INC}{program}")).matches("tail call mark").count(), 2);
}

#[test]
fn both_parts_of_a_returned_pair_are_taken_without_counting() {
    let program = "fun deal  Nil, a, b -> Pair(a, b)   Cons(x, r), a, b -> deal(r, Cons(x, b), a)
                   fun left Pair(a, _) -> a   fun right Pair(_, b) -> b
                   fun mix  Cons(x, r) -> Fork(mix(left(deal(r, Nil, Nil))), x, mix(right(deal(r, Nil, Nil))))   _ -> Nil
                   print mix(Cons(A, Cons(B, Nil)))";
    let ir = after("count", "mix", program);
    assert!(ir.contains("release Pair") && !ir.contains("dup(a_"), "{ir}");
}
