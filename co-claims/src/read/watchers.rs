//! Watchers: declarations, and then a block of statements for each event.

use super::tokens::{Cursor, Kind};
use crate::code::{Expr, ExprKind, Handler, Moment, Operator, Place, Stmt, Watcher};
use crate::source::{Name, Slip};

const TYPES: [&str; 3] = ["int", "bool", "queue"];
const HANDLER: &str = "on start Print { count++; }";

/// `place = place + amount`, or with another operator.
fn update(place: Place, operator: Operator, amount: Expr) -> Stmt {
    let text = place.name.text.clone();
    let old = Expr {
        kind: ExprKind::Load(place.clone()),
        text: text.clone(),
    };
    Stmt::Assign(
        place,
        Expr {
            kind: ExprKind::Binary(operator, Box::new([old, amount])),
            text,
        },
    )
}

/// The variables that are in sight.
type Known = Vec<String>;

impl Cursor<'_> {
    pub fn starts_watcher(&self) -> bool {
        self.sees("on") && self.kind(2) != Kind::End
            || self.starts_declaration() && !self.sees("queue in")
    }

    fn starts_declaration(&self) -> bool {
        TYPES.iter().any(|word| self.sees(word)) && self.kind(1) == Kind::Word
    }

    pub fn watcher(&mut self) -> Result<Watcher, Slip> {
        let mut known = Known::new();
        let mut watcher = Watcher {
            setup: Vec::new(),
            handlers: Vec::new(),
        };
        while self.kind(0) != Kind::End || watcher.handlers.is_empty() {
            if self.starts_declaration() {
                self.declaration(&mut known, &mut watcher.setup)?;
            } else if self.eat("on") {
                watcher.handlers.push(self.handler(known.clone())?);
            } else {
                return Err(self.expected("`int`, `bool`, `queue` or `on`", HANDLER));
            }
        }
        Ok(watcher)
    }

    fn handler(&mut self, mut known: Known) -> Result<Handler, Slip> {
        let moments = [
            ("arrive", Moment::Arrive),
            ("start", Moment::Start),
            ("end", Moment::End),
        ];
        let Some((_, moment)) = moments.into_iter().find(|(word, _)| self.eat(word)) else {
            return Err(self.expected("`arrive`, `start` or `end`", HANDLER));
        };
        let action = self.action()?;
        if let Some(param) = action.params.first().filter(|_| moment == Moment::Arrive) {
            let text = "the arguments are not known when a process arrives; leave them out";
            return Err(self.source.slip(&param.bytes, text));
        }
        if let Some(param) = action
            .params
            .iter()
            .find(|param| known.contains(&param.text))
        {
            return Err(self.taken(param));
        }
        known.extend(action.params.iter().map(|param| param.text.clone()));
        Ok(Handler {
            moment,
            action,
            body: self.body(&mut known)?,
        })
    }

    fn taken(&self, name: &Name) -> Slip {
        self.source.slip(
            &name.bytes,
            format!("`{name}` is already declared; choose another name"),
        )
    }

    /// `int a = 1, seen[N];`. An array has whatever indices are used.
    fn declaration(&mut self, known: &mut Known, block: &mut Vec<Stmt>) -> Result<(), Slip> {
        self.take();
        loop {
            let name = self.place()?.name;
            if known.contains(&name.text) {
                return Err(self.taken(&name));
            }
            let first = if self.eat("=") || self.eat(":=") {
                Some(self.first_value()?)
            } else {
                None
            };
            known.push(name.text.clone());
            block.push(Stmt::Declare(name, first));
            if !self.eat(",") {
                return self.expect(";", "int count = 0;");
            }
        }
    }

    fn first_value(&mut self) -> Result<Expr, Slip> {
        if !self.eat("( [") {
            return self.expr();
        }
        self.expr()?;
        self.expect("]", "([N] 0)")?;
        let value = self.expr()?;
        self.expect(")", "([N] 0)")?;
        Ok(value)
    }

    /// One statement, or several in braces.
    fn body(&mut self, known: &mut Known) -> Result<Vec<Stmt>, Slip> {
        self.nested(|this| {
            let mut block = Vec::new();
            if !this.eat("{") {
                this.statement(known, &mut block)?;
                return Ok(block);
            }
            while !this.eat("}") {
                if this.kind(0) == Kind::End || this.sees("on") {
                    return Err(this.expected("`}`", HANDLER));
                }
                this.statement(known, &mut block)?;
            }
            Ok(block)
        })
    }

    fn statement(&mut self, known: &mut Known, block: &mut Vec<Stmt>) -> Result<(), Slip> {
        if self.starts_declaration() {
            return self.declaration(known, block);
        } else if self.eat("if") {
            let test = self.expr()?;
            let then = self.body(known)?;
            let otherwise = if self.eat("else") {
                self.body(known)?
            } else {
                Vec::new()
            };
            block.push(Stmt::If(test, then, otherwise));
            return Ok(());
        } else if self.eat("while") {
            block.push(Stmt::While(self.expr()?, self.body(known)?));
            return Ok(());
        } else if self.eat("for") {
            return self.counted(known, block);
        } else if self.eat("assert") {
            block.push(Stmt::Assert(self.expr()?));
        } else if self.kind(0) == Kind::Word && matches!(self.text(1), "(" | ".") {
            block.push(Stmt::Do(self.expr()?));
        } else if !self.eat("skip") {
            block.push(self.assignment(known)?);
        }
        if self.sees("}") {
            Ok(())
        } else {
            self.expect(";", "count++;")
        }
    }

    fn assignment(&mut self, known: &Known) -> Result<Stmt, Slip> {
        let place = self.place()?;
        let name = &place.name;
        if !known.contains(&name.text) {
            let text = format!(
                "a watcher can change only its own variables; declare this one above, as in `int \
                 {name} = 0;`"
            );
            return Err(self.source.slip(&name.bytes, text));
        }
        Ok(match () {
            () if self.eat("++") => update(place, Operator::Add, Expr::number(1)),
            () if self.eat("--") => update(place, Operator::Subtract, Expr::number(1)),
            () if self.eat("+=") => update(place, Operator::Add, self.expr()?),
            () if self.eat("-=") => update(place, Operator::Subtract, self.expr()?),
            () if self.eat("=") || self.eat(":=") => Stmt::Assign(place, self.expr()?),
            () => return Err(self.expected("`=`", "last = id;")),
        })
    }

    /// What follows `for` in `for [i = 0 to N-1] ...`.
    fn counted(&mut self, known: &mut Known, block: &mut Vec<Stmt>) -> Result<(), Slip> {
        const EXAMPLE: &str = "for [i = 0 to N-1] sum += seen[i];";
        self.expect("[", EXAMPLE)?;
        let name = self.word("a variable", EXAMPLE)?;
        if known.contains(&name.text) {
            return Err(self.taken(&name));
        }
        self.expect("=", EXAMPLE)?;
        let first = self.expr()?;
        if !self.eat("..") {
            self.expect("to", EXAMPLE)?;
        }
        let last = self.expr()?;
        self.expect("]", EXAMPLE)?;

        let place = Place {
            name: name.clone(),
            indices: Vec::new(),
        };
        let counter = Expr {
            kind: ExprKind::Load(place.clone()),
            text: name.text.clone(),
        };
        let test = Expr {
            text: format!("{name} <= {}", last.text),
            kind: ExprKind::Binary(Operator::AtMost, Box::new([counter, last])),
        };
        let mut body = self.body(known)?;
        body.push(update(place, Operator::Add, Expr::number(1)));
        block.extend([Stmt::Declare(name, Some(first)), Stmt::While(test, body)]);
        Ok(())
    }
}
