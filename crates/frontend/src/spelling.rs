//! Guessing what a misspelt name means.

/// Pairs of characters that the search for a suggestion may compare.
const MOST_COMPARISONS: usize = 2_000_000;

/// The known name that a misspelt one most likely means.
pub fn closest<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = wrong.chars().count();
    let lower = wrong.to_lowercase();
    known
        .into_iter()
        .filter(|name| *name != wrong && name.chars().count().abs_diff(length) <= length / 3)
        .take(MOST_COMPARISONS / length.saturating_mul(length).max(1))
        .map(|name| (strsim::damerau_levenshtein(&lower, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= length / 3)
        .min()
        .map(|(_, name)| name)
}
