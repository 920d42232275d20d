//! Finds processes that stand side by side, so that each column is read as if it stood alone.
//!
//! ```text
//! P1:           P2:
//! wait(a);      wait(b);
//! ```
//!
//! A row falls into *chunks* at each tab, bar or run of spaces. Between two heads there must be a
//! *cut*, a position that no chunk covers. Each token keeps its own line and column.

use std::ops::Range;

use unicode_width::UnicodeWidthChar;

use crate::message::{At, Code, Log};
use crate::text::spelling::{names_in, words};
use crate::text::{Source, vocabulary};

/// How many rows are tried as the first of a table, and the longest that can be in one, in bytes.
const MOST_TRIES: usize = 50;
const LONGEST_ROW: usize = 400;

/// With tabs this wide, each parts two cells, as in a table that is pasted from a word processor.
const WIDEST_TAB: u32 = 500;

/// The least distance between columns that have no heads.
const WIDE_GAP: u32 = 4;

/// A part of the text that the lexer reads in one go.
pub struct Stretch {
    pub bytes: Range<usize>,
    pub at: At,
    /// How far it stands from the left edge of its column.
    pub offset: u32,
    pub follows_border: bool,
}

impl Stretch {
    /// Whole lines, from this one on.
    pub fn lines(bytes: Range<usize>, line: u32) -> Stretch {
        Stretch {
            bytes,
            at: At { line, column: 1 },
            offset: 0,
            follows_border: false,
        }
    }
}

struct Row<'t> {
    text: &'t str,
    /// The position of its first byte in the listing.
    start: usize,
    line: u32,
}

#[derive(Clone)]
struct Chunk {
    /// Within its row.
    bytes: Range<usize>,
    /// On the screen.
    left: u32,
    right: u32,
}

struct Table {
    /// The chunks of each row.
    rows: Vec<Vec<Chunk>>,
    /// Where each column starts.
    cuts: Vec<u32>,
    /// The rows that run over a cut, by their positions.
    crossing: Vec<usize>,
}

/// Whether it is `p1:` or `12.`, which belongs to the statement after it.
fn is_label(text: &str) -> bool {
    let stem = text.strip_suffix([':', '.', ')']).unwrap_or_default();
    let letter = stem.trim_end_matches(|letter: char| letter.is_ascii_digit());
    letter.len() < stem.len() && letter.len() <= 1 && !letter.starts_with(char::is_uppercase)
}

fn is_comment(text: &str) -> bool {
    ["//", "/*", "#", "--", "(*"]
        .iter()
        .any(|mark| text.starts_with(mark))
        && !text.ends_with(';')
}

/// Whether it could name a process, as `// Ann`, `P1:` and `void cook() {` do.
fn is_head(text: &str) -> bool {
    let all = words(text);
    let first = all.split(' ').next().unwrap_or_default();
    let is_call = text.ends_with(')') && !text.ends_with("()") && !vocabulary::UNITS.has(first);
    (1..=4).contains(&names_in(text).count())
        && (is_comment(text)
            || text.starts_with(char::is_alphabetic)
                && !text.contains([';', ',', '.', '←'])
                && (!text.contains('=') || vocabulary::UNITS.has(first))
                && !is_call
                && !vocabulary::DECLARING.has(first)
                && !vocabulary::CONTROLLING.has(first))
}

impl Row<'_> {
    fn chunks(&self, tab: u32) -> Vec<Chunk> {
        if self.text.chars().all(|sign| "-=+|:_─┼ \t".contains(sign)) {
            return Vec::new();
        }
        let mut all: Vec<Chunk> = Vec::new();
        let (mut position, mut is_apart) = (0, true);
        for (at, letter) in self.text.char_indices() {
            let past = at + letter.len_utf8();
            let [before, after] = [&self.text[..at], &self.text[past..]];
            let is_bar = "|│".contains(letter) && !before.ends_with('|') && !after.starts_with('|');
            let left = position;
            position += match letter {
                '\t' => tab - position % tab,
                _ => letter.width().unwrap_or(0) as u32,
            };
            // A bar is a border, however the cells before it are filled.
            if is_bar && self.text.trim_start().starts_with(['|', '│']) {
                position += WIDEST_TAB - position % WIDEST_TAB;
            }
            // Markdown's mark for code.
            if letter == '`' {
                continue;
            }
            if is_bar || letter == '\t' || letter == ' ' {
                is_apart |= letter != ' ' || before.ends_with(' ');
                continue;
            }
            let rest = self.text[at..]
                .split_whitespace()
                .next()
                .unwrap_or_default();
            match all.last_mut() {
                Some(last)
                    if !is_apart || is_label(&self.text[last.bytes.clone()]) && !is_label(rest) =>
                {
                    (last.bytes.end, last.right) = (past, position);
                }
                _ => all.push(Chunk {
                    bytes: at..past,
                    left,
                    right: position,
                }),
            }
            is_apart = false;
        }
        all
    }

    fn text_of(&self, chunk: &Chunk) -> &str {
        &self.text[chunk.bytes.clone()]
    }
}

impl Table {
    /// The table that starts with the first of these rows, if its tabs have this width.
    fn of(rows: &[Row<'_>], tab: u32) -> Table {
        let heads = rows[0].chunks(tab);
        let between = heads
            .windows(2)
            .map(|pair| Vec::from_iter(pair[0].left + 1..=pair[1].left));
        let mut possible = Vec::from_iter(between);
        let mut table = Table {
            rows: Vec::new(),
            cuts: Vec::new(),
            crossing: Vec::new(),
        };
        for (position, row) in rows
            .iter()
            .enumerate()
            .take_while(|(_, row)| row.text.len() <= LONGEST_ROW)
        {
            let chunks = row.chunks(tab);
            let is_free = |cut: &u32| {
                !chunks
                    .iter()
                    .any(|chunk| chunk.left < *cut && *cut <= chunk.right)
            };
            if possible.iter().all(|cuts| cuts.iter().any(is_free)) {
                possible.iter_mut().for_each(|cuts| cuts.retain(is_free));
            } else if position > 0 && rows[position - 1].text.trim().is_empty() {
                break;
            } else {
                table.crossing.push(position);
            }
            table.rows.push(chunks);
        }
        table.cuts = [0]
            .into_iter()
            .chain(possible.iter().filter_map(|cuts| cuts.last().copied()))
            .collect();
        table
    }

    fn column_of(&self, chunk: &Chunk) -> usize {
        self.cuts.partition_point(|&cut| cut <= chunk.left) - 1
    }

    /// For each row, the columns of its chunks that are no comments.
    fn columns_of_code<'a>(&'a self, rows: &'a [Row<'_>]) -> impl Iterator<Item = Vec<usize>> + 'a {
        self.rows.iter().zip(rows).map(|(chunks, row)| {
            let code = chunks
                .iter()
                .filter(|chunk| !is_comment(row.text_of(chunk)));
            code.map(|chunk| self.column_of(chunk)).collect()
        })
    }

    /// How many of its rows speak against it.
    fn flaws(&self, rows: &[Row<'_>]) -> usize {
        let is_crowded = |columns: &Vec<usize>| columns.windows(2).any(|pair| pair[0] == pair[1]);
        self.crossing.len() + self.columns_of_code(rows).filter(is_crowded).count()
    }

    /// Adds a stretch for each cell, one column after the other.
    fn add_cells(&self, rows: &[Row<'_>], all: &mut Vec<Stretch>) {
        for column in 0..self.cuts.len() {
            let is_own = |chunk: &&Chunk| self.column_of(chunk) == column;
            let edge = self
                .rows
                .iter()
                .flatten()
                .filter(is_own)
                .map(|chunk| chunk.left)
                .min();
            for (position, (chunks, row)) in self.rows.iter().zip(rows).enumerate() {
                let own = Vec::from_iter(chunks.iter().filter(is_own));
                let bytes = own
                    .first()
                    .zip(own.last())
                    .map_or(0..0, |(first, last)| first.bytes.start..last.bytes.end);
                all.push(Stretch {
                    at: At {
                        line: row.line,
                        column: row.text[..bytes.start].chars().count() as u32 + 1,
                    },
                    bytes: row.start + bytes.start..row.start + bytes.end,
                    offset: own
                        .first()
                        .zip(edge)
                        .map_or(0, |(first, edge)| first.left - edge),
                    follows_border: position == 0,
                });
            }
        }
    }
}

/// Whether a row may start a table, and if so whether it holds heads. `has_heads` says that the
/// listing names its processes, so that a table would too.
fn opening(row: &Row<'_>, tab: u32, has_heads: bool) -> Option<bool> {
    let chunks = row.chunks(tab);
    let texts = Vec::from_iter(chunks.iter().map(|chunk| row.text_of(chunk)));
    let comments = texts.iter().filter(|text| is_comment(text)).count();
    if chunks.len() < 2 || comments % chunks.len() != 0 {
        return None;
    }
    if texts.iter().all(|text| is_head(text)) {
        return Some(true);
    }
    let first_words = Vec::from_iter(
        texts
            .iter()
            .map(|text| names_in(text).next().unwrap_or_default()),
    );
    let is_statement =
        |text: &&str| text.starts_with(char::is_alphabetic) && !text.ends_with([',', '=']);
    let is_alike = first_words.iter().all(|word| *word == first_words[0]);
    let is_wide = chunks
        .windows(2)
        .all(|pair| pair[1].left - pair[0].right >= WIDE_GAP)
        || row.text.contains(['\t', '|']);
    let is_table = !has_heads
        && texts.iter().all(is_statement)
        && !first_words
            .iter()
            .any(|word| vocabulary::DECLARING.has(&word.to_lowercase()))
        && if vocabulary::CONTROLLING.has(first_words[0]) {
            is_alike
        } else {
            is_wide
                || texts
                    .iter()
                    .all(|text| text.split(' ').next().is_some_and(is_label))
        };
    is_table.then_some(false)
}

/// The table that starts with the first of these rows, if the others bear that out.
fn table(rows: &[Row<'_>], tab: u32, has_heads: bool) -> Option<Table> {
    let tables = [tab, 8, WIDEST_TAB].map(|tab| Table::of(rows, tab));
    let table = tables.into_iter().min_by_key(|table| table.flaws(rows))?;
    let below = Vec::from_iter(table.columns_of_code(rows).skip(1));
    let is_shared = if has_heads {
        (0..table.cuts.len()).all(|column| below.iter().any(|columns| columns.contains(&column)))
    } else {
        below
            .iter()
            .any(|columns| columns.first() != columns.last())
    };
    // Values that are only set side by side are no processes.
    let acts = rows[..table.rows.len()]
        .iter()
        .any(|row| row.text.contains(['(', ':', '+', '←']));
    let may_cross = if has_heads { table.rows.len() / 3 } else { 0 };
    (is_shared && (has_heads || acts) && table.crossing.len() <= may_cross).then_some(table)
}

/// All of a listing, in the order in which it is read.
pub fn stretches(source: &Source, tab: u32, log: &mut Log) -> Vec<Stretch> {
    let mut rows = Vec::new();
    let mut start = 0;
    for (line, text) in (source.first_line..).zip(source.text.split_inclusive('\n')) {
        rows.push(Row {
            text: text.trim_end_matches('\n'),
            start,
            line,
        });
        start += text.len();
    }
    let has_heads = rows.iter().any(|row| {
        let first = names_in(row.text).next().unwrap_or_default().to_lowercase();
        !is_comment(row.text.trim_start())
            && (vocabulary::UNITS.has(&first) || vocabulary::OPENING.has(&first))
    });
    let mut all = Vec::new();
    let mut rest = Stretch::lines(0..source.text.len(), source.first_line);
    let (mut position, mut depth, mut tries) = (0, 0, 0);
    while let Some(row) = rows.get(position) {
        let may_open = depth == 0 && tries < MOST_TRIES && row.text.len() <= LONGEST_ROW;
        let heads = may_open.then(|| opening(row, tab, has_heads)).flatten();
        tries += usize::from(heads.is_some());
        let Some(table) = heads.and_then(|heads| table(&rows[position..], tab, heads)) else {
            let count = |mark: &str| row.text.matches(mark).count() as isize;
            depth += count("{") + count("/*") + count("(") - count("}") - count("*/") - count(")");
            depth = depth.max(0);
            position += 1;
            continue;
        };
        for &crossing in &table.crossing {
            let text = "this line runs into the next column, and is taken for its left one alone; \
                keep two spaces between the columns";
            log.warn(
                Code::DecidedByLayout,
                At::line(row.line + crossing as u32),
                text,
            );
        }
        all.push(Stretch {
            bytes: rest.bytes.start..row.start,
            ..rest
        });
        table.add_cells(&rows[position..], &mut all);
        position += table.rows.len();
        let start = rows
            .get(position)
            .map_or(source.text.len(), |next| next.start);
        let line = source.first_line + position as u32;
        rest = Stretch {
            follows_border: true,
            ..Stretch::lines(start..source.text.len(), line)
        };
    }
    all.push(rest);
    all
}
