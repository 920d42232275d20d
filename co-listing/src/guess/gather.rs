//! Builds the graph of `flows` from a program.

use std::collections::HashMap;

use super::flows::{
    Comparison, Demand, DemandKind, Flows, Holder, Indexed, Node, Passage, Term, Via,
};
use crate::program::{
    Argument, Assign, Block, Call, End, Expr, ExtentKind, Function, Operation, Place, Program,
    Stmt, StmtKind, Storage, Target, Transfer, VariableId,
};
use crate::syntax::ast::Operator;

/// The most fields of a tuple that are told apart.
const WIDEST: usize = 12;
/// How often a tuple is followed from one holder to the next, against the order of the text.
const MOST_PASSES: usize = 5;

struct Gatherer<'p> {
    program: &'p Program,
    flows: Flows<'p>,
    /// The most fields that each holder has been seen to get.
    widths: HashMap<Holder, usize>,
    has_widened: bool,
    fields: HashMap<&'p str, usize>,
    /// Where a `return` puts its value.
    result: Option<Holder>,
    line: u32,
    has_else: bool,
    in_claim: bool,
}

pub fn flows(program: &Program) -> Flows<'_> {
    let mut gatherer = Gatherer {
        program,
        flows: Flows::default(),
        widths: HashMap::new(),
        has_widened: false,
        fields: HashMap::new(),
        result: None,
        line: 0,
        has_else: false,
        in_claim: false,
    };
    for _ in 0..MOST_PASSES {
        gatherer.flows = Flows::default();
        gatherer.program();
        if !std::mem::take(&mut gatherer.has_widened) {
            break;
        }
    }
    let mut flows = gatherer.flows;
    let constants = program
        .variables
        .iter()
        .filter(|(_, variable)| variable.storage == Storage::Constant);
    let named: Vec<VariableId> = constants
        .map(|(id, _)| id)
        .chain(flows.ranges.keys().copied())
        .collect();
    flows.close(named.into_iter());
    flows
}

fn mirrored(operator: Operator) -> Operator {
    match operator {
        Operator::Less => Operator::Greater,
        Operator::AtMost => Operator::AtLeast,
        Operator::Greater => Operator::Less,
        Operator::AtLeast => Operator::AtMost,
        other => other,
    }
}

fn single(node: Node) -> Vec<Term> {
    vec![vec![Via::copy(node)]]
}

/// One value, which comes from no node.
fn fresh() -> Vec<Term> {
    vec![Term::new()]
}

impl<'p> Gatherer<'p> {
    fn program(&mut self) {
        let program = self.program;
        for extent in &program.extents {
            if let ExtentKind::Family(variable) | ExtentKind::Loop(variable) = extent.kind {
                self.flows
                    .ranges
                    .insert(variable, (&extent.first, &extent.last));
            }
            self.number(&extent.first);
            self.number(&extent.last);
        }
        for (id, _) in program.variables.iter() {
            self.declaration(id);
        }
        self.result = None;
        self.block(&program.main.block);
        for monitor in program.monitors.values() {
            if let Some(range) = &monitor.index {
                self.flows
                    .ranges
                    .insert(range.variable, (&range.first, &range.last));
            }
            self.block(&monitor.setup.block);
        }
        for (id, procedure) in program.procedures.iter() {
            self.result = Some(Holder::Result(id));
            self.block(&procedure.body.block);
        }
    }

    fn declaration(&mut self, id: VariableId) {
        let variable = &self.program.variables[id];
        self.line = variable.at.line;
        for run in &variable.init {
            for count in &run.counts {
                self.number(count);
            }
            let parts = if variable.ty.is_object() {
                vec![self.number(&run.value)]
            } else {
                self.value(&run.value)
            };
            for via in parts
                .iter()
                .flatten()
                .filter(|via| !matches!(via.item, Node::Part(..)))
            {
                self.flows.first_values.insert(via.item, id);
            }
            self.store(Holder::Variable(id), &parts);
        }
    }

    fn block(&mut self, block: &'p Block) {
        for stmt in block {
            self.statement(stmt);
        }
    }

    fn statement(&mut self, stmt: &'p Stmt) {
        self.line = stmt.site.line;
        self.has_else = false;
        self.in_claim = matches!(stmt.kind, StmtKind::Assert(_) | StmtKind::Invariant(_));
        match &stmt.kind {
            StmtKind::Action(operands) => self.read(operands),
            StmtKind::Do(value) => _ = self.value(value),
            StmtKind::If {
                test, otherwise, ..
            } => {
                let goes_on = matches!(
                    otherwise[..],
                    [] | [Stmt {
                        kind: StmtKind::If { .. },
                        ..
                    }]
                );
                self.has_else = !goes_on;
                self.test(test);
            }
            StmtKind::Loop(looping) => {
                self.has_else = true;
                looping.test.iter().for_each(|test| self.test(test));
            }
            StmtKind::Assert(test)
            | StmtKind::Invariant(test)
            | StmtKind::Bound(test)
            | StmtKind::Atomic(Some(test), _)
            | StmtKind::Region {
                condition: Some(test),
                ..
            } => self.test(test),
            StmtKind::Return(Some(value)) => {
                let parts = self.value(value);
                if let Some(result) = self.result {
                    self.store(result, &parts);
                }
            }
            StmtKind::Start { arms, .. } => {
                for range in arms.iter().flat_map(|arm| &arm.ranges) {
                    range.such_that.iter().for_each(|test| self.test(test));
                }
            }
            StmtKind::Send { channel, args, .. } => {
                let holder = self.place(channel);
                self.put(holder, args);
            }
            StmtKind::Receive { channel, targets } => {
                let holder = self.place(channel);
                self.take(holder, targets);
            }
            StmtKind::Output(end, args) => {
                let holder = self.end(end);
                self.put(holder, args);
            }
            StmtKind::Select { guards, .. } => {
                for guard in guards {
                    let outer = self.result;
                    self.line = guard.line;
                    guard.condition.iter().for_each(|test| self.test(test));
                    guard
                        .transfer
                        .iter()
                        .for_each(|transfer| self.transfer(transfer));
                    self.block(&guard.body);
                    self.result = outer;
                }
                return;
            }
            _ => {}
        }
        for block in stmt.blocks() {
            self.block(block);
        }
    }

    fn transfer(&mut self, transfer: &'p Transfer) {
        match transfer {
            Transfer::Receive(channel, targets) => {
                let holder = self.place(channel);
                self.take(holder, targets);
            }
            Transfer::Input(end, targets) => {
                let holder = self.end(end);
                self.take(holder, targets);
            }
            Transfer::Output(end, args) => {
                let holder = self.end(end);
                self.put(holder, args);
            }
            Transfer::Accept {
                operation, params, ..
            } => {
                let holder = self.place(operation);
                self.take(holder, params);
                self.result = Some(Holder::Reply(operation.variable));
            }
        }
    }

    fn demand(&mut self, term: Term, kind: DemandKind<'p>) {
        self.flows.demands.push(Demand { term, kind });
    }

    fn test(&mut self, test: &'p Expr) {
        let term = self.scalar(test);
        self.demand(term, DemandKind::Truth);
    }

    fn index(&mut self, index: &'p Expr, indexed: Indexed) {
        let term = self.scalar(index);
        self.demand(term, DemandKind::Index(indexed));
        if let Expr::Binary(operator @ (Operator::Add | Operator::Subtract), base, by) = index
            && let Expr::Load(base) = &**base
            && let Some(by @ 1..=2) = self.program.figure(by)
        {
            let by = if *operator == Operator::Add { by } else { -by };
            self.demand(
                vec![Via::copy(Node::of(base.variable))],
                DemandKind::Shifted(indexed, by),
            );
        }
    }

    fn place(&mut self, place: &'p Place) -> Holder {
        let rank = self.program.variables[place.variable].dimensions.len();
        for (position, index) in place.indices.iter().enumerate() {
            if position < rank {
                self.index(index, Indexed::Array(place.variable, position));
            }
        }
        Holder::Variable(place.variable)
    }

    fn end(&mut self, end: &'p End) -> Holder {
        if let Some(index) = end.indices.first() {
            self.index(index, Indexed::Party(end.peer));
        }
        Holder::Port(end.port)
    }

    /// The arguments of something undefined. Nothing is asked of them, unless they do something.
    fn read(&mut self, operands: &'p [Expr]) {
        let acts = |part: &Expr| matches!(part, Expr::Assign(_) | Expr::Call(_) | Expr::On(..));
        for operand in operands {
            let count = self.flows.demands.len();
            self.value(operand);
            if !operand.any(acts) {
                // An index there still shows where the array starts.
                for demand in &mut self.flows.demands[count..] {
                    demand
                        .term
                        .retain(|via| !matches!(via.item, Node::Unknown(_)));
                }
            }
        }
    }

    fn load(&self, holder: Holder) -> Vec<Term> {
        let width = self.widths.get(&holder).copied().unwrap_or(1);
        (0..width)
            .map(|position| vec![Via::copy(Node::Part(holder, position))])
            .collect()
    }

    fn store(&mut self, holder: Holder, parts: &[Term]) {
        let parts = &parts[..parts.len().min(WIDEST)];
        let width = self.widths.entry(holder).or_insert(1);
        self.has_widened |= parts.len() > *width;
        *width = parts.len().max(*width);
        for (position, term) in parts.iter().enumerate() {
            let edges = term
                .iter()
                .map(|&from| (from, Node::Part(holder, position)));
            self.flows.edges.extend(edges);
        }
    }

    fn put(&mut self, holder: Holder, args: &'p [Expr]) {
        let parts = self.tuple(args);
        self.store(holder, &parts);
        let is_open = |arg: &Expr| matches!(arg, Expr::Unknown(..) | Expr::Call(_) | Expr::On(..));
        self.flows
            .passages
            .entry(holder)
            .or_default()
            .push(Passage {
                line: self.line,
                is_output: true,
                written: args.len(),
                fields: parts.len(),
                is_open: args.iter().any(is_open),
            });
    }

    fn take(&mut self, holder: Holder, targets: &'p [Target]) {
        self.unpack(targets, &self.load(holder));
        self.note_input(holder, targets.len(), false);
    }

    fn note_input(&mut self, holder: Holder, fields: usize, is_open: bool) {
        self.flows
            .passages
            .entry(holder)
            .or_default()
            .push(Passage {
                line: self.line,
                is_output: false,
                written: fields,
                fields,
                is_open,
            });
    }

    fn unpack(&mut self, targets: &'p [Target], parts: &[Term]) {
        for (position, target) in targets.iter().enumerate() {
            let end = if position + 1 == targets.len() {
                parts.len()
            } else {
                position + 1
            };
            let holder = match target {
                Target::Place(place) => self.place(place),
                Target::Field(place, name) => {
                    self.place(place);
                    self.field(name)
                }
                Target::Nowhere => continue,
            };
            self.flows
                .changed
                .extend(target.place().map(|place| place.variable));
            self.store(holder, parts.get(position..end).unwrap_or_default());
        }
    }

    fn field(&mut self, name: &'p str) -> Holder {
        let count = self.fields.len();
        Holder::Field(*self.fields.entry(name).or_insert(count))
    }

    fn tuple(&mut self, parts: &'p [Expr]) -> Vec<Term> {
        parts.iter().flat_map(|part| self.value(part)).collect()
    }

    /// A tuple stands for its first field.
    fn scalar(&mut self, expr: &'p Expr) -> Term {
        self.value(expr).into_iter().next().unwrap_or_default()
    }

    fn number(&mut self, expr: &'p Expr) -> Term {
        let term = self.scalar(expr);
        let operands = term.iter().filter(|via| !via.is_computed);
        self.flows.numbers.extend(operands.map(|via| via.item));
        term
    }

    fn computed(&mut self, operands: impl IntoIterator<Item = &'p Expr>) -> Term {
        let nodes = operands
            .into_iter()
            .flat_map(|operand| self.number(operand));
        nodes
            .map(|via| Via {
                is_computed: true,
                ..via
            })
            .collect()
    }

    /// The nodes of each field of a value.
    fn value(&mut self, expr: &'p Expr) -> Vec<Term> {
        match expr {
            Expr::Literal(id) => single(Node::Literal(*id)),
            Expr::Negate(inner) if let Expr::Literal(id) = **inner => single(Node::Literal(id)),
            Expr::Load(place) => {
                let holder = self.place(place);
                self.load(holder)
            }
            Expr::Unknown(id, operands) => {
                self.read(operands);
                single(Node::Unknown(*id))
            }
            Expr::Tuple(parts) => self.tuple(parts),
            Expr::Array(items) => vec![self.tuple(items).concat()],
            Expr::Negate(inner) => vec![self.computed([&**inner])],
            Expr::Not(inner) => {
                self.has_else = true;
                self.test(inner);
                fresh()
            }
            Expr::Binary(operator, left, right) => vec![self.binary(*operator, left, right)],
            Expr::Field(base, field) => {
                let whole = self.value(base);
                let mut term = field
                    .position
                    .and_then(|at| whole.get(at))
                    .cloned()
                    .unwrap_or_default();
                // The first field of an opaque value is not that value itself.
                if whole.len() == 1 {
                    term.clear();
                }
                let named = Node::Part(self.field(&field.name), 0);
                term.extend([named, Node::Unknown(field.unknown)].map(Via::copy));
                vec![term]
            }
            Expr::Assign(assign) => self.assign(assign),
            Expr::Call(call) => self.call(call),
            Expr::On(operation, place, operands) => self.operation(*operation, place, operands),
            Expr::Function(Function::Conditional, operands) => {
                self.has_else = true;
                self.test(&operands[0]);
                vec![[self.scalar(&operands[1]), self.scalar(&operands[2])].concat()]
            }
            Expr::Function(Function::Write | Function::Print | Function::Work(_), operands) => {
                self.read(operands);
                fresh()
            }
            Expr::Function(function, operands) => {
                self.flows.has_logarithm |= *function == Function::Log;
                vec![self.computed(operands)]
            }
        }
    }

    fn binary(&mut self, operator: Operator, left: &'p Expr, right: &'p Expr) -> Term {
        if operator.is_logical() {
            self.test(left);
            self.test(right);
        } else if operator.is_equality() || operator.is_order() {
            let terms = [self.scalar(left), self.scalar(right)];
            for (own, operator, other) in [(0, operator, right), (1, mirrored(operator), left)] {
                let comparison = Comparison {
                    operator,
                    other,
                    other_term: terms[1 - own].clone(),
                    has_else: self.has_else,
                    is_claim: self.in_claim,
                };
                self.demand(terms[own].clone(), DemandKind::Compared(comparison));
            }
        } else {
            self.flows
                .divisors
                .extend(operator.divides().then_some(right));
            self.flows
                .quotients
                .extend((operator == Operator::Divide).then_some((left, right)));
            return self.computed([left, right]);
        }
        Term::new()
    }

    fn assign(&mut self, assign: &'p Assign) -> Vec<Term> {
        let own = assign
            .targets
            .first()
            .and_then(Target::place)
            .map(|place| place.variable);
        self.flows
            .counters
            .extend(own.filter(|_| assign.accumulates));
        match (assign.operator, &*assign.value) {
            (Some(Operator::Add), _) | (None, Expr::Binary(Operator::Add, ..)) => {
                self.flows.raised.extend(own)
            }
            (Some(Operator::Subtract), _) | (None, Expr::Binary(Operator::Subtract, ..)) => {
                self.flows.lowered.extend(own)
            }
            _ => {}
        }
        let parts = match (assign.operator, own) {
            (Some(_), Some(own)) => {
                let mut term = self.computed([&*assign.value]);
                term.push(Via {
                    item: Node::of(own),
                    is_computed: true,
                });
                self.flows.numbers.push(Node::of(own));
                vec![term]
            }
            _ => self.value(&assign.value),
        };
        if let Expr::On(Operation::Pop, queue, _) = &*assign.value {
            self.note_input(
                Holder::Variable(queue.variable),
                assign.targets.len(),
                false,
            );
        }
        self.unpack(&assign.targets, &parts);
        own.filter(|_| assign.operator.is_some())
            .map_or(parts, |own| single(Node::of(own)))
    }

    fn call(&mut self, call: &'p Call) -> Vec<Term> {
        let procedure = &self.program.procedures[call.procedure];
        let index = call
            .entrance
            .as_ref()
            .and_then(|entrance| entrance.index.as_deref());
        if let Some((index, monitor)) = index.zip(procedure.monitor) {
            self.index(index, Indexed::Monitor(monitor));
        }
        for (param, arg) in procedure.params.iter().zip(&call.args) {
            let own = Holder::Variable(param.variable);
            if let Argument::In(value) | Argument::InOut(value, _) = arg {
                let parts = self.value(value);
                self.store(own, &parts);
            }
            if let Argument::Out(target) | Argument::InOut(_, target) = arg {
                self.unpack(std::slice::from_ref(target), &self.load(own));
            }
            if let Argument::Whole(place) = arg {
                let lent = self.place(place);
                self.flows.aliases.insert(param.variable, place.variable);
                self.flows.changed.insert(place.variable);
                self.store(own, &self.load(lent));
                self.store(lent, &self.load(own));
            }
        }
        self.load(Holder::Result(call.procedure))
    }

    fn operation(
        &mut self,
        operation: Operation,
        place: &'p Place,
        operands: &'p [Expr],
    ) -> Vec<Term> {
        let holder = self.place(place);
        let variable = place.variable;
        match operation {
            Operation::Push => self.put(holder, operands),
            Operation::Invoke => {
                self.put(holder, operands);
                return self.load(Holder::Reply(variable));
            }
            Operation::Pop | Operation::Peek => {
                self.note_input(holder, 1, true);
                return self.load(holder);
            }
            Operation::IsEmpty | Operation::Length => _ = self.flows.measured.insert(variable),
            Operation::Reduce(_, unknown) => {
                self.computed(operands);
                let elements = Via {
                    item: Node::of(variable),
                    is_computed: true,
                };
                return vec![vec![Via::copy(Node::Unknown(unknown)), elements]];
            }
            Operation::FetchAndAdd => {
                let mut term = self.computed(operands);
                term.push(Via {
                    item: Node::of(variable),
                    is_computed: true,
                });
                self.flows.counters.insert(variable);
                self.flows.changed.insert(variable);
                self.store(holder, &[term]);
                return self.load(holder);
            }
            Operation::TestAndSet
            | Operation::Swap
            | Operation::CompareAndSwap
            | Operation::CompareAndExchange
            | Operation::LoadLinked
            | Operation::StoreConditional
            | Operation::Load(_)
            | Operation::Store(_) => {
                let term = self.tuple(operands).concat();
                self.flows.changed.insert(variable);
                self.store(holder, &[term]);
                if operation == Operation::CompareAndSwap {
                    self.demand(vec![Via::copy(Node::of(variable))], DemandKind::Truth);
                }
                return self.load(holder);
            }
            Operation::Acquire(_) | Operation::Release(_) => _ = self.computed(operands),
            _ => self.read(operands),
        }
        // A length is a count, which comes from no value.
        fresh()
    }
}
