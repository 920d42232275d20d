//! Constants, variables, procedures, monitors and processes.

use cobegin_runtime::run::settings::Entry;

use super::names::identifier;
use super::{Printer, commas, expr};
use crate::notation::{Discipline, Waking};
use crate::program::{
    Arm, Block, Dimension, Expr, MonitorId, Param, Pool, Range, Stmt, StmtKind, Storage,
    VariableId, Widening,
};
use crate::syntax::ast::{Direction, QueueOrder, Type};

fn type_name(ty: &Type) -> String {
    let name = match ty {
        Type::Int => "int",
        Type::Bool => "bool",
        Type::Real => "double",
        Type::Text => "string",
        Type::Unsaid | Type::Opaque => "var",
        Type::Queue(QueueOrder::Arrival) => "queue",
        Type::Queue(QueueOrder::Reverse) => "stack",
        Type::Queue(QueueOrder::Unknown) => "ordered_queue",
        Type::Semaphore { waking, is_binary } => {
            let waking = match waking {
                None | Some(Waking::Weak) => "",
                Some(Waking::HandOff) => "handoff ",
                Some(Waking::Fifo) => "fifo ",
            };
            return format!("{waking}{}sem", if *is_binary { "binary " } else { "" });
        }
        Type::Lock {
            is_reentrant: false,
        } => "mutex",
        Type::Lock { is_reentrant: true } => "recursive_mutex",
        Type::Condition => "cond",
        Type::Channel(_) => "chan",
        Type::Operation(_) => "op",
        Type::Barrier => "barrier",
    };
    name.to_owned()
}

impl<'p> Printer<'p> {
    /// All of the listing.
    pub(super) fn top(&mut self) {
        let program = self.program;
        for (id, variable) in program
            .variables
            .iter()
            .filter(|(_, variable)| variable.storage == Storage::Constant)
        {
            let value = match (&self.plan.constants[id], variable.init.first()) {
                (Some(value), _) => expr::value(value),
                (None, Some(run)) => self.expr(&run.value),
                (None, None) => "...".to_owned(),
            };
            let name = self.names.declare(id);
            self.line(variable.at.line, &format!("const {name} = {value};"));
        }
        let block = &program.main.block;
        let declarations = block
            .iter()
            .take_while(|stmt| matches!(stmt.kind, StmtKind::Declare(_)))
            .count();
        self.block(&block[..declarations]);
        self.procedures(None);
        self.body(&block[declarations..]);
    }

    /// The code of a process, an arm or a procedure, after the locals that nothing in it declares.
    pub(super) fn body(&mut self, block: &'p [Stmt]) {
        let outer = std::mem::take(&mut self.names.undeclared);
        let first = self.lines.len();
        self.block(block);
        let code = self.lines.split_off(first);
        let own = std::mem::replace(&mut self.names.undeclared, outer);
        if !own.is_empty() {
            let names = commas(own, |id| self.names.declare(id));
            self.plain(&format!("var {names};"));
        }
        self.lines.extend(code);
    }

    /// `is_needed` says whether its first value can be read.
    pub(super) fn declaration(&mut self, id: VariableId, is_needed: bool) {
        let variable = &self.program.variables[id];
        let dimensions = commas(
            variable.dimensions.iter().enumerate(),
            |(position, dimension)| match dimension {
                Dimension::Unsaid => self
                    .plan
                    .unsaid_length
                    .max(variable.init.len() as i64)
                    .to_string(),
                Dimension::Count(count) if self.plan.widened.contains_key(&(id, position)) => {
                    format!("0:{}", self.expr(count))
                }
                Dimension::Count(count) => self.expr(count),
                Dimension::Between(first, last) => {
                    format!("{}:{}", self.operand(first), self.operand(last))
                }
            },
        );
        let dimensions = if dimensions.is_empty() {
            dimensions
        } else {
            format!("[{dimensions}]")
        };
        let rest = match (&variable.ty, self.plan.pools.get(&id), &variable.init[..]) {
            (Type::Channel(Some(count)) | Type::Operation(Some(count)), ..) => {
                format!("({})", commas(0..*count, |_| "var".to_owned()))
            }
            (_, Some(Pool::Items(items)), _) => format!(
                " = {{{}}}",
                commas(items, |item| if item.is_unknown() {
                    "item()".to_owned()
                } else {
                    expr::value(item)
                })
            ),
            (Type::Semaphore { .. }, _, []) => " = 0".to_owned(),
            (.., []) | (Type::Lock { .. }, ..) => String::new(),
            (.., [only])
                if !is_needed
                    && matches!(&only.value, Expr::Unknown(_, operands) if operands.is_empty()) =>
            {
                String::new()
            }
            (ty, _, [only]) if only.counts.is_empty() && !matches!(ty, Type::Queue(_)) => {
                format!(" = {}", self.stored(&only.value))
            }
            (.., runs) => {
                let unused = runs.last().filter(|_| {
                    runs.len() > 1 && self.plan.widened.get(&(id, 0)) == Some(&Widening::FromOne)
                });
                let unused = unused
                    .map(|run| self.expr(&run.value) + ", ")
                    .unwrap_or_default();
                let runs = commas(runs, |run| match &run.counts[..] {
                    [] => self.expr(&run.value),
                    counts => format!("[{}] {}", self.exprs(counts), self.operand(&run.value)),
                });
                format!(" = {{{unused}{runs}}}")
            }
        };
        let name = self.names.declare(id);
        self.line(
            variable.at.line,
            &format!("{} {name}{dimensions}{rest};", type_name(&variable.ty)),
        );
    }

    /// The procedures of this monitor, or of none.
    fn procedures(&mut self, monitor: Option<MonitorId>) {
        for procedure in self
            .program
            .procedures
            .values()
            .filter(|procedure| procedure.monitor == monitor)
        {
            self.gap();
            self.names.open();
            let params = commas(&procedure.params, |param| self.param(param));
            self.braced(
                0,
                &format!("procedure {}({params})", identifier(&procedure.name)),
                |this| this.body(&procedure.body.block),
            );
            self.names.close();
            self.gap();
        }
    }

    fn param(&mut self, param: &Param) -> String {
        let variable = &self.program.variables[param.variable];
        let is_array = !variable.dimensions.is_empty();
        let direction = match param.direction {
            Direction::Reference if is_array || variable.ty.is_object() => "",
            Direction::In => "in ",
            Direction::Out => "out ",
            Direction::InOut => "inout ",
            Direction::Reference | Direction::Alias => "ref ",
        };
        let ty = match &variable.ty {
            Type::Unsaid | Type::Opaque => String::new(),
            Type::Semaphore { .. } => "sem ".to_owned(),
            other => type_name(other) + " ",
        };
        format!(
            "{direction}{ty}{}{}",
            self.names.declare(param.variable),
            if is_array { "[]" } else { "" }
        )
    }

    pub(super) fn monitor(&mut self, id: MonitorId) {
        let monitor = &self.program.monitors[id];
        let name = identifier(&monitor.name);
        self.gap();
        if monitor.is_resource {
            self.braced(monitor.line, &format!("resource {name}"), |this| {
                this.body(&monitor.setup.block)
            });
            return self.gap();
        }
        self.names.open();
        let entry = if monitor.entry.unwrap_or(self.entry) == Entry::Fifo {
            "fifo"
        } else {
            "unordered"
        };
        let discipline = match monitor.discipline {
            Discipline::Exit => "SS",
            Discipline::Wait => "SE",
            Discipline::UrgentWait => "SU",
            _ => "SC",
        };
        let index = self.ranges(monitor.index.as_slice());
        self.braced(
            monitor.line,
            &format!("{entry} monitor {name}{index}: {discipline}"),
            |this| {
                this.body(&monitor.setup.block);
                this.procedures(Some(id));
            },
        );
        self.names.close();
        self.gap();
    }

    /// `[i = 1 to n]`, which declares `i`.
    pub(super) fn ranges(&mut self, ranges: &[Range]) -> String {
        let all = commas(ranges, |range| {
            let [first, last] = [&range.first, &range.last].map(|end| self.expr(end));
            let by = range
                .by
                .as_ref()
                .map(|by| format!(" by {}", self.expr(by)))
                .unwrap_or_default();
            let name = self.names.declare(range.variable);
            let such_that = range
                .such_that
                .as_ref()
                .map(|test| format!(" st {}", self.expr(test)))
                .unwrap_or_default();
            format!("{name} = {first} to {last}{by}{such_that}")
        });
        if all.is_empty() {
            all
        } else {
            format!("[{all}]")
        }
    }

    /// A process or an arm, after `head`.
    pub(super) fn arm(&mut self, head: &str, arm: &'p Arm) {
        self.names.open();
        let ranges = self.ranges(&arm.ranges);
        let block: &Block = &arm.body.block;
        self.braced(arm.line, format!("{head}{ranges}").trim_end(), |this| {
            this.body(block)
        });
        self.names.close();
    }
}
