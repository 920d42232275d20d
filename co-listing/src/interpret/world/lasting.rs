//! A program's texts in the form that the runtime wants, which is that of a macro's statics.
//!
//! Those last for ever. So they are made only for a program that is executed, and not for one that
//! is read, and only once however often the same listing is checked.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use cobegin_runtime::seam::{Claim, ClaimKind, File, Listing, Site, Statement};

use crate::program::{LabelId, Outlined, Premise, Program, Quote, Texts};
use crate::text::Source;

/// All that a [`Lasting`] is made from.
#[derive(PartialEq, Eq, Hash)]
struct Original {
    file: String,
    first_line: u32,
    source: String,
    fingerprint: u64,
    texts: Texts,
    outline: Vec<Outlined>,
}

pub struct Lasting {
    pub listing: Listing,
    pub claims: Vec<Claim>,
    sites: &'static [Site],
    texts: &'static Texts,
}

static MADE: LazyLock<Mutex<HashMap<&Original, &Lasting>>> = LazyLock::new(Mutex::default);

impl Lasting {
    /// `fingerprint` is what schedules know the listing by.
    pub fn of(
        program: &Program,
        file: &str,
        source: &Source,
        fingerprint: u64,
    ) -> &'static Lasting {
        let original = Original {
            file: file.to_owned(),
            first_line: source.first_line,
            source: source.text.clone(),
            fingerprint,
            texts: program.texts.clone(),
            outline: program.outline(),
        };
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = made.get(&original) {
            return known;
        }
        let original = &*Box::leak(Box::new(original));
        let lasting = &*Box::leak(Box::new(Lasting::new(original)));
        made.insert(original, lasting);
        lasting
    }

    fn new(original: &'static Original) -> Lasting {
        let Original { file, texts, .. } = original;
        let site = |quote: &'static Quote| Site {
            file,
            line: quote.line,
            serial: quote.serial,
            text: &quote.text,
        };
        let statement = |one: &'static Outlined| Statement {
            line: one.quote.line,
            serial: one.quote.serial,
            body: one.body,
            text: if one.is_declaration {
                ""
            } else {
                &one.quote.text
            },
        };
        let mut lasting = Lasting {
            listing: Listing {
                file,
                line: original.first_line,
                text: &original.source,
                fingerprint: original.fingerprint,
                caller_file: "",
                caller_line: 0,
                statements: Vec::from_iter(original.outline.iter().map(statement)).leak(),
                around: &File::UNKNOWN,
            },
            claims: Vec::new(),
            sites: Vec::from_iter(texts.quotes().iter().map(site)).leak(),
            texts,
        };
        let premises = texts.premises.iter();
        lasting.claims = premises
            .map(|(premise, quote)| lasting.claim(*premise, quote))
            .collect();
        lasting
    }

    fn claim(&self, premise: Premise, quote: &Quote) -> Claim {
        let kind = match premise {
            Premise::Critical => ClaimKind::Critical,
            Premise::Section(name) => ClaimKind::Section(self.label(name)),
            Premise::Invariant => ClaimKind::Invariant,
            Premise::Outline => ClaimKind::Outline,
            Premise::Label(label) => ClaimKind::Label(self.label(label)),
            Premise::Reach(point) => ClaimKind::Reach(self.label(point)),
            Premise::LeadsTo(from, to) => ClaimKind::LeadsTo {
                from: self.label(from),
                to: self.label(to),
            },
        };
        Claim {
            kind,
            site: self.site(quote),
        }
    }

    pub fn site(&self, quote: &Quote) -> &'static Site {
        &self.sites[quote.serial as usize - 1]
    }

    pub fn label(&self, id: LabelId) -> &'static str {
        &self.texts.labels[id]
    }
}
