//! The referees that read what a history prints. Line ends are left out.

use cobegin_check::model::Model;
use cobegin_check::tables::{Id, Interner, Map};
use cobegin_claims::{Pattern, Stop};

use super::is_end;
use crate::claims::referee::{Memory, Passage, Referee};

fn printed<'a>(passage: &Passage<'a>) -> impl Iterator<Item = char> + use<'a> {
    passage.model.texts[passage.printed]
        .chars()
        .filter(|sign| !matches!(sign, '\n' | '\r'))
}

/// Stops once the output has begun with a text. It remembers how much of that has been printed.
pub struct Beginning {
    text: Vec<char>,
    /// The most that any history has printed of it.
    longest: usize,
}

impl Beginning {
    pub fn of(text: &str) -> Beginning {
        Beginning {
            text: text.chars().collect(),
            longest: 0,
        }
    }

    fn quoted(&self, length: usize) -> String {
        format!("{:?}", String::from_iter(&self.text[..length]))
    }
}

impl Referee for Beginning {
    fn pass(
        &mut self,
        memory: Memory,
        passage: &Passage<'_>,
        next: &mut Vec<Memory>,
    ) -> Result<(), Stop> {
        let mut length = memory.index();
        for (sign, &wanted) in printed(passage).zip(&self.text[length..]) {
            if sign != wanted {
                return Ok(());
            }
            length += 1;
            self.longest = self.longest.max(length);
        }
        if length == self.text.len() {
            return Err(Stop::Broken(format!(
                "The output can start with {}.",
                self.quoted(length)
            )));
        }
        next.push(Memory::from_index(length));
        Ok(())
    }

    fn lack(&self, _: &Model) -> Option<String> {
        Some(match self.longest {
            0 => format!("prints {} first", self.quoted(1)),
            length => format!(
                "goes on from {} to {}",
                self.quoted(length),
                self.quoted(length + 1)
            ),
        })
    }
}

/// Stops an output that can be no match of a pattern. It remembers its position in that.
pub struct Matching {
    pattern: Pattern,
    positions: Interner<Memory, Vec<usize>>,
    known: Map<(Memory, char), Memory>,
    has_seen_output: bool,
    bytes: usize,
}

/// The most that the positions may take.
const MOST_BYTES: usize = 64 << 20;

impl Matching {
    pub fn of(pattern: &Pattern) -> Matching {
        let mut positions = Interner::default();
        positions.id(&pattern.start());
        Matching {
            pattern: pattern.clone(),
            positions,
            known: Map::default(),
            has_seen_output: false,
            bytes: 0,
        }
    }
}

impl Referee for Matching {
    fn pass(
        &mut self,
        mut memory: Memory,
        passage: &Passage<'_>,
        next: &mut Vec<Memory>,
    ) -> Result<(), Stop> {
        for sign in printed(passage) {
            if self.bytes > MOST_BYTES {
                return Err(Stop::Unsure(
                    "the pattern has too many cases; make it simpler".to_owned(),
                ));
            }
            self.has_seen_output = true;
            memory = *self.known.entry((memory, sign)).or_insert_with(|| {
                let position = self.pattern.after(&self.positions[memory], sign);
                self.bytes += 100 + 16 * position.len();
                self.positions.id(&position)
            });
            if self.positions[memory].is_empty() {
                let sign = sign.to_string();
                return Err(Stop::Broken(format!(
                    "The last step prints {sign:?}, and no match goes on so."
                )));
            }
        }
        if is_end(passage) && !Pattern::is_match(&self.positions[memory]) {
            return Err(Stop::Broken(
                "The program ends, and its output is only the beginning of a match.".to_owned(),
            ));
        }
        next.push(memory);
        Ok(())
    }

    fn untested(&self, _: &Model) -> Option<String> {
        (!self.has_seen_output).then(|| "nothing is ever printed".to_owned())
    }
}
