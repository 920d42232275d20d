//! The queue lock of Mellor-Crummey and Scott, with a guard that unlocks when it is dropped. Each
//! waiter spins on a node of its own, and they enter in the order in which they came.
//! `-D variant=hasty --check` does not wait for a successor that is still linking itself in.

use std::sync::Arc;

use cobegin::prelude::*;

#[derive(Debug, Default)]
struct Waiter {
    may_enter: Shared<bool>,
    next: Shared<Option<Arc<Waiter>>>,
}

impl PartialEq for Waiter {
    fn eq(&self, other: &Waiter) -> bool {
        std::ptr::eq(self, other)
    }
}

struct Lock {
    last: Shared<Option<Arc<Waiter>>>,
    is_hasty: bool,
}

struct Guard<'a> {
    lock: &'a Lock,
    own: Arc<Waiter>,
}

impl Lock {
    #[procedure]
    fn lock(&self) -> Guard<'_> {
        let own = Arc::new(Waiter::default());
        if let Some(before) = swap(self.last, Some(own.clone())) {
            before.next = Some(own.clone());
            while !own.may_enter {}
        }
        Guard { lock: self, own }
    }
}

impl Drop for Guard<'_> {
    #[procedure]
    fn drop(&mut self) {
        if CAS(self.lock.last, Some(self.own.clone()), None) {
            return;
        }
        // Somebody has taken the last place, and may not have said so yet.
        while !self.lock.is_hasty && self.own.next.is_none() {}
        if let Some(next) = self.own.next {
            next.may_enter = true;
        }
    }
}

#[cobegin::main(run_for = "1s")]
fn main() {
    let lock = Lock {
        last: Shared::new(None),
        is_hasty: variant(&["patient"], &["hasty"]) == "hasty",
    };
    process!(Worker[_ in 0..param("n", 2)] {
        loop {
            let guard = lock.lock();
            critical;
            drop(guard);
            noncritical;
        }
    });
}
