//! Prints a resolved program and its plan. A variable is its name and its number, as in `x'0`.

use super::{commas, flags, nested, optional};
use crate::program::*;

pub struct Printer<'p>(pub &'p Program);

impl Printer<'_> {
    pub fn program(&self) -> String {
        let mut text = String::new();
        for (id, variable) in self.0.variables.iter() {
            text += &format!(
                "{}: {:?}{}, {:?}{}{}\n",
                self.variable(id),
                variable.ty,
                "[]".repeat(variable.dimensions.len()),
                variable.storage,
                optional("=", &variable.init.first(), |run| self.expr(&run.value)),
                flags(&[("undeclared", variable.is_implicit)])
            );
        }
        for monitor in self.0.monitors.values() {
            let head = format!("monitor {}, {:?}", monitor.name, monitor.discipline);
            text += &nested(&head, &self.block(&monitor.setup.block));
        }
        for procedure in self.0.procedures.values() {
            let param =
                |one: &Param| format!("{:?} {}", one.direction, self.variable(one.variable));
            let head = format!(
                "procedure {}({})",
                procedure.name,
                commas(&procedure.params, param)
            );
            text += &nested(&head, &self.block(&procedure.body.block));
        }
        text + &nested("main", &self.block(&self.0.main.block))
    }

    /// What the plan has settled that the text does not say.
    pub fn plan(&self, plan: &Plan) -> String {
        let mut lines = Vec::new();
        for (id, literal) in self.0.literals.iter() {
            let Literal { value, line, .. } = literal;
            if plan.literals[id] != *value {
                lines.push(format!(
                    "{value} on line {line} becomes {}",
                    plan.literals[id]
                ));
            }
        }
        for (id, variable) in self.0.variables.iter() {
            let name = self.variable(id);
            lines.extend(
                plan.constants[id]
                    .as_ref()
                    .map(|value| format!("{name} is {value:?}")),
            );
            lines.extend(plan.pools.get(&id).map(|pool| match pool {
                Pool::Items(items) => format!("{name} starts with {items:?}"),
                Pool::Endless(domain) => format!("{name} always has one of {:?}", domain.values),
            }));
            if (0..variable.dimensions.len())
                .any(|position| plan.widened.contains_key(&(id, position)))
            {
                lines.push(format!("{name} has one more element"));
            }
        }
        for (id, unknown) in self.0.unknowns.iter() {
            let Domain { values, is_index } = &plan.domains[id];
            let index = flags(&[("index", *is_index)]);
            lines.push(format!("?{} is one of {values:?}{index}", unknown.text));
        }
        lines.extend(
            plan.sentinels
                .iter()
                .map(|value| format!("{value:?} marks a special case")),
        );
        let limits = plan.limits.as_ref();
        lines.extend(limits.map(|it| format!("lengths to {}, counts to {}", it.length, it.count)));
        lines.extend(plan.splits_evenly.then(|| "indices take turns".to_owned()));
        lines.iter().map(|line| format!("{line}\n")).collect()
    }

    fn variable(&self, id: VariableId) -> String {
        format!("{}'{}", self.0.variables[id].name, id.index())
    }

    fn place(&self, place: &Place) -> String {
        let indices = place
            .indices
            .iter()
            .map(|index| format!("[{}]", self.expr(index)));
        self.variable(place.variable) + &String::from_iter(indices)
    }

    fn target(&self, target: &Target) -> String {
        match target {
            Target::Place(place) => self.place(place),
            Target::Field(place, name) => format!("{}.{name}", self.place(place)),
            Target::Nowhere => "_".to_owned(),
        }
    }

    fn part(&self, part: &Use<'_>) -> String {
        match part {
            Use::Reads(value) => self.expr(value),
            Use::Touches(place) => self.place(place),
            Use::Sets(target) => format!("into {}", self.target(target)),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        let head = match expr {
            Expr::Literal(id) => return format!("{:?}", self.0.literals[*id].value),
            Expr::Load(place) => return self.place(place),
            Expr::Field(base, field) => return format!("{}.{}", self.expr(base), field.name),
            Expr::Assign(assign) => {
                let targets = commas(&assign.targets, |target| self.target(target));
                let sign = assign.operator.map(|sign| format!("{sign:?}"));
                return format!(
                    "{targets} {}= {}",
                    sign.unwrap_or_default(),
                    self.expr(&assign.value)
                );
            }
            Expr::Unknown(id, _) => format!("?`{}`", self.0.unknowns[*id].text),
            Expr::Tuple(_) => String::new(),
            Expr::Array(_) => "Array".to_owned(),
            Expr::Negate(_) => "Negate".to_owned(),
            Expr::Not(_) => "Not".to_owned(),
            Expr::Binary(sign, ..) => format!("{sign:?}"),
            Expr::Call(call) => {
                let word = call.entrance.as_ref().map_or("call", |_| "enter");
                format!("{word} {}", self.0.procedures[call.procedure].name)
            }
            Expr::On(operation, ..) => format!("{operation:?}"),
            Expr::Function(function, _) => format!("{function:?}"),
        };
        format!("{head}({})", commas(&expr.uses(), |part| self.part(part)))
    }

    fn block(&self, block: &Block) -> String {
        block.iter().map(|stmt| self.stmt(stmt)).collect()
    }

    fn stmt(&self, stmt: &Stmt) -> String {
        let head = match &stmt.kind {
            StmtKind::Do(value) => return self.expr(value) + "\n",
            StmtKind::Declare(id) => format!("declare {}", self.variable(*id)),
            StmtKind::Open(id) => format!("open {}", self.0.monitors[*id].name),
            StmtKind::Action(_) => format!("action `{}`", stmt.site.text),
            StmtKind::Loop(it) => format!(
                "loop{}",
                flags(&[("endless", it.is_endless), ("busy", it.is_busy)])
            ),
            StmtKind::Start { arms, .. } => {
                let name = |arm: &Arm| arm.name.clone() + &flags(&[("server", arm.is_daemon)]);
                format!("start {}", commas(arms, name))
            }
            StmtKind::Block(_) => "block".to_owned(),
            StmtKind::If { .. } => "if".to_owned(),
            StmtKind::Atomic(..) => "atomic".to_owned(),
            StmtKind::Send { .. } => "send".to_owned(),
            StmtKind::Receive { .. } => "receive".to_owned(),
            StmtKind::Output(..) => "output".to_owned(),
            StmtKind::Select { .. } => "select".to_owned(),
            StmtKind::Critical(..) => "critical".to_owned(),
            StmtKind::Noncritical(_) => "noncritical".to_owned(),
            StmtKind::Return(_) => "return".to_owned(),
            _ => format!("`{}`", stmt.site.text),
        };
        let head = match commas(&stmt.uses(), |part| self.part(part)) {
            uses if uses.is_empty() => head,
            uses => format!("{head}: {uses}"),
        };
        let blocks = stmt.blocks().into_iter().filter(|block| !block.is_empty());
        nested(
            &head,
            &Vec::from_iter(blocks.map(|block| self.block(block))).join("--\n"),
        )
    }
}
