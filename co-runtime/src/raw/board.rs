//! Jobs on one thread's stack, of which other threads may take a part.

use std::ops::Range;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::SeqCst;

use parking_lot::Mutex;

use super::{Borrowing, erase};
use crate::raw::protocol::span::{Fences, Span};
use crate::system::has_lopsided_fences;

/// From this many arms on, the owner saves more on its fences than the thieves pay for theirs.
const LONG: usize = 1 << 14;

/// The jobs that a thread offers, outermost first.
pub(crate) struct Board<B: Borrowing>(Mutex<Vec<Offer<B>>>);

/// Its owner borrows both parts until it has withdrawn the offer and the span has no thief left.
struct Offer<B: Borrowing> {
    span: NonNull<Span>,
    job: NonNull<B::For<'static>>,
}

// SAFETY: an offer stands for shared references to a `Span` and a job, and both are `Sync`.
unsafe impl<B: Borrowing> Send for Offer<B> where for<'a> B::For<'a>: Sync {}

impl<B: Borrowing> Offer<B> {
    fn span(&self) -> &Span {
        // SAFETY: an offer is either on the board, whose lock the caller holds, or in counted loot.
        unsafe { self.span.as_ref() }
    }
}

/// Arms that a thief has taken. Their owner waits until this is dropped.
pub(crate) struct Loot<B: Borrowing> {
    offer: Offer<B>,
    pub(crate) arms: Range<u32>,
}

impl<B: Borrowing> Loot<B> {
    pub(crate) fn with<R>(&self, body: impl for<'r, 'a> FnOnce(&'r B::For<'a>) -> R) -> R {
        // SAFETY: the span counts this loot, so the owner still borrows the job. `body` works for
        // any lifetimes, so it keeps nothing.
        body(unsafe { self.offer.job.as_ref() })
    }
}

impl<B: Borrowing> Drop for Loot<B> {
    fn drop(&mut self) {
        self.offer.span().thieves().fetch_sub(1, SeqCst);
    }
}

/// Takes an offer off the board and waits for its thieves, however the owner's work ends.
struct Withdrawal<'a, B: Borrowing, W: Fn()> {
    board: &'a Board<B>,
    span: &'a Span,
    wait: W,
}

impl<B: Borrowing, W: Fn()> Drop for Withdrawal<'_, B, W> {
    #[inline]
    fn drop(&mut self) {
        let mut offers = self.board.0.lock();
        if let Some(own) = offers
            .iter()
            .rposition(|offer| offer.span == NonNull::from(self.span))
        {
            offers.remove(own);
        }
        drop(offers);
        while !self.span.is_settled() {
            if std::panic::catch_unwind(std::panic::AssertUnwindSafe(&self.wait)).is_err() {
                std::process::abort();
            }
        }
    }
}

impl<B: Borrowing> Default for Board<B> {
    fn default() -> Self {
        Board(Mutex::new(Vec::new()))
    }
}

impl<B: Borrowing> Board<B> {
    /// Offers the arms of a job during `work`, which gets their span. Then calls `wait` until no
    /// thief has any.
    #[inline]
    pub(crate) fn offer(
        &self,
        job: &B::For<'_>,
        arms: Range<u32>,
        work: impl FnOnce(&Span),
        wait: impl Fn(&Span),
    ) {
        let fences = if arms.len() >= LONG && has_lopsided_fences() {
            Fences::Lopsided
        } else {
            Fences::Even
        };
        // It is written for each arm, so it must not share a cache line with what thieves read.
        let span = crossbeam_utils::CachePadded::new(Span::new(arms, fences));
        let _withdrawal = Withdrawal {
            board: self,
            span: &span,
            wait: || wait(&span),
        };
        self.0.lock().push(Offer {
            span: NonNull::from(&*span),
            job: erase::<B>(job),
        });
        work(&span);
    }

    /// The first unstarted arms, as a value that changes when some are taken.
    pub(crate) fn unstarted(&self) -> Option<(usize, Range<u32>)> {
        let offers = self.0.lock();
        offers
            .iter()
            .map(|offer| (offer.span.addr().get(), offer.span().unstarted()))
            .find(|(_, arms)| !arms.is_empty())
    }

    /// Takes half of the outermost unstarted arms, unless the board is in use.
    pub(crate) fn steal(&self) -> Option<Loot<B>> {
        let offers = self.0.try_lock()?;
        offers.iter().find_map(|offer| {
            let arms = offer.span().steal()?;
            Some(Loot {
                offer: Offer {
                    span: offer.span,
                    job: offer.job,
                },
                arms,
            })
        })
    }
}
