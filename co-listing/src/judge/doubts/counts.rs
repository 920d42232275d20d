//! Second opinions on how many processes each head stands for.
//!
//! Code without a loop stands for a stream of processes, of which a check starts a few. So one may
//! be left waiting only because nobody else comes. Such a deadlock goes away with other numbers,
//! and a fault of the program does not.

use cobegin_check::options::{Property, Verdict};
use cobegin_verdict::report::Report;

use crate::judge::trial::{Effort, TRIAL_STATES};
use crate::judge::{Checked, Judge, Reading, Runnable};
use crate::message::{At, Code, Messages, Slip, list};
use crate::options::Members;
use crate::program::{Head, StmtKind};
use crate::syntax::ast::{Name, Sign};

/// The most other sets of numbers that are tried for one deadlock.
const MOST_TRIES: usize = 8;

/// The most heads whose numbers are doubted.
const MOST_HEADS: usize = 20;

/// Past this many states, more processes would be too many to look at.
const FEW_STATES: u64 = 30_000;

/// A head whose number the text leaves open, as it has been checked.
struct Loose<'r> {
    name: &'r Name,
    sign: Sign,
    size: u16,
    is_endless: bool,
}

type Counts = Vec<(Name, Members)>;

fn flags(counts: &Counts) -> Vec<String> {
    let all = counts
        .iter()
        .map(|(name, members)| format!("--count {}={members}", name.text));
    all.collect()
}

/// As in "2 of `reader`, and `barber` in a loop".
fn described(counts: &Counts) -> String {
    let all = counts.iter().map(|(name, members)| match members {
        Members::Exactly(1) => format!("one `{}` as it is written", name.text),
        Members::Exactly(size) => format!("{size} of `{}`", name.text),
        Members::Server => format!("`{}` in a loop", name.text),
    });
    list(&Vec::from_iter(all))
}

/// Whether a violation of it may only mean that somebody lacks a partner.
fn is_lack(property: Property) -> bool {
    matches!(property, Property::NoDeadlock | Property::Termination)
}

fn with_counts(reading: &Reading, counts: &Counts) -> Reading {
    let mut options = reading.options.clone();
    options.counts.extend(
        counts
            .iter()
            .map(|(name, members)| (name.key.clone(), *members)),
    );
    reading.with(options)
}

impl Runnable {
    fn size_of(&self, head: &Name) -> Option<(u16, bool)> {
        let arm = *self
            .reading
            .program
            .arms()
            .iter()
            .find(|arm| arm.name == head.text)?;
        let size = match arm.ranges.first() {
            Some(range) => self
                .plan
                .range(&range.first, &range.last)?
                .take(1000)
                .count() as u16,
            None => 1,
        };
        let mut has_loop = false;
        self.reading
            .program
            .visit_with_callees(&arm.body.block, &mut |stmt| {
                has_loop |= matches!(&stmt.kind, StmtKind::Loop(looping) if looping.is_endless);
            });
        Some((size, has_loop))
    }

    fn loose_heads(&self) -> Vec<Loose<'_>> {
        let heads = self
            .reading
            .program
            .heads
            .iter()
            .filter(|head| head.sign.is_loose())
            .take(MOST_HEADS);
        heads
            .filter_map(|head| {
                let (size, is_endless) = self.size_of(&head.name)?;
                Some(Loose {
                    name: &head.name,
                    sign: head.sign,
                    size,
                    is_endless,
                })
            })
            .collect()
    }

    /// The flags for the numbers that are ours alone, so that a schedule does not rest on them.
    pub(in crate::judge) fn count_flags(&self) -> Vec<String> {
        let heads = self
            .loose_heads()
            .into_iter()
            .filter(|head| head.sign != Sign::Capacity);
        flags(
            &heads
                .map(|head| (head.name.clone(), Members::Exactly(head.size)))
                .collect(),
        )
    }

    /// The size of its largest family, if some head is a sign that there are several.
    fn crowd(&self) -> Option<u16> {
        let sizes = self
            .reading
            .program
            .heads
            .iter()
            .take(MOST_HEADS)
            .filter_map(|head| self.size_of(&head.name));
        sizes.map(|(size, _)| size).max().filter(|&size| size > 1)
    }

    /// Each family in a loop, where no process has one. A later adult may be all that a child
    /// lacks.
    fn streams(&self) -> Vec<Counts> {
        let heads = self.loose_heads();
        let comes_once = heads.len() > 1 && heads.iter().all(|head| !head.is_endless);
        let families = heads
            .iter()
            .filter(|head| comes_once && head.size > 1)
            .take(MOST_TRIES);
        families
            .map(|head| vec![(head.name.clone(), Members::Server)])
            .collect()
    }

    /// A loop for each family of an array that has none, where another head has one: the smokers.
    fn one_time_members(&self) -> Counts {
        let heads = &self.reading.program.heads[..];
        let loops = |head: &Head| {
            self.size_of(&head.name)
                .is_some_and(|(_, is_endless)| is_endless)
        };
        let has_server = heads.iter().take(MOST_HEADS).any(loops);
        let once = heads
            .iter()
            .take(MOST_HEADS)
            .filter(|head| has_server && head.sign == Sign::Array && !loops(head));
        once.map(|head| (head.name.clone(), Members::Server))
            .collect()
    }

    /// The larger numbers that an `ok` is tried with, the smallest first.
    fn larger_counts(&self) -> Vec<Counts> {
        let heads = self.loose_heads();
        let grown =
            |head: &Loose<'_>, more: u16| (head.name.clone(), Members::Exactly(head.size + more));
        let few = || heads.iter().filter(|head| head.size <= 3);
        let each = |more| {
            few()
                .take(MOST_TRIES / 2)
                .map(move |head| vec![grown(head, more)])
        };
        let together = |size| {
            Vec::from_iter(
                few()
                    .filter(|head| head.size == size)
                    .map(|head| grown(head, 1)),
            )
        };
        let groups = [1, 2]
            .map(together)
            .into_iter()
            .filter(|counts| counts.len() > 1);
        let mut all = Vec::from_iter(each(1).chain(groups).chain(each(2)));
        // A barrier must also hold when its processes come round again.
        if let [head] = &self.reading.program.heads[..]
            && head.sign == Sign::Gate
            && self
                .size_of(&head.name)
                .is_some_and(|(_, is_endless)| !is_endless)
        {
            all.push(vec![(head.name.clone(), Members::Server)]);
        }
        all
    }

    /// The other numbers under which a violation may go away, the likeliest first.
    fn other_counts(&self, is_lack: bool) -> Vec<Counts> {
        let mut heads = self.loose_heads();
        // One more than fits is no guess, and fewer would never fill the room.
        heads.retain(|head| head.sign != Sign::Capacity);
        let changed = |members: &dyn Fn(&Loose<'_>) -> Option<Members>| -> Counts {
            let all = heads.iter().filter_map(|head| Some((head, members(head)?)));
            all.filter(|(head, members)| *members != Members::Exactly(head.size))
                .map(|(head, members)| (head.name.clone(), members))
                .collect()
        };
        let mut all = Vec::new();
        if is_lack {
            if let Some(crowd) = self.crowd() {
                all.push(changed(&|head| {
                    (head.sign == Sign::None && !head.is_endless).then_some(Members::Server)
                }));
                all.push(changed(&|head| {
                    (!head.is_endless).then_some(Members::Exactly(crowd))
                }));
            }
            all.push(self.one_time_members());
            for more in 1..=2 {
                all.extend(
                    heads
                        .iter()
                        .map(|head| vec![(head.name.clone(), Members::Exactly(head.size + more))]),
                );
            }
            all.retain(|counts| !counts.is_empty());
            all.truncate(MOST_TRIES);
        }
        // These signs are too weak for a fault to rest on.
        all.push(changed(&|head| {
            matches!(head.sign, Sign::Visit | Sign::OwnLock).then_some(Members::Exactly(1))
        }));
        all.retain(|counts| !counts.is_empty());
        all
    }
}

impl Judge<'_> {
    fn look_at(&self, runnable: &Runnable, counts: &Counts) -> Option<Report> {
        let mut other =
            Runnable::of(&with_counts(&runnable.reading, counts), runnable.sizing).ok()?;
        self.trial(&mut other, Effort::Look)
            .ok()
            .filter(|_| !self.is_over())
    }

    /// A violation that our own numbers have brought about becomes a note, or else a question.
    pub(in crate::judge) fn with_fitting_counts(
        &self,
        checked: Checked,
    ) -> Result<Checked, Messages> {
        let Checked { runnable, report } = &checked;
        let Some(found) = report.counterexamples.first() else {
            return Ok(checked);
        };
        let is_lack = is_lack(found.property);
        let passes = |counts: &Counts| {
            self.look_at(runnable, counts)
                .is_some_and(|other| other.counterexamples.is_empty())
        };
        // A stream that nobody keeps up with has no end to its states, which shows nothing.
        let holds = |counts: &Counts| {
            self.look_at(runnable, counts)
                .is_some_and(|other| other.verdict == Verdict::Ok)
        };
        let fitting = runnable.other_counts(is_lack).into_iter().find(passes);
        let is_sure = fitting.is_some() && runnable.crowd().is_some();
        let streams = || {
            runnable
                .streams()
                .into_iter()
                .filter(|_| is_lack)
                .find(holds)
        };
        let Some(counts) = fitting.or_else(streams) else {
            return Ok(checked);
        };
        let size = |name: &Name| runnable.size_of(name).map_or(1, |(size, _)| size);
        let first: Counts = counts
            .iter()
            .map(|(name, _)| (name.clone(), Members::Exactly(size(name))))
            .collect();
        let line = counts[0].0.at.line;
        if !is_sure {
            let question = format!(
                "the verdict depends on how many processes come: it violates {} with {}, and not \
                 with {}; say which with `{}` or `{}`",
                found.name(),
                described(&first),
                described(&counts),
                runnable.count_flags().join(" "),
                flags(&counts).join(" ")
            );
            return Err(runnable.refused(Slip::new(
                Code::DependsOnGuess,
                At::line(line),
                question,
            )));
        }
        let mut other = self.search(&with_counts(&runnable.reading, &counts))?;
        other
            .report
            .notes
            .push(fault_note(&first, &found.name(), &runnable.count_flags()));
        let text = format!(
            "It is checked with {}, so that nobody lacks a partner.",
            described(&counts)
        );
        other
            .runnable
            .log
            .assume(line, text, flags(&first).join(" "));
        other.runnable.changed_flags.extend(flags(&counts));
        other.runnable.has_guessed_counts = true;
        Ok(other)
    }

    /// Looks at an `ok` with more processes. Numbers that reach more of its lines take its place,
    /// and a fault that they bring becomes a note.
    pub(in crate::judge) fn with_more_processes(&self, mut checked: Checked) -> Checked {
        if checked.report.verdict != Verdict::Ok || checked.report.states > FEW_STATES {
            return checked;
        }
        let (mut states, mut note) = (0, None);
        let earlier = checked.runnable.changed_flags.clone();
        let mut best = None;
        let heads = &checked.runnable.reading.program.heads;
        let comes_once = |head: &&Head| {
            checked
                .runnable
                .size_of(&head.name)
                .is_some_and(|(_, is_endless)| !is_endless)
        };
        let has_partners = heads.iter().take(MOST_HEADS).filter(comes_once).count() > 1;
        for counts in checked.runnable.larger_counts() {
            let Some(found) = self.look_at(&checked.runnable, &counts) else {
                continue;
            };
            states += found.states;
            if let Some(fault) = found.counterexamples.first() {
                // One more of a kind that comes once lacks a partner, through nobody's fault.
                if is_lack(fault.property) && counts.len() == 1 && has_partners {
                    continue;
                }
                let all = [earlier.clone(), flags(&counts)].concat();
                note.get_or_insert(fault_note(&counts, &fault.name(), &all));
            } else if found.verdict == Verdict::Ok
                && best.is_none()
                && found.unreached.len() < checked.report.unreached.len()
            {
                best = Some(counts);
            }
            if states > TRIAL_STATES || note.is_some() && checked.report.unreached.is_empty() {
                break;
            }
        }
        // Numbers that were fitted to avoid a false alarm stay, with their note.
        if let Some(counts) = best.filter(|_| !checked.runnable.has_guessed_counts)
            && let Ok(mut other) = self.decide(&with_counts(&checked.runnable.reading, &counts))
            && other.report.verdict == Verdict::Ok
        {
            let text = format!(
                "It is checked with {}, since fewer never reach some lines.",
                described(&counts)
            );
            other.runnable.log.assume(
                counts[0].0.at.line,
                text,
                checked.runnable.count_flags().join(" "),
            );
            other
                .runnable
                .changed_flags
                .extend([earlier, flags(&counts)].concat());
            other.runnable.has_guessed_counts = true;
            checked = other;
        }
        checked.report.notes.extend(note);
        checked
    }
}

fn fault_note(counts: &Counts, property: &str, flags: &[String]) -> String {
    format!(
        "With {}, it violates {property}. If that can be, `{}` shows how.",
        described(counts),
        flags.join(" ")
    )
}
