//! The parts of the program's text that some history has come to.

use std::panic::Location;

use cobegin_runtime::seam::{Claim, Listing, Site};

use super::ActorId;
use crate::tables::Map;

#[derive(Default)]
pub struct Coverage {
    claims: Vec<&'static [Claim]>,
    claims_by_line: Map<u32, Vec<&'static Claim>>,
    /// The points of `reach` that have been passed.
    points: Vec<&'static str>,
    /// The `#[procedure]`s that have been called.
    procedures: Vec<&'static str>,
    listings: Vec<&'static Listing>,
    /// The statements that have been started, by the addresses of their sites.
    reached: Map<usize, &'static Site>,
    endless: Vec<ActorId>,
    pub has_critical: bool,
    /// Whether a monitor is called that is FIFO only by default.
    pub has_default_entry: bool,
}

impl Coverage {
    pub fn add_claims(&mut self, claims: &'static [Claim]) {
        if !self.claims.iter().any(|&known| std::ptr::eq(known, claims)) {
            self.claims.push(claims);
            for claim in claims {
                self.claims_by_line
                    .entry(claim.site.line)
                    .or_default()
                    .push(claim);
            }
        }
    }

    pub fn claims(&self) -> impl Iterator<Item = &'static Claim> {
        self.claims.iter().copied().flatten()
    }

    /// Those that a statement makes. A macro gives each a site of its own, with the same text.
    pub fn claims_of(&self, site: &Site) -> impl Iterator<Item = &'static Claim> {
        let on_line = self.claims_by_line.get(&site.line).into_iter().flatten();
        on_line
            .copied()
            .filter(|claim| claim.site.text == site.text && claim.site.file == site.file)
    }

    pub fn add_statement(&mut self, site: &'static Site) {
        self.reached.insert(std::ptr::from_ref(site).addr(), site);
    }

    pub fn statements(&self) -> impl Iterator<Item = &'static Site> {
        self.reached.values().copied()
    }

    pub fn add_endless(&mut self, actor: ActorId) {
        if !self.endless.contains(&actor) {
            self.endless.push(actor);
        }
    }

    /// The processes, other than daemons, that are written as endless loops.
    pub fn endless(&self) -> &[ActorId] {
        &self.endless
    }

    pub fn add_point(&mut self, point: &'static str) {
        if !self.points.contains(&point) {
            self.points.push(point);
        }
    }

    pub fn points(&self) -> &[&'static str] {
        &self.points
    }

    pub fn add_call(&mut self, procedure: &'static str) {
        if !self.has_call(procedure) {
            self.procedures.push(procedure);
        }
    }

    pub fn has_call(&self, procedure: &str) -> bool {
        self.procedures.contains(&procedure)
    }

    pub fn add_listing(&mut self, listing: &'static Listing) {
        let is_it = |known: &&Listing| {
            known.line == listing.line && known.fingerprint == listing.fingerprint
        };
        if !self.listings.iter().any(is_it) {
            self.listings.push(listing);
        }
    }

    /// Whether a `macro_rules!` that holds a listing is called on this line.
    pub fn is_call_of_template(&self, file: &str, line: u32) -> bool {
        self.listings.iter().any(|listing| {
            let is_own = listing.line == line && listing.file == file;
            listing.caller_line == line && listing.caller_file == file && !is_own
        })
    }

    /// The fields, or the `let`, for which this call makes variables.
    pub fn variables_of(&self, at: &Location<'_>) -> Vec<&'static str> {
        let mut listings = self.listings.iter();
        let listing = listings.find(|listing| listing.file == at.file());
        listing.map_or(Vec::new(), |listing| listing.around.variables_of(at))
    }

    pub fn listings(&self) -> &[&'static Listing] {
        &self.listings
    }
}
