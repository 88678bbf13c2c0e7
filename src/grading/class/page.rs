//! A class's results as one page. It has no script: a cell is a link to its evidence, which shows while it is the target.

use std::fmt::Write;

use quick_xml::escape::escape;

use super::Class;
use crate::grading::{Fault, totals};

impl Class {
    pub fn html(&self) -> String {
        let (mut grid, mut panels) = (String::new(), String::new());
        for (number, row) in self.rows.iter().enumerate() {
            let ([score, most], name) = (totals(&row.verdicts), escape(&row.name));
            let _ = write!(
                grid,
                r#"<tr><th scope="row">{name}</th><td class="score" title="{}">{score} / {most}</td>"#,
                row.remark()
            );
            if let Some(fault) = &row.unbuilt {
                let _ = write!(
                    grid,
                    r##"<td class="unbuilt" colspan="{}"><a href="#build-{number}">not built</a></td>"##,
                    self.cases.len()
                );
                panels += &panel(&format!("build-{number}"), &name, fault);
            }
            for (column, (verdict, case)) in
                row.verdicts.iter().zip(&self.cases).enumerate().filter(|_| row.unbuilt.is_none())
            {
                let (id, title) = (format!("case-{number}-{column}"), format!("{name}: {}", escape(case)));
                let _ = match &verdict.fault {
                    None => write!(grid, r#"<td class="passed" title="{title}">✓</td>"#),
                    Some(_) => {
                        write!(grid, r##"<td class="failed"><a href="#{id}" title="{title}">✗</a></td>"##)
                    }
                };
                panels.extend(verdict.fault.iter().map(|fault| panel(&id, &title, fault)));
            }
            grid += "</tr>\n";
        }
        let names: String = self
            .cases
            .iter()
            .map(|case| format!(r#"<th scope="col"><span>{}</span></th>"#, escape(case)))
            .collect();
        let passes = |column: usize| {
            format!(
                "<td>{}</td>",
                self.rows.iter().filter(|row| row.verdicts[column].fault.is_none()).count()
            )
        };
        let passes: String = (0..self.cases.len()).map(passes).collect();
        format!(
            include_str!("page.html"),
            style = include_str!("page.css"),
            names = names,
            grid = grid,
            passes = passes,
            panels = panels
        )
    }
}

fn panel(id: &str, title: &str, fault: &Fault) -> String {
    let line = |line: &str| match line.chars().next() {
        Some('-') => format!("<del>{}</del>\n", escape(line)),
        Some('+') => format!("<ins>{}</ins>\n", escape(line)),
        _ => format!("{}\n", escape(line)),
    };
    let lines: String = fault.text().lines().map(line).collect();
    format!("<section id=\"{id}\"><a href=\"#none\">Close</a><h2>{title}</h2><pre>{lines}</pre></section>\n")
}
