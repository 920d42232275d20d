//! Turns a tree into a Rust module with a function `program`.

use crate::grammar::library::{Declaration, ITEMS, SERVERS, SHARED};
use crate::tree::{self, Dialect, Head, Local, Part, Phrase, Process, Program, Stmt};

/// The source of a program, with all that it needs.
pub fn source(program: &Program) -> String {
    let mut printer = Printer {
        dialect: Dialect::Listing,
        procedures: Vec::new(),
        functions: Vec::new(),
    };
    let properties = Vec::from_iter(
        program
            .properties
            .iter()
            .map(|property| printer.phrase(property)),
    );
    let processes = Vec::from_iter(
        program
            .processes
            .iter()
            .zip('A'..)
            .map(|(it, name)| printer.process(it, name)),
    );

    let uses = [&printer.procedures[..], &properties, &processes]
        .concat()
        .join("\n");
    let listing = [
        needed(SHARED, &uses),
        printer.procedures,
        properties,
        needed(SERVERS, &uses),
        processes,
    ]
    .concat();
    let mut functions = printer.functions;
    functions.push(format!(
        "pub fn program() {}",
        braced(&[format!("program! {}", braced(&listing))])
    ));
    let functions = functions.join("\n");

    let mut source = [
        vec!["use cobegin::prelude::*;".to_owned()],
        needed(ITEMS, &functions),
        vec![functions],
    ]
    .concat()
    .join("\n");
    for renaming in &program.renamings {
        source = replace_word(&source, renaming.from, renaming.to);
    }
    source + "\n"
}

/// Splits text into names and what stands between them.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let pieces = text
        .as_bytes()
        .chunk_by(move |left, right| is_letter(left) == is_letter(right));
    pieces.map(|piece| str::from_utf8(piece).expect("only ASCII letters are split off"))
}

/// Whether the text has this name as a whole word.
pub fn mentions(text: &str, name: &str) -> bool {
    words(text).any(|word| word == name)
}

fn replace_word(text: &str, from: &str, to: &str) -> String {
    words(text)
        .map(|word| if word == from { to } else { word })
        .collect()
}

/// The declarations that the text mentions, and those that they mention in turn.
fn needed(table: &[Declaration], text: &str) -> Vec<String> {
    let mut found: Vec<String> = Vec::new();
    for declaration in table.iter().rev() {
        if mentions(text, declaration.name)
            || found.iter().any(|other| mentions(other, declaration.name))
        {
            found.insert(0, declaration.text.to_owned());
        }
    }
    found
}

/// The statements in braces, each on lines of its own.
fn braced(statements: &[String]) -> String {
    format!(
        "{{\n    {}\n}}",
        statements.join("\n").replace('\n', "\n    ")
    )
}

/// Prints statements, and collects the procedures that they call.
struct Printer {
    dialect: Dialect,
    /// Those of the listing.
    procedures: Vec<String>,
    /// Those marked `#[procedure]`.
    functions: Vec<String>,
}

impl Printer {
    fn process(&mut self, process: &Process, name: char) -> String {
        let declare = |local: &Local| {
            local
                .kind
                .declaration
                .replace("$name", &local.name)
                .replace("$n", &local.initial.to_string())
        };
        let mut lines = Vec::from_iter(process.locals.iter().map(declare));
        lines.extend(self.block(&process.body));
        format!("process {name} {}", braced(&lines))
    }

    fn block(&mut self, block: &[Stmt]) -> Vec<String> {
        block.iter().map(|stmt| self.stmt(stmt)).collect()
    }

    fn stmt(&mut self, stmt: &Stmt) -> String {
        match stmt {
            Stmt::Phrase(phrase) => self.phrase(phrase),
            Stmt::WithTemporary(phrase) => {
                let first = phrase
                    .form
                    .holes()
                    .position(|hole| hole.name == "first")
                    .expect("the rewrite found one");
                let mut rest = phrase.clone();
                let value =
                    std::mem::replace(&mut rest.parts[first], Part::Word("temporary".to_owned()));
                format!(
                    "let temporary: i64 = {}; {}",
                    self.part(&value),
                    self.phrase(&rest)
                )
            }
            Stmt::Loop(head, round) => self.looping(head, round),
            Stmt::Call(Dialect::Listing, body) => self.listing_call(body),
            Stmt::Call(Dialect::Rust, body) => self.rust_call(body),
            Stmt::IfNot(test, body) => {
                format!("if (!{}) {}", self.phrase(test), braced(&self.block(body)))
            }
        }
    }

    fn looping(&mut self, head: &Head, round: &[Stmt]) -> String {
        let mut lines = self.block(round);
        if let Head::Open {
            exit: Some(exit), ..
        } = head
        {
            lines.push(format!("if {} {{ break; }}", self.phrase(exit)));
        }
        let head = match head {
            Head::Rounds(rounds) if self.dialect == Dialect::Rust => {
                format!("for _ in 0..{rounds}")
            }
            Head::Rounds(rounds) => format!("for [k = 1 to {rounds}]"),
            Head::Open { is_while: true, .. } => "while (true)".to_owned(),
            Head::Open {
                is_while: false, ..
            } => "loop".to_owned(),
        };
        format!("{head} {}", braced(&lines))
    }

    /// A procedure of the listing sees the shared variables, and takes each local `in out`.
    fn listing_call(&mut self, body: &[Stmt]) -> String {
        let lines = self.block(body);
        let mut parameters = Vec::new();
        let mut arguments = Vec::new();
        for local in tree::locals(body) {
            let is_course_type = ["int", "queue"].contains(&local.kind.name);
            let ty = if is_course_type {
                local.kind.name
            } else {
                passed_as(local)
            };
            parameters.push(format!("{}: in out {ty}", local.name));
            arguments.push(local.name.clone());
        }
        let name = format!("moved{}", self.procedures.len());
        self.procedures.push(format!(
            "procedure {name}({}) {}",
            parameters.join(", "),
            braced(&lines)
        ));
        format!("{name}({});", arguments.join(", "))
    }

    /// A `#[procedure]` takes each shared variable by `&`, and each local by `&mut`.
    fn rust_call(&mut self, body: &[Stmt]) -> String {
        let outer = std::mem::replace(&mut self.dialect, Dialect::Rust);
        let mut text = braced(&self.block(body));
        self.dialect = outer;
        for (course, rust) in [("mod", "%"), ("and", "&&"), ("or", "||"), ("not", "!")] {
            text = replace_word(&text, course, rust);
        }
        let mut parameters = Vec::new();
        let mut arguments = Vec::new();
        for shared in SHARED.iter().filter(|shared| mentions(&text, shared.name)) {
            parameters.push(format!(
                "{}: &{}",
                shared.name,
                shared.ty.expect("its forms need a listing")
            ));
            arguments.push(format!("&{}", shared.name));
        }
        for local in tree::locals(body) {
            parameters.push(format!("{}: &mut {}", local.name, passed_as(local)));
            arguments.push(format!("&mut {}", self.local(local)));
        }
        let name = format!("lifted{}", self.functions.len());
        self.functions.push(format!(
            "#[procedure]\nfn {name}({}) {text}",
            parameters.join(", ")
        ));
        format!("{name}({});", arguments.join(", "))
    }

    fn phrase(&mut self, phrase: &Phrase) -> String {
        let mut text = phrase.form.opening().to_owned();
        for (hole, part) in phrase.form.holes().zip(&phrase.parts) {
            text += &self.part(part);
            text += hole.following;
        }
        text
    }

    fn part(&mut self, part: &Part) -> String {
        match part {
            Part::Word(word) => word.clone(),
            Part::Local(local) => self.local(local),
            Part::Expr(phrase) => self.phrase(phrase),
            Part::Block(block) => self.block(block).join(" "),
        }
    }

    fn local(&self, local: &Local) -> String {
        match self.dialect {
            Dialect::Listing => local.name.clone(),
            Dialect::Rust => format!("(*{})", local.name),
        }
    }
}

fn passed_as(local: &Local) -> &'static str {
    local
        .kind
        .ty
        .expect("no rewrite moves a local that cannot be passed")
}
