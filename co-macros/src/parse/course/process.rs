//! Declarations of processes.

use proc_macro2::{Delimiter, Ident};
use syn::{Error, Result};

use crate::ast::{Arm, Block, Process, StmtKind};
use crate::parse::Parser;

impl Parser {
    pub fn process_macro(&mut self) -> Result<StmtKind> {
        let mut processes = vec![self.process()?];
        loop {
            while self.eat(";") || self.eat(",") {}
            if self.peek().is_none() {
                return Ok(StmtKind::Processes(processes));
            }
            processes.push(self.process()?);
        }
    }

    pub fn process(&mut self) -> Result<Process> {
        let daemon = self.word_at(1).is_some() && self.eat_word(&["daemon"]);
        if self.word_at(1).is_some() {
            self.eat_word(&["process", "Process", "PROCESS", "Thread"]);
        }
        let name = self.name("the name of the process")?;
        let quantifiers = if self.group_at(0, Delimiter::Bracket).is_some() {
            self.quantifiers()?
        } else {
            Vec::new()
        };
        if let Some(group) = self
            .eat_group(Delimiter::Parenthesis)
            .filter(|group| !group.stream().is_empty())
        {
            return Err(Error::new(
                group.span(),
                format!("a process takes no parameters; for a family, write `{name}[i = 1 to n]`"),
            ));
        }
        self.eat("::");
        let outer = self.common.in_process.replace(true);
        let body = self.process_body(&name);
        self.common.in_process.set(outer);
        let body = body?;
        Ok(Process {
            name,
            daemon,
            arm: Arm::new(quantifiers, body),
        })
    }

    fn process_body(&mut self, name: &Ident) -> Result<Block> {
        // Only an atomic action starts with `await`, so these brackets are its own.
        if self.is_op("<") && self.word_at(1).as_deref() == Some("await") {
            let start = self.at;
            let action = self.primary()?;
            let mut body = self.block_of(start, action);
            body.stmts[0].drop_value();
            return Ok(body);
        }
        if self.is_op("<") {
            return self.angled(|parser, span| parser.statements(span));
        }
        if self.group_at(0, Delimiter::Brace).is_some() {
            return self.block();
        }
        self.eat(";");
        if self.is_word(&["begin"]) {
            return Err(self.unexpected());
        }
        Err(self.error(format!("expected the body of `{name}`, in braces")))
    }
}
