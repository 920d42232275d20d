//! Formulas of linear temporal logic, without "next".
//!
//! A formula sees a history as a *word*: one [`Letter`] for each state. `automaton` reads words
//! letter by letter, which suits a search. `meaning` applies the definitions to one whole word, and
//! says where the formula fails. The two share no code, so each tests the other.

mod automaton;
mod meaning;

use crate::code::Expr;

pub use automaton::Automaton;
pub use meaning::{Teller, Word};

/// The atoms that are true in a state, one bit for each.
pub type Letter = u64;

/// How a part is made of an atom or of earlier parts, each by its position.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    False,
    Atom(usize),
    Not(usize),
    And(usize, usize),
    Or(usize, usize),
    Implies(usize, usize),
    Equivalent(usize, usize),
    Always(usize),
    Eventually(usize),
    Until(usize, usize),
    /// As `Until`, but the second need never come.
    Unless(usize, usize),
    LeadsTo(usize, usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub shape: Shape,
    pub text: String,
}

/// A formula.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    /// Each after those that it is made of, so the last is the whole.
    pub(crate) parts: Vec<Part>,
    /// The expressions that it tests in each state.
    pub atoms: Vec<Expr>,
    /// How its operators were grouped, if its writer may have meant otherwise.
    pub grouping: Option<String>,
}

impl Formula {
    /// Whether it is true of a history that stays in one state.
    pub fn holds_at(&self, letter: Letter) -> bool {
        !self.fails(&Word {
            letters: vec![letter],
            repeats_from: Some(0),
        })
    }

    /// Whether it has no temporal operator, and so speaks of a history's first state alone.
    pub fn is_timeless(&self) -> bool {
        use Shape::{Always, Eventually, LeadsTo, Unless, Until};
        !self.parts.iter().any(|part| {
            matches!(
                part.shape,
                Always(_) | Eventually(_) | Until(..) | Unless(..) | LeadsTo(..)
            )
        })
    }

    /// `eventually false`, which each whole history breaks, and no beginning of one.
    pub fn unmeetable() -> Formula {
        let part = |shape| Part {
            shape,
            text: String::new(),
        };
        Formula {
            parts: vec![part(Shape::False), part(Shape::Eventually(0))],
            ..Formula::default()
        }
    }

    fn whole(&self) -> usize {
        self.parts.len() - 1
    }

    /// The premise of each `->` and `leads to` that it demands, with the formula in which the
    /// conclusion is false. If that one holds too, the premise never occurs.
    pub fn premises(&self) -> Vec<(&str, Formula)> {
        let mut all = Vec::new();
        let mut demanded = vec![self.whole()];
        while let Some(part) = demanded.pop() {
            match self.parts[part].shape {
                Shape::And(left, right) => demanded.extend([right, left]),
                Shape::Always(inner) => demanded.push(inner),
                Shape::Implies(premise, conclusion) | Shape::LeadsTo(premise, conclusion) => {
                    let mut denial = self.clone();
                    denial.parts[conclusion].shape = Shape::False;
                    all.push((self.parts[premise].text.as_str(), denial));
                    demanded.push(conclusion);
                }
                _ => {}
            }
        }
        all
    }
}
