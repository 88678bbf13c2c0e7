//! "Did you mean".

/// Each search reads every name in scope, so a file full of errors would take quadratic time.
const MAX_SEARCHES: usize = 50;

/// The candidate that `name` is most likely a slip for, given how many errors came before it.
pub fn closest<'c>(
    name: &str,
    candidates: impl IntoIterator<Item = &'c str>,
    earlier_errors: usize,
) -> Option<&'c str> {
    if earlier_errors >= MAX_SEARCHES || name.len() > 100 {
        return None;
    }
    let tolerance = (name.len() + 1) / 3;
    let lower = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}
