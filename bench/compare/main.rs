//! `cargo bench [-- SECTION...]`: prints the tables of `docs/performance.md`, as ratios from one run.

mod class;
mod editor;
mod growth;
mod measure;

use std::path::{Path, PathBuf};

use measure::{Cost, Workshop};

/// A peer's source extension, its name, and how to make `twin` from `twin.EXTENSION`.
const PEERS: &[(&str, &str, &str)] = &[
    ("ml", "OCaml", "ocamlopt -w -a -O3 -inline 200 -unsafe twin.ml -o twin"),
    ("hs", "GHC", "ghc -v0 -O2 '-with-rtsopts=-A16m -K0' twin.hs -o twin"),
    ("cpp", "C++", "g++ -O2 twin.cpp -o twin"),
];

const SECTIONS: &[(&str, fn())] = &[
    ("avalancha", || twins("avalancha", "ava")),
    ("flecha", || twins("flecha", "fl")),
    ("tiny", || twins("tiny", "tiny")),
    ("pcode", pcode),
    ("setc", || twins("setc", "setc")),
    ("cabs", cabs),
    ("refute", refute),
    ("contracts", contracts),
    ("chains", chains),
    ("editor", editor::report),
    ("class", class::report),
    ("growth", growth::report),
];

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, report) in
        SECTIONS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n## {name}\n");
        report();
    }
}

fn programs(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("bench")
        .join(folder)
        .read_dir()
        .expect("the folder exists");
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    paths
}

fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

fn ratios(ours: &Cost, theirs: &[Cost]) -> String {
    let least = |part: fn(&Cost) -> f64| theirs.iter().map(part).fold(f64::INFINITY, f64::min);
    format!(
        "{:.2} | {:.2}",
        ours.seconds / least(|cost| cost.seconds),
        ours.mebibytes / least(|cost| cost.mebibytes)
    )
}

/// Each program beside the best of its twins.
fn twins(folder: &str, extension: &str) {
    heading(&["Program", "avac", "Peers", "Time ratio", "Memory ratio"]);
    for program in programs(folder, extension) {
        let workshop = Workshop::new();
        let ours = workshop.build_and_time(&program, "");
        let (mut cells, mut costs) = (Vec::new(), Vec::new());
        for (extension, name, build) in
            PEERS.iter().filter(|(extension, ..)| program.with_extension(extension).exists())
        {
            workshop.copy(&program.with_extension(extension), &format!("twin.{extension}"));
            workshop.time(build);
            let theirs = workshop.best_of("ulimit -s $(ulimit -H -s); OCAMLRUNPARAM=s=2M,o=200 exec ./twin");
            assert_eq!(ours.output, theirs.output, "{name} disagrees on {}", program.display());
            cells.push(format!("{name} {theirs}"));
            costs.push(theirs);
        }
        println!("| {} | {ours} | {} | {} |", name_of(&program), cells.join("; "), ratios(&ours, &costs));
    }
}

/// `AVAC_BENCH_FILE` names another Avalancha file to try.
fn avalancha_with_contracts() -> impl Iterator<Item = PathBuf> {
    programs("contracts", "ava").into_iter().chain(std::env::var_os("AVAC_BENCH_FILE").map(Into::into))
}

fn contracts() {
    heading(&["Program", "Flags", "Cost", "`--no-contracts`", "Time ratio", "Memory ratio"]);
    for program in avalancha_with_contracts() {
        let without = Workshop::new().build_and_time(&program, "--no-contracts");
        for flags in ["", "--prove"] {
            let with = Workshop::new().build_and_time(&program, flags);
            assert_eq!(with.output, without.output, "contracts change the output of {}", program.display());
            let ratios = ratios(&with, std::slice::from_ref(&without));
            println!("| {} | {flags} | {with} | {without} | {ratios} |", name_of(&program));
        }
    }
}

/// What a run that does not fail pays for being ready to replay. The second program reads a megabyte.
fn chains() {
    heading(&["Program", "`avac run`", "Without the replay", "Time ratio", "Memory ratio"]);
    let workshop = Workshop::new();
    workshop.write("trivial.ava", "print A");
    workshop.write("reader.setc", "int next() { int n; read(n); return n; } int main() { for (; next();); }");
    workshop.write("input", "1234567 ".repeat(130_000) + "0");
    workshop.copy(&programs("flecha", "fl")[0], "long.fl");
    for (name, times) in [("trivial.ava", 300), ("reader.setc", 100), ("long.fl", 3)] {
        let line = |flag| format!("for _ in $(seq {times}); do \"$AVAC\" run {flag} {name} < input; done");
        workshop.time(&line(""));
        let [with, without] = ["", "--no-replay"].map(|flag| workshop.best_of(&line(flag)));
        println!("| `{name}` | {with} | {without} | {} |", ratios(&with, std::slice::from_ref(&without)));
    }
}

fn pcode() {
    heading(&["Program", "P-machine", "Native", "Time ratio", "Memory ratio"]);
    for program in programs("tiny", "tiny") {
        let workshop = Workshop::new();
        let native = workshop.build_and_time(&program, "");
        let machine = workshop.time("\"$AVAC\" run --backend pcode ours.tiny");
        assert_eq!(machine.output, native.output, "the back ends disagree on {}", program.display());
        println!(
            "| {} | {machine} | {native} | {} |",
            name_of(&program),
            ratios(&machine, std::slice::from_ref(&native))
        );
    }
}

/// SPIN must generate and compile a verifier for each model, which is part of its time.
fn cabs() {
    heading(&["Program", "`avac explore`", "SPIN", "Time ratio", "Memory ratio"]);
    for program in programs("cabs", "cabs") {
        let workshop = Workshop::new();
        workshop.copy(&program, "ours.cabs");
        workshop.copy(&program.with_extension("pml"), "twin.pml");
        let ours = workshop.best_of("\"$AVAC\" explore ours.cabs 2> log");
        let spin = workshop
            .time("spin -a twin.pml && gcc -w -O2 -DSAFETY -DNOFAIR pan.c -o pan && ./pan -m1000000 -w22");
        assert!(
            String::from_utf8_lossy(&spin.output).contains("errors: 0"),
            "SPIN did not finish {}",
            program.display()
        );
        println!(
            "| {} | {ours} | {spin} | {} |",
            name_of(&program),
            ratios(&ours, std::slice::from_ref(&spin))
        );
    }
}

/// There is no peer here: the measure is whether each planted bug is found in the default time.
fn refute() {
    heading(&["Program", "Cost", "Counterexample"]);
    for program in programs("refute", "ava") {
        let workshop = Workshop::new();
        workshop.copy(&program, "ours.ava");
        let cost = workshop.time("\"$AVAC\" refute ours.ava 2> log; test $? = 1");
        let found = String::from_utf8_lossy(&cost.output);
        println!("| {} | {cost} | `{}` |", name_of(&program), found.lines().collect::<Vec<_>>().join("`, `"));
    }
}

fn name_of(program: &Path) -> String {
    format!("`{}`", program.file_stem().unwrap_or_default().display())
}
