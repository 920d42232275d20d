//! The tree of a generated program.

use crate::grammar::{Form, Kind};

/// A listing. It declares whatever its text mentions of [`crate::grammar::library`].
#[derive(Clone)]
pub struct Program {
    /// Whether it has a loop that can go round for ever.
    pub is_endless: bool,
    /// The `invariant`s and `leads_to`s in front of the processes.
    pub properties: Vec<Phrase>,
    pub processes: Vec<Process>,
    pub renamings: Vec<Renaming>,
}

/// A method that is printed under another name.
#[derive(Clone)]
pub struct Renaming {
    pub from: &'static str,
    pub to: &'static str,
}

/// A process, which declares all its locals at its top.
#[derive(Clone)]
pub struct Process {
    pub locals: Vec<Local>,
    pub body: Vec<Stmt>,
}

/// A variable of one process.
#[derive(Clone)]
pub struct Local {
    pub name: String,
    pub kind: &'static Kind,
    /// The number that its first value is made from.
    pub initial: usize,
}

/// A statement. Whatever no rewrite needs to understand is a [`Phrase`].
#[derive(Clone)]
pub enum Stmt {
    Phrase(Phrase),
    /// A phrase whose `$first` is computed by a `let` in front of it.
    WithTemporary(Phrase),
    Loop(Head, Vec<Stmt>),
    /// A call of a procedure with this body, which is given the variables that the body mentions.
    Call(Dialect, Vec<Stmt>),
    IfNot(Phrase, Vec<Stmt>),
}

/// How often a loop goes round.
#[derive(Clone)]
pub enum Head {
    Rounds(usize),
    /// For ever, or until `exit` is true at the end of a round.
    Open {
        is_while: bool,
        exit: Option<Phrase>,
    },
}

/// Where code stands, which decides how it may be spelled.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// In a `program!`.
    Listing,
    /// In a `#[procedure]`, which must parse as Rust.
    Rust,
}

/// A form with a part for each of its holes, in order.
#[derive(Clone)]
pub struct Phrase {
    pub form: &'static Form,
    pub parts: Vec<Part>,
}

/// What fills a hole.
#[derive(Clone)]
pub enum Part {
    /// A number, or the name of a shared variable.
    Word(String),
    Local(Local),
    Expr(Phrase),
    Block(Vec<Stmt>),
}

impl Phrase {
    /// This phrase and the expressions in it, except those in its blocks.
    fn flattened(&self) -> Vec<&Phrase> {
        let mut phrases = vec![self];
        for part in &self.parts {
            if let Part::Expr(inner) = part {
                phrases.extend(inner.flattened());
            }
        }
        phrases
    }

    fn blocks_mut(&mut self) -> Vec<&mut Vec<Stmt>> {
        let mut blocks = Vec::new();
        for part in &mut self.parts {
            match part {
                Part::Expr(inner) => blocks.extend(inner.blocks_mut()),
                Part::Block(block) => blocks.push(block),
                Part::Word(_) | Part::Local(_) => {}
            }
        }
        blocks
    }
}

impl Stmt {
    /// Its phrases, except those in its blocks.
    fn phrases(&self) -> Vec<&Phrase> {
        match self {
            Stmt::Phrase(phrase) | Stmt::WithTemporary(phrase) | Stmt::IfNot(phrase, _) => {
                phrase.flattened()
            }
            Stmt::Loop(
                Head::Open {
                    exit: Some(exit), ..
                },
                _,
            ) => exit.flattened(),
            Stmt::Loop(..) | Stmt::Call(..) => Vec::new(),
        }
    }

    /// The blocks directly inside it.
    fn blocks(&self) -> Vec<&[Stmt]> {
        let mut blocks = Vec::new();
        for part in self.phrases().into_iter().flat_map(|phrase| &phrase.parts) {
            if let Part::Block(block) = part {
                blocks.push(&block[..]);
            }
        }
        if let Stmt::Loop(_, body) | Stmt::Call(_, body) | Stmt::IfNot(_, body) = self {
            blocks.push(body);
        }
        blocks
    }

    /// The blocks directly inside it. The test of a loop or an `if` has none.
    pub fn blocks_mut(&mut self) -> Vec<&mut Vec<Stmt>> {
        match self {
            Stmt::Phrase(phrase) | Stmt::WithTemporary(phrase) => phrase.blocks_mut(),
            Stmt::Loop(_, body) | Stmt::Call(_, body) | Stmt::IfNot(_, body) => vec![body],
        }
    }
}

/// The statements of a block, at every depth.
pub fn statements(block: &[Stmt]) -> Vec<&Stmt> {
    let mut found = Vec::new();
    for stmt in block {
        found.push(stmt);
        found.extend(stmt.blocks().into_iter().flat_map(statements));
    }
    found
}

/// The phrases of a block, at every depth.
pub fn phrases(block: &[Stmt]) -> Vec<&Phrase> {
    statements(block)
        .into_iter()
        .flat_map(Stmt::phrases)
        .collect()
}

/// The locals that a block mentions, each once.
pub fn locals(block: &[Stmt]) -> Vec<&Local> {
    let mut found: Vec<&Local> = Vec::new();
    for part in phrases(block).into_iter().flat_map(|phrase| &phrase.parts) {
        if let Part::Local(local) = part
            && found.iter().all(|known| known.name != local.name)
        {
            found.push(local);
        }
    }
    found
}

impl Program {
    /// The statements of all processes, at every depth.
    pub fn statements(&self) -> impl Iterator<Item = &Stmt> {
        self.processes
            .iter()
            .flat_map(|process| statements(&process.body))
    }

    /// The forms that it is made of.
    pub fn forms(&self) -> impl Iterator<Item = &'static Form> {
        self.statements()
            .flat_map(Stmt::phrases)
            .chain(&self.properties)
            .map(|phrase| phrase.form)
    }

    /// Whether the checker can record every local that is alive at the top of an open loop.
    pub fn is_recordable(&self) -> bool {
        let is_open = |stmt: &&Stmt| matches!(stmt, Stmt::Loop(Head::Open { .. }, _));
        let loops_over_references = |stmt: &Stmt| match stmt {
            Stmt::Call(Dialect::Rust, body) => {
                !locals(body).is_empty() && statements(body).iter().any(is_open)
            }
            _ => false,
        };
        let mut declared = self.processes.iter().flat_map(|process| &process.locals);
        declared.all(|local| local.kind.is_recordable)
            && !self.statements().any(loops_over_references)
    }
}
