//! The statements that stand at the top of a listing, under a head or under none.

use std::collections::HashSet;

use super::super::calls;
use super::super::heads::{Caption, caption};
use crate::message::{At, Code};
use crate::syntax::ast::{Arm, Block, Count, Expr, ExprKind, Name, Process, Stmt, StmtKind, walk};
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::control::looping;
use crate::syntax::parse::declare::known_type;
use crate::syntax::parse::extras::borrowed::objects::constructed;
use crate::syntax::parse::extras::lower::implied;
use crate::syntax::parse::{Parser, header};
use crate::text::spelling::parts;
use crate::text::vocabulary;

/// How surely some statements are a process.
#[derive(Clone, Copy, PartialEq)]
pub enum Trust {
    /// Nothing heads them.
    None,
    /// A comment does, which may as well stand over declarations.
    Comment,
    Head,
}

pub struct Loose {
    pub name: Option<Name>,
    pub at: At,
    pub trust: Trust,
    pub body: Block,
    /// A comment that may have been meant to start another process.
    pub doubtful: Option<At>,
    /// The `p` of its labels `p1` and `p2`.
    letter: Option<char>,
    /// Where a `loop forever` stands whose statements are not indented, and its position in the
    /// body.
    round: Option<(At, usize)>,
}

impl Loose {
    pub fn new(name: Option<Name>, at: At, trust: Trust) -> Loose {
        Loose {
            name,
            at,
            trust,
            body: Vec::new(),
            doubtful: None,
            letter: None,
            round: None,
        }
    }

    /// Whether a statement whose label has this letter belongs to another process.
    pub fn is_past(&self, letter: Option<char>) -> bool {
        letter
            .zip(self.letter)
            .is_some_and(|(next, own)| next != own)
    }

    /// Whether its name is this one but for a number, as `W1` is `W2`.
    pub fn is_sibling_of(&self, other: &str) -> bool {
        let stem = |name: &str| name.trim_end_matches(char::is_numeric).to_owned();
        self.name
            .as_ref()
            .is_some_and(|own| stem(&own.text) == stem(other))
    }

    pub fn is_in_loop(&self) -> bool {
        self.round.is_some()
    }

    /// Adds the statements that the parser has just read from `first` on.
    pub fn add(&mut self, parser: &Parser<'_>, first: &Token, statements: Block, is_loop: bool) {
        let read = parser.cursor.tokens[..parser.cursor.position()]
            .iter()
            .rev();
        let mut labels = read
            .take_while(|token| token.at != first.at)
            .chain([first])
            .filter_map(|token| token.label.as_ref());
        self.letter = self
            .letter
            .or(labels.find_map(|label| label.chars().next().filter(char::is_ascii_alphabetic)));
        if is_loop {
            self.round.get_or_insert((first.at, self.body.len()));
        }
        self.body.extend(statements);
    }

    /// Adds it to the listing: as a process, or else as statements that set something up.
    pub fn finish(mut self, parser: &mut Parser<'_>, block: &mut Block, unnamed: &mut usize) {
        if let Some((at, first)) = self.round {
            let round = self.body.split_off(first);
            self.body.push(implied(
                at,
                "loop forever",
                looping(None, round, Vec::new()),
            ));
        }
        let is_comment = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Comment);
        let calls_own = |stmt: &&Stmt| {
            let callee = calls::call_in(stmt).and_then(|call| call.name());
            callee.is_some_and(|name| {
                calls::verb(name).is_none()
                    && parser.overview.occurrences[name.key.as_str()] > 1
                    && !is_setup(stmt)
                    && !vocabulary::PRINTING.has(&name.key)
            })
        };
        let is_process = match self.trust {
            Trust::Head => self
                .body
                .iter()
                .any(|stmt| !matches!(stmt.kind, StmtKind::Declare(_))),
            Trust::Comment => !self
                .body
                .iter()
                .all(|stmt| is_comment(stmt) || is_setup(stmt)),
            Trust::None => {
                self.letter.is_some()
                    || calls::waits(&self.body)
                    || walk::statements(&self.body).iter().any(calls_own)
            }
        };
        if !is_process {
            return block.extend(self.body.into_iter().filter(|stmt| !is_comment(stmt)));
        }
        if let Some(at) = self.doubtful {
            let text = "this comment is taken to stand inside a process; if it starts another, \
                write `Thread` before its name";
            parser
                .log
                .warn(Code::DecidedByLayout, At::line(at.line), text);
        }
        let name = self.name.or(self
            .letter
            .map(|letter| Name::new(&letter.to_string(), self.at)));
        let name = name.unwrap_or_else(|| unnamed_thread(self.at, unnamed));
        let process = Process {
            name: name.clone(),
            is_daemon: false,
            arm: Arm {
                quantifiers: Vec::new(),
                body: self.body,
            },
            count: Some(Box::new(Count::OPEN)),
        };
        block.push(implied(self.at, &name.text, StmtKind::Process(process)));
    }
}

/// The name of the next process that has none.
pub fn unnamed_thread(at: At, unnamed: &mut usize) -> Name {
    *unnamed += 1;
    let number = if *unnamed == 1 {
        String::new()
    } else {
        unnamed.to_string()
    };
    Name::new(&format!("thread{number}"), at)
}

/// What the words here say, and how many tokens they are, if they stand alone or before a `:`.
pub fn label_here(parser: &Parser<'_>) -> Option<(Caption, usize)> {
    let line = parser.cursor.rest_of_line();
    let is_part = |token: &&Token| token.kind == Kind::Word || matches!(token.kind, Kind::Int(_));
    let words = Vec::from_iter(
        line.iter()
            .take_while(is_part)
            .map(|token| parser.cursor.written(token)),
    );
    let length = match &line[words.len()..] {
        [] => words.len(),
        [colon, next, ..]
            if colon.is(":") && (known_type(&next.key).is_some() || next.key == "array") =>
        {
            return None;
        }
        [colon, ..] if colon.is(":") => words.len() + 1,
        _ => return None,
    };
    let first = &line[0];
    let is_other = vocabulary::CONTROLLING.has(&first.key)
        || first.is_word(&["var", "const", "case", "default"])
        || parser.is_reserved(first)
        || parser.overview.jumps.contains(first.key.as_str())
        || header::starts_definition(parser) && !parser.cursor.ahead(2).is_word(&["begin"]);
    ((1..=4).contains(&words.len()) && first.kind == Kind::Word && !is_other)
        .then(|| (caption(&words.join(" ")), length))
}

/// Takes a `loop forever` whose statements are not indented under it.
pub fn skip_bare_loop(parser: &mut Parser<'_>) -> bool {
    let (head, next) = (parser.cursor.peek(), parser.cursor.ahead(2));
    let is_bare = head.key == "loop"
        && parser.cursor.ahead(1).key == "forever"
        && next.starts_line
        && next.indent <= head.indent
        && !next.is("{");
    parser.cursor.skip(if is_bare { 2 } else { 0 });
    is_bare
}

/// Whether the line here declares or assigns, and so may set something up.
pub fn starts_setup(parser: &Parser<'_>) -> bool {
    known_type(&parser.cursor.peek().key).is_some() || parser.cursor.has_sign(1, &["=", ":="])
}

/// Whether it only declares, or gives a first value.
pub fn is_setup(stmt: &Stmt) -> bool {
    sets_up(stmt, false)
}

fn sets_up(stmt: &Stmt, has_counter: bool) -> bool {
    match &stmt.kind {
        StmtKind::Expr(
            whole @ Expr {
                kind: ExprKind::Assign(assign),
                ..
            },
        ) => {
            let reads_itself = assign
                .target
                .root()
                .is_some_and(|own| assign.value.mentions(&own.key));
            let is_members = !has_counter
                && (whole.mentions("i") || whole.mentions("j"))
                && !assign.target.is_named("i")
                && !assign.target.is_named("j");
            assign.operator.is_none() && !reads_itself && !is_members
        }
        StmtKind::Expr(_) => {
            let callee = calls::call_in(stmt)
                .and_then(|call| call.name())
                .or(calls::function_called(stmt).map(|(name, _)| name));
            callee.is_some_and(|name| {
                parts(&name.text)
                    .iter()
                    .any(|part| vocabulary::SETTING_UP.has(part))
            })
        }
        StmtKind::For(_, body) => body.iter().all(|stmt| sets_up(stmt, true)),
        StmtKind::Loop(looping) => {
            !looping.init.is_empty() && looping.body.iter().all(|stmt| sets_up(stmt, true))
        }
        StmtKind::Block(body) => body.iter().all(|stmt| sets_up(stmt, has_counter)),
        StmtKind::Declare(_) | StmtKind::Comment | StmtKind::Skip => true,
        _ => is_shared(stmt),
    }
}

/// Whether it belongs to all of the listing, under whatever head it stands.
pub fn is_shared(stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Declare(decls) => decls
            .iter()
            .all(|decl| decl.ty.is_object() || decl.is_constant),
        StmtKind::Expr(Expr {
            kind: ExprKind::Assign(assign),
            ..
        }) => assign.target.name().is_some() && constructed(&assign.value).is_some(),
        StmtKind::Symbols(_)
        | StmtKind::Monitor(_)
        | StmtKind::Resource(..)
        | StmtKind::Process(_)
        | StmtKind::Procedure(_)
        | StmtKind::Co(_)
        | StmtKind::Invariant(_)
        | StmtKind::Bound(_)
        | StmtKind::LeadsTo(..)
        | StmtKind::Assume(_) => true,
        _ => false,
    }
}

/// The folded names that some code uses and does not declare.
fn free_names(stmt: &Stmt) -> HashSet<String> {
    let block = std::slice::from_ref(stmt);
    let mut names: HashSet<String> = walk::expressions(block)
        .into_iter()
        .filter_map(|expr| Some(expr.name()?.key.clone()))
        .collect();
    for inner in walk::statements(block) {
        match &inner.kind {
            StmtKind::Declare(decls) => decls
                .iter()
                .for_each(|decl| _ = names.remove(&decl.name.key)),
            StmtKind::Procedure(procedure) => procedure
                .params
                .iter()
                .for_each(|param| _ = names.remove(&param.name.key)),
            _ => {}
        }
    }
    names
}

/// Moves a declaration from under a comment to the top, if other code uses its variable too.
pub fn share_declarations(block: &mut Block) {
    let is_declared = |key: &String| {
        block.iter().any(|stmt| {
            matches!(&stmt.kind, StmtKind::Declare(decls)
            if decls.iter().any(|decl| decl.name.key == *key))
        })
    };
    let mut free: HashSet<String> = block
        .iter()
        .filter(|stmt| !stmt.blocks().is_empty())
        .flat_map(free_names)
        .take(500)
        .collect();
    free.retain(|key| !is_declared(key) && !vocabulary::INDICES.has(key));
    let mut shared = Vec::new();
    for stmt in block.iter_mut() {
        if let StmtKind::Process(Process {
            arm,
            count: Some(_),
            ..
        }) = &mut stmt.kind
        {
            let is_used = |stmt: &mut Stmt| {
                matches!(&stmt.kind, StmtKind::Declare(decls)
                if decls.iter().any(|decl| free.contains(&decl.name.key)))
            };
            shared.extend(arm.body.extract_if(.., is_used));
        }
    }
    block.splice(..0, shared);
}
