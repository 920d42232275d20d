//! The phrases, each told by its first words or by those after its action.

use super::tokens::{Cursor, Kind};
use crate::claim::{Measure, Phrase, Queueing};
use crate::code::{Action, Expr, Mentions};
use crate::source::{Name, Slip};

const ALL_PHRASES: &str = "this is no phrase; write one such as `at most 1 in A`, `never A with \
    B`, `possible 2 in A`, `each P does A once`, `all A before any B`, `A only after B`, `at \
    A(x): x > 0`, `A in order of arrival`, `A by least id` or `no busy waiting`, with a name \
    of several words in quotes; or a formula such as `always x > 0`, `finally x == 2` or `possible \
    output \"ab\"`";

impl Cursor<'_> {
    pub fn phrase(&mut self) -> Result<Phrase, Slip> {
        if self.eat("at most") {
            self.at_most()
        } else if self.eat("at") {
            let action = self.action()?;
            if !self.eat(":") {
                return Err(self
                    .slip("`at` starts `at most 1 in A` or `at A(x): x > 0`; write one of those"));
            }
            Ok(Phrase::At(action, self.expr()?))
        } else if self.eat("never") {
            let one = self.action()?;
            self.expect("with", "never Read with Write")?;
            Ok(Phrase::Never(one, self.action()?))
        } else if self.eat("possible") {
            self.possible()
        } else if self.eat("each") {
            self.each()
        } else if self.eat("all") {
            let first = self.action()?;
            self.expect("before any", "all Pay before any Tour")?;
            Ok(Phrase::Before(first, self.action()?))
        } else if self.eat("no") {
            self.denial()
        } else {
            self.about_action()
        }
    }

    pub fn action(&mut self) -> Result<Action, Slip> {
        if !matches!(self.kind(0), Kind::Word | Kind::Quoted) {
            return Err(self.expected("the name of an action", "Print"));
        }
        let mut name = self.take();
        if self.eat(".") {
            let procedure = self.word("a procedure", "Bridge.cross")?;
            name = Name {
                text: format!("{name}.{procedure}"),
                bytes: name.bytes.start..procedure.bytes.end,
            };
        }
        let mut params = Vec::new();
        if self.eat("(") && !self.eat(")") {
            params.push(self.word("a name for the argument", "Take(x)")?);
            while self.eat(",") {
                params.push(self.word("a name for the argument", "Take(x, y)")?);
            }
            self.expect(")", "Take(x)")?;
        }
        Ok(Action {
            name,
            params,
            clients: None,
        })
    }

    /// Adds the `of P` that may follow.
    fn for_clients(&mut self, mut action: Action) -> Result<Action, Slip> {
        if self.eat("of") {
            let example = "Serve in order of arrival of Client";
            action.clients = Some(self.word("the name of the clients", example)?);
        }
        Ok(action)
    }

    fn served_action(&mut self) -> Result<Action, Slip> {
        let action = self.action()?;
        self.for_clients(action)
    }

    /// `K in A, B`.
    fn crowd(&mut self, example: &str) -> Result<(Expr, Vec<Action>), Slip> {
        let count = self.count()?;
        self.expect("in", example)?;
        let mut actions = vec![self.action()?];
        while self.eat(",") {
            actions.push(self.action()?);
        }
        Ok((count, actions))
    }

    /// An expression that is the same for all processes.
    fn count(&mut self) -> Result<Expr, Slip> {
        let slip = self.slip(
            "this number is the same for all processes, so it cannot use `id`; write a watcher",
        );
        let count = self.expr()?;
        let mut mentions = Mentions::default();
        mentions.add(&count, &[]);
        if mentions.has_id {
            Err(slip)
        } else {
            Ok(count)
        }
    }

    fn at_most(&mut self) -> Result<Phrase, Slip> {
        let (most, actions) = self.crowd("at most 1 in Print")?;
        let measure = if self.eat("weighing") {
            Measure::Weight(self.expr()?)
        } else if self.eat("for") {
            self.expect("each argument", "at most 1 in Use for each argument")?;
            Measure::EachArgument
        } else {
            Measure::Heads
        };
        Ok(Phrase::AtMost(most, actions, measure))
    }

    fn possible(&mut self) -> Result<Phrase, Slip> {
        let start = self.position;
        if let Ok(one) = self.action()
            && self.eat("with")
        {
            return Ok(Phrase::Together(one, self.action()?));
        }
        self.position = start;
        let (count, actions) = self.crowd("possible 2 in Read` or `possible Read with Write")?;
        Ok(Phrase::Possible(count, actions))
    }

    fn each(&mut self) -> Result<Phrase, Slip> {
        const EXAMPLE: &str = "each Student does Print once` or `each Student does Print 2 times";
        let family = self.word("the name of a process", EXAMPLE)?;
        self.expect("does", EXAMPLE)?;
        let action = self.action()?;
        let times = match self.kind(0) {
            _ if self.eat("once") => Expr::number(1),
            _ if self.eat("twice") => Expr::number(2),
            Kind::End => return Err(self.expected("`once` or a number of `times`", EXAMPLE)),
            _ => {
                let times = self.count()?;
                if !self.eat("time") {
                    self.expect("times", EXAMPLE)?;
                }
                times
            }
        };
        Ok(Phrase::Each(family, action, times))
    }

    /// What follows `no`.
    fn denial(&mut self) -> Result<Phrase, Slip> {
        if self.eat("needless") {
            self.expect("waiting", "no needless waiting")?;
            return Ok(Phrase::NoNeedlessWaiting);
        } else if self.eat("busy") {
            self.eat("-");
            self.expect("waiting", "no busy waiting")?;
            return Ok(Phrase::NoBusyWaiting);
        } else if self.eat("starvation") {
            self.expect("in", "no starvation in Eat")?;
            return Ok(Phrase::NoStarvation(self.served_action()?));
        } else if self.eat("races") {
            return Ok(Phrase::NoRaces);
        }
        let slip = self.slip(
            "`no` goes on with `needless waiting`, `busy waiting`, `starvation in A`, `races` or \
            `A overtakes B`; write one of those",
        );
        match self.served_action() {
            Ok(later) if self.eat("overtakes") => Ok(Phrase::Order(
                self.served_action()?,
                Queueing::Arrival(later),
            )),
            _ => Err(slip),
        }
    }

    /// A phrase that starts with its action.
    fn about_action(&mut self) -> Result<Phrase, Slip> {
        let slip = self.slip(ALL_PHRASES);
        let Ok(action) = self.action() else {
            return Err(slip);
        };
        let queueing = if self.eat("only") {
            self.expect("after", "Take(x) only after Make(x)")?;
            let first = self.action()?;
            let is_shared = |param: &Name| action.params.iter().any(|own| own.text == param.text);
            if let Some(param) = first
                .params
                .first()
                .filter(|_| !first.params.iter().any(is_shared))
            {
                let text = "the two actions share no name for an argument; write one in both, as \
                    in `Take(x) only after Make(x)`";
                return Err(self.source.slip(&param.bytes, text));
            }
            return Ok(Phrase::After(action, first));
        } else if self.eat("in") {
            self.expect("order of", "Print in order of arrival")?;
            if self.eat("id") {
                return Ok(Phrase::ById(action));
            } else if !self.eat("arrival") {
                return Err(self.expected("`arrival` or `id`", "Print in order of arrival"));
            }
            Queueing::Arrival(action.clone())
        } else if self.eat("by least") {
            Queueing::Least(self.expr()?)
        } else if self.eat("by greatest") {
            Queueing::Greatest(self.expr()?)
        } else if self.eat("by") {
            return Err(self.expected("`least` or `greatest`", "Serve by least id"));
        } else {
            return Err(slip);
        };
        let action = self.for_clients(action)?;
        if let Some(param) = action
            .params
            .first()
            .filter(|_| !matches!(queueing, Queueing::Arrival(_)))
        {
            let text = "the arguments are not known while a process waits; leave them out, and \
                write the value with `id`";
            return Err(self.source.slip(&param.bytes, text));
        }
        Ok(Phrase::Order(action, queueing))
    }
}
