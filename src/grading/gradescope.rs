//! Gradescope's `results.json`.

use serde_json::json;

use super::{Fault, Verdict};

pub fn gradescope(verdicts: &[Verdict]) -> String {
    let test = |verdict: &Verdict| {
        json!({
            "name": verdict.name,
            "name_format": "text",
            "score": verdict.score(),
            "max_score": verdict.weight(),
            "status": if verdict.fault.is_none() { "passed" } else { "failed" },
            "output": verdict.fault.as_ref().map(Fault::text).unwrap_or_default(),
            "output_format": "text",
            "visibility": "visible",
        })
    };
    format!("{:#}\n", json!({"tests": verdicts.iter().map(test).collect::<Vec<_>>()}))
}
