//! The constants that a listing names and gives no value.

use std::collections::{BTreeMap, BTreeSet};

use super::flows::{DemandKind, Holder, Indexed, Node};
use super::{Guesser, LARGEST_SIZE, Size};
use crate::program::{Dimension, Expr, ExtentKind, Range, Storage, Value, Variable, VariableId};
use crate::syntax::ast::Operator;

/// The most clients that are guessed so as to outnumber a capacity.
const MOST_CLIENTS: i64 = 200;

/// A constant is not raised for a semaphore that would start below this.
const LEAST_UNITS: i64 = -LARGEST_SIZE;

/// What a constant counts. Of several roles, the first here decides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Family,
    /// The elements of an array that a family's members index by their own numbers.
    Places,
    Rounds,
    /// Any other number.
    Capacity,
    /// No number, but a name for a case, as in `kind == URGENT`.
    Symbol,
}

impl Guesser<'_> {
    /// Gives a value to each constant that has none.
    pub(super) fn guess_constants(&mut self) {
        let roles = self.roles();

        let main = self.main_family(&roles);
        let is_written = self.shrinking.is_none() && self.options.scale.is_none();
        self.guessed.has_too_few_clients = is_written
            && main.is_some()
            && self.guessed.capacity.max(self.guessed.group) >= MOST_CLIENTS;
        let most = match (self.size, self.guessed.tally) {
            (Size::Smaller | Size::Smallest, _) => 2,
            (Size::Equal, Some(tally)) | (Size::Multiples, Some(tally @ 3..)) => tally,
            (Size::Multiples, _) => 4,
            _ if self.flows.has_logarithm => 4,
            (Size::Outnumbering, _) if is_written => {
                (self.guessed.capacity + 1).clamp(3, MOST_CLIENTS)
            }
            (Size::Larger, _) if is_written => (self.guessed.capacity + 2).clamp(4, MOST_CLIENTS),
            // To overtake one that has been signalled, it takes two more than a capacity holds.
            (Size::Larger, _) => (self.guessed.capacity + 2).clamp(4, 6),
            _ => (self.guessed.capacity + 1).clamp(3, 4),
        };
        let claimed = self
            .options
            .exercise
            .capacities()
            .map(|most| self.plan.count(most))
            .max()
            .map_or(0, |most| {
                most.min(LARGEST_SIZE) + 1 + i64::from(self.size == Size::Larger)
            });
        let most = self.in_whole_groups(most.max(claimed));
        let most = main
            .and_then(|main| self.room_for(main))
            .map_or(most, |room| most.min(room));
        for (&id, &role) in &roles {
            let number = match (role, self.size) {
                (Role::Symbol, _) => {
                    self.plan.constants[id] =
                        Some(Value::Text(self.program.variables[id].name.as_str().into()));
                    continue;
                }
                _ if Some(id) == main => most,
                (Role::Places, _) => most.max(self.largest_family()),
                (Role::Family | Role::Rounds, Size::Equal) => most,
                (Role::Rounds, Size::Larger) => 3,

                (Role::Family | Role::Rounds, Size::Smallest) => 1,
                _ => 2,
            };
            self.plan.constants[id] = Some(Value::Int(number));
        }
        self.fill_ranges();
        self.stock_semaphores();
        self.divide_evenly();
        self.plan.work_out(self.program);
        for &id in roles.keys() {
            if let Some(Value::Int(number)) = self.plan.constants[id] {
                let Variable { name, at, .. } = &self.program.variables[id];
                self.guessed.constants += 1;
                let first = self.guessed.first_constant.get_or_insert(at.line);
                *first = at.line.min(*first);
                self.guessed.log.assume(
                    at.line,
                    format!("`{name}` is {number}."),
                    format!("-D {name}={}", number.saturating_add(1)),
                );
                self.guessed.flags.push(format!("-D {name}={number}"));
            }
        }
    }

    /// Raises a number of clients until it fills each group whose size is checked as written.
    fn in_whole_groups(&self, clients: i64) -> i64 {
        let group = self.guessed.group;
        let applies = self.shrinking.is_none()
            && self.options.scale.is_none()
            && matches!(self.size, Size::Outnumbering | Size::Larger)
            && (3..=MOST_CLIENTS).contains(&group);
        if applies {
            clients + (-clients).rem_euclid(group)
        } else {
            clients
        }
    }

    /// Raises `n` until a range such as `3 to n` is not empty.
    fn fill_ranges(&mut self) {
        for extent in self.program.extents.iter().take(1000) {
            if let Some(range) = self.plan.range(&extent.first, &extent.last)
                && let lack @ 1..=3 = range.start().saturating_sub(*range.end())
                && let [id] = self.open_constants(&extent.last)[..]
                && self.open_constants(&extent.first).is_empty()
                && let Some(Value::Int(number)) = &mut self.plan.constants[id]
            {
                *number = number.saturating_add(lack);
            }
        }
    }

    /// Raises `N` until a semaphore that starts at `N - 2` has a unit.
    fn stock_semaphores(&mut self) {
        let objects = self
            .program
            .variables
            .values()
            .filter(|variable| variable.ty.is_object());
        let runs = objects.flat_map(|variable| &variable.init);
        for run in runs
            .filter(|run| matches!(run.value, Expr::Binary(..)))
            .take(20)
        {
            self.plan.work_out(self.program);
            if let Expr::Binary(Operator::Subtract, stock, spent) = &run.value
                && let Some(units @ LEAST_UNITS..=0) = self.plan.int(&run.value)
                && let Some(&id) = self.open_constants(stock).first()
                && !self.open_constants(spent).contains(&id)
                && let Some(Value::Int(number)) = &mut self.plan.constants[id]
            {
                *number = number.saturating_add(1 - units);
            }
        }
    }

    /// Whether the size of some family is to be guessed.
    pub(super) fn has_open_family(&self) -> bool {
        let mut ranges = self.program.arms().into_iter().flat_map(|arm| &arm.ranges);
        ranges.any(|range| !self.open_constants(&range.last).is_empty())
    }

    /// The constants that are sent or stored only to be recognised later, as an `END` is.
    fn marks(&self) -> Vec<Node> {
        let is_counter = |node: Node| match node {
            Node::Part(Holder::Variable(id), _) => self.flows.counters.contains(&id),
            _ => false,
        };
        let mut marks = Vec::new();
        for demand in &self.flows.demands {
            if let DemandKind::Compared(comparison) = &demand.kind
                && comparison.operator.is_equality()
                && let [mark] = comparison.other_term[..]
                && !mark.is_computed
                && !demand.term.iter().any(|via| is_counter(via.item))
                && self
                    .flows
                    .origins(&demand.term)
                    .any(|origin| origin == mark)
            {
                marks.push(mark.item);
            }
        }
        marks
    }

    /// Makes `n` a multiple of `k`, where the listing has `n / k`.
    fn divide_evenly(&mut self) {
        for &(dividend, divisor) in self.flows.quotients.iter().take(100) {
            if let Expr::Load(place) = dividend
                && self.is_open(place.variable)
                && let Some(number) = self.plan.int(dividend)
                && let Some(divisor @ 2..=8) = self.plan.int(divisor)
                && number < LARGEST_SIZE
            {
                self.plan.constants[place.variable] =
                    Some(Value::Int(number + (-number).rem_euclid(divisor)));
            }
        }
    }

    /// The size of the smallest array in figures that a family's members index by their numbers.
    fn room_for(&self, family: VariableId) -> Option<i64> {
        let places = self
            .places()
            .into_iter()
            .filter(|(range, _)| self.open_constants(&range.last).contains(&family));
        places
            .filter_map(|(_, size)| self.plan.int(size))
            .min()
            .filter(|&room| room > 0)
    }

    /// Each family's range, with the size of each array that its members index by their numbers.
    fn places(&self) -> Vec<(&Range, &Expr)> {
        let ranges = self.program.arms().into_iter().flat_map(|arm| &arm.ranges);
        let members: BTreeMap<Node, &Range> = ranges
            .map(|range| (Node::of(range.variable), range))
            .collect();
        let mut places = Vec::new();
        for demand in &self.flows.demands {
            if let DemandKind::Index(Indexed::Array(array, position)) = demand.kind
                && let Dimension::Count(size) | Dimension::Between(_, size) =
                    &self.program.variables[array].dimensions[position]
            {
                let origins = self
                    .flows
                    .origins(&demand.term)
                    .filter(|origin| !origin.is_computed);
                places
                    .extend(origins.filter_map(|origin| Some((*members.get(&origin.item)?, size))));
            }
        }
        places
    }

    /// The constant of the first family whose members end, since servers are fewer than clients.
    fn main_family(&self, roles: &BTreeMap<VariableId, Role>) -> Option<VariableId> {
        let mut arms = self.program.arms();
        arms.sort_by_key(|arm| arm.is_daemon);
        let ranges = arms.into_iter().flat_map(|arm| &arm.ranges);
        let mut constants = ranges.flat_map(|range| self.open_constants(&range.last));
        constants.find(|id| roles.get(id) == Some(&Role::Family))
    }

    fn roles(&self) -> BTreeMap<VariableId, Role> {
        let marks = BTreeSet::from_iter(self.marks());
        let mut roles = BTreeMap::new();
        for (id, _) in self
            .program
            .variables
            .iter()
            .filter(|&(id, _)| self.is_open(id))
        {
            let is_number = self.flows.is_number(Node::of(id)) && !marks.contains(&Node::of(id));
            roles.insert(
                id,
                if is_number {
                    Role::Capacity
                } else {
                    Role::Symbol
                },
            );
        }
        let mut note = |size: &Expr, role: Role| {
            for id in self.open_constants(size) {
                roles
                    .entry(id)
                    .and_modify(|known| *known = role.min(*known));
            }
        };
        for extent in &self.program.extents {
            match extent.kind {
                ExtentKind::Family(_) => note(&extent.last, Role::Family),
                ExtentKind::Loop(_) => note(&extent.last, Role::Rounds),
                ExtentKind::Array => note(&extent.last, Role::Capacity),
            }
        }
        for (_, size) in self.places() {
            note(size, Role::Places);
        }
        roles
    }

    fn is_open(&self, id: VariableId) -> bool {
        let variable = &self.program.variables[id];
        let is_unsaid = variable
            .init
            .iter()
            .all(|run| matches!(run.value, Expr::Unknown(..)));
        variable.storage == Storage::Constant && variable.formula.is_none() && is_unsaid
    }

    /// The constants without a value that a size names, itself or through one other.
    fn open_constants(&self, size: &Expr) -> Vec<VariableId> {
        let mut found = size.variables();
        for id in found.clone() {
            found.extend(
                self.program.variables[id]
                    .formula
                    .iter()
                    .flat_map(Expr::variables),
            );
        }
        found.retain(|&id| self.is_open(id));
        found
    }
}
