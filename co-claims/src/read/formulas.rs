//! Formulas, in words and in SPIN's signs, and the questions on final values and output.

use super::tokens::{Cursor, Kind};
use crate::claim::Phrase;
use crate::code::{Expr, ExprKind, Operator, Place};
use crate::pattern::Pattern;
use crate::source::Slip;
use crate::temporal::{Formula, Letter, Part, Shape};

/// The most temporal operators of a formula. Each makes at most four duties of its automaton.
const MOST_OPERATORS: usize = 24;

const NOT: &[&str] = &["not", "!", "¬"];
const ALWAYS: &[&str] = &["always", "[ ]", "□", "◻", "☐"];
const EVENTUALLY: &[&str] = &["eventually", "<>", "◇", "◊", "⋄", "♢"];
const UNTIL: &[&str] = &["until", "U"];
const UNLESS: &[&str] = &["weak until", "unless", "W"];
const LEADS_TO: &[&str] = &["leads to", "leads_to", "~>"];

type Joiner = fn(usize, usize) -> Shape;

/// The operators between two formulas. Those that bind least come first.
const LEVELS: [&[(&[&str], Joiner)]; 5] = [
    &[(LEADS_TO, Shape::LeadsTo)],
    &[
        (&["->", "implies", "=>", "→", "⇒"], Shape::Implies),
        (&["<->", "<=>", "↔", "⇔"], Shape::Equivalent),
    ],
    &[(&["or", "||", "∨", "\\/"], Shape::Or)],
    &[(&["and", "&&", "∧", "/\\"], Shape::And)],
    &[(UNTIL, Shape::Until), (UNLESS, Shape::Unless)],
];
const OR: usize = 2;
const AND: usize = 3;

/// What has been read. An expression becomes an atom only when it must, so that `i < n and a[i]`
/// is worked out from the left as it is in a program.
enum Read {
    Expr(Expr),
    Part(usize),
}

struct Reader<'c, 'a> {
    cursor: &'c mut Cursor<'a>,
    formula: Formula,
    operators: usize,
    /// The tokens of the last `always` or `eventually`, if its operand is a bare expression.
    prefixed: Option<[usize; 2]>,
}

impl Cursor<'_> {
    fn sees_any(&self, all: &[&str]) -> bool {
        all.iter().any(|words| self.sees(words))
    }

    fn eat_any(&mut self, all: &[&str]) -> bool {
        all.iter().any(|words| self.eat(words))
    }

    /// Whether the text is meant as a formula or a question, and as no other claim. It moves
    /// the cursor on.
    pub fn is_question(&mut self) -> bool {
        let is_watcher = self.starts_watcher() && !self.sees("on")
            || self.sees_any(&["on start", "on end", "on arrive"]);
        if is_watcher || self.sees("at") && self.text(1) != "(" {
            return false;
        }
        let mut is_so = self.asks_of_output()
            || self.sees_any(&[
                "at",
                "in (",
                "finally",
                "possible finally",
                "G (",
                "F (",
                "X (",
                "never (",
            ]);
        while self.kind(0) != Kind::End {
            let all = [
                ALWAYS,
                EVENTUALLY,
                UNTIL,
                UNLESS,
                LEADS_TO,
                &["->", "<->", "@"],
            ];
            is_so |= all.iter().any(|operator| self.sees_any(operator));
            self.position += 1;
        }
        is_so
    }

    fn asks_of_output(&self) -> bool {
        self.sees("output matches") || self.sees("possible output")
    }

    /// A formula, or a question on the final values or the output.
    pub fn question(&mut self) -> Result<Phrase, Slip> {
        self.in_formula = true;
        if self.asks_of_output() {
            return self.output();
        }
        let phrase = if self.eat("finally") {
            Phrase::Finally
        } else if self.eat("possible finally") {
            Phrase::PossibleEnd
        } else {
            return Ok(Phrase::Temporal(self.formula()?));
        };
        let slip =
            self.slip("`finally` speaks of one state; write an expression, such as `x == 2`");
        match self.formula()? {
            formula if formula.is_timeless() => Ok(phrase(formula)),
            _ => Err(slip),
        }
    }

    fn output(&mut self) -> Result<Phrase, Slip> {
        let is_pattern = self.sees("output");
        self.position += 2;
        if self.kind(0) != Kind::Quoted {
            let example = "possible output \"abba\"` or `output matches \"(ab)*\"";
            return Err(self.expected("a text in quotes", example));
        }
        let quoted = self.take();
        let text = quoted.text.replace(['\n', '\r'], "");
        if !is_pattern {
            return Ok(Phrase::PossibleOutput(text.replace("\\n", "")));
        }
        let pattern = Pattern::read(&text).map_err(|text| self.source.slip(&quoted.bytes, text));
        pattern.map(Phrase::Output)
    }

    fn formula(&mut self) -> Result<Formula, Slip> {
        let mut reader = Reader {
            cursor: self,
            formula: Formula::default(),
            operators: 0,
            prefixed: None,
        };
        let whole = reader.binary(0)?;
        reader.part(whole)?;
        Ok(reader.formula)
    }

    /// `at(P[1], cs)`, `at(cs)`, `P[1]@cs` or `in(A)`, if one stands here.
    pub fn whereabouts(&mut self) -> Result<Option<ExprKind>, Slip> {
        const EXAMPLE: &str = "at(P[1], cs)` or `at(cs)";
        if self.eat("in (") {
            let action = self.action()?;
            if let Some(param) = action.params.first() {
                let text = "`in` counts all who are in the action; leave the arguments out";
                return Err(self.source.slip(&param.bytes, text));
            }
            self.expect(")", "in(Eat)")?;
            return Ok(Some(ExprKind::In(action)));
        } else if self.eat("at (") {
            let process = if self.text(1) == ")" {
                None
            } else {
                Some(self.process()?)
            };
            if process.is_some() {
                self.expect(",", EXAMPLE)?;
            }
            if !matches!(self.kind(0), Kind::Word | Kind::Number) {
                return Err(self.expected("a label", EXAMPLE));
            }
            let label = self.take();
            self.expect(")", EXAMPLE)?;
            return Ok(Some(ExprKind::At(process, label)));
        }
        let mut depth = 0;
        let after = (1..).find(|&ahead| {
            let was_inside = depth > 0;
            depth += i32::from(self.text(ahead) == "[") - i32::from(self.text(ahead) == "]");
            !was_inside && depth <= 0 || self.kind(ahead) == Kind::End
        });
        if after.is_some_and(|after| self.text(after) == "@") {
            let process = self.process()?;
            self.eat("@");
            return Ok(Some(ExprKind::At(
                Some(process),
                self.word("a label", "P[1]@cs")?,
            )));
        }
        Ok(None)
    }

    fn process(&mut self) -> Result<Place, Slip> {
        match self.kind(0) {
            Kind::Word => self.place(),
            Kind::Quoted => Ok(Place {
                name: self.take(),
                indices: Vec::new(),
            }),
            _ => Err(self.expected("a process", "at(P[1], cs)")),
        }
    }

    /// Whether the `(` or the `!` here starts a number, as in `(a + b) == 1`.
    fn starts_comparison(&mut self) -> bool {
        let start = self.position;
        let is_so = self.nested(Self::operand).is_ok() && self.sees_value_operator();
        self.position = start;
        is_so
    }
}

impl Reader<'_, '_> {
    fn part(&mut self, read: Read) -> Result<usize, Slip> {
        let expr = match read {
            Read::Part(part) => return Ok(part),
            Read::Expr(expr) => expr,
        };
        let (atoms, text) = (&mut self.formula.atoms, expr.text.clone());
        let known = atoms.iter().position(|atom| atom.text == text);
        let shape = Shape::Atom(known.unwrap_or(atoms.len()));
        atoms.extend(known.is_none().then_some(expr));
        if atoms.len() > Letter::BITS as usize {
            let most = Letter::BITS;
            return Err(self.cursor.slip(format!(
                "a formula can have at most {most} expressions; split it into several claims"
            )));
        }
        self.formula.parts.push(Part { shape, text });
        Ok(self.formula.parts.len() - 1)
    }

    /// The conclusion of `i < n -> a[i] == 0`, which is not worked out where it does not matter.
    fn guarded(&mut self, premise: Expr, conclusion: Expr) -> Result<usize, Slip> {
        let own = conclusion.text.clone();
        let text = format!("({}) and ({own})", premise.text);
        let kind = ExprKind::Binary(Operator::And, Box::new([premise, conclusion]));
        let part = self.part(Read::Expr(Expr { kind, text }))?;
        self.formula.parts[part].text = own;
        Ok(part)
    }

    /// The part that has been read since this position.
    fn made(&mut self, start: usize, shape: Shape) -> Read {
        let text = self.cursor.since(start);
        self.formula.parts.push(Part { shape, text });
        Read::Part(self.formula.parts.len() - 1)
    }

    fn count_operator(&mut self) -> Result<(), Slip> {
        self.operators += 1;
        if self.operators > MOST_OPERATORS {
            return Err(self.cursor.slip(format!(
                "a formula can have at most {MOST_OPERATORS} temporal operators; split it into \
                 several claims"
            )));
        }
        Ok(())
    }

    fn nested(&mut self, read: &dyn Fn(&mut Self) -> Result<Read, Slip>) -> Result<Read, Slip> {
        self.cursor.deepen()?;
        let part = read(self);
        self.cursor.depth -= 1;
        part
    }

    fn binary(&mut self, level: usize) -> Result<Read, Slip> {
        let Some(operators) = LEVELS.get(level) else {
            return self.unary();
        };
        let (start, depth) = (self.cursor.position, self.cursor.depth);
        let mut left = self.binary(level + 1)?;
        loop {
            let prefixed = self
                .prefixed
                .filter(|&[_, end]| end == self.cursor.position);
            let Some(&(_, join)) = operators
                .iter()
                .find(|(signs, _)| self.cursor.eat_any(signs))
            else {
                self.cursor.depth = depth;
                return Ok(left);
            };
            let shape = join(0, 0);
            if matches!(
                shape,
                Shape::Until(..) | Shape::Unless(..) | Shape::LeadsTo(..)
            ) {
                self.count_operator()?;
            }
            self.note_grouping(prefixed, level);
            self.cursor.deepen()?;
            let right = self.binary(level + 1)?;
            if level != OR
                && level != AND
                && operators
                    .iter()
                    .any(|(signs, _)| self.cursor.sees_any(signs))
            {
                return Err(self.cursor.slip(
                    "books group such a chain in different ways; put one side in parentheses",
                ));
            }
            left = match (left, right) {
                (Read::Expr(left), Read::Expr(right)) if level == OR || level == AND => {
                    let operator = if level == OR {
                        Operator::Or
                    } else {
                        Operator::And
                    };
                    Read::Expr(
                        self.cursor
                            .made(start, ExprKind::Binary(operator, Box::new([left, right]))),
                    )
                }
                (Read::Expr(premise), Read::Expr(conclusion))
                    if matches!(shape, Shape::Implies(..)) =>
                {
                    let shape = join(
                        self.part(Read::Expr(premise.clone()))?,
                        self.guarded(premise, conclusion)?,
                    );
                    self.made(start, shape)
                }
                (left, right) => {
                    let shape = join(self.part(left)?, self.part(right)?);
                    self.made(start, shape)
                }
            };
        }
    }

    /// `always a or b` is `(always a) or b`, which its writer may not know. The cursor has just
    /// passed the operator.
    fn note_grouping(&mut self, prefixed: Option<[usize; 2]>, level: usize) {
        let is_parallel = (level == OR || level == AND)
            && (self.cursor.sees_any(ALWAYS) || self.cursor.sees_any(EVENTUALLY));
        if let Some([start, end]) = prefixed.filter(|_| !is_parallel) {
            let (word, whole) = (
                self.cursor.between(start, start + 1),
                self.cursor.between(start, end),
            );
            let word = if word == "[" { "[]" } else { &word };
            self.formula.grouping.get_or_insert(format!(
                "`{word}` reaches only as far as in `({whole})`; put more in parentheses if you \
                 mean more."
            ));
        }
    }

    fn unary(&mut self) -> Result<Read, Slip> {
        let start = self.cursor.position;
        if self.cursor.sees_any(&["(", "!"]) && self.cursor.starts_comparison() {
            return self.comparison();
        }
        let prefix: fn(usize) -> Shape = if self.cursor.eat("(") {
            let inner = self.nested(&|this| this.binary(0))?;
            self.cursor.expect(")", "always (a -> eventually b)")?;
            return Ok(inner);
        } else if self.cursor.eat_any(NOT) {
            return Ok(match self.nested(&Self::unary)? {
                Read::Expr(inner) => {
                    Read::Expr(self.cursor.made(start, ExprKind::Not(Box::new(inner))))
                }
                Read::Part(inner) => self.made(start, Shape::Not(inner)),
            });
        } else if self.cursor.eat_any(ALWAYS) {
            Shape::Always
        } else if self.cursor.eat_any(EVENTUALLY) {
            Shape::Eventually
        } else {
            return self.comparison();
        };
        self.count_operator()?;
        let inner = self.nested(&Self::unary)?;
        let is_plain =
            matches!(&inner, Read::Expr(expr) if self.cursor.since(start).ends_with(&expr.text));
        self.prefixed = is_plain.then_some([start, self.cursor.position]);
        let shape = prefix(self.part(inner)?);
        Ok(self.made(start, shape))
    }

    fn comparison(&mut self) -> Result<Read, Slip> {
        let cursor = &mut *self.cursor;
        let start = cursor.position;
        cursor.position += 1;
        let is_joined = LEVELS
            .iter()
            .copied()
            .flatten()
            .any(|(signs, _)| cursor.sees_any(signs));
        let has_operand = cursor.sees_any(&["(", "!"])
            || cursor.kind(0) == Kind::Word && !is_joined && !cursor.sees_value_operator();
        cursor.position = start;
        match cursor.text(0) {
            "X" | "next" if has_operand => Err(cursor.slip(
                "there is no \"next\", since it would depend on how a statement is cut into steps; \
                 write `until` or `eventually`",
            )),
            "G" | "F" | "never" if has_operand => {
                Err(cursor.slip("write `always`, `eventually` or `always not` here"))
            }
            _ => cursor.comparison().map(Read::Expr),
        }
    }
}
