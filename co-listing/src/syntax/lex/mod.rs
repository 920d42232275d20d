//! Text to tokens. Nothing stops it: what it cannot read becomes a token that only prose can hold.
//!
//! `columns` has a table read column by column, and `layout` sets labels aside afterwards.
//! `stated` does the same with formulas and proof outlines.
//!
//! It may use `text`, `notation` and `message`.

mod columns;
mod comments;
mod layout;
mod signs;
pub mod stated;
mod token;

use crate::message::{At, Code, Log};
use crate::notation::Notation;
use crate::text::Source;
use crate::text::spelling::fold;
use columns::Stretch;
use signs::DASHES;
use stated::Stated;

pub use token::{Comment, Kind, Token};

/// How many bytes after a `co` are searched for its `oc`.
const LONGEST_CO: usize = 4000;

/// The longest word or text, in bytes.
const LONGEST_TOKEN: usize = 1000;

struct Lexer<'a> {
    text: &'a str,
    notation: &'a Notation,
    tab: u32,
    position: usize,
    /// Where the current line ends.
    line_end: usize,
    at: At,
    offset: u32,
    tokens: Vec<Token>,
    comments: Vec<Comment>,
    is_line_empty: bool,
    follows_gap: bool,
    follows_border: bool,
    /// How many tokens stand before the stretch that is being read.
    earlier: usize,
    /// Up to this position, a `//` may separate the arms of a `co`.
    arms_end: usize,
    /// Up to this position, no `co` needs a look for its `oc`.
    searched: usize,
    reads_outline: bool,
    defines_temporal: bool,
    stated: Stated,
    log: &'a mut Log,
}

/// The tokens of a listing. The last one is `Kind::End`.
pub fn tokens(source: &Source, notation: &Notation, log: &mut Log) -> Vec<Token> {
    tokens_with_tab(source, notation, notation.syntax.tab, false, log).0
}

/// The same with tabs of this width, and with what it states beside them.
pub fn tokens_with_tab(
    source: &Source,
    notation: &Notation,
    tab: u32,
    reads_outline: bool,
    log: &mut Log,
) -> (Vec<Token>, Stated) {
    let text = &source.text;
    let mut lexer = Lexer {
        text,
        notation,
        tab,
        position: 0,
        line_end: 0,
        at: At {
            line: source.first_line,
            column: 1,
        },
        offset: 0,
        tokens: Vec::new(),
        comments: Vec::new(),
        is_line_empty: true,
        follows_gap: false,
        follows_border: false,
        earlier: 0,
        arms_end: 0,
        searched: 0,
        reads_outline,
        defines_temporal: stated::defines_temporal(text),
        stated: Stated::default(),
        log,
    };
    let stretches = if notation.is_compiled {
        vec![Stretch::lines(0..text.len(), source.first_line)]
    } else {
        columns::stretches(source, tab, lexer.log)
    };
    for stretch in stretches {
        lexer.read(text, &stretch);
    }
    lexer.push(Kind::End, 0);
    let mut stated = lexer.stated;
    let mut tokens = stated::with_assertions(lexer.tokens, text, reads_outline, &mut stated);
    if notation.is_compiled {
        // A compiler sees one long line.
        for token in &mut tokens {
            token.starts_line = false;
            token.indent = 0;
        }
    } else {
        tokens = layout::tidied(tokens, text);
    }
    if let Some(end) = tokens.last_mut() {
        end.starts_line = true;
        end.indent = 0;
    }
    (tokens, stated)
}

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> Lexer<'a> {
    fn read(&mut self, whole: &'a str, stretch: &Stretch) {
        self.text = &whole[..stretch.bytes.end];
        (self.position, self.at, self.offset) = (stretch.bytes.start, stretch.at, stretch.offset);
        self.line_end = self.position + self.rest().find('\n').unwrap_or(self.rest().len());
        self.earlier = self.tokens.len();
        self.follows_border |= stretch.follows_border;
        self.follows_gap |= stretch.bytes.is_empty();
        while let Some(next) = self.rest().chars().next() {
            self.take(next);
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    /// The rest of the line, or as much of it as any decision needs.
    fn line(&self) -> &'a str {
        let end = self.line_end.min(self.position + LONGEST_TOKEN);
        &self.text[self.position..self.text.floor_char_boundary(end)]
    }

    fn advance(&mut self, length: usize) {
        let end = self.position + length;
        for character in self.text[self.position..end].chars() {
            self.at.column += 1;
            self.offset += if character == '\t' {
                self.tab - self.offset % self.tab
            } else {
                1
            };
            if character == '\n' {
                self.at = At {
                    line: self.at.line + 1,
                    column: 1,
                };
                self.offset = 0;
            }
        }
        self.position = end;
        if end > self.line_end {
            self.line_end = end + self.rest().find('\n').unwrap_or(self.rest().len());
        }
    }

    /// The last token, if it stands on this line.
    fn previous(&self) -> Option<&Token> {
        self.tokens[self.earlier..]
            .last()
            .filter(|last| last.at.line == self.at.line)
    }

    fn push(&mut self, kind: Kind, length: usize) {
        let bytes = self.position..self.position + length;
        let key = match kind {
            Kind::Word => fold(&self.text[bytes.clone()]),
            _ => String::new(),
        };
        let token = Token {
            kind,
            key,
            bytes,
            at: self.at,
            offset: self.offset,
            indent: self
                .previous()
                .map_or(self.offset, |previous| previous.indent),
            starts_line: self.previous().is_none(),
            follows_gap: std::mem::take(&mut self.follows_gap),
            follows_border: std::mem::take(&mut self.follows_border),
            label: None,
            comments: std::mem::take(&mut self.comments),
        };
        self.tokens.push(token);
        self.is_line_empty = false;
        self.advance(length);
    }

    /// Takes whatever starts with this character.
    fn take(&mut self, next: char) {
        let line = self.line();
        match next {
            '\n' => {
                self.follows_gap |= std::mem::replace(&mut self.is_line_empty, true);
                self.advance(1);
            }
            ' ' | '\t' => self.advance(1),
            '#' if line.starts_with("#define") && !self.notation.is_compiled => {
                self.push(Kind::Word, "#define".len())
            }
            '#' => self.line_comment(),
            '<' if line.starts_with("<-") && self.notation.syntax.assigns_by_arrow => {
                self.push(Kind::Sign(":="), 2)
            }
            '/' if line.starts_with("/*") => self.block_comment("/*", "*/"),
            '(' if line.starts_with("(*") && self.notation.syntax.has_starred_comments => {
                self.block_comment("(*", "*)")
            }
            '{' if (self.previous().is_none() || self.notation.syntax.has_begin_and_end)
                && signs::starts_formula(&self.rest()[1..]) =>
            {
                self.named_assertion()
            }
            '{' if self.notation.syntax.has_begin_and_end => self.block_comment("{", "}"),
            't' | 'T' if self.formula() => {}
            '/' if line.starts_with("//") => self.slashes(line),
            '-' if line.starts_with("--") && self.starts_remark(&line[2..], false) => {
                if line.starts_with("----") {
                    self.warn_of_code(line);
                }
                if line[2..]
                    .trim()
                    .strip_suffix(';')
                    .is_some_and(|word| self.names_variable(word))
                {
                    let text = "this is taken as a comment; to count down, leave out the space";
                    self.log.warn(Code::CodeInComment, self.at, text);
                }
                self.line_comment();
            }
            '"' | '“' | '”' | '„' | '«' => self.quoted(next, &['"', '”', '“', '»']),
            '\'' | '‘' | '’' if !self.text[..self.position].ends_with(is_word_char) => {
                self.quoted(next, &['\'', '’', '‘']);
            }
            _ if DASHES.contains(&next) || next == '-' && line[1..].starts_with(DASHES) => {
                self.dash(next, line)
            }
            _ if next.is_ascii_digit() => self.number(line),
            _ if is_word_char(next) => self.word(line),
            _ => match signs::sign(line) {
                Some((sign, length)) => self.push(Kind::Sign(sign), length),
                None => self.push(Kind::Other, next.len_utf8()),
            },
        }
    }

    fn quoted(&mut self, opening: char, closers: &[char]) {
        let mut contents = String::new();
        let mut characters = self.line().char_indices().skip(1);
        while let Some((index, character)) = characters.next() {
            let is_doubled = self.notation.syntax.has_begin_and_end
                && self.line()[index..].starts_with("''")
                && opening == '\'';
            if is_doubled {
                characters.next();
            } else if closers.contains(&character) {
                return self.push(Kind::Text(contents), index + character.len_utf8());
            }
            contents.push(match character {
                '\\' => match characters.next() {
                    Some((_, 'n')) => '\n',
                    Some((_, 't')) => '\t',
                    other => other.map_or('\\', |(_, escaped)| escaped),
                },
                _ => character,
            });
        }
        self.push(Kind::Other, opening.len_utf8());
    }

    fn number(&mut self, line: &str) {
        let digits = |text: &str| {
            text.len()
                - text
                    .trim_start_matches(|c: char| c.is_ascii_digit() || c == '_')
                    .len()
        };
        let mut length = digits(line);
        let fraction = line[length..].strip_prefix('.').map_or(0, digits);
        if fraction > 0 {
            length += 1 + fraction;
        }
        let plain = line[..length].replace('_', "");
        let kind = match (plain.parse(), plain.parse()) {
            (Ok(int), _) => Kind::Int(int),
            (_, Ok(real)) if fraction > 0 => Kind::Real(real),
            _ => {
                self.log.error(
                    Code::PastLimit,
                    self.at,
                    "this number is too large; an `int` has at most 18 digits",
                );
                Kind::Int(0)
            }
        };
        self.push(kind, length);
    }

    fn word(&mut self, line: &str) {
        let length = line.len() - line.trim_start_matches(is_word_char).len();
        self.push(Kind::Word, length);
        let is_co = self
            .tokens
            .last()
            .is_some_and(|last| last.is_word(&["co", "cobegin"]));
        if is_co && self.notation.syntax.slashes_part_arms && self.position >= self.searched {
            self.look_for_arms();
        }
    }

    /// After a `co`: if it has an `oc`, and no `||` between its arms, a `//` may stand there.
    fn look_for_arms(&mut self) {
        let rest = self.rest();
        let ahead = rest[..rest.floor_char_boundary(LONGEST_CO)].to_ascii_lowercase();
        self.searched = self.position + ahead.len() / 2;
        let is_closer = |&(at, found): &(usize, &str)| {
            !ahead[..at].ends_with(is_word_char)
                && !ahead[at + found.len()..].starts_with(is_word_char)
        };
        let closers = ahead
            .match_indices("oc")
            .chain(ahead.match_indices("coend"));
        let Some((end, _)) = closers.filter(is_closer).min() else {
            return;
        };
        let is_between_arms = |(at, _)| {
            let before: &str = &ahead[..at];
            let line = before.rsplit('\n').next().unwrap_or_default();
            line.matches('(').count() <= line.matches(')').count()
        };
        self.searched = self.position + end;
        if !ahead[..end].match_indices("||").any(is_between_arms) {
            self.arms_end = self.position + end;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tokens with spaces between them, and each comment in braces.
    fn lexed(text: &str) -> String {
        let source = Source::new(text, 1);
        let mut parts = Vec::new();
        for token in tokens(&source, &Notation::PLAIN, &mut Log::default()) {
            parts.extend(
                token
                    .comments
                    .iter()
                    .map(|comment| format!("{{{}}}", comment.text)),
            );
            parts.push(match token.kind {
                Kind::Sign(sign) => sign.to_owned(),
                Kind::Text(text) => format!("{text:?}"),
                _ => text[token.bytes].to_owned(),
            });
        }
        parts.join(" ").trim_end().to_owned()
    }

    #[test]
    fn a_dash_is_a_minus_a_decrement_or_a_comment() {
        assert_eq!(
            lexed("a = 3 – b; n–; m --\n--k;"),
            "a = 3 - b ; n -- ; m -- -- k ;"
        );
        assert_eq!(
            lexed("P(s) -- waits\n– uses it\nV(s); — done"),
            "P ( s ) {waits} {uses it} V ( s ) ; {done}"
        );
    }

    #[test]
    fn slashes_separate_arms_only_where_nothing_else_does() {
        assert_eq!(
            lexed("co a = 1 // b = 2 oc // c = 3"),
            "co a = 1 // b = 2 oc {c = 3}"
        );
        assert_eq!(
            lexed("co a = 1 // the first\n//\nb = 2 oc"),
            "co a = 1 {the first} // b = 2 oc"
        );
        assert_eq!(
            lexed("co a = 1 // b = 2\n|| c = 3 oc"),
            "co a = 1 {b = 2} || c = 3 oc"
        );
    }

    #[test]
    fn columns_are_read_one_after_the_other() {
        assert_eq!(
            lexed("int x;\nP1:      P2:\nx = 1;   x = 2;\n         f();\n"),
            "int x ; P1 : x = 1 ; P2 : x = 2 ; f ( ) ;"
        );
        assert_eq!(
            lexed("| A | B |\n|---|---|\n| f() | g() |"),
            "A f ( ) B g ( )"
        );
        assert_eq!(
            lexed("// A\t// B\nwait(s);\tf();\n\tg();"),
            "{A} wait ( s ) ; {B} f ( ) ; g ( ) ;"
        );
        assert_eq!(lexed("int   x = 0;\nbool  y;"), "int x = 0 ; bool y ;");
        assert_eq!(
            lexed("f();     // one\ng();     // two"),
            "f ( ) ; {one} g ( ) ; {two}"
        );
    }

    #[test]
    fn labels_go_and_hyphens_join_declared_names() {
        assert_eq!(lexed("p1: a\np2: b\n(3) c\n4. d"), "a b c d");
        assert_eq!(
            lexed("sem not-full; P(not-full); x = a-b"),
            "sem not-full ; P ( not-full ) ; x = a - b"
        );
    }

    #[test]
    fn quotes_and_numbers_are_read_as_typed() {
        assert_eq!(
            lexed("“a” 'b c' it's 1to 0...9 1.5 ≠"),
            "\"a\" \"b c\" it ' s 1 to 0 ... 9 1.5 !="
        );
    }
}
