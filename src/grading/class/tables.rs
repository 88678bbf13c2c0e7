//! A class's scores, for the terminal and for a spreadsheet.

use super::{Class, Row};
use crate::grading::log::{defused, entry};
use crate::grading::totals;

impl Row {
    pub(super) fn remark(&self) -> String {
        let passed = self.verdicts.iter().filter(|verdict| verdict.fault.is_none()).count();
        match self.unbuilt {
            Some(_) => "not built".into(),
            None => format!("{passed} passed, {} failed", self.verdicts.len() - passed),
        }
    }
}

impl Class {
    pub fn build_logs(&self) -> String {
        self.rows
            .iter()
            .filter_map(|row| Some(format!("NOT BUILT {}\n", entry(&row.name, row.unbuilt.as_ref()?))))
            .collect()
    }

    pub fn table(&self) -> String {
        let width = self.rows.iter().map(|row| row.name.chars().count()).fold("submission".len(), usize::max);
        let line = |row: &Row| {
            let [score, most] = totals(&row.verdicts);
            format!("{:width$}  {score:>7}  {most:>7}  {}\n", row.name, row.remark())
        };
        defused(&format!(
            "{:width$}    score       of  cases\n{}",
            "submission",
            self.rows.iter().map(line).collect::<String>()
        ))
    }

    pub fn csv(&self) -> Vec<u8> {
        let heading = ["submission", "score", "max_score"]
            .map(String::from)
            .into_iter()
            .chain(self.cases.iter().map(|name| as_text(name)));
        let record = |row: &Row| {
            let numbers =
                totals(&row.verdicts).into_iter().chain(row.verdicts.iter().map(|verdict| verdict.score()));
            [as_text(&row.name)].into_iter().chain(numbers.map(|number| number.to_string())).collect()
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        for record in [heading.collect::<Vec<_>>()].into_iter().chain(self.rows.iter().map(record)) {
            writer.write_record(record).expect("the records are equally long");
        }
        writer.into_inner().expect("a vector takes any bytes")
    }
}

/// A spreadsheet would take a cell that starts with one of these for a formula. Some split a row at `;` or a tab too.
fn as_text(name: &str) -> String {
    let cell = |cell: &str| {
        if cell.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell.into() }
    };
    name.split_inclusive([';', '\t']).map(cell).collect()
}
