//! The program to check.

use std::sync::Arc;

use cobegin_claims::Needs;
use cobegin_runtime::run::params::Params;
use cobegin_runtime::run::stack::{CHECK_STACK, retry_if_too_deep};
use cobegin_runtime::seam::{Obstacle, Refusal};

use super::claims::Claims;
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

    /// Hands the program to `work`, under the limits of the options.
    pub fn examine<T, E: From<Refusal>>(
        &self,
        host: &dyn Host,
        options: &Options,
        work: impl Fn(&Program<'_>) -> Result<T, E>,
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
        let found = self.watched(host, options, |program| {
            retry_if_too_deep(CHECK_STACK, || work(program))
        })?;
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
            }));
        });
        found.expect("the host has called the work")
    }
}
