//! The top of a listing: declarations, functions, and loose statements that heads part into
//! processes.
//!
//! `main` and a `cobegin` round definitions add nothing, so what they hold is read as if it stood
//! at the top. `functions` reads a function's header, and `loose` keeps the statements under a
//! head.

mod functions;
mod loose;

use std::collections::BTreeSet;

use super::heads::{Caption, caption, names_role};
use super::types::{self, Kinds};
use super::{calls, monitors};
use crate::syntax::ast::{Block, Name, Stmt, StmtKind};
use crate::syntax::frame;
use crate::syntax::lex::{Comment, Kind, Token};
use crate::syntax::parse::extras::borrowed::objects::lock_type;
use crate::syntax::parse::{Context, Parser, body, declare, header};
use crate::text::sections::section_in;
use crate::text::vocabulary;
pub use loose::is_setup;
use loose::{Loose, Trust};

/// What is open round the statements that are being read.
#[derive(Clone, Copy, PartialEq)]
enum Wrapper {
    /// `main() {` or a `begin` at the top, which hold no process but in a `cobegin`.
    Main,
    /// `cobegin`, with a brace or without.
    Definitions { has_brace: bool },
}

#[derive(Default)]
struct Outline {
    block: Block,
    kinds: Kinds,
    /// The process that the next loose statement would belong to.
    current: Option<Loose>,
    /// The last comment that may name one, while only declarations have followed it.
    pending: Option<Name>,
    wrappers: Vec<Wrapper>,
    /// Where the items start of a monitor that has no braces.
    monitor: Option<(Stmt, usize)>,
    /// The lines that are no part of the program.
    stray: BTreeSet<u32>,
    /// Whether some comment says `Thread`, so that no other starts a process.
    has_threads: bool,
    unnamed: usize,
}

pub fn read(parser: &mut Parser<'_>) -> (Block, Kinds) {
    let mut comments = parser
        .cursor
        .tokens
        .iter()
        .flat_map(|token| &token.comments);
    let says_thread = |comment: &Comment| {
        comment.is_alone
            && comment.text.to_lowercase().starts_with("thread")
            && matches!(caption(&comment.text), Caption::Thread(_))
    };
    let mut outline = Outline {
        has_threads: comments.any(says_thread),
        ..Outline::default()
    };
    loop {
        outline.take_comments(parser);
        if parser.cursor.is_at_end() {
            break;
        }
        let start = parser.cursor.position();
        outline.take_item(parser);
        if parser.cursor.position() == start {
            parser.cursor.skip(1);
        }
    }
    outline.close(parser);
    outline.close_monitor(outline.block.len());

    frame::warn_of_stray(&outline.stray, parser.log);
    loose::share_declarations(&mut outline.block);
    (outline.block, outline.kinds)
}

/// Whether a declaration starts here, whatever stands round it.
fn starts_declaration(parser: &Parser<'_>) -> bool {
    let key = &parser.cursor.peek().key;
    let is_type = declare::known_type(key).or(lock_type(key)).is_some();
    is_type && parser.cursor.has_word(1) && parser.cursor.has_sign(2, &[";", "=", ":=", ",", "["])
}

/// Whether a loop starts here that seems to be endless.
fn starts_round(parser: &Parser<'_>) -> bool {
    let cursor = &parser.cursor;
    let is_true = |token: &Token| token.key == "true" || token.kind == Kind::Int(1);
    cursor.peek().is_word(&["do", "loop"])
        || cursor.peek().key == "while" && cursor.upcoming().iter().take(3).any(is_true)
}

/// Notes the arrays of a declaration, which show who `all other processes` are.
fn note_arrays(parser: &mut Parser<'_>, stmt: &Stmt) {
    if let StmtKind::Declare(decls) = &stmt.kind {
        let arrays = decls
            .iter()
            .filter_map(|decl| Some((decl.name.key.clone(), decl.dimensions.first()?.clone())));
        parser.declared.arrays.extend(arrays);
    }
}

impl Outline {
    fn open(&mut self, parser: &mut Parser<'_>, loose: Loose) {
        self.close(parser);
        self.pending = None;
        self.current = Some(loose);
    }

    fn close(&mut self, parser: &mut Parser<'_>) {
        if let Some(loose) = self.current.take() {
            loose.finish(parser, &mut self.block, &mut self.unnamed);
        }
    }

    fn close_monitor(&mut self, end: usize) {
        if let Some((mut stmt, first)) = self.monitor.take() {
            if let StmtKind::Monitor(monitor) = &mut stmt.kind {
                monitor.body.extend(self.block.drain(first..end));
            }
            self.block.insert(first, stmt);
        }
    }

    /// Makes a head of each comment here that is one, and a statement of each other.
    fn take_comments(&mut self, parser: &mut Parser<'_>) {
        let token = parser.cursor.peek();
        if token.follows_border && parser.cursor.position() > 0 {
            self.close(parser);
        }
        let mut above = parser.cursor.previous().at.line;
        while let [comment, ..] = parser.new_comments() {
            let follows_gap = comment.at.line > above + 1;
            above = comment.at.line;
            let is_outer = comment.is_alone
                && comment.offset <= token.indent
                && self.wrappers.last() != Some(&Wrapper::Main);
            if is_outer && self.take_caption(parser, comment, follows_gap) {
                parser.skip_comment();
            } else if let Some(loose) = &mut self.current {
                let context = parser.code_context();
                parser.with(context, |parser| {
                    body::take_comment(parser, &mut loose.body)
                });
            } else {
                parser.skip_comment();
            }
        }
    }

    /// Tells whether the comment is a caption.
    fn take_caption(
        &mut self,
        parser: &mut Parser<'_>,
        comment: &Comment,
        follows_gap: bool,
    ) -> bool {
        let named = |name: &str| Name::new(name, comment.at);

        let is_like_first = self
            .current
            .as_ref()
            .is_none_or(|loose| loose.trust == Trust::Comment);
        // After `## Alice`, `## Bob` needs no blank line.
        let head = self.current.as_ref().and_then(|loose| loose.name.as_ref());
        let is_like_word = head.is_some_and(|name| matches!(caption(&name.text), Caption::Word(_)));
        match (caption(&comment.text), &mut self.current) {
            (Caption::Thread(name), _) => {
                self.open(
                    parser,
                    Loose::new(name.as_deref().map(named), comment.at, Trust::Head),
                );
            }
            (Caption::Role(name) | Caption::Word(name), Some(loose))
                if loose.name.is_none()
                    && loose.body.is_empty()
                    && comment.at.line == loose.at.line + 1 =>
            {
                loose.name = Some(named(&name))
            }
            _ if self.has_threads => return false,
            (Caption::Role(name), _) => self.open(
                parser,
                Loose::new(Some(named(&name)), comment.at, Trust::Comment),
            ),
            (Caption::Word(name), Some(_))
                if (follows_gap || is_like_word)
                    && is_like_first
                    && !name.starts_with(char::is_lowercase) =>
            {
                self.open(
                    parser,
                    Loose::new(Some(named(&name)), comment.at, Trust::Comment),
                );
            }
            (Caption::Title(name), _) | (Caption::Word(name), None) => {
                self.close(parser);
                self.pending = Some(named(&name));
            }
            (Caption::Declarations, current)
                if follows_gap
                    && current
                        .as_ref()
                        .is_none_or(|loose| loose.trust != Trust::Head)
                    && parser.new_comments().len() == 1
                    && loose::starts_setup(parser) =>
            {
                self.close(parser)
            }
            (said, Some(loose))
                if follows_gap
                    && (matches!(said, Caption::Word(_)) && loose.trust == Trust::None
                        || starts_round(parser) && calls::waits(&loose.body)) =>
            {
                loose.doubtful.get_or_insert(comment.at);
                return false;
            }
            // It stands where the comments that head the other processes do.
            (said, Some(loose))
                if comment.offset == 0
                    && loose.name.is_some()
                    && !loose.body.is_empty()
                    && match &said {
                        Caption::Word(name) => name.starts_with(char::is_uppercase),
                        _ => follows_gap && names_role(&comment.text),
                    } =>
            {
                loose.doubtful.get_or_insert(comment.at);
                return false;
            }
            _ => return false,
        }
        true
    }

    fn take_item(&mut self, parser: &mut Parser<'_>) {
        if parser.cursor.eat(";") || self.take_wrapper(parser) {
            return;
        }
        let has_loose = self
            .current
            .as_ref()
            .is_some_and(|loose| loose.trust != Trust::Comment || !loose.body.is_empty());
        if !has_loose && self.skip_words(parser) {
            return;
        }
        let item = match types::definition(parser, &mut self.kinds) {
            Ok(None) => functions::function(parser, has_loose, &mut self.unnamed, &mut self.kinds),
            found => found,
        };
        match item {
            Ok(Some(stmt)) => return self.add_unit(parser, stmt),
            Ok(None) => {}
            Err(error) => {
                parser.report(error);
                return body::skip_broken(parser, &mut self.block);
            }
        }
        if let Some(monitor) = monitors::open_head(parser) {
            self.close(parser);
            self.monitor = Some((monitor, self.block.len()));
        } else if header::starts_any_unit(parser) && !(has_loose && self.take_label(parser)) {
            let mut units = Vec::new();
            body::statement_into(parser, &mut units);
            units
                .into_iter()
                .for_each(|stmt| self.add_unit(parser, stmt));
        } else if body::is_at_closer(parser) {
            let error = body::stray(parser);
            if parser.log.errors.is_empty() {
                parser.report(error);
            }
        } else if !self.take_label(parser) {
            self.take_statement(parser);
        }
    }

    fn add_unit(&mut self, parser: &mut Parser<'_>, stmt: Stmt) {
        if !matches!(stmt.kind, StmtKind::Declare(_)) {
            self.close(parser);
            self.pending = None;
        }
        if stmt.blocks().into_iter().flatten().any(calls::is_endless) {
            self.close_monitor(self.block.len());
        }
        self.block.push(stmt);
    }

    /// Takes what opens or closes a wrapper, if that stands here.
    fn take_wrapper(&mut self, parser: &mut Parser<'_>) -> bool {
        let (start, token) = (parser.cursor.position(), parser.cursor.peek());
        let is_closer = match self.wrappers.last() {
            Some(Wrapper::Main) => token.is("}") || token.key == "end",
            Some(Wrapper::Definitions { has_brace }) => {
                *has_brace && token.is("}") || token.is_word(&["coend", "parend"])
            }
            None => false,
        };
        if is_closer {
            self.close(parser);
            self.wrappers.pop();
            parser.cursor.skip(1);
            _ = parser.cursor.eat(".")
                || token.is("}") && parser.cursor.eat_word(&["coend", "parend"]);
            return true;
        }
        let wrapper = if parser.cursor.eat_word(&["cobegin", "parbegin"]) {
            parser.cursor.eat_any(&[":", ";"]);
            let has_brace = parser.cursor.eat("{");
            let defines = functions::starts_function(parser, true)
                || header::starts_any_unit(parser)
                || loose::label_here(parser).is_some()
                || starts_round(parser)
                    && !parser
                        .cursor
                        .upcoming()
                        .iter()
                        .any(|token| token.starts_line && token.is("||"));
            defines.then_some(Wrapper::Definitions { has_brace })
        } else {
            let is_main = self.current.is_none()
                && self.monitor.is_none()
                && parser.cursor.eat_word(&["begin"])
                || functions::skip_main(parser);
            is_main.then_some(Wrapper::Main)
        };
        let Some(wrapper) = wrapper else {
            parser.cursor.go_back(start);
            return false;
        };
        self.close(parser);
        self.close_monitor(self.block.len());
        self.wrappers.push(wrapper);
        true
    }

    /// Leaves out a line of the exercise's words, if one starts here.
    fn skip_words(&mut self, parser: &mut Parser<'_>) -> bool {
        let line = parser.cursor.rest_of_line();
        let first = &line[0];
        let is_call = |pair: &[Token]| {
            pair[1].is("(")
                && pair[0].bytes.end == pair[1].bytes.start
                && calls::verb(&Name::new(&pair[0].key, pair[0].at)).is_some()
        };
        let is_code = line.windows(2).any(is_call)
            || first.key == "#define"
            || line.iter().any(|token| token.is(":="))
            || vocabulary::DECLARING.has(&first.key)
            || vocabulary::CONTROLLING.has(&first.key)
            || line
                .iter()
                .take(4)
                .any(|token| token.is_any(&["=", ":=", "{", ";"]))
                && !line.iter().take(3).any(|token| token.kind == Kind::Other)
            || section_in(&Vec::from_iter(line.iter().map(|token| token.key.as_str())).join(" "))
                .is_some()
            || header::starts_any_unit(parser) && !frame::is_sentence(line)
            || first.is_any(&["{", "}", "<", "[", "*", "++", "--", "..."])
                && !parser.cursor.has_sign(1, &["/"]);
        let goes_on = self.stray.contains(&first.at.line.saturating_sub(1))
            && !line.iter().any(|token| token.is_any(&["(", "="]))
            && loose::label_here(parser).is_none();
        let is_title = vocabulary::TITLES.has(&first.key)
            && matches!(parser.cursor.ahead(1).kind, Kind::Int(_) | Kind::Real(_));
        let is_words = first.kind != Kind::Word
            || is_title
            || frame::is_sentence(line)
            || parser.cursor.has_sign(1, &[")", "=>"])
            || parser.cursor.arrow_at(1).is_some() && !parser.cursor.is_attached(1)
            || goes_on;
        if !first.starts_line || is_code || !is_words || !self.wrappers.is_empty() {
            return false;
        }
        self.stray.insert(first.at.line);
        parser.cursor.skip(line.len());
        true
    }

    /// Takes `P1:` or a bare `p`, if that heads a process here.
    fn take_label(&mut self, parser: &mut Parser<'_>) -> bool {
        let token = parser.cursor.peek();
        let Some((said, length)) =
            loose::label_here(parser).filter(|_| self.wrappers.last() != Some(&Wrapper::Main))
        else {
            return false;
        };
        let named = |name: &str| Name::new(name, token.at);
        let is_first = self
            .current
            .as_ref()
            .is_none_or(|loose| loose.body.is_empty());
        let is_sure = parser.cursor.ahead(length - 1).is(":") || token.follows_border;
        match said {
            Caption::Thread(name) => self.open(
                parser,
                Loose::new(name.as_deref().map(named), token.at, Trust::Head),
            ),
            Caption::Role(name) => self.open(
                parser,
                Loose::new(Some(named(&name)), token.at, Trust::Head),
            ),
            Caption::Word(name) | Caption::Title(name)
                if is_sure
                    && (is_first
                        || !name.ends_with(char::is_numeric)
                        || self
                            .current
                            .as_ref()
                            .is_some_and(|loose| loose.is_sibling_of(&name)))
                    || is_first && parser.cursor.ahead(length).key == "loop" =>
            {
                self.open(
                    parser,
                    Loose::new(Some(named(&name)), token.at, Trust::Head),
                );
            }
            Caption::Declarations if is_sure => self.close(parser),
            // It names a part of a process, as `entry:` does.
            Caption::Other
                if is_sure && !token.follows_border && parser.cursor.ahead(length).starts_line => {}
            _ => return false,
        }
        parser.cursor.skip(length);
        true
    }

    fn take_statement(&mut self, parser: &mut Parser<'_>) {
        let token = parser.cursor.peek();
        let in_main = self.wrappers.last() == Some(&Wrapper::Main);
        let letter = token
            .label
            .as_ref()
            .and_then(|label| label.chars().next())
            .filter(char::is_ascii_alphabetic);
        if self
            .current
            .as_ref()
            .is_some_and(|loose| loose.is_past(letter))
        {
            self.close(parser);
        }
        let has_head = vocabulary::CONTROLLING.has(&token.key)
            || token.follows_border && !loose::starts_setup(parser)
            || letter.is_some();
        let in_code =
            (self.current.is_some() || has_head && !in_main) && !starts_declaration(parser);
        let is_whole_loop = in_code && loose::skip_bare_loop(parser);
        let mut found = Vec::new();
        if !is_whole_loop {
            let word = token.key.clone();
            let context = Context {
                in_code,
                ..Context::default()
            };
            parser.with(context, |parser| body::statement_into(parser, &mut found));
            for stmt in &found {
                self.kinds.note_instances(&word, stmt);
                note_arrays(parser, stmt);
            }
        }
        let is_setup = !is_whole_loop
            && found.iter().all(loose::is_setup)
            && letter.is_none()
            && !(token.follows_border && Self::is_column(parser, token));
        let is_shared = !is_whole_loop && found.iter().all(loose::is_shared);
        if self.current.is_none() && (in_main || is_setup || self.monitor.is_some()) || is_shared {
            found.retain(|stmt| !(in_main && matches!(stmt.kind, StmtKind::Return(_))));
            return self.block.extend(found);
        }
        let loose = self
            .current
            .get_or_insert_with(|| match self.pending.take() {
                Some(name) => Loose::new(Some(name.clone()), name.at, Trust::Comment),
                None => Loose::new(
                    None,
                    token.at,
                    if token.follows_border {
                        Trust::Head
                    } else {
                        Trust::None
                    },
                ),
            });
        let ends = found.iter().any(calls::is_endless);
        loose.add(parser, token, found, is_whole_loop);
        if ends && !loose.is_in_loop() {
            self.close(parser);
        }
    }

    /// Whether a token after a border starts a column, and not what stands below the table.
    fn is_column(parser: &Parser<'_>, first: &Token) -> bool {
        let borders = parser
            .cursor
            .tokens
            .iter()
            .filter(|token| token.follows_border);
        borders
            .filter(|token| token.at.line == first.at.line)
            .count()
            > 1
    }
}
