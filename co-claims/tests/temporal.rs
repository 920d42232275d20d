//! The automaton of a formula against the definitions, and patterns against their examples.

use std::collections::BTreeSet;

use cobegin_claims::{Automaton, Claim, Formula, Letter, Pattern, Phrase, Source, Word};

fn read(text: &str) -> Claim {
    Claim::read(Source::of(text)).unwrap_or_else(|slip| panic!("{slip}"))
}

/// A seeded generator of numbers below a bound.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    fn formula(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 1 } else { 6 }) {
            0 => ["a", "b", "c"][self.below(3)].to_owned(),
            1 | 2 => format!(
                "{} ({})",
                ["not", "always", "eventually"][self.below(3)],
                self.formula(depth - 1)
            ),
            _ => {
                let word = ["and", "or", "->", "<->", "until", "unless", "leads to"][self.below(7)];
                format!(
                    "({}) {word} ({})",
                    self.formula(depth - 1),
                    self.formula(depth - 1)
                )
            }
        }
    }
}

/// Whether the automaton can come back to an accepting pair of a position and a state.
fn accepts(formula: &Formula, letters: &[Letter], start: usize) -> bool {
    let mut automaton = Automaton::against(formula);
    let mut reached_from = |first: (usize, u32)| {
        let (mut reached, mut todo) = (BTreeSet::new(), vec![first]);
        while let Some((position, state)) = todo.pop() {
            let next = if position + 1 == letters.len() {
                start
            } else {
                position + 1
            };
            let following = automaton.read(state, letters[position]).unwrap();
            todo.extend(
                following
                    .into_iter()
                    .map(|state| (next, state))
                    .filter(|&pair| reached.insert(pair)),
            );
        }
        reached
    };
    let on_cycles = Vec::from_iter(
        reached_from((0, 0))
            .into_iter()
            .filter(|&pair| reached_from(pair).contains(&pair)),
    );
    on_cycles
        .into_iter()
        .any(|(_, state)| automaton.accepts(state))
}

#[test]
fn the_automaton_accepts_just_the_words_of_which_the_formula_is_false() {
    let (mut random, mut false_ones) = (Random(1), 0);
    for _ in 0..3000 {
        let text = format!(
            "{} ({})",
            ["always", "eventually", "true until"][random.below(3)],
            random.formula(3)
        );
        let claim = read(&text);
        let formula = claim.formula().unwrap();
        let letters = Vec::from_iter((0..1 + random.below(5)).map(|_| random.below(256) as Letter));
        let start = random.below(letters.len());
        let fails = |repeats_from| {
            formula.fails(&Word {
                letters: letters.clone(),
                repeats_from,
            })
        };
        assert_eq!(
            accepts(formula, &letters, start),
            fails(Some(start)),
            "{text} on {letters:?} from {start}"
        );
        false_ones += usize::from(fails(Some(start)));

        let (mut automaton, mut states) = (Automaton::against(formula), BTreeSet::from([0]));
        for &letter in &letters {
            states = states
                .iter()
                .flat_map(|&state| automaton.read(state, letter).unwrap())
                .collect();
        }
        let last = letters.len() - 1;
        let rests = states
            .iter()
            .any(|&state| automaton.accepts_rest(state, letters[last]));
        assert_eq!(
            rests,
            fails(Some(last)),
            "{text} on {letters:?}, which stops"
        );
        let is_final = states.iter().any(|&state| automaton.is_final(state));
        assert_eq!(is_final, fails(None), "{text} on the beginning {letters:?}");
    }
    assert!((600..2400).contains(&false_ones), "{false_ones}");
}

#[test]
fn spellings_of_one_formula_agree() {
    let words = read("always (a -> eventually (b until not c))");
    for text in [
        "[] (a -> <> (b U !c))",
        "□(a → ◇(b U ¬c))",
        "a leads to (b until not c)",
        "a ~> b U !c",
    ] {
        let other = read(text);
        for number in 0..3 * 512 {
            let word = Word {
                letters: vec![number & 7, number >> 3 & 7, number >> 6 & 7],
                repeats_from: Some(number as usize >> 9),
            };
            assert_eq!(
                words.formula().unwrap().fails(&word),
                other.formula().unwrap().fails(&word),
                "{text}"
            );
        }
    }
}

#[test]
fn an_operator_that_may_be_meant_to_reach_further_gets_a_note() {
    let has_note = |text| read(text).formula().unwrap().grouping.is_some();
    assert!(has_note("always a -> b") && has_note("eventually a and b"));
    assert!(!has_note("always (a -> b)") && !has_note("always a and eventually b"));
}

#[test]
fn a_pattern_tells_a_match_from_a_beginning_and_from_neither() {
    for (text, whole, beginning, neither) in [
        ("(ab)*", "abab", "aba", "abb"),
        ("a|bc+", "bcc", "b", "ab"),
        ("[a-c]{2,3}x?", "abcx", "a", "abca"),
        ("\\d+\\.[^0-4]", "12.5", "12.", "12.3"),
        ("^(a*)*b.$", "aabé", "aa", "bcd"),
    ] {
        let Phrase::Output(pattern) = read(&format!("output matches \"{text}\"")).phrase else {
            panic!("it is a pattern")
        };
        let after = |output: &str| {
            output.chars().fold(pattern.start(), |position, sign| {
                pattern.after(&position, sign)
            })
        };
        assert!(Pattern::is_match(&after(whole)), "{text}");
        assert!(
            !Pattern::is_match(&after(beginning)) && !after(beginning).is_empty(),
            "{text}"
        );
        assert!(after(neither).is_empty(), "{text}");
    }
}
