//! The values that an unknown one stands for: one for each way in which the tests can come out.

use super::Guesser;
use super::flows::{Comparison, Demand, DemandKind, Indexed, Node, Via};
use crate::message::{Code, Edit, Slip};
use crate::notation::Habit;
use crate::program::{Domain, Expr, Origin, Unknown, UnknownId, Value, VariableId};
use crate::syntax::ast::Operator;
use crate::text::spelling::fold;
use crate::text::vocabulary;

/// With more values than this, an unknown stays unknown until a test or an index needs it.
const MOST_VALUES: usize = 64;

/// What the tests that an unknown value reaches tell apart.
#[derive(Default)]
struct Cases {
    values: Vec<Value>,
    /// Whether something is done for a value that equals none of them.
    has_other: bool,
    is_truth: bool,
    /// The largest limit on a sum that it goes into, or 0 if that has no figure.
    amount: Option<i64>,
    /// An amount that is more than all figures of some claim that it goes into.
    excess: Option<i64>,
}

impl Guesser<'_> {
    pub(super) fn find_domains(&mut self) {
        for demand in &self.flows.demands {
            if let Some(value) = self.sentinel(demand)
                && !self.plan.sentinels.contains(&value)
                && self.plan.sentinels.len() < MOST_VALUES
            {
                self.plan.sentinels.push(value);
            }
        }
        for (id, unknown) in self.program.unknowns.iter() {
            let node = Node::Unknown(id);
            let variable = self.flows.first_values.get(&node).copied();
            let is_overwritten = self.flows.is_placeholder(node);
            let is_open = match unknown.origin {
                Origin::Extreme(_) => false,
                Origin::Unset => !is_overwritten,
                _ => true,
            };
            self.plan.has_unknown_tests |= is_open && self.flows.is_wanted(node);
            let name = self.name_of(id);
            let given = name.as_ref().and_then(|name| {
                self.options
                    .defines
                    .iter()
                    .find(|(other, _)| fold(other) == fold(name))
            });
            self.guessed
                .settable
                .extend(given.map(|(name, _)| name.clone()));
            self.plan.domains[id] = match (unknown.origin, given) {
                (Origin::Undeclared, _) if self.flows.is_wanted(node) => {
                    self.ask_for_first_value(id);
                    Domain::default()
                }
                (Origin::Unset, _)
                    if variable.is_some_and(|variable| {
                        is_overwritten && self.is_tested_for_null(variable)
                    }) =>
                {
                    Domain {
                        values: vec![Value::Null],
                        is_index: false,
                    }
                }
                (Origin::Undeclared | Origin::Unset, _) if is_overwritten => Domain::default(),
                (Origin::Extreme(array), _) => self.domain_of_extreme(node, array),
                (_, Some((_, text))) => Domain {
                    values: text.split(',').map(Value::of_text).collect(),
                    is_index: false,
                },
                (Origin::Random(first, last), _) => self.within(id, first, last),
                _ => self.domain(node),
            };
            if let Some(name) =
                name.filter(|_| given.is_none() && self.plan.domains[id].values != [Value::Null])
            {
                self.guessed.unknowns.insert(id, name);
            }
        }
    }

    /// The domain of `random(first, last)`, which stays within that range and reaches both its
    /// ends.
    fn within(&mut self, id: UnknownId, first: i64, last: i64) -> Domain {
        let mut domain = self.domain(Node::Unknown(id));
        let ends =
            [domain.values.first(), domain.values.last()].map(|end| end.and_then(Value::as_int));
        let is_inside = |value: &Value| {
            value
                .as_int()
                .is_some_and(|number| (first..=last).contains(&number))
        };
        if domain.is_index && ends == [Some(first), last.checked_sub(1)] {
            let Unknown { text, at, .. } = &self.program.unknowns[id];
            let text = format!(
                "`{text}` is taken to stay below {last}, since that is no index; if it can give \
                 {last}, it goes past the end"
            );
            self.guessed.log.warn(Code::IndexRange, *at, text);
        } else if !domain.values.is_empty()
            && last.abs_diff(first)
                < if domain.is_index {
                    MOST_VALUES as u64
                } else {
                    4
                }
        {
            domain.values = (first..=last).map(Value::Int).collect();
        } else if domain.values.iter().any(is_inside) && !domain.is_index {
            domain.values.retain(is_inside);
        } else if !domain.values.is_empty() {
            domain.values = [first, last].map(Value::Int).into();
        }
        // A range that passes the array's end is the listing's own, and no guess at an index.
        domain.is_index &= ends[0] <= Some(first) && Some(last) <= ends[1];
        domain
    }

    fn ask_for_first_value(&mut self, id: UnknownId) {
        let Unknown { text: name, at, .. } = &self.program.unknowns[id];
        let is_flag = matches!(
            self.domain(Node::Unknown(id)).values[..],
            [Value::Bool(_), ..]
        );
        let (ty, value) = if is_flag {
            ("bool", "true")
        } else {
            ("int", "0")
        };
        let text = format!(
            "`{name}` is read before it is set, and is not declared, so its first value is not \
             known; declare it, as in `{ty} {name} = {value};`, or give `-D {name}={value}` or \
             whatever it starts at"
        );
        // What is only ever added to counts from 0.
        let variable = self.flows.first_values.get(&Node::Unknown(id));
        let is_tally = variable
            .is_some_and(|id| self.flows.raised.contains(id) && !self.flows.lowered.contains(id));
        let edit = is_tally.then(|| Edit::Declare {
            name: name.clone(),
            is_semaphore: false,
            value: 0,
        });
        self.guessed
            .log
            .errors
            .push(Slip::new(Code::NoFirstValue, *at, text).with(edit));
    }

    /// Whether only the members of families pick unknown indices, and do not draw them at random.
    /// Then they are likely to be joining their groups.
    pub(super) fn members_choose(&self) -> bool {
        let mut is_so = true;
        for arm in self
            .program
            .arms()
            .into_iter()
            .filter(|arm| arm.ranges.is_empty())
        {
            for stmt in &arm.body.block {
                stmt.visit_exprs(&mut |expr| {
                    is_so &=
                        !matches!(expr, Expr::Unknown(id, _) if self.plan.domains[*id].is_index)
                });
            }
        }
        let mut indices = self
            .program
            .unknowns
            .iter()
            .filter(|(id, _)| self.plan.domains[*id].is_index);
        // An index that picks one of the members themselves picks no group.
        let members = self.largest_family() as usize + usize::from(self.guessed.has_lone_groups);
        is_so
            && indices.all(|(id, unknown)| {
                !vocabulary::RANDOM.has_part_of(&unknown.text)
                    && self.plan.domains[id].values.len() < members
            })
    }

    /// Whether a test asks if the variable has been given a value yet.
    fn is_tested_for_null(&self, variable: VariableId) -> bool {
        let own = Via::copy(Node::of(variable));
        let demands = self.flows.demands_on(own.item).unwrap_or_default();
        let mut direct = demands
            .iter()
            .filter(|demand| demand.item.term.contains(&own));
        direct.any(|demand| match &demand.item.kind {
            DemandKind::Compared(Comparison { other, .. }) => {
                self.plan.value(other) == Some(Value::Null)
            }
            _ => false,
        })
    }

    /// What `-D` calls an unknown: its function, its field or its variable.
    fn name_of(&self, id: UnknownId) -> Option<String> {
        let head = self.program.unknowns[id].text.split('(').next()?;
        let own = head.rsplit('.').next()?.trim();
        if !own.is_empty() && !own.contains(' ') {
            return Some(own.to_owned());
        }
        let variable = self.flows.first_values.get(&Node::Unknown(id))?;
        Some(self.program.variables[*variable].name.clone())
    }

    /// The value that a test looks for, if the program itself stores it to mark a special case.
    fn sentinel(&self, demand: &Demand<'_>) -> Option<Value> {
        let DemandKind::Compared(Comparison {
            operator,
            other,
            other_term,
            ..
        }) = &demand.kind
        else {
            return None;
        };
        let value = self
            .plan
            .value(other)
            .filter(|value| !matches!(value, Value::Bool(_)))?;
        let figure = match other {
            Expr::Negate(inner) => self.plan.value(inner)?,
            _ => value.clone(),
        };
        let is_plain = matches!(value, Value::Int(0..));
        let is_stored = |origin: Via<Node>| {
            let variable = self.flows.first_values.get(&origin.item);
            let is_shared =
                variable.is_some_and(|&id| self.program.variables[id].storage.slot().is_none());
            match origin.item {
                _ if origin.is_computed || variable.is_some() && (is_plain || !is_shared) => false,
                Node::Literal(id) => self.plan.literals[id] == figure,
                Node::Unknown(_) => value == Value::Null && self.flows.is_placeholder(origin.item),
                constant => other_term.contains(&Via::copy(constant)),
            }
        };
        let may_be = operator.is_equality()
            && self.options.guesses(Habit::Marks)
            && !(is_plain && self.flows.counts(&demand.term));
        (may_be && self.flows.origins(&demand.term).any(is_stored)).then_some(value)
    }

    /// `min(a)` is an index, if it is used as one.
    fn domain_of_extreme(&self, node: Node, array: VariableId) -> Domain {
        let domain = self.domain(node);
        let own = self.indices(Indexed::Array(array, 0));
        match own {
            _ if !domain.is_index => Domain::default(),
            Some(own) => Domain {
                values: own.take(MOST_VALUES).map(Value::Int).collect(),
                is_index: true,
            },
            None => domain,
        }
    }

    pub(super) fn domain(&self, node: Node) -> Domain {
        let Some(demands) = self.flows.demands_on(node) else {
            return Domain::default();
        };
        let mut indices = None;
        let mut shifted = None;
        let mut cases = Cases::default();
        for Via {
            item: demand,
            is_computed,
        } in demands
        {
            match &demand.kind {
                DemandKind::Index(indexed) if !is_computed => {
                    let Some(own) = self.indices(*indexed) else {
                        continue;
                    };
                    let (first, last) = indices.unwrap_or((i64::MIN, i64::MAX));
                    indices = Some((first.max(*own.start()), last.min(*own.end())));
                }
                DemandKind::Shifted(indexed, by) if !is_computed => {
                    let Some(own) = self.indices(*indexed) else {
                        continue;
                    };
                    let (first, last) = shifted.unwrap_or((i64::MIN, i64::MAX));
                    shifted = Some((
                        first.max(own.start().saturating_sub(*by)),
                        last.min(own.end().saturating_sub(*by)),
                    ));
                }
                DemandKind::Index(_) | DemandKind::Shifted(..) => {}
                DemandKind::Truth => cases.is_truth |= !is_computed,
                DemandKind::Compared(_) if self.sentinel(demand).is_some() => {}
                DemandKind::Compared(comparison) => {
                    self.add_cases(&mut cases, comparison, is_computed);
                    self.add_excess(&mut cases, &demand.term, comparison);
                }
            }
        }
        let indices = indices.or(shifted);
        let values = match indices {
            Some((first, last)) => (first..=last)
                .take(MOST_VALUES + 1)
                .map(Value::Int)
                .collect(),
            None => cases.all(),
        };
        if values.is_empty() || values.len() > MOST_VALUES {
            return Domain::default();
        }
        Domain {
            values,
            is_index: indices.is_some(),
        }
    }

    fn add_excess(&self, cases: &mut Cases, term: &[Via<Node>], comparison: &Comparison<'_>) {
        if comparison.is_claim && cases.amount.is_some() {
            let origins = self
                .flows
                .origins(term)
                .chain(self.flows.origins(&comparison.other_term));
            let figures = origins.filter_map(|origin| self.number_at(origin.item));
            cases.excess = cases.excess.max(Some(figures.fold(1, |sum: i64, figure| {
                sum.saturating_add(figure.saturating_abs())
            })));
        }
    }

    fn add_cases(&self, cases: &mut Cases, comparison: &Comparison<'_>, is_computed: bool) {
        let Comparison {
            operator,
            other,
            other_term,
            has_else,
            ..
        } = comparison;
        match self.plan.value(other).filter(|_| !is_computed) {
            Some(Value::Bool(_)) => cases.is_truth = true,
            Some(value) if operator.is_equality() => {
                cases.values.push(value);
                cases.has_other |= *has_else || *operator == Operator::Unequal;
            }
            Some(value) => {
                let limit = match value {
                    Value::Real(limit) => limit as i64,
                    _ => value.as_int().unwrap_or(0),
                };
                let is_above = matches!(operator, Operator::Greater | Operator::AtMost)
                    || value.as_int().is_none();
                let other = limit.saturating_add(if is_above { 1 } else { -1 });
                cases.values.extend([limit, other].map(Value::Int));
            }
            None if operator.is_order() || self.flows.counts(other_term) && !is_computed => {
                let figures = self
                    .flows
                    .origins(other_term)
                    .filter_map(|origin| self.number_at(origin.item));
                cases.amount = cases.amount.max(Some(figures.max().unwrap_or(0)));
            }
            None => {}
        }
    }
}

impl Cases {
    fn all(self) -> Vec<Value> {
        let mut values: Vec<Value> = Vec::new();
        // Two of the larger amount are over the limit, and one alone is not.
        let amounts = self
            .amount
            .map(|limit| [1, (limit / 2 + 1).max(2)].map(Value::Int));
        let truths = self.is_truth.then_some([false, true].map(Value::Bool));
        let has_figures = !self.values.is_empty() || amounts.is_some();
        for value in self
            .values
            .into_iter()
            .chain(amounts.into_iter().chain(truths).flatten())
            .chain(self.excess.map(Value::Int))
        {
            let value = value
                .as_int()
                .filter(|_| has_figures)
                .map_or(value, Value::Int);
            if !values.contains(&value) {
                values.push(value);
            }
        }
        if self.has_other || values.len() == 1 {
            let other = match values[0] {
                Value::Text(_) => Some(Value::Text("(another)".into())),
                _ => (1..)
                    .map(Value::Int)
                    .find(|number| !values.contains(number)),
            };
            values.extend(other);
        }
        values.sort_by_key(Value::as_int);
        values
    }
}
