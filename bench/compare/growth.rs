//! What ten times the input costs.

use crate::measure::{Cost, Workshop};
use crate::{heading, ratios};

/// A generated program: what it is, its file, and its text for a size.
type Generated = (&'static str, &'static str, fn(usize) -> String);

const SOURCES: &[Generated] = &[("functions", "p.ava", functions), ("`print`s", "p.ava", prints)];

pub fn report() {
    heading(&["Work", "1,000", "10,000", "Time ratio", "Memory ratio"]);
    for (what, file, generate) in SOURCES {
        for (step, command) in [("avac alone", "emit"), ("avac and C++", "build")] {
            row(
                &format!("{what}, {step}"),
                [1000, 10_000].map(|size| {
                    let workshop = Workshop::new();
                    // A tiny program first, so that the runtime is built.
                    workshop.write(file, generate(1));
                    workshop.time(&format!("\"$AVAC\" {command} {file}"));
                    workshop.write(file, generate(size));
                    workshop.time(&format!("\"$AVAC\" {command} {file}"))
                }),
            );
        }
    }
}

fn row(what: &str, [small, large]: [Cost; 2]) {
    println!("| {what} | {small} | {large} | {} |", ratios(&large, std::slice::from_ref(&small)));
}

/// Each function is recursive, so that none can be inlined away.
fn functions(count: usize) -> String {
    let function = |n: usize| {
        format!("fun f{n}\n  Cons(x, r) -> Cons(Box(x), f{n}(r))\n  _ -> f{}(Cons(A, Nil))\n", n + 1)
    };
    (0..count).map(function).collect::<String>() + &format!("fun f{count} x -> x\nprint f0(Nil)\n")
}

fn prints(count: usize) -> String {
    "fun twice x -> Pair(x, x)\n".to_string()
        + &(0..count).map(|n| format!("print twice(Item(C{n}))\n")).collect::<String>()
}
