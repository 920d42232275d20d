//! A listing's tokens and tree, and the way back from them to its text.

use std::sync::Arc;

use cobegin_claims::Claim;

use crate::dialects::Dialect;
use crate::message::{At, Code, Log, Slip, Span};
use crate::options::Options;
use crate::syntax::lex::stated::Stated;
use crate::syntax::lex::{self, Token};
use crate::syntax::{ast, frame, parse};
use crate::text::Source;
use crate::text::foreign::language;

/// What the text alone decides, once its dialect is known.
pub(crate) struct Parsed {
    pub file: String,
    pub source: Source,
    pub dialect: &'static Dialect,
    /// In the order of the text.
    pub tokens: Vec<Token>,
    /// Without the statements that have an error.
    pub tree: ast::Block,
    pub labels: ast::Labels,
    pub stated: Stated,
    pub reads_outline: bool,
    pub log: Log,
}

impl Parsed {
    pub(super) fn new(
        file: &str,
        source: &Source,
        dialect: &'static Dialect,
        reads_outline: bool,
    ) -> Parsed {
        let mut parsed = Parsed {
            file: file.to_owned(),
            source: source.clone(),
            dialect,
            tokens: Vec::new(),
            tree: Vec::new(),
            labels: ast::Labels::new(),
            stated: Stated::default(),
            reads_outline,
            log: Log::default(),
        };
        let mut said = Log::default();
        for line in &source.lost_fences {
            let text =
                format!("the fence at line {line} is no program by itself, and is not checked");
            said.warn(Code::NotRead, At::line(source.first_line), text);
        }
        if let Some(text) = frame::without_numbers(source, &mut said) {
            parsed.source.text = text;
        }
        if let Some(slip) = other_language(&parsed.source).filter(|_| !dialect.notation.is_compiled)
        {
            parsed.log.errors.push(slip);
            return parsed;
        }
        let usual = dialect.notation.syntax.tab;
        let mut reading = parsed.read(usual);
        if let Some(line) = mixes_tabs(&parsed.source) {
            let unusual = if usual == 4 { 8 } else { 4 };
            let other = parsed.read(unusual);
            if format!("{:?}", other.tree) != format!("{:?}", reading.tree) {
                let is_better = other.log.errors.len() < reading.log.errors.len();
                let text = format!(
                    "some lines are indented with tabs and some with spaces, and a tab's width \
                     decides what belongs where; it is taken as {} spaces, so use only one kind",
                    if is_better { unusual } else { usual }
                );
                said.warn(Code::DecidedByLayout, At::line(line), text);
                if is_better {
                    reading = other;
                }
            }
        }
        parsed = reading;
        // Columns have been read one after the other.
        parsed.tokens.sort_by_key(|token| token.at);
        parsed.log.append(said);
        parsed
    }

    /// Reads it with tabs of this width, and without the lines round it that are no code.
    fn read(&self, tab: u32) -> Parsed {
        let Dialect {
            notation, grammar, ..
        } = self.dialect;
        let mut of_tokens = Log::default();
        let (mut tokens, stated) = lex::tokens_with_tab(
            &self.source,
            notation,
            tab,
            self.reads_outline,
            &mut of_tokens,
        );
        let parse = |tokens: &[Token]| {
            let mut log = of_tokens.clone();
            (
                parse::parse(&self.source.text, tokens, notation, grammar, &mut log),
                log,
            )
        };
        let (mut tree, mut log) = parse(&tokens);
        let stray = frame::stray_lines(&tokens, &log);
        if !stray.is_empty() && !notation.is_compiled && notation.syntax.has_frame {
            tokens.retain(|token| token.kind == lex::Kind::End || !stray.contains(&token.at.line));
            (tree, log) = parse(&tokens);
            frame::warn_of_stray(&stray, &mut log);
        }
        let (tree, labels) = tree;
        Parsed {
            file: self.file.clone(),
            source: self.source.clone(),
            tokens,
            tree,
            labels,
            stated,
            log,
            ..*self
        }
    }

    /// Each `temporal` that it has, as a claim.
    pub(super) fn formulas(&self) -> impl Iterator<Item = Result<Claim, cobegin_claims::Slip>> {
        let above = "\n".repeat(self.source.first_line.saturating_sub(1) as usize);
        let whole: Arc<str> = if self.stated.formulas.is_empty() {
            "".into()
        } else {
            format!("{above}{}", self.source.text).into()
        };
        self.stated.formulas.iter().map(move |bytes| {
            Claim::read_stated(cobegin_claims::Source {
                file: Some(self.file.as_str().into()),
                whole: whole.clone(),
                bytes: above.len() + bytes.start..above.len() + bytes.end,
            })
        })
    }

    /// The word or sign that starts at a position.
    pub(super) fn written_at(&self, at: At) -> Option<&str> {
        let index = self
            .tokens
            .binary_search_by_key(&at, |token| token.at)
            .ok()?;
        Some(&self.source.text[self.tokens[index].bytes.clone()])
    }

    /// The span of the token at a position, or else of the rest of its line, with its text.
    pub(super) fn locate<'t>(&'t self, at: At, lines: &[&'t str]) -> Option<(Span, &'t str)> {
        let index = at.line.checked_sub(self.source.first_line)?;
        let line = lines.get(index as usize).copied().unwrap_or_default();
        let indent = line
            .chars()
            .take_while(|letter| letter.is_whitespace())
            .count();
        let (start, written) = match (at.column, self.written_at(at)) {
            (0, _) => (
                At {
                    column: indent as u32 + 1,
                    ..at
                },
                line.trim(),
            ),
            (_, Some(token)) => (at, token),
            (column, None) => {
                let first = line.char_indices().nth(column as usize - 1);
                (
                    at,
                    first.map_or("", |(offset, _)| line[offset..].trim_end()),
                )
            }
        };
        Some((self.source.span(start, written), written))
    }

    /// Whether an error is about a name that is not known, and that stands on no broken line. What
    /// such a line was to declare or set would be reported again at each use.
    pub(super) fn is_own_slip(&self, slip: &Slip) -> bool {
        let is_broken = |line: u32| self.log.errors.iter().any(|error| error.at.line == line);
        let name = self.written_at(slip.at).unwrap_or_default();
        let mut lines = (self.source.first_line..).zip(self.source.text.lines());
        matches!(slip.code, Code::MisspeltName | Code::UnknownProcess)
            && !lines.any(|(number, line)| is_broken(number) && line.contains(name))
    }

    /// The dialect that its text shows, if `--dialect` has named another.
    pub(crate) fn overruled(&self, options: &Options) -> Option<&'static Dialect> {
        let shown = options
            .dialect
            .map(|_| Dialect::of(&self.file, &self.source));
        shown.filter(|&shown| !std::ptr::eq(shown, self.dialect))
    }

    /// What schedules know the listing by: the FNV-1a hash of its tokens.
    pub(super) fn fingerprint(&self) -> u64 {
        let mut fingerprint: u64 = 0xcbf2_9ce4_8422_2325;
        for token in &self.tokens {
            for byte in format!("{:?}{} ", token.kind, token.key).bytes() {
                fingerprint = (fingerprint ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
            }
        }
        fingerprint
    }
}

/// The first line that is indented with a tab, if another is indented with spaces.
fn mixes_tabs(source: &Source) -> Option<u32> {
    let indented = |start: char| {
        source.text.lines().position(|line| {
            line[..line.len() - line.trim_start().len()].contains(start) && !line.trim().is_empty()
        })
    };
    indented(' ')?;
    Some(source.first_line + indented('\t')? as u32)
}

fn other_language(source: &Source) -> Option<Slip> {
    let (language, index) = language(&source.text)?;
    let text = format!(
        "this is {}, which this command does not read; {}",
        language.name, language.advice
    );
    let at = At::line(source.first_line + index as u32);
    Some(Slip::new(Code::OtherLanguage, at, text))
}
