//! `avac repl`.

use std::path::Path;

use super::Outcome;
use super::arguments::Reading;
use super::input::Input;
use crate::explain;
use crate::lang::Language;
use crate::support::failure::{Failure, status};

pub fn repl(file: Option<&Path>, reading: Reading) -> Outcome {
    if file == Some(Path::new("-")) {
        return Err(Failure::bad_input(
            "the prompt reads its entries from standard input\nhelp: leave the `-` out",
        ));
    }
    let read = || file.map(|file| Input::read(file, reading)).transpose();
    let language = read()?.map(|input| input.language).or(reading.lang).unwrap_or(Language::Avalancha);
    if !matches!(language, Language::Avalancha | Language::Flecha) {
        return Err(Failure::bad_input(format!("`avac repl` is not available for {}", language.title())));
    }
    explain::prompt(language, &|| Ok(read()?.map(|input| input.source))).map(|()| status::SUCCESS)
}
