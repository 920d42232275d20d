//! The program to check.

use std::cell::RefCell;
use std::sync::Arc;

use cobegin_claims::{Claim, Needs, Source};
use cobegin_runtime::run::params::Params;
use cobegin_runtime::run::stack::{CHECK_STACK, retry_if_too_deep};
use cobegin_runtime::seam::{Obstacle, Refusal, Site};

use super::claims::{Claims, Watched};
use super::host::Host;
use super::limits::Alarm;
use super::options::Options;

/// A program, as its host hands it over.
#[derive(Clone)]
pub struct Subject<'a> {
    /// Runs it once.
    pub run: &'a dyn Fn(),
    /// Whether it returns once the checker has stopped it. Any other program is unwound.
    pub stops_by_returning: bool,
    /// The values given with `-D`.
    pub params: Arc<Params>,
    /// Takes what plain Rust has written to standard output since the last call.
    pub plain_output: Option<&'a dyn Fn() -> String>,
}

/// A program while it is checked.
pub struct Program<'a> {
    /// Its code.
    pub subject: &'a Subject<'a>,
    /// Raised at a limit.
    pub alarm: &'a Alarm<'a>,
    /// What is claimed of it, which adds steps.
    pub claims: &'a Claims,
    /// What those claims need.
    pub needs: Needs,
    pub(crate) watched: Watched,
    /// The formulas that it has turned out to state, and that are not among the claims yet.
    pub(crate) stated: RefCell<Vec<(&'static str, &'static Site)>>,
}

/// Adds the formula of a `temporal` statement to the claims.
fn add_formula(claims: &mut Claims, text: &str, site: &Site) -> Result<(), Refusal> {
    let read = Claim::read_stated(Source::of(text));
    match read.and_then(|claim| claim.check(&claims.all, &claims.given).map(|()| claim)) {
        Ok(_) if claims.has_formula(text) => {}
        Ok(claim) => claims.all.push(claim),
        Err(slip) => {
            let text = format!("in the formula at {}:{}, {slip}", site.file, site.line);
            return Err(Refusal::new(Obstacle::WrongProperty, text));
        }
    }
    Ok(())
}

impl<'a> Subject<'a> {
    /// One that an interpreter runs. That has its own parameters, and prints through the runtime.
    pub fn interpreted(run: &'a dyn Fn()) -> Self {
        Subject {
            run,
            stops_by_returning: true,
            params: Arc::default(),
            plain_output: None,
        }
    }

    /// Hands the program to `work`, under the limits of the options. Rust shows its formulas only
    /// as it runs, so `work` may be given up, and get options that have them.
    pub fn examine<T, E: From<Refusal>>(
        &self,
        host: &dyn Host,
        options: &Options,
        work: impl Fn(&Program<'_>, &Options) -> Result<T, E>,
    ) -> Result<T, E> {
        if cfg!(panic = "abort") && !self.stops_by_returning {
            let reason = "the checker stops a process by unwinding it; remove `panic = \"abort\"` \
                          from the profile";
            return Err(Refusal::new(Obstacle::NotModelled, reason).into());
        }
        if cobegin_runtime::run::is_in_action() {
            let reason = "a check cannot start inside an atomic action; start it before or after";
            return Err(Refusal::new(Obstacle::NotModelled, reason).into());
        }
        let mut options = options.clone();
        let found = loop {
            let (found, stated) = self.watched(host, &options, |program| {
                let found = retry_if_too_deep(CHECK_STACK, || work(program, &options));
                (found, program.stated.take())
            });
            if stated.is_empty() {
                break found?;
            }
            for (text, site) in stated {
                add_formula(&mut options.claims, text, site)?;
            }
        };
        match self.params.unknown() {
            Some(unknown) => Err(Refusal::new(Obstacle::WrongParameter, unknown).into()),
            None => Ok(found),
        }
    }

    /// The same for a program that is being examined already, under an alarm of its own.
    pub fn watched<T>(
        &self,
        host: &dyn Host,
        options: &Options,
        work: impl Fn(&Program<'_>) -> T,
    ) -> T {
        let alarm = &Alarm::new(host, options);
        let mut found = None;
        host.watch(alarm, options, &mut || {
            found = Some(work(&Program {
                subject: self,
                alarm,
                claims: &options.claims,
                needs: options.claims.needs(),
                watched: options.claims.watched(),
                stated: RefCell::default(),
            }));
        });
        found.expect("the host has called the work")
    }
}
