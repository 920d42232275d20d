//! What the program's text says of statements that no history may have come to.
//!
//! It goes by spelling alone, and so serves only for hints.

use cobegin_runtime::seam::{Construct, Statement};

use crate::explain::positions::without_indices;
use cobegin_check::model::{CellId, Model, NodeId};

/// The words before a name that give to it, and those that take a message or a call from it.
const GIVING: [&str; 11] = [
    "V",
    "v",
    "sem_signal",
    "signal",
    "signalc",
    "signal_all",
    "send",
    "synch_send",
    "s_send",
    "call",
    "push",
];
const RECEIVING: [&str; 4] = ["receive", "in", "accept", "proc"];
/// What follows a name that is assigned or signalled.
const CHANGING: [&str; 8] = [":=", "+=", "-=", "++", "--", ".signal", ".v(", ".push"];
/// The words before an `=` that compares.
const TESTING: [&str; 4] = ["while", "if", "assert", "until"];

fn is_letter(sign: char) -> bool {
    sign.is_alphanumeric() || sign == '_'
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|sign| !is_letter(sign))
        .filter(|word| !word.is_empty())
}

/// One place where a statement has a name.
struct Mention<'t> {
    before: &'t str,
    /// What stands in the brackets after it.
    index: Option<&'t str>,
    after: &'t str,
}

fn mentions<'t>(text: &'t str, word: &str) -> Vec<Mention<'t>> {
    let mut found = Vec::new();
    for (start, _) in text.match_indices(word) {
        let before = &text[..start];
        let rest = &text[start + word.len()..];
        if before.ends_with(is_letter) || rest.starts_with(is_letter) {
            continue;
        }
        let indexed = rest.strip_prefix('[').and_then(|rest| rest.split_once(']'));
        found.push(Mention {
            before,
            index: indexed.map(|(index, _)| index.trim()),
            after: indexed.map_or(rest, |(_, after)| after).trim_start(),
        });
    }
    found
}

/// What a waiting process lacks.
#[derive(Clone, Copy)]
pub struct Need<'m> {
    /// The name of the variable or construct, with its index.
    name: &'m str,
    construct: Option<Construct>,
    /// Whether it has sent or called, and lacks a receiver.
    has_sent: bool,
}

impl<'m> Need<'m> {
    pub fn new(model: &'m Model, cell: CellId, is_queued: bool) -> Self {
        let cell = &model.cells[cell];
        let construct = cell.construct();
        Need {
            name: cell.written_name(),
            construct,
            has_sent: is_queued
                && matches!(construct, Some(Construct::Channel | Construct::Replies)),
        }
    }

    pub fn has_sent(self) -> bool {
        self.has_sent
    }

    /// Whether it is a port, whose name does not say which member of a family is meant.
    pub fn is_port(self) -> bool {
        self.construct == Some(Construct::Port)
    }

    /// The places where the text names it, or an element that may be it.
    fn mentions_in(self, text: &str) -> Vec<Mention<'_>> {
        let own = self.name.rsplit('.').next().unwrap_or(self.name);
        let index = own
            .strip_suffix(']')
            .and_then(|own| Some(own.split_once('[')?.1));
        let mut found = mentions(text, without_indices(own));
        found.retain(|mention| {
            let is_figure = mention.index.is_some_and(|own| own.parse::<i64>().is_ok());
            !is_figure || mention.index == index
        });
        found
    }

    pub fn is_named_in(self, text: &str) -> bool {
        !self.mentions_in(text).is_empty()
    }

    /// Whether two statements name it with the same index, or with none.
    pub fn is_named_alike(self, one: &str, other: &str) -> bool {
        let index = |text| self.mentions_in(text).first().map(|mention| mention.index);
        index(one) == index(other)
    }

    /// Whether the text leaves it to a variable which element is meant.
    pub fn is_uncertain_in(self, text: &str) -> bool {
        self.mentions_in(text).iter().any(|mention| {
            let index = mention.index;
            index.is_some_and(|index| index.parse::<i64>().is_err())
        })
    }

    /// Whether a statement of the process `giver` seems to give it.
    pub fn is_given_by(self, text: &str, giver: &str) -> bool {
        let first = words(text).next().unwrap_or_default();
        if self.construct == Some(Construct::Port) {
            // A port's name ends in `from A to B`, and a use of it names the other end.
            let mut name = words(self.name).rev();
            let ends = [name.next(), name.nth(1)];
            let is_end = |word: &str| ends.contains(&Some(word));
            return is_end(without_indices(giver)) && words(text).any(is_end);
        }
        self.mentions_in(text)
            .iter()
            .any(|Mention { before, after, .. }| {
                let last = words(before).next_back().unwrap_or_default();
                if self.has_sent {
                    return RECEIVING.contains(&last);
                }
                let assigns = after.starts_with('=') && !after.starts_with("==");
                GIVING.contains(&last)
                    || CHANGING.iter().any(|sign| after.starts_with(sign))
                    || assigns && !TESTING.contains(&first)
            })
    }
}

/// Whether the statement is the head of a choice.
pub fn branches(text: &str) -> bool {
    matches!(words(text).next(), Some("if" | "match" | "do"))
}

/// Whether the text calls a procedure of any monitor.
pub fn calls_a_monitor(model: &Model, text: &str) -> bool {
    let doors = model
        .cells
        .iter()
        .filter(|cell| cell.construct() == Some(Construct::Door));
    let mut uses = doors.flat_map(|door| mentions(text, without_indices(door.written_name())));
    uses.any(|mention| mention.after.starts_with('.'))
}

/// The statements of each process, arm or procedure.
pub fn bodies(model: &Model) -> Vec<Vec<&'static Statement>> {
    let mut bodies = Vec::new();
    for listing in model.coverage.listings() {
        let mut own: Vec<&Statement> = listing.statements.iter().collect();
        own.sort_by_key(|statement| statement.body);
        bodies.extend(
            own.chunk_by(|one, next| one.body == next.body)
                .map(<[_]>::to_vec),
        );
    }
    bodies
}

/// The statements below that of a node, in the same process, arm or procedure.
pub fn below(model: &Model, node: NodeId) -> Vec<&'static Statement> {
    let Some(site) = model.nodes[node].site else {
        return Vec::new();
    };
    let is_own = |one: &&Statement| {
        one.line == site.line && (one.serial == site.serial || one.text == site.text)
    };
    let rest = |body: Vec<_>| Some(body[body.iter().position(is_own)? + 1..].to_vec());
    bodies(model).into_iter().find_map(rest).unwrap_or_default()
}
