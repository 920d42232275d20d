//! Compares names as a reader does.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// A word in lower case, without accents, and with `₀` as `0`.
pub fn fold(word: &str) -> String {
    if word.is_ascii() {
        return word.to_ascii_lowercase();
    }
    let letters = word.nfkd().filter(|&letter| !is_combining_mark(letter));
    // Korean syllables are put together again.
    letters.flat_map(char::to_lowercase).nfc().collect()
}

/// The folded words of a text, with one space between them.
pub fn words(text: &str) -> String {
    let folded = fold(text);
    let words = folded.split(|c: char| !c.is_alphanumeric());
    Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ")
}

/// What all spellings of an action's name share: `use_printer` and `Use printer` have one key.
pub fn key(name: &str) -> String {
    words(name).replace(' ', "")
}

/// The folded parts of a name or a text: `doErrand_now` has `do`, `errand` and `now`.
pub fn parts(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in text.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    words(&spaced).split(' ').map(str::to_owned).collect()
}

/// The names and numbers in a text, as they are written.
pub fn names_in(text: &str) -> impl Iterator<Item = &str> {
    let all = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    all.filter(|name| !name.is_empty())
}

/// The longest names that are compared letter by letter.
const LONGEST: usize = 40;

/// Whether one name is likely to be a slip for the other.
///
/// Short names are all near each other, and so are `sem1` and `sem2`, or `countA` and `countB`.
/// Those are meant to differ.
pub fn is_near(one: &str, other: &str) -> bool {
    let common = one
        .chars()
        .zip(other.chars())
        .take_while(|(a, b)| a == b)
        .count();
    let is_suffix = |name: &str| {
        let rest: Vec<char> = name.chars().skip(common).collect();
        let is_set_apart = name.chars().take(common).last() == Some('_');
        let is_label = |c: &char| c.is_numeric() || c.is_uppercase() || is_set_apart;
        rest.len() <= 2 && rest.first().is_none_or(is_label)
    };
    if is_suffix(one) && is_suffix(other) {
        return false;
    }
    let one = fold(one).replace('_', "");
    let other = fold(other).replace('_', "");
    let shorter = one.len().min(other.len());
    let longer = one.len().max(other.len());
    let most = match shorter {
        _ if longer > LONGEST || longer - shorter > 2 => return false,
        ..=2 => return false,
        3 => usize::from(longer == 4 && (one.starts_with(&other) || other.starts_with(&one))),
        4..=8 => 1,
        // `idLastTurn` is meant to differ from `lastTurn`.
        _ if one.ends_with(&other) || other.ends_with(&one) => 1,
        _ => 2,
    };
    strsim::damerau_levenshtein(&one, &other) <= most
}

/// The name among `known` that is most like `name`, if any is like it at all. That is only a hint
/// for a name that is wrong in any case.
pub fn most_alike<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    alike(name, known).first().copied()
}

/// All among `known` that are like `name`, the most alike first.
pub fn alike<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let name = fold(name);
    let short = known
        .into_iter()
        .filter(|candidate| name.len().max(candidate.len()) <= LONGEST);
    let mut all: Vec<(&str, f64)> = short
        .map(|candidate| (candidate, strsim::jaro_winkler(&name, &fold(candidate))))
        .collect();
    all.retain(|&(_, likeness)| likeness > 0.8);
    all.sort_by(|one, other| other.1.total_cmp(&one.1));
    all.into_iter().map(|(candidate, _)| candidate).collect()
}

/// The one among `known` that `name` can only be a slip for.
pub fn only_meant<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let all = alike(name, known);
    let near: Vec<&str> = all
        .iter()
        .copied()
        .filter(|other| is_near(name, other))
        .collect();
    let [own, first] = [name, all.first()?].map(|name| fold(name).replace('_', ""));
    let is_shortened = own.starts_with(&first)
        || first.starts_with(&own)
        || strsim::levenshtein(&own, &first) == 1 && own.len() != first.len();
    match (&near[..], &all[..]) {
        ([only], _) => Some(only),
        ([], [only]) if is_shortened && !name.ends_with(char::is_numeric) => Some(only),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_and_accents_are_folded() {
        assert_eq!(fold("Señal₁"), "senal1");
        assert_eq!(words("  Sección NO-crítica;"), "seccion no critica");
    }

    #[test]
    fn a_slip_is_near_and_a_label_is_not() {
        for (one, other) in [
            ("libr", "libre"),
            ("mesa", "mesas"),
            ("mutxe", "mutex"),
            ("num_left", "numLeft"),
        ] {
            assert!(is_near(one, other), "{one}");
        }
        for (one, other) in [
            ("sem1", "sem2"),
            ("idP", "idC"),
            ("turnA", "turnB"),
            ("x", "y"),
            ("cant_a", "cant_b"),
        ] {
            assert!(!is_near(one, other), "{one}");
        }
    }
}
