//! The listings of a file: its fences that hold a program, or else all of it.
//!
//! Students indent fences as they please, which a strict reader of Markdown takes for plain text.

use std::collections::BTreeSet;
use std::ops::Range;

use super::foreign::language;
use super::spelling::words;

/// The text of one listing.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    /// The line of the file on which `text` starts.
    pub first_line: u32,
    /// Its lines. What stands between two fences of one listing is left blank.
    pub text: String,
    /// The last line of the file that picks this listing in `FILE:LINE`.
    pub last_line: u32,
}

/// What a fence declares.
#[derive(Default)]
struct Contents {
    /// The names of its processes and monitors.
    names: BTreeSet<String>,
    has_processes: bool,
    has_variables: bool,
    /// Whether it declares variables before its first process or monitor.
    has_globals: bool,
    is_foreign: bool,
}

impl Contents {
    fn of(lines: &[&str]) -> Contents {
        let mut contents = Contents {
            is_foreign: language(&lines.join("\n")).is_some(),
            ..Contents::default()
        };
        for line in lines {
            let is_code = line.trim_start().starts_with(char::is_alphabetic);
            let line = words(line);
            let mut words = line
                .split(' ')
                .skip_while(|word| ["daemon", "fifo", "unordered"].contains(word));
            match (words.next().filter(|_| is_code), words.next()) {
                (Some(first @ ("process" | "proces" | "thread" | "monitor")), Some(name)) => {
                    contents.has_processes |= first != "monitor";
                    contents.names.insert(name.to_owned());
                }
                (Some("co" | "cobegin"), _) => contents.has_processes = true,
                (
                    Some("int" | "bool" | "sem" | "chan" | "const" | "cola" | "queue" | "var"),
                    Some(_),
                ) => {
                    contents.has_variables = true;
                    contents.has_globals |= contents.names.is_empty();
                }
                _ => {}
            }
        }
        contents
    }

    fn is_part_of_ours(&self) -> bool {
        !self.is_foreign && (self.has_processes || self.has_variables || !self.names.is_empty())
    }
}

/// Fences that belong together.
struct Group {
    fences: Vec<Range<usize>>,
    contents: Contents,
}

/// The lines of a text, without the `>` before those of a fence that stands in a quotation.
fn unquoted(text: &str) -> Vec<&str> {
    let is_mark = |line: &str| {
        ["```", "~~~"]
            .iter()
            .any(|mark| line.trim_start().starts_with(mark))
    };
    let mut is_quoted = false;
    let mut lines = Vec::new();
    for line in text.lines() {
        let inner = line.trim_start().strip_prefix('>');
        let has_mark = inner.is_some_and(is_mark);
        lines.push(inner.filter(|_| is_quoted || has_mark).unwrap_or(line));
        is_quoted = inner.is_some() && is_quoted != has_mark;
    }
    lines
}

/// The lines inside each fence.
fn fences(lines: &[&str]) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut open: Option<(usize, &str)> = None;
    for (index, line) in lines.iter().enumerate() {
        let line = line.trim();
        let rest = line.trim_start_matches(['`', '~']);
        let mark = &line[..line.len() - rest.len()];
        match open {
            None if mark.len() >= 3 && !rest.contains('`') => open = Some((index + 1, mark)),
            Some((start, opening)) if rest.is_empty() && mark.starts_with(&opening[..3]) => {
                found.push(start..index);
                open = None;
            }
            _ => {}
        }
    }
    found.extend(open.map(|(start, _)| start..lines.len()));
    found
}

/// Whether a fence goes on with the program of those before it: as the next cell of a table, or as
/// the processes for their declarations.
fn continues(group: &Group, contents: &Contents, between: &[&str]) -> bool {
    let is_tag = |line: &&str| {
        ["<t", "</t"]
            .iter()
            .any(|tag| line.trim_start().starts_with(tag))
    };
    let text: Vec<&str> = between
        .iter()
        .copied()
        .filter(|line| !line.trim().is_empty())
        .collect();
    let is_next_cell = !text.is_empty() && text.iter().all(is_tag);
    let has_heading = text.iter().any(|line| line.starts_with('#'));
    let earlier = &group.contents;
    let starts_anew = has_heading || earlier.has_globals && contents.has_globals;
    let completes = !earlier.has_processes && !starts_anew;
    earlier.is_part_of_ours()
        && contents.is_part_of_ours()
        && earlier.names.is_disjoint(&contents.names)
        && (is_next_cell || completes)
}

/// The listings in a file's text. One with fences and no program in any has none.
pub fn sources(text: &str) -> Vec<Source> {
    let lines = unquoted(text);
    let fences = fences(&lines);
    if fences.is_empty() {
        return vec![Source {
            first_line: 1,
            text: text.to_owned(),
            last_line: lines.len().max(1) as u32,
        }];
    }
    let is_only = fences.len() == 1;
    let mut groups: Vec<Group> = Vec::new();
    let mut end = 0;
    for fence in fences {
        let contents = Contents::of(&lines[fence.clone()]);
        let between = lines.get(end + 1..fence.start - 1).unwrap_or_default();
        end = fence.end;
        match groups.last_mut() {
            Some(group) if continues(group, &contents, between) => {
                group.fences.push(fence);
                group.contents.names.extend(contents.names);
                group.contents.has_processes |= contents.has_processes;
            }
            _ => groups.push(Group {
                fences: vec![fence],
                contents,
            }),
        }
    }
    groups.retain(|Group { contents, .. }| {
        is_only || contents.is_foreign || contents.has_processes || !contents.names.is_empty()
    });
    groups
        .iter()
        .map(|group| source(&lines, &group.fences))
        .collect()
}

fn source(lines: &[&str], fences: &[Range<usize>]) -> Source {
    let first = fences[0].start;
    let mut text = String::new();
    let mut next = first;
    for fence in fences {
        text += &"\n".repeat(fence.start - next);
        for line in &lines[fence.clone()] {
            text += line;
            text.push('\n');
        }
        next = fence.end;
    }
    Source {
        first_line: first as u32 + 1,
        text,
        last_line: next as u32 + 1,
    }
}

#[cfg(test)]
mod tests {
    use super::sources;

    fn starts(text: &str) -> Vec<u32> {
        sources(text)
            .iter()
            .map(|source| source.first_line)
            .collect()
    }

    #[test]
    fn each_fence_with_a_program_is_a_listing() {
        let text =
            "# One\n```c\nprocess A {}\n```\n~~~\nls -l\n~~~\n      ```\nco a || b oc\n   ```\n";
        assert_eq!(starts(text), [3, 9]);
        assert_eq!(starts("process A {}"), [1]);
    }

    #[test]
    fn declarations_and_the_cells_of_a_table_join_their_program() {
        let text = "```\nsem s;\n```\nSo:\n```\nprocess A {}\n```\n</td><td>\n```\nprocess B \
        {}\n```\n\
                    ```\nprocess C {}\n```\n";
        assert_eq!(starts(text), [2, 13]);
        assert_eq!(
            sources(text)[0].text,
            "sem s;\n\n\n\nprocess A {}\n\n\n\nprocess B {}\n"
        );
    }
}
