//! Programs that have the pattern which some pass looks for, or miss it by one detail.
//!
//! Each family of functions is a template in which `<a|b|c>` is a random choice. The first choice
//! is the likeliest and fits the pattern; the others are slips that the pass must notice.

use fastrand::Rng;

use super::model::Program;
use crate::support::{expand, pick};

const LIBRARY: &str = "
fun both True, b -> b   _, _ -> False
fun ite True, a, _ -> a   _, _, b -> b
fun le Z, _ -> True   _, Z -> False   S(x), S(y) -> le(x, y)
fun pred S(x) -> x   x -> x
fun dbl Z -> Z   S(x) -> S(S(dbl(x)))
fun depth O -> Z   T(x) -> S(depth(x))
fun small : n -> _  ? le(n, S(S(S(Z))))   n -> n
fun huge S(n) -> Pair(huge(n), huge(pred(n)))   _ -> Z
";

#[derive(Clone, Copy)]
enum Argument {
    Numeral,
    List,
    Bits,
    Colour,
}
use Argument::{Bits, Colour, List, Numeral};

/// Definitions in which `#` makes the names unique, and a call of them in which each `$` is an argument.
type Family = (String, &'static str, &'static [Argument]);

const FAMILIES: [fn(&mut Rng) -> Family; 12] = [
    numeral_loop,
    numeral_loop,
    ring,
    work_after_the_call,
    facts,
    memo,
    sharing,
    digits,
    digits,
    colours,
    passed_on,
    trees,
];

pub fn program(seed: u64, contracts: bool) -> String {
    let mut rng = Rng::with_seed(seed);
    let (mut text, mut candidates) = (LIBRARY.to_string(), Vec::new());
    // Arguments that all have the right shape let the sorts remove tests and counts.
    let oddness = pick(&mut rng, &[0, 0, 10]);
    for index in 0..rng.usize(2..=5) {
        let (template, call, arguments) = pick(&mut rng, &FAMILIES)(&mut rng);
        text += &expand(&mut rng, &template).replace('#', &index.to_string());
        for _ in 0..30 {
            let fill = |call: String, &kind| call.replacen('$', &argument(&mut rng, kind, oddness), 1);
            candidates.push(format!(
                "print {}\n",
                arguments.iter().fold(call.replace('#', &index.to_string()), fill)
            ));
        }
    }
    rng.shuffle(&mut candidates);
    let wanted = pick(&mut rng, &[15, 100, 100]);
    let commands =
        Program::parse(&text).choose_commands(candidates, wanted, contracts, |failing| rng.choice(failing));
    text + &commands
}

fn argument(rng: &mut Rng, kind: Argument, oddness: u8) -> String {
    let is_odd = rng.u8(..100) < oddness;
    let mut term = match kind {
        _ if is_odd => pick(rng, &["Inf", "O", "T(T(O))", "Nil", "Cons(Z, Z)"]),
        Numeral => "Z",
        List => "Nil",
        Bits => "End",
        Colour => pick(rng, &["Red", "Green", "Blue"]),
    }
    .to_string();
    let (longest, mut item) = (pick(rng, &[2, 4, 7]), rng.usize(..6));
    for _ in 0..rng.usize(..=longest) {
        // Lists are often sorted, as their contracts ask.
        item = if rng.u8(..6) == 0 { rng.usize(..6) } else { item.saturating_sub(rng.usize(..2)) };
        term = match kind {
            Numeral => format!("S({term})"),
            List => format!("Cons({}Z{}, {term})", "S(".repeat(item), ")".repeat(item)),
            Bits => (0..pick(rng, &[1, 1, 1, 25]))
                .fold(term, |rest, _| format!("{}({rest})", pick(rng, &["B0", "B1"]))),
            Colour => term,
        };
    }
    term
}

/// For `closed-forms` and `numerals`.
fn numeral_loop(rng: &mut Rng) -> Family {
    let stop = "<Z|_|S(Z)|S(S(Z))|Inf|S(Inf)|S(S(Inf))|S(T(_))|O>";
    let mut rules = vec![format!("{stop}, y, z -> <y|z|Pair(y, z)|Z>\n")];
    for _ in 0..rng.usize(..3) {
        rules.push(format!("<Z|_|S(Inf)|S(_)|S(S(_))|S(Z)>, <_|{stop}|{stop}>, z -> <Other|z|S(z)>\n"));
    }
    for _ in 0..pick(rng, &[1, 1, 2]) {
        let call = "f#(<x|x|S(x)|pred(x)|y>, <y|S(y)|S(S(y))|T(y)|x|Z>, <z|z|S(z)|y>)";
        let body = "<@|S(@)|S(S(@))|T(@)|S(T(@))|pred(@)|Box(@)>".replace('@', call);
        let place = if rng.u8(..4) == 0 { rng.usize(..=rules.len()) } else { rules.len() };
        rules.insert(place, format!("<S(x)|S(S(x))|S(S(S(x)))|x>, <y|S(y)|S(S(y))|T(y)>, z -> {body}\n"));
    }
    (format!("fun f#\n{}<|x, y, z -> Left(x, y, z)\n>", rules.concat()), "f#($, $, $)", &[Numeral; 3])
}

/// For `tail-loops`, and for the groups and bounces of tail calls.
fn ring(rng: &mut Rng) -> Family {
    let length = rng.usize(1..=4);
    let link = |index: usize| {
        let call = format!("f#_<{}|{}>(r, <n|S(n)|x>)", (index + 1) % length, rng.usize(..length));
        let body =
            "<Cons(x, @)|Cons(n, Cons(x, @))|@|S(@)|T(@)|S(Box(@))|Box(S(@))|Pair(@, @)|Pair(@, r)|pred(@)>";
        let body = body.replace('@', &call);
        format!(
            "fun f#_{index}\nNil, n -> <Nil|n|Z>\n<|Cons(Z, _), _ -> Z\n>Cons(S(x), r), n -> {body}\nCons(x, r), n -> {body}\n"
        )
    };
    ((0..length).map(link).collect(), "f#_0($, $)", &[List, Numeral])
}

/// For `tail-loops` and `simplify`, which may move or drop only what can neither fail nor cost too much.
fn work_after_the_call(_: &mut Rng) -> Family {
    let template = "
        fun f# : xs -> _  <? not xs == Nil|? not xs == Cons(Z, Nil)|>
          Nil -> Nil
          Cons(x, r) -> <Pair(f#(r), g#(x))|Pair(f#(r), g#(x))|Pair(g#(x), f#(r))|ite(le(x, S(Z)), f#(r), g#(x))>
        fun g# x -> <huge(dbl(dbl(dbl(dbl(dbl(dbl(S(x))))))))|small(x)|dbl(x)|ite(True, x, small(x))|Box(x)>\n";
    (template.into(), "f#($)", &[List])
}

/// For `preconditions` and `facts`: predicates that do, or do not, carry over to a list's tail.
fn facts(_: &mut Rng) -> Family {
    let template = "
        fun p#
          <Nil -> True|Nil -> True|Cons(_, Nil) -> True|>
          <|Cons(Z, _) -> True|Cons(S(S(S(_))), _) -> <True|False>|Cons(_, Nil) -> <True|False>>
          <Cons(x, Cons(y, r)) -> both(le(x, y), p#(<Cons(y, r)|r|Cons(x, r)>))|Cons(_, Cons(_, r)) -> p#(r)|>
          <Cons(x, r) -> both(le(x, S(S(S(S(Z))))), <p#(r)|True|ite(p#(r), False, True)>)|_ -> True>
        fun f# : xs, n -> ys
          ? <p#(xs)|p#(xs) and le(n, S(S(Z)))|p#(xs) or n == Z|not p#(xs)|p#(Cons(n, xs))|n == Z imp p#(xs)|true>
          ! <p#(ys)|true|p#(xs)|p#(ys) == p#(xs)|p#(ys) or n == Z>
          Nil, n -> <Nil|Cons(n, Nil)>
          <|Cons(x, Cons(y, r)), S(n) -> f#(<Cons(x, r)|Cons(y, Cons(x, r))|r>, n)>
          Cons(x, r), n -> <Cons(x, f#(r, n))|f#(r, <n|S(n)|x>)|Cons(S(x), f#(r, n))|Cons(x, r)|r>\n";
    (template.into(), "f#($, $)", &[List, Numeral])
}

/// For `memo`: a measure is asked for again with another key, or after its node was reused.
fn memo(_: &mut Rng) -> Family {
    let template = "
        fun m#
          k, Nil -> <True|le(k, S(S(Z)))|k>
          k, Cons(x, r) -> <both(le(k, x), m#(<k|x|pred(k)>, r))|ite(le(x, k), m#(k, r), x)|S(m#(k, r))|ite(le(x, k), r, m#(k, r))>
        fun step#  Nil -> Nil   Cons(x, r) -> Cons(<pred(x)|S(x)|x>, <step#(r)|r>)
        fun f# : n, xs -> _
          ? <not m#(<n|Z|Box(n)>, xs) == False|m#(n, xs) == m#(<n|pred(n)>, xs)|not m#(n, xs) == S(S(Z))>
          Z, xs -> Pair(m#(Z, xs), m#(S(Z), xs))
          S(n), xs -> Pair(m#(<n|Z>, xs), f#(n, <step#(xs)|xs|Cons(n, xs)>))\n";
    (template.into(), "f#($, $)", &[Numeral, List])
}

/// For `simplify`, `prune`, `borrow` and `count`: nodes that are rebuilt, shared or reused, or almost.
fn sharing(_: &mut Rng) -> Family {
    let part = "<a|b|c|d|Pair(a, b)|Pair(b, a)|Pair(a, d)|Cons(a, b)|Cons(c, d)|Cons(c, b)|Cons(c, c)>";
    let template = format!(
        "fun g#
           <|Pair(Cons(Z, a), b), Cons(c, d) -> {part}>
           Pair(a, b), Cons(c, d) -> <g#(Pair({part}, {part}), d)|Pair({part}, g#({part}, d))|ite(le(c, S(Z)), {part}, g#({part}, d))|{part}>
           <p, _ -> p|_, xs -> xs|>
         fun left# Pair(a, _) -> a   fun right# <Pair(_, b)|Cons(_, b)> -> b
         fun h# p, xs -> <g#(p, xs)|Pair(copy#(left#(g#(p, xs))), right#(g#(p, xs)))|Pair(g#(p, xs), p)|Pair(xs, g#(p, xs))|g#(g#(p, xs), xs)|Pair(g#(p, xs), g#(p, xs))>
         fun copy# Nil -> Nil   Cons(x, r) -> Cons(x, copy#(r))\n"
    );
    (template, "h#(Pair(copy#($), $), copy#($))", &[List; 3])
}

/// For `digits`: strings on both sides of a full word, with other ends, and with more digits.
fn digits(_: &mut Rng) -> Family {
    let digit = "<B0(@)|B1(@)|B1(@)|B0(B1(@))|B2(@)|@|S(@)|Pair(@, x)|trim#(@)>";
    let rule = |patterns: &str| {
        format!("{patterns} -> {}\n", digit.replace('@', "<f#(x, y)|g#(x, y)|f#(y, x)|f#(x, B1(y))|y>"))
    };
    let template = format!(
        "fun trim#  End -> End   <|B2(x) -> x|B3(x) -> B2(x)>   x -> B0(x)
         fun f#  End, y -> <y|End|Stop|B3(y)>   x, End -> <x|B1(x)|False>\n{}<|_, y -> y>
         fun g#  <End|Stop>, y -> <y|B1(y)>\n{}
         fun same# : a, b -> _ <? a == b|? not a == B1(End)|>   _, _ -> True
         fun copy#  B0(x) -> B0(copy#(x))   B1(x) -> B1(copy#(x))   x -> x
         fun onto#  B0(x), y -> onto#(x, B0(y))   B1(x), y -> onto#(x, B1(y))   _, y -> y
         fun h# a, b -> <f#(a, b)|f#(onto#(a, b), f#(b, a))|same#(copy#(onto#(a, End)), onto#(onto#(onto#(a, End), End), End))|same#(a, copy#(a))>\n",
        ["B0(x), B0(y)", "B0(x), B1(y)", "B1(x), <B0(y)|y>", "B1(x), B1(y)"].map(rule).concat(),
        ["B0(x), y", "B1(x), <y|B1(y)>", "B2(x), y"].map(rule).concat(),
    );
    (template, "h#($, $)", &[Bits, Bits])
}

/// For `lookups` and `boxes`: functions of a few constants, which may fail, never end, or meet a node.
fn colours(_: &mut Rng) -> Family {
    let colour = "<Red|Green|Blue|Blue|End|Z|Box(Red)|S(Z)>";
    let template = format!(
        "fun next# : c -> _ <|? not c == Blue>   Red -> {colour}   Green -> {colour}   <Blue -> {colour}|c -> c|>
         fun mix#  Red, c -> <c|Red>   Green, c -> next#(c)   <Blue|_>, c -> <next#(next#(c))|mix#(next#(c), c)|Pair(c, c)>
         fun f#
           Z, a, b -> <Tip(mix#(a, b))|Pair(a, next#(b))|Tip(Tip(a))|mix#(a, next#(a))>
           S(n), a, b -> <Cons(Tip(a), f#(n, next#(a), b))|f#(n, mix#(a, b), <a|Red|next#(b)>)|mix#(a, open#(f#(n, b, a)))>
         fun open#  Tip(c) -> c   Pair(_, c) -> c   c -> <c|Red>\n"
    );
    (template, "f#($, $, $)", &[Numeral, Colour, Colour])
}

/// For the facts that `facts` infers: functions without contracts that keep a predicate, or break it once.
fn passed_on(_: &mut Rng) -> Family {
    let template = "
        fun p#  Cons(x, r) -> both(le(x, S(S(S(S(S(Z)))))), p#(r))   <_|Nil> -> True
        fun step# : xs -> ys  ? p#(xs)  <! p#(ys)|! p#(ys)|>
          Cons(x, r) -> <Cons(pred(x), r)|r|Cons(S(x), r)>   xs -> xs
        fun give#
          Z, xs -> <Nil|Cons(Z, Nil)|xs|Cons(dbl(S(S(S(Z)))), Nil)>
          S(n), xs -> <step#(give#(n, xs))|Cons(n, step#(give#(n, xs)))|ite(le(n, Z), xs, step#(give#(n, xs)))>
        fun take#
          Z, xs -> xs
          S(n), xs -> take#(n, <step#(xs)|Cons(dbl(n), step#(xs))|step#(step#(xs))>)
        fun f# n, xs -> <take#(n, Nil)|take#(n, step#(xs))|take#(n, give#(n, xs))|take#(n, xs)|step#(give#(n, xs))>\n";
    (template.into(), "f#($, $)", &[Numeral, List])
}

/// For `unroll` and `defer`: trees that are built, shared and kept while many more nodes die.
fn trees(_: &mut Rng) -> Family {
    let template = "
        fun grow#
          Z, x -> <Tip(x)|x|Wide(x, x, Z, x, Nil)>
          S(n), x -> <Fork(grow#(n, x), grow#(n, Box(x)))|Fork(grow#(pred(n), Tip(x)), Box(grow#(n, x)))|Fork(x, grow#(n, x))>
        fun turn#
          Fork(l, r) -> <Fork(turn#(r), turn#(l))|Fork(l, turn#(r))|join#(turn#(l), turn#(r))>
          <Box(t) -> turn#(t)|Box(t) -> Box(small(depth(turn#(t))))|>
          t -> <t|Tip(t)>
        fun join#  Tip(_), t -> t   l, r -> Fork(r, l)
        fun size#  Fork(l, r), n -> <size#(r, size#(l, n))|S(size#(r, size#(l, n)))>   Box(t), n -> size#(t, n)   _, n -> S(n)
        fun h# t -> <Pair(size#(turn#(turn#(t)), Z), t)|Pair(turn#(t), size#(t, Z))|size#(turn#(Fork(t, turn#(t))), Z)>\n";
    (template.into(), "h#(grow#($, $))", &[Numeral, Colour])
}
