//! The words and signs of a claim, and a cursor over them.

use std::ops::Range;

use crate::source::{Name, Slip, Source};

/// The most bytes of a claim, and how deep its parts may lie in one another.
const LONGEST: usize = 20_000;
const DEEPEST: usize = 100;

/// The longer ones come first.
const SIGNS: &[&str] = &[
    "<->", "<=>", "->", "=>", "~>", "/\\", "\\/", "→", "⇒", "↔", "⇔", "¬", "∧", "∨", "□", "◻", "☐",
    "◇", "◊", "⋄", "♢", "@", "==", "!=", "<>", "<=", ">=", "&&", "||", "++", "--", "+=", "-=",
    ":=", "..", "≠", "≤", "≥", "+", "-", "*", "/", "%", "<", ">", "=", "!", "?", ":", ";", ",",
    ".", "(", ")", "[", "]", "{", "}",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Word,
    Number,
    /// Text in quotes.
    Quoted,
    Sign,
    End,
}

pub struct Cursor<'a> {
    pub source: &'a Source,
    tokens: Vec<(Kind, Range<usize>)>,
    pub position: usize,
    pub depth: usize,
    /// Whether expressions speak of a program's state.
    pub in_formula: bool,
}

/// The kind and the length of the token that a text starts with. A comment or a space has no kind.
fn first_token(text: &str, first: char) -> Result<(Option<Kind>, usize), String> {
    let run = |has: fn(char) -> bool| text.find(|sign| !has(sign)).unwrap_or(text.len());
    Ok(match first {
        _ if first.is_whitespace() => (None, first.len_utf8()),
        _ if first == '#' || text.starts_with("//") => (None, run(|sign| sign != '\n')),
        '0'..='9' => (Some(Kind::Number), run(|sign| sign.is_ascii_digit())),
        '"' | '\'' | '`' => match text[1..].find(first) {
            Some(length) => (Some(Kind::Quoted), length + 2),
            None => return Err(format!("this text has no end; close it with {first}")),
        },
        // An accent may be a character of its own, after its letter.
        _ if first.is_alphabetic() || first == '_' => (
            Some(Kind::Word),
            run(|sign| sign.is_alphanumeric() || matches!(sign, '_' | '\u{300}'..='\u{36f}')),
        ),
        _ => match SIGNS.iter().find(|&sign| text.starts_with(sign)) {
            Some(sign) => (Some(Kind::Sign), sign.len()),
            None => return Err(format!("{first:?} has no meaning in a claim; leave it out")),
        },
    })
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Source) -> Result<Self, Slip> {
        let text = source.text();
        if text.len() > LONGEST {
            let text = format!("a claim can have at most {LONGEST} bytes; split it into several");
            return Err(source.slip(&(0..0), text));
        }
        let mut tokens = Vec::new();
        let mut start = 0;
        while let Some(first) = text[start..].chars().next() {
            let (kind, length) = first_token(&text[start..], first)
                .map_err(|message| source.slip(&(start..start), message))?;
            tokens.extend(kind.map(|kind| (kind, start..start + length)));
            start += length;
        }
        let end = tokens.last().map_or(0, |(_, bytes)| bytes.end);
        tokens.push((Kind::End, end..end));
        Ok(Cursor {
            source,
            tokens,
            position: 0,
            depth: 0,
            in_formula: false,
        })
    }

    fn token(&self, ahead: usize) -> &(Kind, Range<usize>) {
        &self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    pub fn is_one_word(&self) -> bool {
        self.tokens.len() <= 2
    }

    pub fn kind(&self, ahead: usize) -> Kind {
        self.token(ahead).0
    }

    pub fn text(&self, ahead: usize) -> &'a str {
        &self.source.text()[self.token(ahead).1.clone()]
    }

    /// The text from the token at this position up to the cursor.
    pub fn since(&self, position: usize) -> String {
        self.between(position, self.position)
    }

    /// The text from one token up to another.
    pub fn between(&self, start: usize, end: usize) -> String {
        let bytes = self.tokens[start].1.start..self.tokens[end - 1].1.end;
        Vec::from_iter(self.source.text()[bytes].split_whitespace()).join(" ")
    }

    /// Whether these words or signs come next. There is one space between them.
    pub fn sees(&self, words: &str) -> bool {
        let mut all = words.split(' ').enumerate();
        all.all(|(ahead, word)| self.text(ahead).eq_ignore_ascii_case(word))
    }

    /// Takes them, if so.
    pub fn eat(&mut self, words: &str) -> bool {
        let is_there = self.sees(words);
        if is_there {
            self.position += words.split(' ').count();
        }
        is_there
    }

    /// Takes them, or shows how the whole is written.
    pub fn expect(&mut self, words: &str, example: &str) -> Result<(), Slip> {
        for word in words.split(' ') {
            if !self.eat(word) {
                return Err(self.expected(&format!("`{word}`"), example));
            }
        }
        Ok(())
    }

    /// Takes the next token, whatever it is.
    pub fn take(&mut self) -> Name {
        let (kind, bytes) = self.token(0).clone();
        let text = self.text(0);
        self.position += usize::from(kind != Kind::End);
        let text = if kind == Kind::Quoted {
            &text[1..text.len() - 1]
        } else {
            text
        };
        Name {
            text: text.to_owned(),
            bytes,
        }
    }

    pub fn word(&mut self, what: &str, example: &str) -> Result<Name, Slip> {
        match self.kind(0) {
            Kind::Word => Ok(self.take()),
            _ => Err(self.expected(what, example)),
        }
    }

    /// A slip at the next token.
    pub fn slip(&self, message: impl Into<String>) -> Slip {
        self.source.slip(&self.token(0).1, message)
    }

    pub fn expected(&self, what: &str, example: &str) -> Slip {
        self.slip(match self.kind(0) {
            Kind::End => format!("{what} is missing here, as in `{example}`"),
            _ => format!("{what} should stand here, as in `{example}`"),
        })
    }

    pub fn finish(&self) -> Result<(), Slip> {
        match self.kind(0) {
            Kind::End => Ok(()),
            _ => Err(self.slip(
                "the text should end before this; leave the rest out, or make it a \
                claim of its own",
            )),
        }
    }

    /// Reads a part that lies inside others. Each [`Self::deepen`] in it counts until its end.
    pub fn nested<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Slip>,
    ) -> Result<T, Slip> {
        let depth = self.depth;
        let part = self.deepen().and_then(|()| read(self));
        self.depth = depth;
        part
    }

    pub fn deepen(&mut self) -> Result<(), Slip> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(self.slip(format!(
                "this lies more than {DEEPEST} deep, which is the limit; make it simpler"
            )));
        }
        Ok(())
    }
}
