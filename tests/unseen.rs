//! A program whose processes could talk where the checker cannot see is refused, with the fix.

mod common;

use std::sync::Arc;

use cobegin::prelude::*;
use common::{ends_with, refusal};

#[test]
fn a_lock_of_std_is_refused_however_it_reaches_a_process() {
    use std::sync::Mutex;
    use std::sync::atomic::{AtomicI64, Ordering};
    #[derive(Clone, Default)]
    struct Tally(Arc<AtomicI64>);
    impl Tally {
        fn add(&self) {
            self.0
                .store(self.0.load(Ordering::SeqCst) + 1, Ordering::SeqCst);
        }
    }
    #[procedure]
    fn by_index() {
        let total = Arc::new(Mutex::new(0));
        let copies = vec![total.clone(), total];
        co! { [own in copies] *own.lock().unwrap() += 1 }
    }
    #[procedure]
    fn by_value() {
        #[procedure]
        fn add(total: Arc<Mutex<i64>>) {
            *total.lock().unwrap() += 1;
        }
        fn pair() -> Vec<Box<dyn Fn() + Send>> {
            let total = Arc::new(Mutex::new(0));
            let job = move || add(total.clone());
            vec![Box::new(job.clone()), Box::new(job)]
        }
        co! { [job in pair()] job() }
    }
    #[procedure]
    fn in_a_struct() {
        let tally = Tally::default();
        co! { tally.add() || tally.add() }
    }
    #[procedure]
    fn in_a_cloned_struct() {
        co! { [tally in vec![Tally::default(); 2]] { tally.add(); skip; } }
    }
    for program in [by_index, by_value] {
        let reason = refusal(program);
        assert!(reason.contains("`use cobegin::sync::Mutex;`"), "{reason}");
    }
    for program in [in_a_struct, in_a_cloned_struct] {
        let reason = refusal(program);
        assert!(
            reason.contains("`tally`") && reason.contains("sync::atomic::*"),
            "{reason}"
        );
    }
}

#[test]
fn a_lock_of_std_that_one_process_keeps_to_itself_is_let_be() {
    use std::sync::Mutex;
    #[procedure]
    fn private() {
        shared! { int x; }
        co! {
            x = 1;
            //
            let own = Arc::new(Mutex::new(0));
            let alias = Arc::clone(&own);
            *alias.lock().unwrap() += x;
            x = *own.lock().unwrap() + 2;
        }
    }
    ends_with(&["x"], &["1", "2", "3"], private);
}

#[test]
fn so_is_one_that_no_local_of_the_process_names() {
    use std::sync::atomic::Ordering::SeqCst;
    use std::sync::{LazyLock, Mutex};
    mod counters {
        pub static CALLS: std::sync::atomic::AtomicU8 = std::sync::atomic::AtomicU8::new(0);
    }
    static LAZY: LazyLock<Mutex<u8>> = LazyLock::new(Mutex::default);
    fn global() -> &'static Mutex<u8> {
        &LAZY
    }
    fn clear(total: &Mutex<u8>) {
        *total.lock().unwrap() = 0;
    }
    #[procedure]
    fn boxed() {
        let total = Mutex::new(0);
        let job: Box<dyn Fn() + Sync> = Box::new(|| *total.lock().unwrap() += 1);
        co! { job() || job() }
    }
    #[procedure]
    fn forked() {
        let total = Arc::new(Mutex::new(0));
        program! { let first = fork clear(&total); join first; }
    }
    let programs: [(&str, fn()); 5] = [
        ("`LAZY`", || co! { [_ in 0..2] *LAZY.lock().unwrap() = 0 }),
        (
            "`counters::CALLS`",
            || co! { [_ in 0..2] counters::CALLS.store(0, SeqCst) },
        ),
        (
            "`global",
            || co! { [_ in 0..2] *global().lock().unwrap() = 0 },
        ),
        ("`total`", boxed),
        ("`total`", forked),
    ];
    for (name, program) in programs {
        let reason = refusal(program);
        assert!(
            reason.contains(name) && reason.contains("cobegin::sync"),
            "{reason}"
        );
    }
}

#[test]
#[allow(unsafe_code, reason = "the usual lock of a Rust user has it")]
fn a_lock_that_keeps_its_data_in_an_unsafe_cell_is_refused() {
    struct Lock {
        held: Shared<bool>,
        data: std::cell::UnsafeCell<i64>,
    }
    // SAFETY: `data` is used only between the `TS` and the store that frees the lock.
    unsafe impl Sync for Lock {}
    impl Lock {
        fn swap(&self, new: i64) -> i64 {
            while TS(&self.held) {}
            // SAFETY: this process holds the lock.
            let old = unsafe { self.data.get().replace(new) };
            self.held.set(false);
            old
        }
        #[procedure]
        fn add(&self) {
            self.swap(self.swap(0) + 1);
        }
    }
    let reason = refusal(|| {
        let lock = Lock {
            held: Shared::new(false),
            data: 0.into(),
        };
        co! { lock.add() || lock.add() }
    });
    assert!(
        reason.contains("`UnsafeCell`") && reason.contains("`Shared` field"),
        "{reason}"
    );
}

#[test]
fn a_program_that_counts_the_clones_of_a_shared_node_is_refused() {
    #[procedure]
    fn unwrap() {
        let node = Arc::new(cobegin::sync::Mutex::new(0));
        let slot = Shared::new(Some(node.clone()));
        slot.set(None);
        assert!(Arc::try_unwrap(node).is_ok());
    }
    let reason = refusal(unwrap);
    assert!(reason.contains("`Arc::try_unwrap`"), "{reason}");
}
