//! The time from a change to its diagnostics, beside `avac check` of the same file.

#[path = "../../tests/suite/client.rs"]
mod client;

use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::json;

const AVAC: &str = env!("CARGO_BIN_EXE_avac");
const RUNS: usize = 41;

fn median_milliseconds(mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64() * 1000.0
    };
    let mut times: Vec<f64> = (0..RUNS).map(time).collect();
    times.sort_by(f64::total_cmp);
    times[RUNS / 2]
}

pub fn report() {
    crate::heading(&["Program", "Diagnostics", "`avac check`", "Time ratio"]);
    for program in crate::avalancha_with_contracts() {
        let text = std::fs::read_to_string(&program).expect("the program is readable");
        let check = median_milliseconds(|| {
            let checked = Command::new(AVAC).arg("check").arg(&program).stderr(Stdio::null()).status();
            assert!(checked.is_ok_and(|status| status.success()));
        });
        let mut client = client::Client::open(AVAC, "p.ava", &text);
        let start = json!({"line": 0, "character": 0});
        let server = median_milliseconds(|| {
            client.change(json!({"range": {"start": start, "end": start}, "text": " "}));
            client.diagnostics();
        });
        println!("| {} | {server:.1} ms | {check:.1} ms | {:.2} |", crate::name_of(&program), server / check);
    }
}
