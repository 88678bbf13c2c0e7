mod abs;
mod abs_rules;
mod naive;
mod near_misses;
mod replay;
mod syntax;

use std::collections::BTreeSet;

use crate::random::Generated;
use crate::support::{Folder, Run, avac_for_seed, seeds};

const LOST_UPDATE: &str =
    "int n;\nvoid bump() {\nn = n + 1;\n}\nvoid main() { thread bump(); thread bump(); }";

/// A global, as `explore` prints it.
fn show(name: &str, is_bool: bool, is_array: bool, cells: &[i64]) -> String {
    let cells: Vec<String> =
        cells.iter().map(|&cell| if is_bool { (cell != 0).to_string() } else { cell.to_string() }).collect();
    if is_array { format!("{name} = [{}]", cells.join(", ")) } else { format!("{name} = {}", cells[0]) }
}

#[test]
fn generated_programs_agree_with_a_naive_search_with_their_abs_and_with_native_runs() {
    let mut racy = 0;
    for seed in seeds(60) {
        let program = match seed % 3 {
            0 => Generated::new("cabs", seed, 100).text(),
            _ => near_misses::program(seed),
        };
        let folder = Folder::with("p.cabs", &program);
        let explored: BTreeSet<String> = avac_for_seed(&folder, seed, &["explore", "p.cabs"])
            .ran()
            .exits(0)
            .stdout
            .lines()
            .map(String::from)
            .collect();
        assert_eq!(explored, naive::final_states(&program), "{program}");
        let model = abs::Model::read(&folder.run(&["emit", "--to", "abs", "p.cabs"]).exits(0).stdout);
        assert_eq!(explored, model.final_states(), "{program}");
        racy += usize::from(explored.len() > 1);
        if seed % 7 == 0 {
            avac_for_seed(&folder, seed, &["build", "p.cabs"]).ran().exits(0);
            let runs = folder.shell("for run in 1 2 3 4 5 6 7 8; do ./p; done");
            for globals in
                runs.exits(0).stdout.lines().collect::<Vec<_>>().chunks(runs.stdout.lines().count() / 8)
            {
                assert!(explored.contains(&globals.join(", ")), "{globals:?} from {program}");
            }
        }
    }
    assert!(racy > 0);
}

#[test]
fn the_rules_of_abs_are_enforced() {
    let good = Folder::with("p.cabs", "int g; void main() { int x; g = x / 2; }")
        .run(&["emit", "--to", "abs", "p.cabs"])
        .stdout;
    abs::Model::read(&good);
    for (right, wrong) in [
        ("truncate", ""),
        ("u_x", "class"),
        ("u_x", "X"),
        ("u_x = 0", "u_x"),
        ("u_x / 2", "await globalval!getu_g()"),
    ] {
        assert!(
            std::panic::catch_unwind(|| abs::Model::read(&good.replace(right, wrong))).is_err(),
            "{wrong} was accepted"
        );
    }
}

#[test]
fn abs_asserts_that_a_divisor_is_not_zero() {
    for operator in ["/", "%"] {
        let program = format!("int g; void main() {{ int x; g = (1 {operator} 2) + (1 {operator} x); }}");
        let model = Folder::with("p.cabs", program).run(&["emit", "--to", "abs", "p.cabs"]);
        assert_eq!(model.prints("assert u_x != 0;").stdout.matches("assert").count(), 1);
    }
}

#[test]
fn a_witness_tells_each_step() {
    let folder = Folder::with("p.cabs", LOST_UPDATE);
    let schedule = "   1. main    line 5: starts bump#1\n   2. main    line 5: starts bump#2\n   3. bump#1  line 3: reads n = 0\n   \
                    4. bump#2  line 3: reads n = 0\n   5. bump#1  line 3: writes n = 1\n   6. bump#2  line 3: writes n = 1\nn = 1\n";
    folder.run(&["explore", "--witness", "n=1", "p.cabs"]).gives(0, schedule).says(" states");
    folder.run(&["explore", "--witness", "n = 3", "p.cabs"]).gives(1, "").says("no schedule");
    folder.run(&["explore", "--witness", "n = true", "p.cabs"]).gives(2, "").says("no value for `n`");
    folder.run(&["explore", "--witness", "m = 1", "p.cabs"]).gives(2, "").says("no global `m`");
}

#[test]
fn an_endless_search_stops_at_its_limits() {
    let folder = Folder::with(
        "p.cabs",
        "int n; bool done; void stop() { done = true; } void main() { thread stop(); while (!done) { n = n + 1; } }",
    );
    folder
        .run(&["explore", "--max-states", "100", "p.cabs"])
        .exits(3)
        .prints("n = 0, done = true\n")
        .says("--max-states, so the list is incomplete");
    folder
        .avac(&["explore", "p.cabs"])
        .env("AVAC_MAX_MEMORY", "4M")
        .ran()
        .exits(3)
        .says("memory bound")
        .says("incomplete");
}

#[test]
fn ten_thousand_threads_run_and_too_many_are_an_error() {
    let program = "int seen[10000]; void mark(int i) { seen[i] = 1; } void main() { int i; while (i < 10000) { thread mark(i); i = i + 1; } }";
    Folder::with("p.cabs", program)
        .run(&["run", "p.cabs"])
        .gives(0, &format!("{}\n", show("seen", false, true, &[1; 10_000])));
    let endless = Folder::with(
        "p.cabs",
        "bool go; void wait() { while (!go) {} } void main() { while (true) { thread wait(); } }",
    );
    endless
        .shell("$AVAC build p.cabs && ulimit -v 300000 && ./p")
        .gives(3, "")
        .says("p.cabs:1:77: run-time error");
}

#[test]
fn endless_recursion_in_a_thread_is_an_error() {
    let folder =
        Folder::with("p.cabs", "int g; int f(int n) { return f(n + 1) + g; } void main() { thread f(0); }");
    folder.run(&["run", "p.cabs"]).gives(3, "").says("p.cabs:1:30: run-time error: out of stack");
}

#[test]
fn thread_sanitizer_reports_nothing() {
    let folder = Folder::with("p.cabs", include_str!("../../../golden/cabs/taking_turns.cabs"));
    // ThreadSanitizer cannot start under every kernel's address randomisation.
    let ran = folder.shell("CXXFLAGS=-fsanitize=thread $AVAC build p.cabs && if setarch -R true 2>/dev/null; then setarch -R ./p; else ./p; fi");
    assert_eq!(ran.gives(0, include_str!("../../../golden/cabs/taking_turns.expected")).stderr, "");
}

#[test]
fn one_core_finds_the_same_witness_as_all() {
    let program = "int n; int last;
                   void add(int me) { int i; while (i < 3) { n = n + me; last = me; i = i + 1; } }
                   void main() { thread add(1); thread add(2); thread add(3); }";
    let folder = Folder::with("p.cabs", program);
    for flags in ["--witness 'n = 4'", "--max-states 9000"] {
        let [one, all] =
            ["taskset -c 0", ""].map(|cores| folder.shell(&format!("{cores} $AVAC explore {flags} p.cabs")));
        one.says("explored");
        assert_eq!((one.status, one.stdout, one.stderr), (all.status, all.stdout, all.stderr));
    }
}

#[test]
fn the_successors_of_a_state_with_many_threads_are_not_all_kept() {
    let program = "bool go;
                   void wait(int me) { while (!go) {} go = me > 0; }
                   void main() { int i; while (i < 7000) { thread wait(i); i = i + 1; } }";
    let ran = Folder::with("p.cabs", program).shell("ulimit -d 100000; $AVAC explore p.cabs");
    ran.exits(0).says("can never end");
}
