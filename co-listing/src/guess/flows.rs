//! Where each value can come from, and what is asked of it further on.
//!
//! It is a graph with a node for each field of each variable, queue and channel, whatever the order
//! of the statements. In `k = pick(); send c(k)` and `receive c(j); P(s[j])`, the unknown `pick()`
//! reaches `j`, and so is known to be an index of `s`.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::program::{
    Expr, LiteralId, MonitorId, PartyId, PortId, ProcedureId, UnknownId, VariableId,
};
use crate::syntax::ast::Operator;

/// The most origins or demands that one node keeps. That keeps the time in line with the graph.
const MOST_KEPT: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Holder {
    Variable(VariableId),
    Result(ProcedureId),
    /// What the server of an operation returns.
    Reply(VariableId),
    Port(PortId),
    /// All fields of one name, by its number.
    Field(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    /// With its position in a tuple.
    Part(Holder, usize),
    Literal(LiteralId),
    Unknown(UnknownId),
}

impl Node {
    pub fn of(variable: VariableId) -> Node {
        Node::Part(Holder::Variable(variable), 0)
    }
}

/// Something that is reached by copies alone, or else through arithmetic.
#[derive(Clone, Copy, PartialEq)]
pub struct Via<T> {
    pub item: T,
    pub is_computed: bool,
}

impl<T> Via<T> {
    pub fn copy(item: T) -> Via<T> {
        Via {
            item,
            is_computed: false,
        }
    }
}

/// The nodes that one value is made from.
pub type Term = Vec<Via<Node>>;

#[derive(Clone, Copy, PartialEq)]
pub enum Indexed {
    /// With the position of the dimension.
    Array(VariableId, usize),
    Monitor(MonitorId),
    Party(PartyId),
}

/// A use of a value on which the course of the program depends.
pub struct Demand<'p> {
    pub term: Term,
    pub kind: DemandKind<'p>,
}

pub enum DemandKind<'p> {
    Index(Indexed),
    /// It is an index once this is added, as the `g` of `a[g - 1]` is.
    Shifted(Indexed, i64),
    Truth,
    Compared(Comparison<'p>),
}

/// The value stands on the left.
pub struct Comparison<'p> {
    pub operator: Operator,
    pub other: &'p Expr,
    pub other_term: Term,
    /// Whether something is done if this and the tests before it all fail.
    pub has_else: bool,
    /// Whether it stands in an `assert` or an `invariant`.
    pub is_claim: bool,
}

/// One end of a message, or of a queue.
pub struct Passage {
    pub line: u32,
    pub is_output: bool,
    /// Its number of fields, as written and with tuples taken apart.
    pub written: usize,
    pub fields: usize,
    /// Whether it passes on a value that may have any number of them.
    pub is_open: bool,
}

#[derive(Default)]
pub struct Flows<'p> {
    /// From a node to one that gets its value.
    pub edges: Vec<(Via<Node>, Node)>,
    pub demands: Vec<Demand<'p>>,
    /// The operands of arithmetic, and the sizes.
    pub numbers: Vec<Node>,
    /// The two sides of each division, and what each remainder divides by.
    pub quotients: Vec<(&'p Expr, &'p Expr)>,
    pub divisors: Vec<&'p Expr>,
    /// Whether a logarithm is taken, so that the sizes are likely to be powers of two.
    pub has_logarithm: bool,
    pub passages: BTreeMap<Holder, Vec<Passage>>,
    /// The ends of each variable that runs through a range.
    pub ranges: BTreeMap<VariableId, (&'p Expr, &'p Expr)>,
    /// The variables that are made from their own old values.
    pub counters: BTreeSet<VariableId>,
    /// Those of them that are added to, and those that are taken from.
    pub raised: BTreeSet<VariableId>,
    pub lowered: BTreeSet<VariableId>,
    /// The queues and channels whose length is looked at.
    pub measured: BTreeSet<VariableId>,
    /// The variables that a statement sets, or lends to a procedure.
    pub changed: BTreeSet<VariableId>,
    /// The variable that each parameter by reference stands for.
    pub aliases: HashMap<VariableId, VariableId>,
    /// The literals and unknowns that are first values, with their variables.
    pub first_values: HashMap<Node, VariableId>,
    forwards: Arrows,
    origins: HashMap<Node, Vec<Via<Node>>>,
    wanted: HashMap<Node, Vec<Via<usize>>>,
    numeric: HashMap<Node, Vec<Via<()>>>,
}

type Arrows = HashMap<Node, Vec<Via<Node>>>;

/// Carries each seed along the arrows.
fn spread<T: Copy + PartialEq>(
    arrows: &Arrows,
    mut pending: Vec<(Node, Via<T>)>,
) -> HashMap<Node, Vec<Via<T>>> {
    let mut reached: HashMap<Node, Vec<Via<T>>> = HashMap::new();
    while let Some((node, seed)) = pending.pop() {
        let kept = reached.entry(node).or_default();
        if kept.len() == MOST_KEPT || kept.contains(&seed) {
            continue;
        }
        kept.push(seed);
        for next in arrows.get(&node).into_iter().flatten() {
            let is_computed = seed.is_computed || next.is_computed;
            pending.push((
                next.item,
                Via {
                    is_computed,
                    ..seed
                },
            ));
        }
    }
    reached
}

impl<'p> Flows<'p> {
    /// Works out all that follows from the edges. `named` are the variables that count as origins.
    pub fn close(&mut self, named: impl Iterator<Item = VariableId>) {
        let mut forwards = Arrows::new();
        let mut backwards = Arrows::new();
        let mut sources: BTreeSet<Node> = named.map(Node::of).collect();
        for &(from, to) in &self.edges {
            forwards
                .entry(from.item)
                .or_default()
                .push(Via { item: to, ..from });
            backwards.entry(to).or_default().push(from);
        }
        let used = self.demands.iter().flat_map(|demand| &demand.term);
        let nodes = self
            .edges
            .iter()
            .map(|(from, _)| from)
            .chain(used)
            .map(|via| via.item);
        sources.extend(nodes.filter(|node| !matches!(node, Node::Part(..))));
        let seeds = sources.into_iter().map(|node| (node, Via::copy(node)));
        self.origins = spread(&forwards, seeds.collect());
        self.forwards = forwards;

        let mut seeds = Vec::new();
        for (item, demand) in self.demands.iter().enumerate() {
            for &Via {
                item: node,
                is_computed,
            } in &demand.term
            {
                seeds.push((node, Via { item, is_computed }));
            }
        }
        self.wanted = spread(&backwards, seeds);

        let counted = self
            .demands
            .iter()
            .filter(|demand| self.needs_number(demand));
        let counted = counted.flat_map(|demand| &demand.term).map(|via| via.item);
        let seeds = counted
            .chain(self.numbers.iter().copied())
            .map(|node| (node, Via::copy(())));
        self.numeric = spread(&backwards, seeds.collect());
    }

    fn needs_number(&self, demand: &Demand<'_>) -> bool {
        match &demand.kind {
            DemandKind::Compared(comparison) if comparison.operator.is_equality() => {
                self.counts(&comparison.other_term)
            }
            _ => true,
        }
    }

    /// Whether a value can come from arithmetic or from a range.
    pub fn counts(&self, term: &[Via<Node>]) -> bool {
        self.origins(term)
            .any(|origin| origin.is_computed || self.range_of(origin.item).is_some())
    }

    pub fn range_of(&self, node: Node) -> Option<(&'p Expr, &'p Expr)> {
        match node {
            Node::Part(Holder::Variable(variable), 0) => self.ranges.get(&variable).copied(),
            _ => None,
        }
    }

    /// The literals, unknowns, constants and ranges that a value can come from.
    pub fn origins<'a>(&'a self, term: &'a [Via<Node>]) -> impl Iterator<Item = Via<Node>> + 'a {
        term.iter().take(MOST_KEPT).flat_map(|part| {
            let origins = self.origins.get(&part.item).into_iter().flatten();
            origins.map(|origin| Via {
                is_computed: origin.is_computed || part.is_computed,
                ..*origin
            })
        })
    }

    /// What is asked of a node's value, unless that is too much to keep.
    pub fn demands_on(&self, node: Node) -> Option<Vec<Via<&Demand<'p>>>> {
        let wanted = self.wanted.get(&node).map_or(&[][..], Vec::as_slice);
        let demand = |via: &Via<usize>| Via {
            item: &self.demands[via.item],
            is_computed: via.is_computed,
        };
        (wanted.len() < MOST_KEPT).then(|| wanted.iter().map(demand).collect())
    }

    /// Whether it is the first value of a variable that a statement sets later.
    pub fn is_placeholder(&self, node: Node) -> bool {
        self.first_values
            .get(&node)
            .is_some_and(|variable| self.changed.contains(variable))
    }

    /// Whether a test or an index depends on it.
    pub fn is_wanted(&self, node: Node) -> bool {
        self.wanted.contains_key(&node)
    }

    /// Whether a value can go from the node back into it.
    pub fn is_circular(&self, node: Node) -> bool {
        let mut seen = BTreeSet::new();
        let mut pending = vec![node];
        while let Some(from) = pending.pop().filter(|_| seen.len() < MOST_KEPT) {
            let arrows = self
                .forwards
                .get(&from)
                .into_iter()
                .flatten()
                .take(MOST_KEPT);
            pending.extend(arrows.map(|to| to.item).filter(|&to| seen.insert(to)));
        }
        seen.contains(&node)
    }

    pub fn is_number(&self, node: Node) -> bool {
        self.numeric.contains_key(&node)
    }

    /// The variable itself, for a parameter that stands for one.
    pub fn owner(&self, variable: VariableId) -> VariableId {
        let chain = std::iter::successors(Some(variable), |own| self.aliases.get(own).copied());
        chain.take(8).last().unwrap_or(variable)
    }
}
