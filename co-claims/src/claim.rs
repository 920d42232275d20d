//! The phrases, and what each needs to see of a program.

use crate::code::{Action, Expr, Mentions, Moment, Watcher};
use crate::pattern::Pattern;
use crate::source::{Name, Source};
use crate::temporal::Formula;

/// Something that an exercise asks.
#[derive(Clone, Debug)]
pub struct Claim {
    /// What reports call it.
    pub say: String,
    /// What it means.
    pub phrase: Phrase,
    /// Where that is written.
    pub source: Source,
    /// What an answer earns by it.
    pub points: f64,
    /// What to tell a student whose answer violates it.
    pub hint: Option<String>,
    /// Whether it is an `--at-most`, which reports show as a property.
    pub is_property: bool,
    /// Whether the program states it of itself, with `temporal`.
    pub is_stated: bool,
}

/// How the processes in some actions are counted.
#[derive(Clone, Debug)]
pub enum Measure {
    /// Each is one.
    Heads,
    /// Each is this much.
    Weight(Expr),
    /// Each is one, and those with different first arguments are counted apart.
    EachArgument,
}

/// Who must not pass whom.
#[derive(Clone, Debug)]
pub enum Queueing {
    /// A client of this action, that comes later.
    Arrival(Action),
    /// One that waits too, and has a greater value.
    Least(Expr),
    /// One that waits too, and has a lesser value.
    Greatest(Expr),
}

/// What a claim means. The manual defines each.
#[derive(Clone, Debug)]
pub enum Phrase {
    /// `at most K in A, B`.
    AtMost(Expr, Vec<Action>, Measure),
    /// `never A with B`.
    Never(Action, Action),
    /// `possible K in A, B`.
    Possible(Expr, Vec<Action>),
    /// `possible A with B`.
    Together(Action, Action),
    /// `each P does A K times`.
    Each(Name, Action, Expr),
    /// `all A before any B`.
    Before(Action, Action),
    /// `A(x) only after B(x)`.
    After(Action, Action),
    /// `at A(x): E`.
    At(Action, Expr),
    /// `A in order of id`.
    ById(Action),
    /// `A in order of arrival`, `no B overtakes A` or `A by least E`.
    Order(Action, Queueing),
    /// `no needless waiting`.
    NoNeedlessWaiting,
    /// `no busy waiting`.
    NoBusyWaiting,
    /// `no starvation in A`.
    NoStarvation(Action),
    /// `no races`.
    NoRaces,
    /// A watcher.
    Watch(Watcher),
    /// A temporal formula.
    Temporal(Formula),
    /// `finally E`.
    Finally(Formula),
    /// `possible finally E`.
    PossibleEnd(Formula),
    /// `possible output "abba"`.
    PossibleOutput(String),
    /// `output matches "(ab)*"`.
    Output(Pattern),
}

/// What a claim must see of one action.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    /// The action.
    pub action: &'a Action,
    /// Whether the order of its starts matters, so that each must be a step.
    pub has_start: bool,
    /// How many of its arguments matter.
    pub arguments: usize,
}

/// What some claims need of a search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    /// The steps between states.
    pub edges: bool,
    /// Each process under its own name, so no symmetry.
    pub names: bool,
    /// Every order of steps, so no partial order.
    pub orders: bool,
    /// A step for each arrival.
    pub arrivals: bool,
    /// What each process has started since it arrived.
    pub progress: bool,
    /// All work, whether a claim names it or not.
    pub all_work: bool,
    /// The races.
    pub races: bool,
}

impl Needs {
    /// What all of these claims need.
    pub fn of(claims: &[Claim]) -> Needs {
        let mut needs = Needs::default();
        for claim in claims {
            match &claim.phrase {
                Phrase::AtMost(..)
                | Phrase::Never(..)
                | Phrase::Possible(..)
                | Phrase::Together(..) => {
                    needs.names |= claim.has_weight();
                    continue;
                }
                Phrase::Finally(_) | Phrase::PossibleEnd(_) => {
                    needs.names = true;
                    continue;
                }
                Phrase::Temporal(_) | Phrase::PossibleOutput(_) | Phrase::Output(_) => {
                    needs.orders = true
                }
                Phrase::NoRaces => {
                    needs.races = true;
                    continue;
                }
                Phrase::Each(..)
                | Phrase::Before(..)
                | Phrase::After(..)
                | Phrase::At(..)
                | Phrase::ById(_) => {}
                Phrase::Order(..) | Phrase::NoNeedlessWaiting => needs.arrivals = true,
                Phrase::NoBusyWaiting => needs.all_work = true,
                Phrase::NoStarvation(_) => needs.progress = true,
                Phrase::Watch(watcher) => {
                    needs.arrivals |= watcher
                        .handlers
                        .iter()
                        .any(|on| on.moment == Moment::Arrive);
                }
            }
            needs.edges = true;
        }
        needs.names |= needs.edges;
        needs.arrivals |= needs.all_work || needs.progress;
        needs.orders |= needs.arrivals;
        needs
    }
}

impl Claim {
    /// `--at-most NAME=K`.
    pub fn at_most(name: &str, most: u32) -> Claim {
        let name = Name {
            text: name.to_owned(),
            bytes: 0..name.len(),
        };
        let source = Source::of(&name.text);
        let say = format!("--at-most {name}={most}");
        let action = Action {
            name,
            params: Vec::new(),
            clients: None,
        };
        let phrase = Phrase::AtMost(Expr::number(most.into()), vec![action], Measure::Heads);
        Claim {
            say,
            is_property: true,
            ..Claim::new(phrase, source)
        }
    }

    pub(crate) fn new(phrase: Phrase, source: Source) -> Claim {
        let say = Vec::from_iter(source.text().split_whitespace()).join(" ");
        Claim {
            say,
            phrase,
            source,
            points: 1.0,
            hint: None,
            is_property: false,
            is_stated: false,
        }
    }

    fn has_weight(&self) -> bool {
        matches!(self.phrase, Phrase::AtMost(_, _, Measure::Weight(_)))
    }

    /// Each action that it names.
    pub fn uses<'a>(&'a self) -> Vec<Use<'a>> {
        let plain = |action: &'a Action| Use {
            action,
            has_start: false,
            arguments: action.params.len().max(action.clients.is_some().into()),
        };
        let started = |action| Use {
            has_start: true,
            ..plain(action)
        };
        let with_first = |action: &'a Action| Use {
            arguments: action.params.len().max(1),
            ..plain(action)
        };
        match &self.phrase {
            Phrase::AtMost(_, actions, Measure::EachArgument) => {
                actions.iter().map(with_first).collect()
            }
            Phrase::AtMost(_, actions, _) | Phrase::Possible(_, actions) => {
                actions.iter().map(plain).collect()
            }
            Phrase::Never(one, other) | Phrase::Together(one, other) => {
                vec![plain(one), plain(other)]
            }
            Phrase::Each(_, action, _) | Phrase::NoStarvation(action) => vec![plain(action)],
            Phrase::Before(first, then) | Phrase::After(then, first) => {
                vec![plain(first), started(then)]
            }
            Phrase::At(action, _) | Phrase::ById(action) => vec![started(action)],

            Phrase::Order(action, Queueing::Arrival(other))
                if other.name.bytes != action.name.bytes =>
            {
                vec![plain(action), plain(other)]
            }
            Phrase::Order(action, ..) => vec![plain(action)],
            Phrase::NoNeedlessWaiting
            | Phrase::NoBusyWaiting
            | Phrase::NoRaces
            | Phrase::PossibleOutput(_)
            | Phrase::Output(_) => Vec::new(),
            Phrase::Temporal(_) | Phrase::Finally(_) | Phrase::PossibleEnd(_) => {
                self.mentions().actions.into_iter().map(started).collect()
            }
            Phrase::Watch(watcher) => {
                let handlers = watcher.handlers.iter();
                handlers
                    .map(|on| Use {
                        has_start: on.moment == Moment::Start,
                        ..plain(&on.action)
                    })
                    .collect()
            }
        }
    }

    /// What its expressions mention. A [`Self::count`] in figures is left out.
    pub fn mentions(&self) -> Mentions<'_> {
        let mut mentions = Mentions::default();
        match &self.phrase {
            Phrase::AtMost(most, actions, Measure::Weight(weight)) => {
                mentions.add(most, &[]);
                for action in actions {
                    mentions.add(weight, &Vec::from_iter(&action.params));
                }
            }
            Phrase::AtMost(count, ..) | Phrase::Possible(count, _) | Phrase::Each(_, _, count)
                if count.figure().is_none() =>
            {
                mentions.add(count, &[])
            }
            Phrase::At(action, test) => mentions.add(test, &Vec::from_iter(&action.params)),
            Phrase::Order(_, Queueing::Least(key) | Queueing::Greatest(key)) => {
                mentions.add(key, &[])
            }
            Phrase::Watch(watcher) => mentions.add_watcher(watcher),
            Phrase::Temporal(formula) | Phrase::Finally(formula) | Phrase::PossibleEnd(formula) => {
                mentions.is_of_state = true;
                formula
                    .atoms
                    .iter()
                    .for_each(|atom| mentions.add(atom, &[]));
            }
            _ => {}
        }
        mentions
    }

    /// Its number of processes or of times, which shrinks with a program's sizes.
    pub fn count(&self) -> Option<&Expr> {
        match &self.phrase {
            Phrase::AtMost(_, _, Measure::Weight(_)) => None,
            Phrase::AtMost(count, ..) | Phrase::Possible(count, _) | Phrase::Each(_, _, count) => {
                Some(count)
            }
            _ => None,
        }
    }

    /// The same claim with another number for a count in figures.
    pub fn shrunk(&self, smaller: impl Fn(i64) -> i64) -> Claim {
        let mut claim = self.clone();
        if let Some(figure) = self.count().and_then(Expr::figure)
            && let Phrase::AtMost(count, ..)
            | Phrase::Possible(count, _)
            | Phrase::Each(_, _, count) = &mut claim.phrase
        {
            *count = Expr::number(smaller(figure));
        }
        claim
    }

    /// How many processes it has in its actions at once, if it says so in figures.
    pub fn capacity(&self) -> Option<i64> {
        match &self.phrase {
            Phrase::AtMost(count, ..) | Phrase::Possible(count, _) if !self.has_weight() => {
                count.figure()
            }
            _ => None,
        }
    }

    /// Each family of processes that it names, with the action that they do or are served by.
    pub fn families(&self) -> Vec<(&Name, &Action)> {
        if let Phrase::Each(family, action, _) = &self.phrase {
            return vec![(family, action)];
        }
        let actions = self.uses().into_iter().map(|used| used.action);
        actions
            .filter_map(|action| Some((action.clients.as_ref()?, action)))
            .collect()
    }

    /// Whether it is about values or output, which change with a program's numbers.
    pub fn is_question(&self) -> bool {
        self.formula().is_some() || self.is_on_output()
    }

    /// Its formula, or the expression that it asks of the final values.
    pub fn formula(&self) -> Option<&Formula> {
        match &self.phrase {
            Phrase::Temporal(formula) | Phrase::Finally(formula) | Phrase::PossibleEnd(formula) => {
                Some(formula)
            }
            _ => None,
        }
    }

    /// Whether it is a formula about whole histories.
    pub fn is_temporal(&self) -> bool {
        matches!(self.phrase, Phrase::Temporal(_))
    }

    /// Whether its formula speaks of where processes are, with `at` or `in`.
    pub fn is_on_places(&self) -> bool {
        let mentions = self.mentions();
        !mentions.labels.is_empty() || !mentions.actions.is_empty()
    }

    /// Whether it is about what the program prints.
    pub fn is_on_output(&self) -> bool {
        matches!(self.phrase, Phrase::PossibleOutput(_) | Phrase::Output(_))
    }

    /// Whether it asks for some history, and not for all.
    pub fn is_existential(&self) -> bool {
        matches!(
            self.phrase,
            Phrase::Possible(..)
                | Phrase::Together(..)
                | Phrase::PossibleEnd(_)
                | Phrase::PossibleOutput(_)
        )
    }

    /// Whether it is about who goes first.
    pub fn is_on_order(&self) -> bool {
        matches!(self.phrase, Phrase::Order(..) | Phrase::ById(_))
    }

    /// Whether it is about who goes at all.
    pub fn is_on_fairness(&self) -> bool {
        matches!(self.phrase, Phrase::NoStarvation(_))
    }

    /// Whether it forbids some processes to be in actions together.
    pub fn is_limit(&self) -> bool {
        matches!(self.phrase, Phrase::AtMost(..) | Phrase::Never(..))
    }
}
