//! The JUnit XML report that CI dashboards read.

use quick_xml::escape::escape;

use super::evidence::one_line;
use super::{Fault, Verdict};

pub fn junit(verdicts: &[Verdict]) -> String {
    let (tests, cases) = (verdicts.len(), verdicts.iter().map(test_case).collect::<String>());
    let failures = verdicts.iter().filter_map(Verdict::failure).count();
    let errors = verdicts.iter().filter_map(Verdict::trouble).count();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="avac test" tests="{tests}" skipped="0" failures="{failures}" errors="{errors}">
    <testsuite name="golden" tests="{tests}" skipped="0" errors="{errors}" failures="{failures}">
{cases}    </testsuite>
</testsuites>
"#
    )
}

fn test_case(Verdict { name, time, fault, .. }: &Verdict) -> String {
    let start = format!(
        r#"        <testcase name="{}" classname="golden" time="{:.3}""#,
        attribute(name),
        time.as_secs_f64()
    );
    match fault {
        None => format!("{start}/>\n"),
        Some(fault) => format!("{start}>\n            {}\n        </testcase>\n", failure(fault)),
    }
}

/// The body repeats the reason, since GitLab shows nothing else.
fn failure(fault: &Fault) -> String {
    let (element, summary) = (if fault.is_ours { "error" } else { "failure" }, one_line(&fault.summary));
    format!(r#"<{element} message="{}">{}</{element}>"#, attribute(&summary), escape(fault.text()))
}

/// A reader takes a plain tab in an attribute for a space.
fn attribute(text: &str) -> String {
    escape(text).replace('\t', "&#9;")
}
