//! `cobegin read`: writes a program out in the plain notation, with nothing left to guess.
//!
//! It prints the resolved program and its plan, which are what a check runs, and never the text
//! that they came from. So `--strict all` gives the same answers on the result. `declare` writes
//! what is declared, `stmt`, `guards` and `expr` the code, and `names` keeps apart what the text
//! let share a name.

mod declare;
mod expr;
mod guards;
mod names;
mod stmt;

use std::collections::BTreeSet;

use cobegin_runtime::run::settings::Entry;

use super::{Runnable, survey};
use crate::message::{Code, list};
use crate::notation::Habit;
use crate::program::{Origin, Plan, Pool, Program, StmtKind};
use names::Names;

/// The column at which the comments with the file's lines start.
const COMMENT_COLUMN: usize = 48;

struct Printer<'p> {
    program: &'p Program,
    plan: &'p Plan,
    /// The order of entry to monitors that name none.
    entry: Entry,
    names: Names<'p>,
    lines: Vec<String>,
    depth: usize,
    /// The line of the file that the last comment has named.
    last_line: u32,
}

pub fn listing(runnable: &Runnable, entry: Entry) -> String {
    let program = &*runnable.reading.program;
    let mut printer = Printer {
        program,
        plan: &runnable.plan,
        entry,
        names: Names::of(program),
        lines: Vec::new(),
        depth: 0,
        last_line: 0,
    };
    printer.lines.extend(
        preface(runnable)
            .into_iter()
            .map(|text| format!("// {}", text.replace('\n', " "))),
    );
    for (habit, meaning) in habits(runnable) {
        printer.remarked(&format!("assume {};", habit.name()), meaning);
    }
    printer.gap();
    printer.top();
    for claim in runnable.claims.all.iter().filter(|claim| claim.is_stated) {
        printer.plain(&format!("temporal({});", claim.source.text()));
    }
    printer.lines.join("\n")
}

/// What became of the text that is no code, and each guess.
fn preface(runnable: &Runnable) -> Vec<String> {
    let messages = runnable.messages();
    let parsed = &runnable.reading.parsed;
    let mut all = Vec::new();
    all.extend(messages.mends.iter().map(|mend| format!("Mended, {mend}.")));
    all.extend(
        messages
            .warnings
            .iter()
            .map(|warning| format!("Warning, line {}: {warning}.", warning.line().unwrap_or(0))),
    );
    all.extend(
        messages
            .assumptions
            .iter()
            .map(|one| format!("Assumed, line {}: {}", one.line, one.text)),
    );
    for claim in runnable
        .reading
        .options
        .exercise
        .claims
        .iter()
        .filter(|claim| !claim.is_stated)
    {
        let mut words = Vec::from_iter(claim.say.split_inclusive([' ', '=']).map(str::to_owned));
        if let Some(written) = claim.count().and_then(|count| count.figure())
            && let Some(word) = words
                .iter_mut()
                .find(|word| word.trim_end().parse() == Ok(written))
        {
            *word = word.replace(word.trim_end(), &runnable.plan.count(written).to_string());
        }
        all.push(format!("Its claim at these sizes: {}", words.concat()));
    }
    let mut steps = BTreeSet::new();
    runnable
        .reading
        .program
        .visit(&mut |stmt| _ = steps.insert(stmt.site.line));
    let comments = parsed.tokens.iter().flat_map(|token| &token.comments);
    let idle = comments.filter(|comment| comment.is_alone && !steps.contains(&comment.at.line));
    let lines: Vec<String> = idle.map(|comment| comment.at.line.to_string()).collect();
    all.extend(
        (!lines.is_empty())
            .then(|| format!("A comment with no effect starts on line {}.", list(&lines))),
    );
    all
}

/// The guesses that the plain notation has no other words for.
fn habits(runnable: &Runnable) -> Vec<(Habit, &'static str)> {
    let Runnable {
        reading, plan, log, ..
    } = runnable;
    let program = &*reading.program;
    let mut has_guarded_server = false;
    program.visit(&mut |stmt| {
        has_guarded_server |= matches!(&stmt.kind, StmtKind::Loop(looping) if looping.is_endless && stmt::guards_of(looping).is_some());
    });
    let has_daemons = program.arms().iter().any(|arm| arm.is_daemon);
    let has_endless_pool = plan
        .pools
        .values()
        .any(|pool| matches!(pool, Pool::Endless(_)));
    let all = [
        (
            Habit::Servers,
            program.traits.has_guessed_servers || has_guarded_server && !has_daemons,
            "a server may be left waiting only for new work",
        ),
        (
            Habit::Sections,
            !survey::of(program, plan, &reading.options)
                .skipped
                .is_empty(),
            "of a section, only mutual exclusion is judged",
        ),
        (
            Habit::Stuck,
            program.traits.is_endless || plan.limits.is_some(),
            "a process that can never move again is a deadlock",
        ),
        (
            Habit::Bounds,
            plan.limits.is_some(),
            "what grows for ever is cut off",
        ),
        (
            Habit::Arrays,
            log.warnings
                .iter()
                .any(|warning| warning.code == Code::IndexRange),
            "a signal just past an array's end does nothing",
        ),
        (
            Habit::Queues,
            has_endless_pool || program.has_ordered_queue(),
            "a queue may be ordered, or filled beforehand",
        ),
        (
            Habit::Loops,
            program
                .unknowns
                .values()
                .any(|unknown| unknown.origin == Origin::Loop),
            "a loop on an unknown test ends",
        ),
        (
            Habit::Marks,
            !plan.sentinels.is_empty() && plan.has_unknown_tests,
            "an unknown value marks no special case",
        ),
    ];
    let applying = all
        .into_iter()
        .filter(|&(habit, applies, _)| applies && reading.options.guesses(habit));
    applying
        .map(|(habit, _, meaning)| (habit, meaning))
        .collect()
}

impl Printer<'_> {
    fn plain(&mut self, code: &str) {
        self.lines
            .push(format!("{}{code}", "    ".repeat(self.depth)));
    }

    fn remarked(&mut self, code: &str, remark: &str) {
        let code = format!("{}{code}", "    ".repeat(self.depth));
        self.lines
            .push(format!("{code:<COMMENT_COLUMN$} // {remark}"));
    }

    /// A line of code that comes from this line of the file.
    fn line(&mut self, line: u32, code: &str) {
        if std::mem::replace(&mut self.last_line, line) == line || line == 0 {
            self.plain(code);
        } else {
            self.remarked(code, &format!("line {line}"));
        }
    }

    /// An empty line between two parts of the top.
    fn gap(&mut self) {
        if self.depth == 0 && self.lines.last().is_some_and(|last| !last.is_empty()) {
            self.lines.push(String::new());
        }
    }

    fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.depth += 1;
        write(self);
        self.depth -= 1;
    }

    /// `head {`, what `write` adds, and `}`.
    fn braced(&mut self, line: u32, head: &str, write: impl FnOnce(&mut Self)) {
        self.line(line, format!("{head} {{").trim_start());
        self.indented(write);
        self.plain("}");
    }
}

fn commas<T>(parts: impl IntoIterator<Item = T>, show: impl FnMut(T) -> String) -> String {
    Vec::from_iter(parts.into_iter().map(show)).join(", ")
}
