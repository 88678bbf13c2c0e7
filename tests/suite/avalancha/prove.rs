//! `avac prove` and `--prove`, beyond their goldens.

use fastrand::Rng;

use super::model::Program;
use crate::support::{Folder, Run, avac_for_seed, pick, seeds};

const LIBRARY: &str = "
fun both True, b -> b
fun isNat Z -> True   S(n) -> isNat(n)
fun isList Nil -> True   Cons(n, xs) -> both(isNat(n), isList(xs))
fun add Z, m -> m   S(n), m -> S(add(n, m))
fun sub S(n), S(m) -> sub(n, m)   n, _ -> n
fun le Z, _ -> True   S(n), S(m) -> le(n, m)
fun len Nil -> Z   Cons(_, xs) -> S(len(xs))
fun cat Nil, ys -> ys   Cons(n, xs), ys -> Cons(n, cat(xs, ys))
fun rev Nil -> Nil   Cons(n, xs) -> cat(rev(xs), Cons(n, Nil))
fun onto Nil, ys -> ys   Cons(n, xs), ys -> onto(xs, Cons(n, ys))
fun take S(n), Cons(m, xs) -> Cons(m, take(n, xs))   _, _ -> Nil
fun drop S(n), Cons(_, xs) -> drop(n, xs)   _, xs -> xs
fun sorted Cons(n, Cons(m, xs)) -> both(le(n, m), sorted(Cons(m, xs)))   _ -> True
fun put : n, xs -> ys  ? sorted(xs)  ! sorted(ys)
  n, Nil -> Cons(n, Nil)   n, Cons(m, xs) -> place(le(n, m), n, m, xs)
fun place True, n, m, xs -> Cons(n, Cons(m, xs))   _, n, m, xs -> Cons(m, put(n, xs))
fun sort Nil -> Nil   Cons(n, xs) -> put(n, sort(xs))
fun spin : n -> m  ! le(m, n)   Z -> Z   S(n) -> spin(sub(n, S(Z)))
";

const SHAPES: &str = "isNat(n) and isNat(m) and isList(xs) and isList(ys)";

const CLAIMS: [&str; 10] = [
    "add(n, m) == add(m, n)",
    "sub(add(n, m), n) == m",
    "le(n, m) or le(m, n)",
    "le(n, m) and le(m, n) imp n == m",
    "len(cat(xs, ys)) == add(len(xs), len(ys))",
    "cat(take(n, xs), drop(n, xs)) == xs",
    "onto(xs, ys) == cat(rev(xs), ys)",
    "not cat(xs, Cons(n, ys)) == Nil",
    "sorted(sort(xs)) and len(sort(xs)) == len(xs)",
    "le(spin(n), n)",
];

/// The words of each group can stand for each other.
const SLIPS: [&str; 9] = [
    "n m Z",
    "xs ys Nil",
    "True False",
    "add sub",
    "cat onto",
    "take drop",
    "rev sort",
    "and or imp",
    "isNat isList",
];

/// Changes one word of the claim, or of a function that it names.
fn mutated(rng: &mut Rng, claim: &str) -> (String, String) {
    let mut texts = [LIBRARY.to_string(), claim.to_string()];
    let text = &mut texts[usize::from(rng.u8(..3) == 0)];
    let pieces = text.as_bytes().chunk_by(|a, b| a.is_ascii_alphabetic() == b.is_ascii_alphabetic());
    let mut words: Vec<&str> = pieces.map(|piece| std::str::from_utf8(piece).unwrap()).collect();
    let group = |word: &str| SLIPS.into_iter().find(|group| group.split(' ').any(|one| one == word));
    let is_relevant = |index: usize| {
        let function = words[..index].iter().rposition(|word| *word == "fun").map(|start| words[start + 2]);
        function.is_none_or(|name| claim.contains(name) || rng.clone().u8(..4) == 0)
    };
    let places: Vec<usize> =
        (0..words.len()).filter(|&index| group(words[index]).is_some() && is_relevant(index)).collect();
    let place = pick(rng, &places);
    words[place] = pick(rng, &group(words[place]).unwrap().split(' ').collect::<Vec<_>>());
    *text = words.concat();
    texts.into()
}

fn numeral(rng: &mut Rng, has_junk: bool) -> String {
    let end = if has_junk && rng.u8(..8) == 0 { pick(rng, &["Nil", "A", "False"]) } else { "Z" };
    (0..rng.u8(..4)).fold(end.into(), |inner, _| format!("S({inner})"))
}

fn list(rng: &mut Rng, has_junk: bool) -> String {
    let end = if has_junk && rng.u8(..8) == 0 { "Z" } else { "Nil" };
    (0..rng.u8(..4)).fold(end.into(), |rest, _| format!("Cons({}, {rest})", numeral(rng, has_junk)))
}

#[test]
fn what_is_still_proved_after_a_mutation_holds_in_the_model() {
    let mut tally = [0; 2];
    for seed in seeds(150) {
        let mut rng = Rng::with_seed(seed);
        let claim = CLAIMS[seed as usize % CLAIMS.len()];
        let (library, claim) = mutated(&mut rng, claim);
        let pre = if seed % 7 == 0 { "true" } else { SHAPES };
        let program = format!("{library}fun claim : n, m, xs, ys -> _ ? {pre} ! {claim} _, _, _, _ -> A\n");
        let arguments = ["prove", "--function", "claim", "--time", "0.3", "p.ava"];
        let ran = avac_for_seed(&Folder::with("p.ava", &program), seed, &arguments).ran();
        assert!(matches!(ran.status, Some(0..=2)), "seed {seed}: {ran:?}");
        if ran.status != Some(0) {
            tally[0] += usize::from(ran.status == Some(1));
            continue;
        }
        let has_junk = ran.stdout == "claim: proved\n";
        let check = |_| {
            let [n, m, xs, ys] = [numeral, numeral, list, list].map(|value| value(&mut rng, has_junk));
            let pre = pre.replace("(n)", &format!("({n})")).replace("(m)", &format!("({m})"));
            let pre = pre.replace("(xs)", &format!("({xs})")).replace("(ys)", &format!("({ys})"));
            format!("check {pre} imp claim({n}, {m}, {xs}, {ys}) == A\n")
        };
        let checks: Vec<String> = (0..200).map(check).collect();
        // One endless call must not hide all the rest.
        let results: Vec<_> = checks
            .chunks(10)
            .filter_map(|some| Program::parse(&(program.clone() + &some.concat())).run(true))
            .collect();
        assert!(results.iter().all(|result| result.0 == 0), "seed {seed}: {results:?}\n{program}");
        tally[1] += usize::from(!results.is_empty());
    }
    assert!(tally.iter().all(|&count| count >= 20), "{tally:?} were not proved, and proved");
}

#[test]
fn the_claims_hold_before_the_mutation() {
    let claim =
        |(number, claim)| format!("fun c{number} : n, m, xs, ys -> _ ? {SHAPES} ! {claim} _, _, _, _ -> A\n");
    let program = LIBRARY.to_string() + &CLAIMS.iter().enumerate().map(claim).collect::<String>();
    Folder::with("p.ava", program).run(&["prove", "--time", "300", "p.ava"]).prints("c9: proved\n");
}

#[test]
fn an_outline_has_the_induction_the_cases_and_the_lemmas() {
    let program = "fun add Z, m -> m   S(n), m -> S(add(n, m))
                   fun twice Z -> Z   S(n) -> S(S(twice(n)))
                   fun claim : n -> _  ! twice(n) == add(n, n)   _ -> A";
    let ran = Folder::with("p.ava", program).run(&["prove", "--explain", "p.ava"]);
    ran.exits(0).prints("claim: proved for its shapes\n  post(claim): twice(n) == add(n, n)\n");
    ran.prints("    by induction on n\n    if n == Z: by evaluation\n    if n == S(m): by the hypothesis");
    ran.prints("lemma 1: add(n, S(m)) == S(add(n, m))\n").says("claim(s1), where s1 = Z | S(s1)");
}

/// The contracts that are left in the program.
fn checks_left(program: &str) -> String {
    let folder = Folder::with("p.ava", program);
    let cpp = folder.run(&["emit", "--prove", "-O0", "--to", "handout", "p.ava"]);
    let messages = cpp.exits(0).stdout.split('"').filter_map(|text| text.strip_suffix(" failed"));
    messages.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_check_goes_if_it_is_proved_for_the_values_that_reach_it() {
    let list = "Cons(S(Z), Cons(Z, Nil))";
    assert_eq!(checks_left(&format!("{LIBRARY} print sort({list})")), "");
    assert_eq!(checks_left(&format!("{LIBRARY} print put(Z, {list})")), "pre(put)");
    let junk = format!("{LIBRARY} print sort(Cons(A, Cons(B, Nil)))");
    assert_eq!(checks_left(&junk), "pre(put) post(put)");
    Folder::with("p.ava", junk).run(&["run", "--prove", "p.ava"]).gives(1, "post(put) failed\n");
}

#[test]
fn a_proved_check_stays_if_its_own_evaluation_may_not_end_or_may_fail() {
    let program =
        |test: &str| format!("{test}  fun f : n -> _  ! test(n) == test(n)   _ -> A   print f(S(Z))");
    assert_eq!(checks_left(&program("fun test S(n) -> test(n)")), "");
    assert_eq!(checks_left(&program("fun test n -> test(S(n))")), "post(f)");
    assert_eq!(checks_left(&program("fun test : n -> _  ? n == Z   _ -> A")), "pre(test) post(f)");
}

#[test]
fn large_and_deep_programs_get_a_verdict() {
    let deep = crate::limits::nested("S(", "n", ")", 50_000);
    let choices = "(a == A or b == B) and ".repeat(60);
    let program = format!(
        "fun f : n -> m  ! not m == Z   {deep} -> {deep}   _ -> A
         fun g : a, b -> _  ? {choices} true  ! a == a   _, _ -> A
         print g(A, f(Z))"
    );
    let folder = Folder::with("p.ava", program);
    folder
        .run(&["prove", "--time", "1", "p.ava"])
        .gives(1, "f: unknown\ng: unknown\n")
        .says("too many paths");
    folder.run(&["emit", "--prove", "-O0", "--to", "ir", "p.ava"]).exits(0);
}

#[test]
fn two_contracts_do_not_prove_each_other() {
    let program = "fun twice Z -> Z   S(n) -> S(S(twice(n)))
                   fun power Z -> S(Z)   S(n) -> twice(power(n))
                   fun huge -> power(power(S(S(S(S(S(Z)))))))
                   fun one : n -> _  ! not n == huge()   Z -> A   S(n) -> other(n)
                   fun other : n -> _  ! not n == huge()   Z -> A   S(n) -> one(n)";
    let ran = Folder::with("p.ava", program).run(&["prove", "--time", "2", "p.ava"]);
    ran.gives(1, "one: unknown\nother: unknown\n");
}

#[test]
fn a_shape_that_nests_for_ever_keeps_its_constructors() {
    let program = "fun isEmpty : _ -> r  ! r == Yes or r == No   Cons(_, _) -> No   Nil -> Yes";
    Folder::with("p.ava", program).run(&["prove", "p.ava"]).gives(0, "isEmpty: proved for its shapes\n");
}

#[test]
fn what_doubles_at_each_step_is_not_written_out() {
    let calls = crate::limits::nested("h(", "x", ")", 40);
    let halves: Vec<String> = (0..40).map(|n| format!("a{n} == P(a{0}, a{0})", n + 1)).collect();
    let [names, turned] =
        [0, 1].map(|by| (0..41).map(|n| format!("a{}", (n + by) % 41)).collect::<Vec<_>>().join(", "));
    let numerals: String = (0..40).map(|n| format!("fun c{n} x -> c{0}(c{0}(x))\n", n + 1)).collect();
    let swapped = names.replace("a0, a1,", "a1, a0,");
    for program in [
        format!("fun g S(a), b -> g(h(a), b)   fun h x -> g(x, x)   fun f : x -> r ! r == x   x -> {calls}"),
        format!("fun f : {names} -> _  ? {}  ! a0 == A", halves.join(" and ")),
        format!("{numerals} fun c40 x -> S(x)   fun f : x -> _ ! x == A"),
        format!(
            "fun p L(t), {names} -> p(t, {turned})   R(t), {names} -> p(t, {swapped})   fun f : x -> _ ! x == A"
        ),
    ] {
        let ran = Folder::with("p.ava", program).shell("ulimit -d 700000; $AVAC prove --time 0.5 p.ava");
        assert!(ran.exits(1).stderr.len() < 20_000);
    }
}
