//! Works out expressions, and runs watchers over their `store`.

mod store;

use std::collections::BTreeMap;

use crate::code::{Action, Expr, ExprKind, Given, Handler, Operator, Place, Stmt, Value, Watcher};
use crate::source::Name;

pub use store::Store;

/// The most rounds of all loops at one event.
const MOST_ROUNDS: u32 = 10_000;

/// Why a claim's code has not come to its end.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// It has found the program at fault, in these words.
    Broken(String),
    /// It cannot tell, for this reason.
    Unsure(String),
}

/// A state of a program, as a formula sees it.
pub trait State {
    /// The value of a variable.
    fn value(&self, name: &Name, indices: &[Value]) -> Result<Value, Stop>;
    /// Whether that is `true` or `false`, and only counts as a number.
    fn is_truth(&self, name: &Name, indices: &[Value]) -> bool;
    /// The number of items in a queue or a channel.
    fn length(&self, name: &Name, indices: &[Value]) -> Result<i64, Stop>;
    /// Whether a process, or any, is at a label.
    fn is_at(&self, process: Option<(&Name, &[Value])>, label: &Name) -> Result<bool, Stop>;
    /// How many processes are in an action.
    fn inside(&self, action: &Action) -> i64;
}

/// What the names of a claim stand for.
#[derive(Clone)]
pub struct Scope<'a> {
    constants: &'a BTreeMap<String, Value>,
    given: &'a [Given],
    id: Option<i64>,
    state: Option<&'a dyn State>,
    store: Store,
    rounds: u32,
}

fn truth(is_so: bool) -> Value {
    Value::Number(is_so.into())
}

impl<'a> Scope<'a> {
    /// `id` is the index of the acting process, if it has one.
    pub fn new(
        constants: &'a BTreeMap<String, Value>,
        given: &'a [Given],
        id: Option<i64>,
    ) -> Self {
        Scope {
            constants,
            given,
            id,
            state: None,
            store: Store::default(),
            rounds: 0,
        }
    }

    /// The scope of a formula's atoms in a state.
    pub fn of_state(self, state: &'a dyn State) -> Self {
        Scope {
            state: Some(state),
            ..self
        }
    }

    fn state(&self) -> &'a dyn State {
        self.state.expect("only a formula has `at` and `in`")
    }

    /// Gives the arguments of an action their names.
    pub fn bind(mut self, action: &Action, arguments: &[Value]) -> Result<Self, Stop> {
        if let Some(param) = action.params.get(arguments.len()) {
            return Err(Stop::Unsure(format!(
                "`{}` has no argument for `{param}`",
                action.name
            )));
        }
        for (param, value) in action.params.iter().zip(arguments) {
            self.store.declare(&param.text, value.clone());
        }
        Ok(self)
    }

    /// The first values of a watcher's variables.
    pub fn set_up(mut self, watcher: &Watcher) -> Result<Store, Stop> {
        self.block(&watcher.setup)?;
        Ok(self.store)
    }

    /// A watcher's variables after an event.
    pub fn handle(
        mut self,
        handler: &Handler,
        before: &Store,
        arguments: &[Value],
    ) -> Result<Store, Stop> {
        self.store = before.clone();
        self = self.bind(&handler.action, arguments)?;
        self.block(&handler.body)?;
        self.store.keep_those_of(before);
        Ok(self.store)
    }

    fn block(&mut self, block: &[Stmt]) -> Result<(), Stop> {
        for stmt in block {
            match stmt {
                Stmt::Declare(name, first) => {
                    let first = first
                        .as_ref()
                        .map_or(Ok(Value::Number(0)), |first| self.value(first))?;
                    self.store.declare(&name.text, first);
                }
                Stmt::Assign(place, value) => {
                    let value = self.value(value)?;
                    let indices = self.indices(place)?;
                    self.store.set(&place.name.text, indices, value);
                }
                Stmt::If(test, then, otherwise) => {
                    let branch = if self.number(test)? != 0 {
                        then
                    } else {
                        otherwise
                    };
                    self.block(branch)?;
                }
                Stmt::While(test, body) => {
                    while self.number(test)? != 0 {
                        self.rounds += 1;
                        if self.rounds > MOST_ROUNDS {
                            return Err(Stop::Unsure(format!(
                                "the watcher's loops pass {MOST_ROUNDS} rounds, which is the limit"
                            )));
                        }
                        self.block(body)?;
                    }
                }
                Stmt::Assert(test) => self.require(test)?,
                Stmt::Do(call) => _ = self.value(call)?,
            }
        }
        Ok(())
    }

    /// Fails unless the expression is true, and says what its names stood for.
    pub fn require(&mut self, test: &Expr) -> Result<(), Stop> {
        let mut before = self.clone();
        if self.number(test)? != 0 {
            return Ok(());
        }
        let with = before.with(std::slice::from_ref(test));
        let text = match test
            .text
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'))
        {
            Some(inner) if inner.find('(') <= inner.find(')') => inner,
            _ => &test.text,
        };
        Err(Stop::Broken(format!("`{text}` is false{with}")))
    }

    /// What the names in some expressions stand for, as in `, with x = 1, y = 2`.
    pub fn with(&mut self, exprs: &[Expr]) -> String {
        let mut settings = Vec::new();
        for expr in exprs {
            self.add_settings(expr, &mut settings);
        }
        if settings.is_empty() {
            String::new()
        } else {
            format!(", with {}", settings.join(", "))
        }
    }

    fn add_settings(&mut self, expr: &Expr, settings: &mut Vec<String>) {
        let parts: &[Expr] = match &expr.kind {
            ExprKind::Value(_) | ExprKind::At(..) => &[],
            ExprKind::Load(_) | ExprKind::Call(..) | ExprKind::In(_) => {
                let setting = self
                    .value(expr)
                    .map(|value| format!("{} = {}", expr.text, self.shown(expr, &value)));
                settings.extend(setting.ok().filter(|setting| !settings.contains(setting)));
                &[]
            }
            ExprKind::Not(inner) => std::slice::from_ref(inner),
            ExprKind::Binary(_, parts) => &parts[..],
            ExprKind::Conditional(parts) => &parts[..],
        };
        for part in parts {
            self.add_settings(part, settings);
        }
    }

    /// The value of an expression that must be a whole number.
    pub fn number(&mut self, expr: &Expr) -> Result<i64, Stop> {
        match self.known(expr)? {
            Value::Number(number) => Ok(number),
            other => Err(Stop::Unsure(format!(
                "`{}` is {other}, and no whole number",
                expr.text
            ))),
        }
    }

    fn known(&mut self, expr: &Expr) -> Result<Value, Stop> {
        match self.value(expr)? {
            Value::Unknown => Err(Stop::Unsure(format!(
                "`{}` is unknown; define the call that it comes from under `[given]`, or let a \
                 counter that only grows count modulo a number",
                expr.text
            ))),
            known => Ok(known),
        }
    }

    /// The value of an expression.
    pub fn value(&mut self, expr: &Expr) -> Result<Value, Stop> {
        Ok(match &expr.kind {
            ExprKind::Value(value) => value.clone(),
            ExprKind::Load(place) => self.load(place)?,
            ExprKind::Not(inner) => truth(self.number(inner)? == 0),
            ExprKind::Conditional(parts) => {
                let picked = if self.number(&parts[0])? != 0 { 1 } else { 2 };
                self.value(&parts[picked])?
            }
            ExprKind::Binary(operator, parts) => self.binary(*operator, parts, &expr.text)?,
            ExprKind::Call(name, arguments) => self.call(name, arguments)?,
            ExprKind::At(None, label) => truth(self.state().is_at(None, label)?),
            ExprKind::At(Some(process), label) => {
                let indices = self.indices(process)?;
                truth(self.state().is_at(Some((&process.name, &indices)), label)?)
            }
            ExprKind::In(action) => Value::Number(self.state().inside(action)),
        })
    }

    fn indices(&mut self, place: &Place) -> Result<Vec<Value>, Stop> {
        place
            .indices
            .iter()
            .map(|index| self.known(index))
            .collect()
    }

    fn load(&mut self, place: &Place) -> Result<Value, Stop> {
        let name = &place.name.text;
        let indices = self.indices(place)?;
        if let Some(state) = self.state.filter(|_| !self.constants.contains_key(name)) {
            return state.value(&place.name, &indices);
        }
        let reason = match (
            self.store.get(name, &indices),
            self.constants.get(name),
            self.id,
        ) {
            (Some(value), ..) => return Ok(value.clone()),
            _ if !indices.is_empty() => format!("`{name}` is no array of the watcher's"),
            (_, _, Some(id)) if name == "id" => return Ok(Value::Number(id)),
            _ if name == "id" => "the process has no index, so `id` has no value".to_owned(),
            (_, Some(constant), _) => return Ok(constant.clone()),
            _ => format!("`{name}` has no value"),
        };
        Err(Stop::Unsure(reason))
    }

    fn binary(
        &mut self,
        operator: Operator,
        [left, right]: &[Expr; 2],
        text: &str,
    ) -> Result<Value, Stop> {
        let calculate = match operator {
            Operator::Or => return Ok(truth(self.number(left)? != 0 || self.number(right)? != 0)),
            Operator::And => return Ok(truth(self.number(left)? != 0 && self.number(right)? != 0)),
            Operator::Equal => return Ok(truth(self.known(left)? == self.known(right)?)),
            Operator::Unequal => return Ok(truth(self.known(left)? != self.known(right)?)),
            Operator::Less => return Ok(truth(self.number(left)? < self.number(right)?)),
            Operator::AtMost => return Ok(truth(self.number(left)? <= self.number(right)?)),
            Operator::Greater => return Ok(truth(self.number(left)? > self.number(right)?)),
            Operator::AtLeast => return Ok(truth(self.number(left)? >= self.number(right)?)),
            Operator::Add => i64::checked_add,
            Operator::Subtract => i64::checked_sub,
            Operator::Multiply => i64::checked_mul,
            Operator::Divide => i64::checked_div,
            Operator::Remainder => i64::checked_rem,
            Operator::Modulo => i64::checked_rem_euclid,
        };
        let result = calculate(self.number(left)?, self.number(right)?);
        result
            .map(Value::Number)
            .ok_or_else(|| Stop::Unsure(format!("`{text}` overflows, or divides by 0")))
    }

    fn call(&mut self, name: &Name, arguments: &[Expr]) -> Result<Value, Stop> {
        if let Some(given) = self
            .given
            .iter()
            .find(|given| name.is(&given.call.name.text))
        {
            let values: Vec<Value> = arguments
                .iter()
                .map(|argument| self.value(argument))
                .collect::<Result<_, _>>()?;
            return Scope::new(self.constants, &[], self.id)
                .bind(&given.call, &values)?
                .value(&given.value);
        }
        let number = match (name.text.to_lowercase().as_str(), arguments) {
            ("abs", [only]) => self.number(only)?.saturating_abs(),
            ("min", [one, other]) => self.number(one)?.min(self.number(other)?),
            ("max", [one, other]) => self.number(one)?.max(self.number(other)?),
            ("size", [queue]) => self.length(queue)?,
            ("empty", [queue]) => (self.length(queue)? == 0).into(),
            ("push", [queue, item]) => {
                let item = self.value(item)?;
                self.queue(queue)?.push_back(item);
                0
            }
            ("pop", [queue]) => {
                let is_empty =
                    || Stop::Broken(format!("the watcher's queue `{}` is empty", queue.text));
                return self.queue(queue)?.pop_front().ok_or_else(is_empty);
            }
            _ => return Err(Stop::Unsure(format!("`{name}` is not defined"))),
        };
        Ok(Value::Number(number))
    }

    /// A value as the program would show it, so that a truth is no number.
    fn shown(&mut self, expr: &Expr, value: &Value) -> String {
        if let (Some(state), ExprKind::Load(place)) = (self.state, &expr.kind)
            && let Ok(indices) = self.indices(place)
            && state.is_truth(&place.name, &indices)
        {
            return (*value != Value::Number(0)).to_string();
        }
        value.to_string()
    }

    fn length(&mut self, expr: &Expr) -> Result<i64, Stop> {
        match (self.state, &expr.kind) {
            (Some(state), ExprKind::Load(place)) => {
                state.length(&place.name, &self.indices(place)?)
            }
            _ => Ok(self.queue(expr)?.len() as i64),
        }
    }

    fn queue(&mut self, expr: &Expr) -> Result<&mut std::collections::VecDeque<Value>, Stop> {
        let is_none = || Stop::Unsure(format!("`{}` is no queue of the watcher's", expr.text));
        let ExprKind::Load(place) = &expr.kind else {
            return Err(is_none());
        };
        let indices = self.indices(place)?;
        self.store
            .queue(&place.name.text, indices)
            .ok_or_else(is_none)
    }
}
