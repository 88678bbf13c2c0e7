//! The limits of `docs/limits.md`: what is within them works, and what is beyond is refused.

use crate::support::Folder;

const DEPTH: usize = 100_000;

pub fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

fn runs(program: String, output: &str) {
    Folder::with("p.ava", program).run(&["run", "p.ava"]).gives(0, &format!("{output}\n"));
}

#[test]
fn a_written_out_list() {
    let list = |item| nested(&format!("Cons({item}, "), "Nil", ")", DEPTH);
    runs(format!("print {}", list("S(Z)")), &list("S(Z)"));
    runs(format!("fun fill x -> {}\nprint fill(A)", list("x")), &list("A"));
}

#[test]
fn nested_calls() {
    runs(format!("fun flip A -> B  B -> A\nprint {}", nested("flip(", "A", ")", DEPTH)), "A");
}

#[test]
fn a_deep_pattern() {
    let (pattern, term) = (nested("L(", "x", ", R)", DEPTH), nested("L(", "Core", ", R)", DEPTH));
    runs(format!("fun core {pattern} -> x\nprint Two(core({term}), core(L(A, R)))"), "Two(Core, False)");
}

#[test]
fn deep_formulas() {
    let contract = nested("(", "x", " and x)", DEPTH - 1);
    let checks = [nested("not ", "true", "", DEPTH), nested("f(True) imp ", "true", "", DEPTH)];
    runs(
        format!(
            "fun f : x -> _ ? x  x -> x\nfun g : x -> _ ? {contract}  x -> x\ncheck {}\ncheck {}\nprint g(True)",
            checks[0], checks[1]
        ),
        "True",
    );
}

#[test]
fn rules_whose_decision_tree_would_be_exponential() {
    let row = |rule: usize| {
        (0..60).map(|column| if column % 30 == rule { "A" } else { "_" }).collect::<Vec<_>>().join(", ")
    };
    let rules: String = (0..30).map(|rule| format!("{} -> R{rule}\n", row(rule))).collect();
    runs(format!("fun f {rules}print f({})", row(29).replace('_', "B")), "R29");
}

#[test]
fn a_little_deeper_is_refused() {
    let beyond = DEPTH + 1000;
    for program in [
        format!("print {}", nested("S(", "Z", ")", beyond)),
        format!("check {}", nested("not ", "true", "", beyond)),
    ] {
        Folder::with("p.ava", program)
            .run(&["check", "p.ava"])
            .gives(2, "")
            .says("p.ava:1:")
            .says("100,000 levels");
    }
}

#[test]
fn a_source_may_have_64_mib_and_no_more() {
    let mut program = b"print A --".to_vec();
    program.resize(64 << 20, b'.');
    Folder::with("p.ava", &program).run(&["run", "p.ava"]).gives(0, "A\n");
    program.push(b'.');
    Folder::with("p.ava", &program).run(&["run", "p.ava"]).gives(2, "").says("64 MiB");
}

#[test]
fn ten_thousand_commands_are_data() {
    let program: String = (0..10_000).map(|index| format!("print id(C{index})\n")).collect();
    let folder = Folder::with("p.ava", format!("fun id x -> x\n{program}"));
    folder.run(&["run", "p.ava"]).exits(0).prints("C0\nC1\n").prints("C9999\n");
    assert!(folder.run(&["emit", "p.ava"]).stdout.matches("\nOwned ").count() < 10);
}

#[test]
fn long_and_deep_imperative_functions() {
    let chain: String =
        (0..2000).map(|case| format!("if (x == {case}) write(add({case} in s)); else ")).collect();
    Folder::with("p.setc", format!("int main() {{ set s; int x; x = 1999; {chain}; }}"))
        .run(&["run", "p.setc"])
        .gives(0, "{1999}");
    let start = nested("if (true) { ", "int a[1]; thread set(a); while (a[0] == 0) {}", " }", 300);
    let program = format!(
        "int g; void set(int a[1]) {{ g = {}; a[0] = 1; }} void main() {{ {start} }}",
        nested("(1 + ", "0", ")", 20_000)
    );
    let folder = Folder::with("p.cabs", program);
    ["run", "explore"]
        .iter()
        .for_each(|command| _ = folder.run(&[command, "p.cabs"]).gives(0, "g = 20000\n"));
}
