//! The listings of a file: its fences that hold a program, or else all of it.
//!
//! The fences are CommonMark's, but that one may be indented at will, may follow a tag of HTML at
//! once, and does not end with its quotation or its item of a list. Students write all that, and a
//! strict reader would lose their code. Processes that stand in no fence are a listing too.

use std::collections::BTreeMap;
use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

use super::contents::{Contents, head_in, is_plainly_code, synchronises};
use super::spelling::fold;
use super::{Document, Source};

/// After this many fences that end at too short a mark, the next runs to the end of the file.
const MOST_SHORT_MARKS: usize = 50;
/// The most fences without a process that are named beside one listing.
const MOST_LOST_FENCES: usize = 20;

/// The stretches of lines that stand in no fence.
fn between(fences: &[Range<usize>], count: usize) -> Vec<Range<usize>> {
    let starts = std::iter::once(0).chain(fences.iter().map(|fence| fence.end + 1));
    let ends = fences.iter().map(|fence| fence.start - 1).chain([count]);
    starts
        .zip(ends)
        .map(|(start, end)| start..end)
        .filter(|stretch| !stretch.is_empty())
        .collect()
}

/// Fences that belong together.
struct Group {
    fences: Vec<Range<usize>>,
    contents: Contents,
}

/// The length of what stands before a line's own text: indentation, the `>` of quotations, and a
/// list's bullet or number.
fn margin(line: &str) -> usize {
    let inner = line.trim_start_matches([' ', '\t', '>']);
    let after_number = inner.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let item = after_number.strip_prefix(['.', ')', '-', '*', '+']);
    let text = item.filter(|text| text.starts_with(' ')).unwrap_or(inner);
    line.len() - text.trim_start().len()
}

/// How many quotations a line stands in.
fn depth(line: &str) -> usize {
    line[..margin(line)].matches('>').count()
}

/// The lines with nothing left of them but the marks of fences.
fn skeleton(lines: &[&str]) -> String {
    let mut skeleton = String::new();
    for line in lines {
        let (before, text) = line.split_at(margin(line));
        if ["```", "~~~"].iter().any(|mark| text.starts_with(mark)) {
            skeleton += text.trim_end();
            // After a bullet it can only open a fence, as one that names a language.
            if before.contains(|sign| !" \t>".contains(sign)) {
                skeleton += " text";
            }
        }
        skeleton.push('\n');
    }
    skeleton
}

/// The lines inside each fence.
fn fences(lines: &[&str]) -> Vec<Range<usize>> {
    let mut found = strict_fences(lines);
    // One that nothing closes was meant to end at a mark that is too short.
    for _ in 0..MOST_SHORT_MARKS {
        let Some(last) = found.last_mut().filter(|last| last.end == lines.len()) else {
            break;
        };
        let opening = lines[last.start - 1];
        let is_short_mark = |at: &usize| {
            let text = lines[*at].trim();
            text.len() >= 3 && opening[margin(opening)..].starts_with(text)
        };
        let Some(end) = last.clone().find(is_short_mark) else {
            break;
        };
        last.end = end;
        let later = strict_fences(&lines[end + 1..]).into_iter();
        found.extend(later.map(|fence| fence.start + end + 1..fence.end + end + 1));
    }
    found
}

fn strict_fences(lines: &[&str]) -> Vec<Range<usize>> {
    let skeleton = skeleton(lines);
    let ends: Vec<usize> = skeleton.match_indices('\n').map(|(at, _)| at).collect();
    let line_of = |offset: usize| ends.partition_point(|&end| end < offset);
    let mut found: Vec<Range<usize>> = Vec::new();
    let mut is_inside = false;
    for (event, bytes) in Parser::new(&skeleton).into_offset_iter() {
        match (event, found.last_mut()) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(_))), _) => {
                let first = line_of(bytes.start) + 1;
                found.push(first..first);
                is_inside = true;
            }
            (Event::Text(_), Some(fence)) if is_inside => fence.end = line_of(bytes.end - 1) + 1,
            _ => is_inside = false,
        }
    }

    found
}

/// The lines, with spaces for the `>` before those of a fence that stands in a quotation.
fn unquoted(lines: &[&str], fences: &[Range<usize>]) -> Vec<String> {
    let mut plain: Vec<String> = lines.iter().map(|&line| line.to_owned()).collect();
    for fence in fences {
        let depth = depth(lines[fence.start - 1]);
        for line in &mut plain[fence.clone()] {
            *line = line.replacen('>', " ", depth.min(self::depth(line)));
        }
    }
    plain
}

/// Whether a fence goes on with the program of those before it: as the next cell of a table, or as
/// the processes for their declarations, or as one more function of a book's program.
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
    let completes = !earlier.has_processes && !earlier.is_unmarked && !starts_anew;
    let adds_function = earlier.has_globals
        && !earlier.has_processes
        && earlier.is_unmarked != earlier.names.is_empty()
        && contents.is_unmarked
        && !contents.has_globals
        && !contents.names.is_empty();
    earlier.is_part_of_ours()
        && contents.is_part_of_ours()
        && earlier.names.is_disjoint(&contents.names)
        && (is_next_cell || completes || adds_function)
}

/// The listings in a file's text. One with fences and no program in any has none.
pub fn sources(document: &Document) -> Vec<Source> {
    let lines: Vec<&str> = document.lines().collect();
    let mut fences = fences(&lines);
    let has_code = |stretch: &Range<usize>| {
        lines[stretch.clone()]
            .iter()
            .any(|line| is_plainly_code(line))
    };
    let mut unfenced = between(&fences, lines.len());
    unfenced.retain(has_code);
    // Rows of tildes with code outside them are only rules.
    let is_rule = |fence: &Range<usize>| {
        lines[fence.start - 1]
            .trim()
            .chars()
            .all(|sign| sign == '~')
    };
    if !unfenced.is_empty() && fences.iter().all(is_rule) {
        fences.clear();
    }
    let plain = unquoted(&lines, &fences);
    let lines: Vec<&str> = plain.iter().map(String::as_str).collect();
    if fences.is_empty() {
        return vec![Source {
            first_line: 1,
            text: document.to_string(),
            last_line: lines.len().max(1) as u32,
            lost_fences: Vec::new(),
            origins: document.origins.clone(),
        }];
    }
    let is_only = fences.len() == 1;
    let mut groups: Vec<Group> = Vec::new();
    let mut heads = BTreeMap::new();
    // On a page that says `process`, the other fences are samples.
    let takes_parts = !fences
        .iter()
        .any(|fence| Contents::of(&lines[fence.clone()], false).has_processes);
    let mut end = 0;
    for fence in fences {
        let mut contents = Contents::of(&lines[fence.clone()], takes_parts);
        let between = lines.get(end + 1..fence.start - 1).unwrap_or_default();
        let lead = between.iter().rposition(|line| !line.trim().is_empty());
        // The line above a fence may be all that names its process.
        if contents.is_unmarked
            && contents.names.is_empty()
            && !contents.has_globals
            && let Some(name) = lead.and_then(|lead| head_in(between[lead]))
        {
            contents.names.insert(fold(&name));
            heads.insert(fence.start, format!("# {name}"));
        }
        end = fence.end;
        match groups.last_mut() {
            Some(group) if continues(group, &contents, between) => {
                group.fences.push(fence);
                group.contents.add(contents);
            }
            _ => groups.push(Group {
                fences: vec![fence],
                contents,
            }),
        }
    }
    let (groups, others): (Vec<Group>, Vec<Group>) =
        groups.into_iter().partition(|Group { contents, .. }| {
            is_only || contents.is_foreign || contents.is_program()
        });
    let mut all: Vec<Source> = groups
        .iter()
        .map(|group| source(document, &lines, &group.fences, &heads))
        .collect();
    let unfenced = unfenced
        .into_iter()
        .map(|stretch| source(document, &lines, &[stretch], &heads));
    all.extend(unfenced.filter(Source::has_processes));
    all.sort_by_key(|source| source.first_line);
    for fence in others.into_iter().flat_map(|group| group.fences) {
        let line = fence.start as u32 + 1;
        let before = all.partition_point(|source| source.first_line < line);
        if let Some(nearest) = all.get_mut(before.saturating_sub(1))
            && nearest.lost_fences.len() < MOST_LOST_FENCES
            && lines[fence].iter().any(|line| synchronises(line))
        {
            nearest.lost_fences.push(line);
        }
    }
    all
}

/// The listing in these fences. `heads` has a comment for the opening line of some.
fn source(
    document: &Document,
    lines: &[&str],
    fences: &[Range<usize>],
    heads: &BTreeMap<usize, String>,
) -> Source {
    let first = fences[0].start;
    let mut text = String::new();
    let mut next = first;
    for fence in fences {
        if let Some(blanks) = (fence.start - next).checked_sub(1) {
            text += &"\n".repeat(blanks);
            text += heads.get(&fence.start).map_or("", String::as_str);
            text.push('\n');
        }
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
        lost_fences: Vec::new(),
        origins: document.origins.clone(),
    }
}

#[cfg(test)]
mod tests {
    use crate::text::{Source, decode};

    fn sources(text: &str) -> Vec<Source> {
        super::sources(&decode(text.as_bytes()).unwrap())
    }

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
    fn fences_are_those_of_commonmark() {
        let texts =
            |text: &str| Vec::from_iter(sources(text).into_iter().map(|source| source.text));
        assert_eq!(
            texts("1. ```\n   co a oc\n   ```\nco b oc\n"),
            ["   co a oc\n"]
        );
        assert_eq!(texts("```\nco a oc\n```\t\nSo.\n"), ["co a oc\n"]);
        assert_eq!(
            texts("```\nco a\n * ```\noc\n```\n"),
            ["co a\n * ```\noc\n"]
        );
        assert_eq!(
            texts("> ```\n> co a\n\nb > c oc\n> ```\n"),
            ["  co a\n\nb > c oc\n"]
        );
        assert_eq!(
            texts("````\nco a oc\n```\n```\nco b oc\n```\n"),
            ["co a oc\n", "co b oc\n"]
        );
        assert_eq!(
            texts("> > ```\n> > co <a> oc\n> > ```\n"),
            ["    co <a> oc\n"]
        );
        assert_eq!(texts("````\nco a oc\n```\n````\n"), ["co a oc\n```\n"]);
        assert_eq!(texts("```\nco <a\n> oc\n~~~\n```"), ["co <a\n> oc\n~~~\n"]);
        assert_eq!(texts("````\nco a oc\n```\nThe end.\n"), ["co a oc\n"]);
        assert_eq!(texts("<td>\n```\nco a oc\n"), ["co a oc\n"]);
    }

    #[test]
    fn no_process_is_lost_outside_the_fences() {
        assert_eq!(starts("```\nprocess A {}\n```\nprocess B {}\n"), [2, 4]);
        assert_eq!(starts("process A {}\n~~~~~~\nprocess B {}\n"), [1]);
        assert_eq!(starts("```\nProceso A {}\n```\n```\nls\n```\n"), [2]);
    }

    #[test]
    fn a_fence_that_synchronises_without_a_process_is_named() {
        let text = "```\nprocess A {}\n```\n```\nGuest() { P(a); }\n```\n```\nls\n```\n";
        assert_eq!(sources(text)[0].lost_fences, [5]);
    }

    #[test]
    fn a_program_of_the_books_needs_no_word_for_its_processes() {
        let page = |fences: &[&str]| format!("```\n{}\n```\n", fences.join("\n```\n```\n"));
        let [cook, guest] = ["cook() { wait(a); }", "guest() { wait(a); }"];
        assert_eq!(starts(&page(&["ls", "semaphore a;", cook, guest])), [5]);
        assert_eq!(starts(&page(&["a = Semaphore(1)\na.wait()", "ls"])), [2]);
        let versions = sources(&page(&["semaphore a;", cook, cook]));
        assert_eq!((versions.len(), &versions[0].lost_fences), (1, &vec![8]));
        assert_eq!(starts(&page(&["ls", "while (b);\ncritical section"])), [5]);
    }

    #[test]
    fn beside_a_process_other_fences_that_wait_are_no_programs() {
        let text = "```\nsem s;\nprocedure get() { P(s); }\n```\n```\nprocess A { get(); }\n```\n";
        assert_eq!(starts(text), [2]);
        assert_eq!(
            starts("```\nsem s;\nP(s);\n```\n## Use\n```\nprocess A {}\n```\n"),
            [7]
        );
    }

    #[test]
    fn the_line_above_a_fence_may_name_its_process() {
        let text = "```\na = Semaphore(1)\n```\n## Readers\n```\na.wait()\nwork()\n```\n\
                    Thread B\n```\na.wait()\nwork()\n```\n";
        let lines =
            "a = Semaphore(1)\n\n\n# Readers\na.wait()\nwork()\n\n\n# Thread B\na.wait()\nwork()\n";
        assert_eq!(
            Vec::from_iter(sources(text).into_iter().map(|source| source.text)),
            [lines]
        );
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
