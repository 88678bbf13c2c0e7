//! What ten times the input costs.

use crate::measure::{Cost, Workshop};
use crate::{heading, ratios};

/// A generated program: what it is, its file, and its text for a size.
type Generated = (&'static str, &'static str, fn(usize) -> String);

const SOURCES: &[Generated] = &[("functions", "p.ava", functions), ("`print`s", "p.ava", prints)];

pub fn report() {
    heading(&["Work", "Small", "Ten times as much", "Time ratio", "Memory ratio"]);
    for (what, file, generate) in SOURCES {
        for (step, command) in [("avac alone", "emit"), ("avac and C++", "build")] {
            row(
                &format!("1,000 {what}, {step}"),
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
    let costs = [400_000, 4_000_000].map(|count| {
        let workshop = Workshop::new();
        workshop.write("p.setc", members(count));
        workshop.time("\"$AVAC\" build p.setc");
        workshop.best_of("exec ./p")
    });
    row("400,000 members of a set, running", costs);
}

/// A set that is filled with patterned keys, copied into another, and drained as a queue.
fn members(count: usize) -> String {
    format!(
        "int main() {{ set s, t; int i, x;
           for (i = 0; i < {count}; i += 1) add(i * 1024 in s);
           add(s in t);
           for (; s;) {{ exists(x in s); remove(x in s); }} }}"
    )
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
