//! The JUnit XML report that CI dashboards read.

use std::path::Path;

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::Verdict;
use crate::failure::Failure;
use crate::toolchain::write_whole;

pub fn write(path: &Path, verdicts: &[Verdict]) -> Result<(), Failure> {
    let mut suite = TestSuite::new("golden");
    suite.add_test_cases(verdicts.iter().map(test_case));
    let mut report = Report::new("avac test");
    report.add_test_suite(suite);
    let xml = report.to_string().map_err(|error| Failure::cannot_write(path, error))?;
    write_whole(path, xml.as_bytes(), false)
}

fn test_case(verdict: &Verdict) -> TestCase {
    let status = verdict.fault.as_ref().map_or_else(TestCaseStatus::success, |fault| {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_message(fault.summary.as_str()).set_description(fault.detail.as_str());
        status
    });
    let mut case = TestCase::new(verdict.name.as_str(), status);
    case.set_classname("golden").set_time(verdict.time);
    case
}
