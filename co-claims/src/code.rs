//! Expressions and watchers.

use std::fmt;

use crate::source::{Name, Source};

/// What an expression gives. A truth is the number 0 or 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    /// A whole number.
    Number(i64),
    /// A text, or a word that stands for itself.
    Text(String),
    /// One that the program leaves open.
    Unknown,
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(number) => write!(formatter, "{number}"),
            Value::Text(text) => write!(formatter, "{text:?}"),
            Value::Unknown => formatter.write_str("?"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Modulo,
}

/// An expression.
#[derive(Clone, Debug)]
pub struct Expr {
    pub(crate) kind: ExprKind,
    /// As it is written.
    pub text: String,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Value(Value),
    Load(Place),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    Call(Name, Vec<Expr>),
    /// Whether a process, or any, is at a label.
    At(Option<Place>, Name),
    /// How many processes are in an action.
    In(Action),
}

/// A name, or an element of an array.
#[derive(Clone, Debug)]
pub struct Place {
    pub name: Name,
    pub indices: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub enum Stmt {
    /// Each element of an array gets the first value.
    Declare(Name, Option<Expr>),
    Assign(Place, Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    While(Expr, Vec<Stmt>),
    Assert(Expr),
    Do(Expr),
}

/// The kinds of event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Moment {
    /// A client comes.
    Arrive,
    /// A process starts an action.
    Start,
    /// It ends one.
    End,
}

/// Variables, and the code that events run on them.
#[derive(Clone, Debug)]
pub struct Watcher {
    pub(crate) setup: Vec<Stmt>,
    /// In the order of the text.
    pub handlers: Vec<Handler>,
}

/// `on start A(x) { ... }`.
#[derive(Clone, Debug)]
pub struct Handler {
    /// When it runs.
    pub moment: Moment,
    /// The action, with names for its arguments.
    pub action: Action,
    pub(crate) body: Vec<Stmt>,
}

/// An action as a claim names it.
#[derive(Clone, Debug)]
pub struct Action {
    /// Its name.
    pub name: Name,
    /// Names for its first arguments.
    pub params: Vec<Name>,
    /// The family that it serves, if a server does it.
    pub clients: Option<Name>,
}

/// The value of a call that programs leave undefined.
#[derive(Clone, Debug)]
pub struct Given {
    /// The call.
    pub call: Action,
    /// Its value.
    pub value: Expr,
    /// Where the value is written.
    pub source: Source,
}

/// The functions that need no definition, with the number of their arguments.
pub const BUILT_IN: [(&str, usize); 7] = [
    ("abs", 1),
    ("min", 2),
    ("max", 2),
    ("push", 2),
    ("pop", 1),
    ("empty", 1),
    ("size", 1),
];

/// What a piece of code mentions, and does not define itself.
#[derive(Default)]
pub struct Mentions<'a> {
    /// The names that must be constants.
    pub constants: Vec<&'a Name>,
    /// The calls that must be given, with the number of their arguments.
    pub calls: Vec<(&'a Name, usize)>,
    /// The numbers that it is written with.
    pub figures: Vec<i64>,
    /// In a formula, the names of variables and of constants.
    pub names: Vec<&'a Name>,
    /// In a formula, each label of an `at`, with the name of its process.
    pub labels: Vec<(Option<&'a Name>, &'a Name)>,
    /// In a formula, the action of each `in`.
    pub actions: Vec<&'a Action>,
    /// Whether it has `id`.
    pub has_id: bool,
    /// Whether the code speaks of a state, in which no process acts.
    pub(crate) is_of_state: bool,
}

impl<'a> Mentions<'a> {
    pub(crate) fn add(&mut self, expr: &'a Expr, own: &[&Name]) {
        let parts: &[Expr] = match &expr.kind {
            ExprKind::Value(value) => {
                if let Value::Number(number) = value {
                    self.figures.push(*number);
                }
                &[]
            }
            ExprKind::Load(Place { name, indices }) => {
                match own.iter().any(|known| known.text == name.text) {
                    true => {}
                    false if name.text == "id" && !self.is_of_state => self.has_id = true,
                    false if self.is_of_state => self.names.push(name),
                    false => self.constants.push(name),
                }
                indices
            }
            ExprKind::At(process, label) => {
                self.labels
                    .push((process.as_ref().map(|process| &process.name), label));
                process.as_ref().map_or(&[], |process| &process.indices)
            }
            ExprKind::In(action) => {
                self.actions.push(action);
                &[]
            }
            ExprKind::Not(inner) => std::slice::from_ref(inner),
            ExprKind::Binary(_, parts) => &parts[..],
            ExprKind::Conditional(parts) => &parts[..],
            ExprKind::Call(name, arguments) => {
                if !BUILT_IN.iter().any(|(word, _)| name.is(word)) {
                    self.calls.push((name, arguments.len()));
                }
                arguments
            }
        };
        for part in parts {
            self.add(part, own);
        }
    }

    fn add_block(&mut self, block: &'a [Stmt], own: &mut Vec<&'a Name>) {
        for stmt in block {
            match stmt {
                Stmt::Declare(name, first) => {
                    first.iter().for_each(|first| self.add(first, own));
                    own.push(name);
                }
                Stmt::Assign(place, value) => {
                    for expr in place.indices.iter().chain([value]) {
                        self.add(expr, own);
                    }
                }
                Stmt::If(test, then, otherwise) => {
                    self.add(test, own);
                    self.add_block(then, own);
                    self.add_block(otherwise, own);
                }
                Stmt::While(test, body) => {
                    self.add(test, own);
                    self.add_block(body, own);
                }
                Stmt::Assert(expr) | Stmt::Do(expr) => self.add(expr, own),
            }
        }
    }

    pub(crate) fn add_watcher(&mut self, watcher: &'a Watcher) {
        let mut variables = Vec::new();
        self.add_block(&watcher.setup, &mut variables);
        for handler in &watcher.handlers {
            let mut own = variables.clone();
            own.extend(&handler.action.params);
            self.add_block(&handler.body, &mut own);
        }
    }
}

impl Expr {
    /// A number in figures.
    pub fn number(number: i64) -> Expr {
        Expr {
            kind: ExprKind::Value(Value::Number(number)),
            text: number.to_string(),
        }
    }

    /// Its value, if it is a number in figures.
    pub fn figure(&self) -> Option<i64> {
        match self.kind {
            ExprKind::Value(Value::Number(number)) => Some(number),
            _ => None,
        }
    }
}

impl Given {
    /// What its value mentions.
    pub fn mentions(&self) -> Mentions<'_> {
        let mut mentions = Mentions::default();
        mentions.add(&self.value, &Vec::from_iter(&self.call.params));
        mentions
    }
}
