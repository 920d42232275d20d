//! Shared values in everyday Rust. It compiles and runs, so the editor must find no fault in it.

use cobegin::prelude::*;

#[derive(Clone, PartialEq, Debug, Default)]
struct Point {
    x: i64,
    y: i64,
}

struct Account {
    balance: Shared<i64>,
    locks: [Semaphore; 1],
}

impl Account {
    #[procedure]
    fn withdraw(&self, amount: i64) -> bool {
        P(self.locks[0]);
        critical;
        V(self.locks[0]);
        atomic!(if self.balance >= amount {
            self.balance -= amount;
            true
        } else {
            false
        })
    }
}

#[procedure]
fn add(total: &Shared<i64>, amount: i64) -> i64 {
    total = total + amount;
    total.get()
}

fn in_a_plain_function() -> i64 {
    shared! { int x = 0, a[1:3]; sem s = 1; chan c(int); queue q; }
    let mut left = 0;
    co! {
        left = x + 1; a[1] = x; P(s); V(s); push(q, 1); send c(1)
        ||
        x = max(a[1:3]); receive c(x)
    }
    x.get() + left
}

#[cobegin::test(timeout = "120s")]
fn under_an_attribute() {
    shared! { int x; double mean; let jobs: Vec<i64> = Vec::new(); let corner = Point::default(); }
    process!(Worker[i in 0..2_usize] {
        x += i as i64;
        mean = x;
        jobs.push(x);
        if let Some(job) = jobs.pop() { corner = Point { x, y: job }; }
        corner.y = 1;
    });
    let account = Account {
        balance: Shared::new(3),
        locks: [Semaphore::new("lock", 1)],
    };
    assert!(account.withdraw(2));
    assert_eq!(add(&x, 1), x);
    assert(corner.x <= corner.y);
    program! {
        resource r { int left = 1; }
        process Sender { Receiver!(2); region r when (left > 0) { left--; } }
        process Receiver { Sender?(_); 'outer: loop { for (k = 1; k < 3; k++) break 'outer; } }
    }
}

#[cobegin::test(timeout = "120s")]
fn without_one() {
    assert!(in_a_plain_function() >= 2);
}

#[cobegin::test(timeout = "120s")]
fn a_reply_to_a_request() {
    program! {
        chan request(int, chan(int));
        process Client { chan reply(int); int got; send request(1, reply); receive reply(got); }
        process Server { int x; chan(int) back; receive request(x, back); send back(x); }
    }
}
