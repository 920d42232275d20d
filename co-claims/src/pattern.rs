//! Regular expressions for a program's output, read one character at a time.
//!
//! A pattern becomes a list of instructions, and a *position* is the set of those that the text so
//! far can have led to. From each instruction some text leads to the end, so an output can go on
//! to a match just as long as its position is not empty.

use std::iter::Peekable;
use std::str::Chars;

/// The most characters of a pattern, and the most parts once its counts are written out.
const LONGEST: usize = 1000;
const LARGEST: usize = 20_000;
const DEEPEST: usize = 50;

/// The characters in some ranges, or all others.
#[derive(Clone, Debug)]
struct Class {
    ranges: Vec<[char; 2]>,
    is_denied: bool,
}

enum Tree {
    One(Class),
    Row(Vec<Tree>),
    Choice(Box<Tree>, Box<Tree>),
    /// At least so many times, and at most so many.
    Repeated(Box<Tree>, usize, Option<usize>),
}

#[derive(Clone, Debug)]
enum Instruction {
    End,
    Take(Class, usize),
    Fork(usize, usize),
}

/// A regular expression.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// The first is the end.
    instructions: Vec<Instruction>,
    start: usize,
}

type Text<'a> = Peekable<Chars<'a>>;

fn choice(text: &mut Text<'_>, depth: usize) -> Result<Tree, String> {
    let mut row = Vec::new();
    while let Some(sign) = text.next_if(|&sign| sign != ')') {
        let (least, most) = match sign {
            '|' => {
                return Ok(Tree::Choice(
                    Box::new(Tree::Row(row)),
                    Box::new(choice(text, depth)?),
                ));
            }
            '*' => (0, None),
            '+' => (1, None),
            '?' => (0, Some(1)),
            '{' => counts(text)
                .ok_or("write a count as `{2}`, `{2,}` or `{2,4}`, or the sign as `\\{`")?,
            _ => {
                row.push(item(sign, text, depth)?);
                continue;
            }
        };
        match row.pop() {
            None | Some(Tree::Repeated(..)) => {
                return Err(format!(
                    "this `{sign}` has nothing to repeat; write `\\{sign}` for the sign itself"
                ));
            }
            Some(last) => row.push(Tree::Repeated(Box::new(last), least, most)),
        }
    }
    Ok(Tree::Row(row))
}

fn counts(text: &mut Text<'_>) -> Option<(usize, Option<usize>)> {
    let mut inside = String::new();
    while text.next_if_eq(&'}').is_none() {
        inside.push(text.next()?);
    }
    let (least, most) = inside.split_once(',').unwrap_or((&inside, &inside));
    let least = least.trim().parse().ok()?;
    match most.trim() {
        "" => Some((least, None)),
        most => Some((
            least,
            Some(most.parse().ok().filter(|&most| most >= least)?),
        )),
    }
}

fn item(sign: char, text: &mut Text<'_>, depth: usize) -> Result<Tree, String> {
    let (mut ranges, mut is_denied) = (Vec::new(), false);
    match sign {
        '(' if depth == DEEPEST => {
            return Err(format!(
                "a pattern can be at most {DEEPEST} deep; make it simpler"
            ));
        }
        '(' => {
            let inner = choice(text, depth + 1)?;
            return text
                .next()
                .map(|_| inner)
                .ok_or("a `(` of this pattern is never closed; add the `)`".to_owned());
        }
        // All of the output must match in any case.
        '^' | '$' => return Ok(Tree::Row(Vec::new())),
        '\\' if text.next_if_eq(&'n').is_some() => return Ok(Tree::Row(Vec::new())),
        '.' => is_denied = true,
        '[' => {
            is_denied = text.next_if_eq(&'^').is_some();
            while ranges.is_empty() || text.next_if_eq(&']').is_none() {
                let first = text
                    .next()
                    .ok_or("a `[` of this pattern is never closed; add the `]`")?;
                let mut ahead = text.clone();
                match (ahead.next(), ahead.next()) {
                    (Some('-'), Some(last)) if last != ']' && first != '\\' => {
                        ranges.push([first.min(last), first.max(last)]);
                        *text = ahead;
                    }
                    _ => ranges.extend(characters(first, text)?),
                }
            }
        }
        _ => ranges = characters(sign, text)?,
    }
    Ok(Tree::One(Class { ranges, is_denied }))
}

/// What one character stands for, with the next if it is a backslash.
fn characters(sign: char, text: &mut Text<'_>) -> Result<Vec<[char; 2]>, String> {
    if sign != '\\' {
        return Ok(vec![[sign; 2]]);
    }
    Ok(match text.next() {
        Some('d') => vec![['0', '9']],
        Some('w') => vec![['0', '9'], ['a', 'z'], ['A', 'Z'], ['_'; 2]],
        Some('s') => vec![[' '; 2], ['\t'; 2]],
        Some('t') => vec![['\t'; 2]],
        Some(sign) if !sign.is_alphanumeric() => vec![[sign; 2]],
        _ => return Err("write `\\d`, `\\w`, `\\s`, `\\t` or a sign after a backslash".to_owned()),
    })
}

impl Pattern {
    pub(crate) fn read(text: &str) -> Result<Pattern, String> {
        let too_large = || {
            format!(
                "a pattern can have at most {LONGEST} characters, and {LARGEST} with its counts \
                 written out; make it shorter"
            )
        };
        if text.chars().count() > LONGEST {
            return Err(too_large());
        }
        let mut text = text.chars().peekable();
        let tree = choice(&mut text, 0)?;
        if text.next().is_some() {
            return Err(
                "a `)` of this pattern closes nothing; write `\\)` for the sign itself".to_owned(),
            );
        }
        let mut pattern = Pattern {
            instructions: vec![Instruction::End],
            start: 0,
        };
        let mut room = LARGEST;
        pattern.start = pattern.add(&tree, 0, &mut room).ok_or_else(too_large)?;
        Ok(pattern)
    }

    fn push(&mut self, instruction: Instruction) -> usize {
        self.instructions.push(instruction);
        self.instructions.len() - 1
    }

    /// Adds the instructions for a tree, after which comes `next`, and returns the first.
    fn add(&mut self, tree: &Tree, mut next: usize, room: &mut usize) -> Option<usize> {
        *room = room.checked_sub(1)?;
        match tree {
            Tree::One(class) => next = self.push(Instruction::Take(class.clone(), next)),
            Tree::Row(row) => {
                for part in row.iter().rev() {
                    next = self.add(part, next, room)?;
                }
            }
            Tree::Choice(one, other) => {
                let fork =
                    Instruction::Fork(self.add(one, next, room)?, self.add(other, next, room)?);
                next = self.push(fork);
            }
            Tree::Repeated(part, least, most) => {
                let after = next;
                if most.is_none() {
                    next = self.push(Instruction::End);
                    self.instructions[next] = Instruction::Fork(self.add(part, next, room)?, after);
                }
                for _ in *least..most.unwrap_or(0) {
                    let once = self.add(part, next, room)?;
                    next = self.push(Instruction::Fork(once, after));
                }
                for _ in 0..*least {
                    next = self.add(part, next, room)?;
                }
            }
        }
        Some(next)
    }

    /// The instructions that these lead to without a character, in order.
    fn closed(&self, mut todo: Vec<usize>) -> Vec<usize> {
        let mut is_reached = vec![false; self.instructions.len()];
        while let Some(next) = todo.pop() {
            let is_new = !std::mem::replace(&mut is_reached[next], true);
            if let (true, &Instruction::Fork(one, other)) = (is_new, &self.instructions[next]) {
                todo.extend([one, other]);
            }
        }
        (0..is_reached.len())
            .filter(|&next| is_reached[next])
            .collect()
    }

    /// The position before any text.
    pub fn start(&self) -> Vec<usize> {
        self.closed(vec![self.start])
    }

    /// The position after one more character.
    pub fn after(&self, position: &[usize], sign: char) -> Vec<usize> {
        let mut following = Vec::new();
        for &instruction in position {
            if let Instruction::Take(Class { ranges, is_denied }, next) =
                &self.instructions[instruction]
                && ranges
                    .iter()
                    .any(|&[first, last]| first <= sign && sign <= last)
                    != *is_denied
            {
                following.push(*next);
            }
        }
        self.closed(following)
    }

    /// Whether the text up to a position is a match.
    pub fn is_match(position: &[usize]) -> bool {
        position.first() == Some(&0)
    }
}
