//! The likely causes that only a listing's own text can confirm, or rule out.

use cobegin_check::options::Property;
use cobegin_verdict::report::{History, Report, Standing};

use crate::judge::Runnable;
use crate::message::{counted, list};
use crate::program::{Arm, Expr, ExtentKind, Stmt, StmtKind};
use crate::syntax::ast::Operator;

/// A process, or a family, whose text shows how often it does its work.
struct Worker<'p> {
    arm: &'p Arm,
    /// The line of the counted loop in which it waits, if it has one.
    line: Option<u32>,
    /// The rounds of all its members together.
    rounds: i64,
}

impl Worker<'_> {
    /// How this server's rounds differ from its clients', where so many of each are left waiting.
    fn miscounts(&self, waiting: i64, clients: &Worker<'_>, unserved: i64) -> Option<String> {
        if clients.arm.ranges.is_empty() {
            return None;
        }
        let name = &self.arm.name;
        let lack = clients.rounds - self.rounds;
        let visits = format!(
            "{} comes {}",
            clients.arm.name,
            counted(clients.rounds as usize, "time")
        );
        let Some(line) = self.line else {
            let serves_once = waiting == 0
                && unserved == lack
                && lack > 0
                && clients.line.is_none()
                && self.arm.ranges.is_empty();
            let line = self.arm.line;
            return serves_once.then(|| {
                format!(
                    "{name} (line {line}) has no loop, and ends when it has served one. {visits}."
                )
            });
        };
        let outcome = match (waiting, unserved) {
            (1.., 0) if lack < 0 => "waits for one that never comes",
            (0, 1..) if lack == unserved || lack > unserved && clients.line.is_some() => {
                "ends before it has served them all"
            }
            _ => return None,
        };
        // Each client may well bring several requests, or each round serve a group.
        let less = self.rounds.min(clients.rounds);
        let more = self.rounds.max(clients.rounds);
        let rounds = counted(self.rounds as usize, "round");
        (less > 0 && (more % less != 0 || more - less == 1)).then(|| {
            format!(
                "the counts differ. The loop of {name} (line {line}) has {rounds} in all, and \
                 {visits}. So {name} {outcome}."
            )
        })
    }
}

impl Runnable {
    /// A history that takes an unknown value says so first, and blames nothing else.
    pub(super) fn revise_causes(&self, report: &mut Report) {
        for found in &mut report.counterexamples {
            let mut lines: Vec<u32> = found
                .history
                .steps
                .iter()
                .filter(|step| step.chooses)
                .map(|step| step.line)
                .collect();
            lines.sort_unstable();
            lines.dedup();
            if !lines.is_empty() && self.has_met_unknowns() {
                let lines = list(&Vec::from_iter(lines.iter().take(8).map(u32::to_string)));
                found.explanation = format!(
                    "This history takes a value that the listing leaves open, on line {lines}; see \
                     that it can occur. {}",
                    found.explanation
                );
                found.cause = None;
            } else if found.property == Property::NoDeadlock
                && let Some(cause) = self.wrong_count(&found.history)
            {
                found.cause = Some(cause);
            }
        }
    }

    /// A server whose loop has more or fewer rounds than its clients bring, if the history ends so.
    fn wrong_count(&self, history: &History) -> Option<String> {
        let arms = self.reading.program.arms();
        let workers: Vec<Worker<'_>> = arms
            .into_iter()
            .filter(|arm| !arm.is_daemon)
            .map(|arm| self.worker(arm))
            .collect::<Option<_>>()?;
        let waiting = |worker: &Worker<'_>| {
            let own = history
                .end
                .iter()
                .filter(|at| at.process.split('[').next() == Some(&worker.arm.name));
            own.filter(|at| at.standing != Standing::Ended).count() as i64
        };
        let [one, other] = &workers[..] else {
            return None;
        };
        let explain = |server: &Worker<'_>, clients: &Worker<'_>| {
            server.miscounts(waiting(server), clients, waiting(clients))
        };
        explain(one, other).or_else(|| explain(other, one))
    }

    fn worker<'p>(&'p self, arm: &'p Arm) -> Option<Worker<'p>> {
        let program = &self.reading.program;
        let waits = |stmt: &&Stmt| {
            let mut is_so = false;
            for block in stmt.blocks() {
                program.visit_with_callees(block, &mut |inner| {
                    is_so |= !program.awaited_by(inner).is_empty()
                        || matches!(inner.kind, StmtKind::Send { .. })
                });
            }
            is_so && matches!(stmt.kind, StmtKind::Loop(_))
        };
        let mut rounds = 1;
        for range in &arm.ranges {
            rounds *= self
                .plan
                .range(&range.first, &range.last)?
                .take(1000)
                .count() as i64;
        }
        match arm.body.block.iter().filter(waits).collect::<Vec<_>>()[..] {
            [] => Some(Worker {
                arm,
                line: None,
                rounds,
            }),
            [only] => Some(Worker {
                arm,
                line: Some(only.site.line),
                rounds: rounds.checked_mul(self.rounds(only, arm)?)?,
            }),
            _ => None,
        }
    }

    /// The rounds of `for [i = 1 to n]` or `for (i = 0; i < n; i++)`.
    fn rounds(&self, stmt: &Stmt, arm: &Arm) -> Option<i64> {
        let program = &self.reading.program;
        let StmtKind::Loop(looping) = &stmt.kind else {
            return None;
        };
        let Some(Expr::Binary(operator @ (Operator::Less | Operator::AtMost), counter, end)) =
            &looping.test
        else {
            return None;
        };
        let [counter] = counter.variables()[..] else {
            return None;
        };
        let extent = program
            .extents
            .iter()
            .find(|extent| extent.kind == ExtentKind::Loop(counter));
        let assigned = arm
            .body
            .block
            .iter()
            .take_while(|other| !std::ptr::eq(*other, stmt))
            .filter_map(|other| match &other.kind {
                StmtKind::Do(Expr::Assign(assign))
                    if assign.targets.first()?.whole() == Some(counter) =>
                {
                    Some(&*assign.value)
                }
                _ => None,
            });
        let first = extent
            .map(|extent| &extent.first)
            .or(assigned.last())
            .or(program.variables[counter]
                .init
                .first()
                .map(|run| &run.value))?;
        let rounds = self
            .plan
            .int(end)?
            .checked_sub(self.plan.int(first)?)?
            .checked_add(i64::from(*operator == Operator::AtMost))?;
        (!looping.step.is_empty()).then_some(rounds.max(0))
    }
}
