//! A queue as any Rust program has it. It can be checked because it imports `cobegin::sync` for
//! `std::sync`. Try `--check`, also with `--spurious`. In `-D variant=if --check`, one consumer
//! takes the item that woke the other.

use std::collections::VecDeque;

use cobegin::prelude::*;
use cobegin::sync::{Condvar, Mutex};

#[derive(Default)]
struct Queue {
    items: Mutex<VecDeque<u32>>,
    filled: Condvar,
}

impl Queue {
    fn push(&self, item: u32) {
        self.items.lock().unwrap().push_back(item);
        self.filled.notify_one();
    }

    /// With `#[procedure]`, a check sees that each round of the loop is like the last.
    #[procedure]
    fn pop(&self) -> u32 {
        let mut items = self.items.lock().unwrap();
        while items.is_empty() {
            items = self.filled.wait(items).unwrap();
        }
        items.pop_front().unwrap()
    }

    /// Another process can lock the mutex between the notification and the return from `wait`.
    #[procedure]
    fn pop_after_if(&self) -> u32 {
        let mut items = self.items.lock().unwrap();
        if items.is_empty() {
            items = self.filled.wait(items).unwrap();
        }
        items.pop_front().unwrap()
    }
}

#[cobegin::main]
fn main() {
    let pop = match variant(&["while"], &["if"]) {
        "while" => Queue::pop,
        _ => Queue::pop_after_if,
    };
    let n = param("n", 2);
    let queue = Queue::default();
    process!(Producer { (1..=n).for_each(|item| queue.push(item)); });
    process!(Consumer[_i in 0..n] { println!("{}", pop(&queue)); });
}
