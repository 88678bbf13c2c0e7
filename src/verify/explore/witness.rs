//! A description of the final state that the user wants a schedule for.

use crate::lang::cabs::Program;
use crate::source::closest;
use crate::support::failure::Failure;

/// The items of `x = 1, a = [2, 3]`, without their blanks.
pub struct Witness(Vec<String>);

impl Witness {
    pub fn parse(text: &str, program: &Program) -> Result<Self, Failure> {
        let mut is_in_brackets = false;
        let is_separator = |letter| {
            is_in_brackets = letter == '[' || is_in_brackets && letter != ']';
            letter == ',' && !is_in_brackets
        };
        let items: Vec<String> = text.split(is_separator).map(without_blanks).collect();
        let problem = items.iter().find_map(|item| problem_with(item, program));
        problem.map_or(Ok(Self(items)), |problem| Err(Failure::bad_input(format!("--witness: {problem}"))))
    }

    pub fn is_met_by(&self, globals: &[String]) -> bool {
        self.0.iter().all(|item| globals.iter().any(|global| without_blanks(global) == *item))
    }
}

fn problem_with(item: &str, program: &Program) -> Option<String> {
    let globals = || program.globals().map(|(_, global)| global);
    let (name, value) = item.split_once('=').unwrap_or_default();
    match globals().find(|global| global.name == name) {
        Some(global) if global.may_print_as(value) => None,
        Some(_) => {
            Some(format!("`{value}` is no value for `{name}`; an array is one flat list, such as [0, 2]"))
        }
        None if value.is_empty() => {
            Some("write some of the globals as explore prints them, such as 'x = 1, a = [0, 2]'".into())
        }
        None => {
            let meant = closest(name, globals().map(|global| global.name), 0);
            let help = meant.map(|meant| format!("\nhelp: did you mean `{meant}`?"));
            Some(format!("there is no global `{name}`{}", help.unwrap_or_default()))
        }
    }
}

fn without_blanks(text: &str) -> String {
    text.split_whitespace().collect()
}
