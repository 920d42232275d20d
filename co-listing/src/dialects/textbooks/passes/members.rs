//! What a head shows of the number of its members. The first sign that fits decides.

use std::collections::HashSet;

use super::super::calls::{self, Verb};
use super::super::heads::is_numbered;
use super::deeds::{Deeds, Shared};
use crate::syntax::ast::{
    Count, Decl, Dimension, Domain, Expr, ExprKind, Name, Operator, Process, Sign, Stmt, StmtKind,
    Type, walk,
};
use crate::text::spelling::fold;
use crate::text::vocabulary;

/// How many there are where a sign only says that there are several.
const SEVERAL: i64 = 2;

/// The most units of a semaphore that its processes are made to outnumber.
const LARGEST_ROOM: i64 = 6;

/// The constant that `num_threads()` becomes.
pub const THREADS: &str = "num_threads";

/// A head, among all of its listing.
pub struct Head<'h, 'b> {
    pub process: &'b Process,
    pub deeds: &'h Deeds<'b>,
    pub all: &'h [Deeds<'b>],
    pub shared: &'h Shared<'b>,
}

/// A sign, the variable in which it shows, and the members.
type Found = (Sign, String, Option<Domain>);

pub fn figure(number: i64, beside: &Name) -> Expr {
    Expr::new(beside.at, ExprKind::Int(number))
}

/// One more than a number.
pub fn past(number: &Expr) -> Expr {
    match number.figure().and_then(|figure| figure.checked_add(1)) {
        Some(next) => Expr::new(number.at, ExprKind::Int(next)),
        None => Expr::binary(
            Operator::Add,
            number.clone(),
            Expr::new(number.at, ExprKind::Int(1)),
        ),
    }
}

impl<'b> Head<'_, 'b> {
    pub fn count(&self) -> Count {
        let given = self.process.count.as_deref().cloned();
        let is_numbered = given.is_none()
            || self.all.len() > 1
                && (is_numbered(&self.process.name.text) || self.process.name.key == "thread");
        let mut count = given.unwrap_or(Count::OPEN);
        count.shares_section = self.switch().is_some();
        if count.sign == Sign::Stated || !self.process.arm.quantifiers.is_empty() {
            return count;
        }
        count.index = count.index.or_else(|| self.free("i"));
        let by_index = count
            .index
            .as_ref()
            .and_then(|index| self.pair(index).or_else(|| self.array(index)));
        let listed = count
            .members
            .take()
            .map(|members| (Sign::Stated, String::new(), Some(members)));
        let has_index = count
            .index
            .as_ref()
            .is_some_and(|index| !index.key.starts_with(' '));
        let is_named = has_index || self.is_plural();
        let found = match (listed.or(by_index), is_numbered && !is_named) {
            (Some(found), _) => found,
            (None, true) => self
                .switch()
                .or_else(|| self.gate().filter(|_| self.deeds.comes_once()))
                .or_else(|| self.counter().filter(|_| self.own_lock().is_some()))
                .unwrap_or((Sign::Single, String::new(), None)),
            (None, false) => self
                .gate()
                .or_else(|| self.capacity())
                .or_else(|| self.switch())
                .or_else(|| self.counter())
                .or_else(|| is_named.then(|| self.several(Sign::Named, "")))
                .or_else(|| self.alone())
                .or_else(|| self.own_lock())
                .or_else(|| {
                    self.keeps_own_count()
                        .then_some((Sign::Single, String::new(), None))
                })
                .or_else(|| self.visit())
                .unwrap_or((Sign::None, String::new(), None)),
        };
        (count.sign, count.subject, count.members) = found;
        count
    }

    fn several(&self, sign: Sign, subject: &str) -> Found {
        (
            sign,
            subject.to_owned(),
            Some(Domain::Count(figure(SEVERAL, &self.process.name))),
        )
    }

    /// The first use of a name that nothing declares or sets.
    fn free(&self, key: &str) -> Option<Name> {
        let own = walk::statements(&self.process.arm.body);
        let is_set =
            self.deeds.targets().any(|name| name.key == key) && !self.deeds.params.contains(key);
        let is_declared = own.iter().any(|stmt| match &stmt.kind {
            StmtKind::Declare(decls) => decls.iter().any(|decl| decl.name.key == key),
            StmtKind::For(quantifiers, _) => quantifiers.iter().any(|one| one.name.key == key),
            _ => false,
        });
        let mut uses = walk::expressions(&self.process.arm.body)
            .into_iter()
            .filter_map(Expr::name);
        uses.find(|name| {
            name.text == key && !is_set && !is_declared && !self.shared.variables.contains_key(key)
        })
        .cloned()
    }

    /// Whether it uses `j` for the other of two.
    pub fn has_other(&self) -> bool {
        let index = self
            .process
            .count
            .as_ref()
            .and_then(|count| count.index.as_ref());
        self.free("j").is_some() && index.map_or(self.free("i").is_some(), |index| index.key != "j")
    }

    /// Whether its name says that there are several: `readers`, `guest_i`, `Pi`.
    fn is_plural(&self) -> bool {
        let name = &self.process.name.text;
        let stem = name
            .strip_suffix('i')
            .or(name.strip_suffix('ᵢ'))
            .unwrap_or_default();
        let is_role = |word: &str| vocabulary::ROLES.has(&fold(word));
        stem.ends_with('_')
            || ["P", "T", "R", "W"].contains(&stem)
            || is_role(stem) && (stem.ends_with('r') || !stem.is_ascii())
            || name.ends_with('s') && name != "bus" && !name.contains('_') && is_role(name)
    }

    fn pair(&self, index: &Name) -> Option<Found> {
        let is_own =
            |name: &Name| name.key == index.key || self.deeds.params.contains(name.key.as_str());
        let is_other = |expr: &Expr| match &expr.kind {
            ExprKind::Binary(Operator::Subtract, one, own) => {
                one.figure() == Some(1) && own.name().is_some_and(is_own)
            }
            _ => false,
        };
        if !self.has_other() && !self.deeds.expressions().any(is_other) {
            return None;
        }
        let members = match self.array(index) {
            Some((_, _, Some(Domain::Steps { first, .. }))) => Domain::Steps {
                last: past(&first),
                first,
                by: None,
            },
            _ => Domain::Count(figure(2, index)),
        };
        Some((Sign::Pair, String::new(), Some(members)))
    }

    /// The array that its index picks from, itself or as the parameter of a function.
    fn array(&self, index: &Name) -> Option<Found> {
        let is_passed = self.deeds.expressions().any(|expr| match &expr.kind {
            ExprKind::Call(call) => call.args.iter().any(|arg| arg.is_named(&index.key)),
            _ => false,
        });
        let mut own = HashSet::from([index.key.as_str()]);
        own.extend(self.deeds.params.iter().filter(|_| is_passed));
        for (local, value) in self.deeds.stores() {
            if self.deeds.is_local(local, self.shared) && own.iter().any(|key| value.mentions(key))
            {
                own.insert(&local.key);
            }
        }
        let is_own = |part: &Expr| {
            part.name()
                .is_some_and(|name| own.contains(name.key.as_str()))
        };
        let (array, dimension) = self.deeds.expressions().find_map(|expr| {
            let ExprKind::Index(base, indices) = &expr.kind else {
                return None;
            };
            let picks = indices.first()?.all().into_iter().any(is_own);
            let decl = self
                .shared
                .variables
                .get(base.name()?.key.as_str())
                .filter(|_| picks && !index.key.starts_with(' '))?;
            Some((&decl.name, members_of(decl)?))
        })?;
        Some((Sign::Array, array.text.clone(), Some(dimension)))
    }

    /// Each comparison of a counter that it steps, with its position, its statement and the other
    /// side.
    fn comparisons(&self) -> impl Iterator<Item = Comparison<'b>> + '_ {
        self.deeds.tests().flat_map(move |(position, stmt, test)| {
            test.all().into_iter().filter_map(move |part| {
                let ExprKind::Binary(operator, left, right) = &part.kind else {
                    return None;
                };
                let counter = self
                    .deeds
                    .steps
                    .iter()
                    .map(|step| step.counter)
                    .find(|counter| left.mentions(&counter.key))?;
                let is_limit = (operator.is_equality() || operator.is_order())
                    && right.is_formula()
                    && !self
                        .all
                        .iter()
                        .flat_map(Deeds::targets)
                        .any(|target| right.mentions(&target.key));
                is_limit.then_some(Comparison {
                    counter,
                    operator: *operator,
                    limit: right,
                    position,
                    stmt,
                    is_whole: std::ptr::eq(part, test),
                })
            })
        })
    }

    /// The first in takes a semaphore for all, and they count themselves in and out.
    fn switch(&self) -> Option<Found> {
        // One whose first value is not known may be a lock.
        let is_lock = |name: &Name| {
            !self.shared.is_signal(name)
                || self.shared.first_figure(name).is_none()
                    && self.shared.variables[name.key.as_str()].ty != Type::Condition
        };
        let takes = |stmt: &Stmt| {
            calls::operation(stmt).is_some_and(|(verb, name)| verb == Verb::Take && is_lock(name))
        };
        let decides = |counter: &Name| {
            self.deeds.tests().any(|(_, stmt, test)| match &stmt.kind {
                StmtKind::If {
                    then, otherwise, ..
                } => test.mentions(&counter.key) && otherwise.is_empty() && then.iter().any(takes),
                _ => false,
            })
        };
        let found = self.deeds.steps.iter().find(|step| {
            step.is_up && self.deeds.step(step.counter, false).is_some() && decides(step.counter)
        });
        found.map(|step| self.several(Sign::Counter, &step.counter.text))
    }

    /// It counts itself, the last to come signals, and it then waits.
    fn gate(&self) -> Option<Found> {
        if let Some(total) = self.shared.variables.get(THREADS) {
            return Some((
                Sign::Gate,
                total.name.text.clone(),
                Some(Domain::Count(Expr::named(&total.name))),
            ));
        }
        let barrier = self
            .deeds
            .objects(Verb::Take, 0)
            .filter_map(|name| self.shared.variables.get(name.key.as_str()))
            .find(|decl| decl.ty == Type::Barrier);
        if let Some(Decl {
            name,
            init: Some(size),
            ..
        }) = barrier.filter(|_| self.all.len() == 1)
        {
            return Some((
                Sign::Gate,
                name.text.clone(),
                Some(Domain::Count(size.clone())),
            ));
        }
        self.comparisons().find_map(|found| {
            let is_up = self
                .deeds
                .step(found.counter, true)
                .is_some_and(|step| step <= found.position);
            let step = self
                .deeds
                .step(found.counter, is_up)
                .filter(|&step| step <= found.position)?;
            let size = match (is_up, found.limit.figure(), found.operator) {
                (true, Some(..=1), _) => return None,
                // A constant is their number, so that a test which is off by one shows.
                (true, ..) if let Some(constant) = only_name(found.limit) => Expr::named(constant),
                (true, _, Operator::Greater | Operator::AtMost) => past(found.limit),
                (true, ..) => found.limit.clone(),
                (false, Some(0), _) => self.stock(found.counter)?.clone(),
                (false, ..) => return None,
            };
            let opens = matches!(found.stmt.kind, StmtKind::Loop(_) | StmtKind::Atomic(..))
                || found
                    .stmt
                    .blocks()
                    .into_iter()
                    .flat_map(|inner| walk::statements(inner))
                    .filter_map(calls::operation)
                    .any(|(_, name)| self.shared.is_signal(name));
            let waits = !matches!(found.stmt.kind, StmtKind::If { .. })
                || self
                    .deeds
                    .objects(Verb::Take, step)
                    .any(|name| self.shared.is_signal(name) || self.gives_in(found.stmt, name));
            let sharers = self
                .all
                .iter()
                .filter(|deeds| deeds.step(found.counter, is_up).is_some())
                .count();
            (found.is_whole && opens && waits && sharers == 1).then(|| {
                (
                    Sign::Gate,
                    found.counter.text.clone(),
                    Some(Domain::Count(size)),
                )
            })
        })
    }

    fn gives_in(&self, stmt: &Stmt, object: &Name) -> bool {
        let inner = walk::statements(std::slice::from_ref(stmt));
        self.shared.first_figure(object) != Some(1)
            && inner
                .into_iter()
                .filter_map(calls::operation)
                .any(|(verb, name)| verb == Verb::Give && name.key == object.key)
    }

    /// The first value of a variable, if that is more than one.
    fn stock(&self, name: &Name) -> Option<&'b Expr> {
        let decl = self
            .shared
            .variables
            .get(name.key.as_str())
            .filter(|decl| decl.dimensions.is_empty())?;
        decl.init
            .as_ref()
            .filter(|init| init.is_formula() && !matches!(init.figure(), Some(..=1)))
    }

    /// It comes once, and takes one of a number of places if there is one.
    fn capacity(&self) -> Option<Found> {
        let counted = self
            .comparisons()
            .filter(|found| found.is_whole)
            .find_map(|found| {
                let is_later = |is_up| {
                    self.deeds
                        .step(found.counter, is_up)
                        .is_some_and(|step| step > found.position)
                };
                let room = match found.limit.figure() {
                    Some(0) if is_later(false) => self.stock(found.counter)?,
                    Some(..=1) => return None,
                    _ => Some(found.limit).filter(|_| is_later(true))?,
                };
                Some((found.counter, room))
            });
        let is_own = |name: &&Name| self.has_alone(name) && self.gives(name);
        // A full semaphore only makes them wait, which is not worth a crowd.
        let is_small = |room: &&Expr| {
            room.figure()
                .or_else(|| self.shared.first_figure(room.name()?))
                .is_none_or(|room| room <= LARGEST_ROOM)
        };
        let taken = || {
            self.deeds
                .objects(Verb::Take, 0)
                .filter(is_own)
                .find_map(|name| Some((name, self.stock(name).filter(is_small)?)))
        };
        let (name, room) = counted.filter(|_| self.deeds.comes_once()).or_else(taken)?;
        Some((
            Sign::Capacity,
            name.text.clone(),
            Some(Domain::Count(past(room))),
        ))
    }

    /// It counts itself in and out, or comes once and counts itself in, and somebody tests that.
    fn counter(&self) -> Option<Found> {
        let is_tested = |counter: &Name| {
            self.all
                .iter()
                .flat_map(Deeds::tests)
                .any(|(_, _, test)| test.mentions(&counter.key))
        };
        let is_own = |counter: &Name| {
            self.all
                .iter()
                .filter(|deeds| deeds.step(counter, true).is_some())
                .count()
                == 1
        };
        let has_signals = self.deeds.objects(Verb::Take, 0).next().is_some();
        let found = self.deeds.steps.iter().find(|step| {
            let comes = self.deeds.step(step.counter, false).is_some()
                || self.deeds.comes_once() && has_signals;
            step.is_up
                && comes
                && (is_own(step.counter)
                    || has_signals && vocabulary::ROLES.has_part_of(&self.process.name.text))
                && is_tested(step.counter)
        });
        let counter = found?.counter;
        // With fewer than it is compared with, a part of the program would never run.
        let goals = self
            .comparisons()
            .filter(|found| found.counter.key == counter.key && found.operator.is_equality());
        let size = goals
            .filter_map(|found| found.limit.figure())
            .filter(|&goal| goal <= LARGEST_ROOM)
            .fold(SEVERAL, i64::max);
        Some((
            Sign::Counter,
            counter.text.clone(),
            Some(Domain::Count(figure(size, counter))),
        ))
    }

    /// A lock that one process has to itself would keep nobody out.
    fn own_lock(&self) -> Option<Found> {
        let is_own = |name: &&Name| {
            self.shared.first_figure(name) == Some(1)
                && self.shared.variables[name.key.as_str()]
                    .dimensions
                    .is_empty()
                && self.gives(name)
                && self.has_alone(name)
        };
        let lock = self.deeds.objects(Verb::Take, 0).find(is_own)?;
        Some(self.several(Sign::OwnLock, &lock.text))
    }

    /// Whether no other head uses a variable that it uses.
    fn has_alone(&self, name: &Name) -> bool {
        self.all
            .iter()
            .filter(|deeds| deeds.mentions(&name.key))
            .count()
            == 1
    }

    fn gives(&self, name: &Name) -> bool {
        self.deeds
            .objects(Verb::Give, 0)
            .any(|own| own.key == name.key)
    }

    fn alone(&self) -> Option<Found> {
        (self.all.len() == 1).then(|| self.several(Sign::Alone, ""))
    }

    /// Whether it changes a variable that nobody else uses, and takes no lock for that.
    fn keeps_own_count(&self) -> bool {
        let is_own = |name: &Name| {
            self.shared.variables.contains_key(name.key.as_str()) && self.has_alone(name)
        };
        let is_lock = |name: &Name| self.gives(name);
        self.deeds.targets().any(is_own) && !self.deeds.objects(Verb::Take, 0).any(is_lock)
    }

    fn visit(&self) -> Option<Found> {
        let is_client =
            self.deeds.comes_once() && self.deeds.objects(Verb::Take, 0).next().is_some();
        (is_client && self.all.iter().any(Deeds::is_endless)).then(|| self.several(Sign::Visit, ""))
    }
}

/// A test of a counter against a number that never changes.
struct Comparison<'b> {
    counter: &'b Name,
    operator: Operator,
    limit: &'b Expr,
    position: usize,
    stmt: &'b Stmt,
    /// Whether the statement tests nothing else.
    is_whole: bool,
}

/// The `n` of `n`, `n + 1` or `n - 1`.
fn only_name(limit: &Expr) -> Option<&Name> {
    match &limit.kind {
        ExprKind::Binary(Operator::Add | Operator::Subtract, left, by)
            if by.figure() == Some(1) =>
        {
            left.name()
        }
        _ => limit.name(),
    }
}

/// The indices of an array, if its declaration shows them.
fn members_of(decl: &Decl) -> Option<Domain> {
    Some(
        match (
            decl.dimensions.first(),
            decl.init.as_ref().map(|init| &init.kind),
        ) {
            (Some(Dimension::Count(count)), _) => Domain::Count(count.clone()),
            (Some(Dimension::Between(first, last)), _) => Domain::Steps {
                first: first.clone(),
                last: last.clone(),
                by: None,
            },
            (_, Some(ExprKind::List(runs))) => Domain::Count(match &runs[..] {
                [only] => only.counts.first()?.clone(),
                _ => figure(runs.len() as i64, &decl.name),
            }),
            _ => return None,
        },
    )
}
