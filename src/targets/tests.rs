//! Damages every golden source in many ways. No front end, and no pass after it, may panic.

use fastrand::Rng;

use super::{Options, to_cpp};
use crate::lang::Language;
use crate::source::{Source, show};

const MUTANTS_PER_SOURCE: usize = 150;

fn mutate(rng: &mut Rng, original: &[u8]) -> Vec<u8> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric();
    let mut pieces: Vec<Vec<u8>> =
        original.chunk_by(|a, b| is_word(a) && is_word(b)).map(Vec::from).collect();
    pieces.push(Vec::new());
    for _ in 0..rng.usize(1..=3) {
        let (here, there) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
        match rng.u8(..8) {
            0 => pieces[here].clear(),
            1 => pieces[here] = vec![rng.u8(..)],
            2 => pieces.truncate(here + 1),
            3 => pieces.insert(
                here,
                rng.choice(["é", "\"", "'", "\\", "99999999999999999999", "→", "\r"]).unwrap().into(),
            ),
            4 => pieces.swap(here, there),
            _ => pieces[here] = pieces[there].clone(),
        }
    }
    pieces.concat()
}

#[test]
fn no_mutant_panics() {
    let mut rng = Rng::with_seed(1);
    let (mut accepted, mut refused) = (0, 0);
    for entry in walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/golden")).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        let Some(language) = Language::of(&path) else { continue };
        let original = std::fs::read(path).unwrap();
        for _ in 0..MUTANTS_PER_SOURCE {
            let source = Source::decode("mutant", &mutate(&mut rng, &original));
            let mut diagnostics = Vec::new();
            match language.check(&source, &mut diagnostics) {
                Ok(checked) => {
                    to_cpp(&checked, &source, Options { level: super::Level::Full, contracts: true });
                    accepted += 1;
                }
                Err(errors) => {
                    assert!(!errors.is_empty(), "refused without a word:\n{}", source.text());
                    diagnostics.extend(errors);
                    refused += 1;
                }
            }
            diagnostics.iter().for_each(|diagnostic| {
                assert!(show(&source, vec![diagnostic.clone()], false).starts_with("mutant:"))
            });
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted} accepted, {refused} refused");
}
