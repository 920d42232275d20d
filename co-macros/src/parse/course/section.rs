//! `critical(name)` and `reading(name)`, which look like calls.

use proc_macro2::{Delimiter, TokenTree};
use syn::Result;

use crate::ast::{Section, StmtKind};
use crate::parse::Parser;

impl Parser {
    /// Whether a named section starts that far ahead. It is a call if the user may have a function
    /// of that name, unless it starts a statement and has a block on its line.
    pub fn at_named_section(&self, ahead: usize, starts_statement: bool) -> bool {
        let Some(word) = self.word_at(ahead) else {
            return false;
        };
        let Some(group) = self
            .group_at(ahead + 1, Delimiter::Parenthesis)
            .filter(|_| word == "critical" || word == "reading")
            .filter(|_| !self.starts_line(ahead + 1))
        else {
            return false;
        };
        let tokens: Vec<TokenTree> = group.stream().into_iter().collect();
        let is_index = |token: &TokenTree| token.to_string().starts_with('[');
        let name = match &tokens[..] {
            [TokenTree::Ident(name), indices @ ..] if indices.iter().all(is_index) => name,
            _ => return false,
        };
        let has_block = self.group_at(ahead + 2, Delimiter::Brace).is_some()
            && !self.starts_line(ahead + 2)
            && starts_statement
            && !self.common.is_bare;
        let may_be_call = || {
            self.is_declared(&word)
                || self
                    .file(group.span())
                    .is_some_and(|file| file.may_call(&word, &name.to_string()))
        };
        has_block || !may_be_call()
    }

    pub fn named_section(&mut self) -> Result<StmtKind> {
        let is_reading = self.is_word(&["reading"]);
        self.at += 1;
        let group = self.expect_group(Delimiter::Parenthesis, "the section's name")?;
        let section = self.within(&group, |parser| {
            let name = parser.name("the section's name")?;
            let mut indices = Vec::new();
            while let Some(brackets) = parser.eat_group(Delimiter::Bracket) {
                indices.extend(parser.arguments(&brackets)?);
            }
            Ok(Section {
                is_reading,
                name,
                indices,
            })
        })?;
        let readings = &self.common.readings;
        readings.set(readings.get() + usize::from(is_reading));
        let body = match self.group_at(0, Delimiter::Brace) {
            Some(_) => Some(self.block()?),
            None => None,
        };
        if body.is_none() && !self.is_op(",") {
            self.end_statement()?;
        }
        Ok(StmtKind::Critical(Some(section), body))
    }
}
