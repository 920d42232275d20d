//! What a formula says of one word, straight from the definitions, and where it fails.

use super::{Formula, Letter, Shape};

/// The letters of one history.
pub struct Word {
    /// At least one.
    pub letters: Vec<Letter>,
    /// The position that follows the last, or `None` if anything may follow.
    pub repeats_from: Option<usize>,
}

/// Puts the positions of a word into the terms of its history.
pub trait Teller {
    /// Such as `after step 3`.
    fn when(&self, position: usize) -> String;
    /// What the names in an atom stand for there, such as `, with x = 2`.
    fn with(&self, atom: usize, position: usize) -> String;
}

/// In this order, `and` is the lesser of two and `or` the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    False,
    /// It depends on what follows the word.
    Open,
    True,
}

impl Truth {
    fn of(is_so: bool) -> Truth {
        if is_so { Truth::True } else { Truth::False }
    }

    fn not(self) -> Truth {
        if self == Truth::Open {
            self
        } else {
            Truth::of(self == Truth::False)
        }
    }
}

/// Each part's truth at each position.
struct Table<'a> {
    formula: &'a Formula,
    word: &'a Word,
    rows: Vec<Vec<Truth>>,
}

impl Word {
    /// The row of a part whose truth follows from that at the next position. `for_ever` is its
    /// truth where no position settles it. The first pass gets the start of the cycle right, and
    /// the second all the rest.
    fn backwards(&self, for_ever: Truth, truth: &dyn Fn(usize, Truth) -> Truth) -> Vec<Truth> {
        let mut row = vec![for_ever; self.letters.len()];
        for _ in 0..2 {
            let mut next = self.repeats_from.map_or(Truth::Open, |start| row[start]);
            for position in (0..row.len()).rev() {
                next = truth(position, next);
                row[position] = next;
            }
        }
        row
    }
}

impl<'a> Table<'a> {
    fn of(formula: &'a Formula, word: &'a Word) -> Self {
        let mut rows: Vec<Vec<Truth>> = Vec::new();
        for part in &formula.parts {
            let for_ever = Truth::of(matches!(
                part.shape,
                Shape::Always(_) | Shape::Unless(..) | Shape::LeadsTo(..)
            ));
            let comes = match part.shape {
                Shape::LeadsTo(_, goal) => {
                    word.backwards(Truth::False, &|at, next| rows[goal][at].max(next))
                }
                _ => Vec::new(),
            };
            let row = word.backwards(for_ever, &|at, next| {
                let now = |part: usize| rows[part][at];
                match part.shape {
                    Shape::False => Truth::False,
                    Shape::Atom(atom) => Truth::of(word.letters[at] >> atom & 1 == 1),
                    Shape::Not(inner) => now(inner).not(),
                    Shape::And(left, right) => now(left).min(now(right)),
                    Shape::Or(left, right) => now(left).max(now(right)),
                    Shape::Implies(left, right) => now(left).not().max(now(right)),
                    Shape::Equivalent(left, right) => now(left)
                        .not()
                        .max(now(right))
                        .min(now(right).not().max(now(left))),
                    Shape::Always(inner) => now(inner).min(next),
                    Shape::Eventually(inner) => now(inner).max(next),
                    Shape::Until(left, right) | Shape::Unless(left, right) => {
                        now(right).max(now(left).min(next))
                    }
                    Shape::LeadsTo(premise, _) => now(premise).not().max(comes[at]).min(next),
                }
            });
            rows.push(row);
        }
        Table {
            formula,
            word,
            rows,
        }
    }

    /// The first position from this one on, round the cycle too, at which a test is met.
    fn first(&self, from: usize, is_met: &dyn Fn(usize) -> bool) -> Option<usize> {
        let again = self.word.repeats_from.unwrap_or(from)..from;
        (from..self.word.letters.len())
            .chain(again)
            .find(|&at| is_met(at))
    }

    /// Why a part has the truth that it has at a position.
    fn why(&self, part: usize, at: usize, teller: &dyn Teller) -> String {
        let truth = self.rows[part][at];
        let value = if truth == Truth::True {
            "true"
        } else {
            "false"
        };
        let text = |part: usize| &self.formula.parts[part].text;
        let why = |part: usize, at: usize| self.why(part, at, teller);
        let first = |part: usize, from: usize| self.first(from, &|at| self.rows[part][at] == truth);
        let plainly = |part: usize| format!("`{}` is {value} {}", text(part), teller.when(at));
        let shape = self.formula.parts[part].shape;
        match (shape, truth) {
            (Shape::Atom(atom), _) => plainly(part) + &teller.with(atom, at),
            (Shape::Not(inner), _) => why(inner, at),
            (Shape::And(left, right), Truth::False) | (Shape::Or(left, right), Truth::True) => why(
                if self.rows[left][at] == truth {
                    left
                } else {
                    right
                },
                at,
            ),
            (Shape::Implies(left, right), Truth::True) => why(
                if self.rows[right][at] == truth {
                    right
                } else {
                    left
                },
                at,
            ),
            (Shape::Implies(left, right) | Shape::Equivalent(left, right), Truth::False) => {
                format!("{}, but {}", why(left, at), why(right, at))
            }
            (
                Shape::And(left, right) | Shape::Or(left, right) | Shape::Equivalent(left, right),
                _,
            ) => {
                format!("{}, and {}", why(left, at), why(right, at))
            }
            (Shape::Always(inner), Truth::False)
            | (Shape::Eventually(inner) | Shape::Until(_, inner), Truth::True) => {
                why(inner, first(inner, at).unwrap_or(at))
            }
            (Shape::Always(inner) | Shape::Eventually(inner), _) => {
                match (
                    shape,
                    self.formula.parts[inner].shape,
                    self.word.repeats_from,
                ) {
                    (Shape::Always(_), Shape::Eventually(core), Some(start))
                    | (Shape::Eventually(_), Shape::Always(core), Some(start)) => {
                        let stays = start + 1 == self.word.letters.len();
                        let ever = if stays {
                            ", and from then on"
                        } else {
                            ", and so again and again"
                        };
                        why(core, first(core, start).unwrap_or(at)) + ever
                    }
                    _ => plainly(inner) + " and from then on",
                }
            }
            (Shape::Until(left, right) | Shape::Unless(left, right), Truth::False) => {
                match first(left, at) {
                    Some(end) => {
                        format!("{}, before `{}` has come true", why(left, end), text(right))
                    }
                    None => plainly(right) + " and from then on",
                }
            }
            (Shape::LeadsTo(premise, goal), Truth::False) => {
                let last_met = self.rows[goal].iter().rposition(|&met| met == Truth::True);
                let from = last_met.map_or(at, |last| at.max(last + 1));
                let start = self.first(from, &|at| self.rows[premise][at] == Truth::True);
                format!(
                    "{}, but `{}` is false from then on",
                    why(premise, start.unwrap_or(at)),
                    text(goal)
                )
            }
            _ => plainly(part),
        }
    }
}

impl Formula {
    /// Whether it is false of a word.
    pub fn fails(&self, word: &Word) -> bool {
        Table::of(self, word).rows[self.whole()][0] == Truth::False
    }

    /// Which part fails where, of a word of which it is false.
    pub fn fault(&self, word: &Word, teller: &dyn Teller) -> String {
        Table::of(self, word).why(self.whole(), 0, teller)
    }
}
