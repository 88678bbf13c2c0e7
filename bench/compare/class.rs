//! `avac grade` beside the time of the commands that it runs.

use std::time::Instant;

use crate::measure::Workshop;

const SUBMISSIONS: usize = 30;
const CASES: usize = 50;

/// A stand-in for a student's compiler, which keeps a core busy for a while.
const COMPILER: &str = "i=0; while [ $i -lt $1 ]; do i=$((i + 1)); done; exec cat \"$2\"";

pub fn report() {
    crate::heading(&["One run", "`avac grade`", "The commands, over the cores", "Time ratio"]);
    let cores = std::thread::available_parallelism().map_or(1, usize::from) as f64;
    let workshop = Workshop::new();
    workshop.write("run", COMPILER);
    workshop.time(&format!(
        "mkdir cases; for n in $(seq {CASES}); do echo $n | tee cases/$n.ava > cases/$n.expected; done
         for n in $(seq {SUBMISSIONS}); do mkdir -p class/$n; cp run class/$n; done"
    ));
    let seconds = |line: String| {
        let start = Instant::now();
        workshop.time(&line);
        start.elapsed().as_secs_f64()
    };
    for turns in [5_000, 30_000] {
        let runs =
            format!("for s in class/*; do for c in cases/*.ava; do echo $s/run {turns} $c; done; done");
        // On a virtual machine a core may be slower while the others idle, so the commands run both ways.
        let in_turn = seconds(format!("{runs} | xargs -L 1 sh"));
        let alone = in_turn.min(cores * seconds(format!("{runs} | xargs -L 1 -P {cores} sh")));
        let graded =
            seconds(format!("\"$AVAC\" grade cases class/* --with 'sh run {turns}' | grep '{CASES} passed'"));
        let one_run = 1000.0 * alone / (SUBMISSIONS * CASES) as f64;
        println!(
            "| {one_run:.0} ms | {graded:.1} s | {:.1} s | {:.2} |",
            alone / cores,
            graded * cores / alone
        );
    }
}
