use crate::limits::nested;
use crate::random::agrees_with_the_model;
use crate::support::{Folder, Run};

#[test]
fn generated_programs_agree_with_the_model() {
    agrees_with_the_model("flecha", 10, 0, &[]);
}

#[test]
fn generated_programs_agree_under_the_sanitizers() {
    agrees_with_the_model("flecha", 3, 1_000_000, &["--check-memory"]);
    agrees_with_the_model("flecha", 3, 2_000_000, &["--check-memory", "-O0"]);
}

#[test]
fn the_evaluator_agrees_with_the_model() {
    agrees_with_the_model("flecha", 60, 0, &["--trace"]);
}

#[test]
fn a_known_function_is_called_directly_and_nothing_is_allocated() {
    let program =
        "def sum k n = let step x = x + k in if n == 0 then 0 else step (sum k (n - 1))\ndef main = sum 2 9";
    let ir =
        Folder::with("p.fl", program).run(&["emit", "--to", "ir", "-O0", "p.fl"]).exits(0).stdout.clone();
    assert!(ir.contains("call lambda") && !ir.contains("apply") && !ir.contains("new "), "{ir}");
}

#[test]
fn tail_calls_through_closures_use_no_stack() {
    let program = "def twice f x = f f x
        def down self n = if n == 0 then 7 else (\\a -> (Nil; \\b -> twice a b)) self (n - 1)
        def main = unsafePrintInt (twice down 3000000)";
    for level in ["-O0", "-O2"] {
        Folder::with("p.fl", program)
            .avac(&["run", level, "p.fl"])
            .env("AVAC_MAX_MEMORY", "16M")
            .ran()
            .gives(0, "7");
    }
}

#[test]
fn long_strings_sequences_and_nests_work() {
    let print = "def print s = case s | Nil -> Unit | Cons c r -> (unsafePrintChar c; print r)\n";
    let text = "añb".repeat(34_000);
    let statements = "unsafePrintInt (n + 1); ".repeat(10_000);
    let program = format!(
        "{print}def f n = {statements} {}\ndef main = print \"{text}\"; unsafePrintInt (f 1)",
        nested("(n + ", "0", ")", 99_000)
    );
    Folder::with("p.fl", program)
        .run(&["run", "p.fl"])
        .gives(0, &format!("{text}{}99000", "2".repeat(10_000)));
}

#[test]
fn a_call_of_one_of_a_few_closures_is_direct() {
    let program = "def count n k = if n == 0 then k 0 else count (n - 1) (\\a -> k (a + 1))
                   def main = count 5 unsafePrintInt";
    let folder = Folder::with("p.fl", program);
    let ir = folder.run(&["emit", "--to", "ir", "p.fl"]).exits(0).stdout.clone();
    assert!(!ir.contains("apply"), "{ir}");
    folder.run(&["run", "p.fl"]).gives(0, "5");
}

#[test]
fn division_is_the_same_on_both_sides_of_32_bits() {
    let numbers: [i64; 8] = [1, 7, -7, (1 << 31) - 1, 1 << 31, (1 << 32) + 5, -(1 << 31), 1 << 40];
    let list = numbers
        .iter()
        .rev()
        .fold("Nil".into(), |rest: String, number| format!("Cons (0 + {number}) ({rest})"));
    let program = format!(
        "def each f xs = case xs | Nil -> Nil | Cons x r -> (f x; each f r)
         def show n = unsafePrintInt n; unsafePrintChar ' '
         def main = let xs = {list} in each (\\a -> each (\\b -> (show (a / b); show (a % b))) xs) xs"
    );
    let expected: String =
        numbers.iter().flat_map(|a| numbers.map(|b| format!("{} {} ", a / b, a % b))).collect();
    Folder::with("p.fl", program).run(&["run", "p.fl"]).gives(0, &expected);
}

#[test]
fn a_deep_recursion_does_not_keep_what_each_level_has_done_with() {
    let program = "def range a b = if a > b then Nil else Cons a (range (a + 1) b)
                   def sum xs s = case xs | Nil -> s | Cons x r -> sum r (s + x)
                   def go n = if n == 0 then 0 else (let xs = range 1 (9999 + n / n) in sum xs 0 / sum xs 0 + go (n - 1))
                   def main = unsafePrintInt (go 1000)";
    Folder::with("p.fl", program).avac(&["run", "p.fl"]).env("AVAC_MAX_MEMORY", "16M").ran().gives(0, "1000");
}
