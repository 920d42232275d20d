//! Treiber's stack, which takes no lock: a process prepares its change, and makes it with one `CAS`
//! if the top is still the same node. `-D variant=reused --check` pushes an old node again, so the
//! top can be the same although the stack is not. That fault is called ABA.

use std::sync::Arc;

use cobegin::prelude::*;

#[derive(Debug)]
struct Node {
    item: char,
    next: Shared<Option<Arc<Node>>>,
}

/// `CAS` compares with `==`, and a node is the same only as itself.
impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        std::ptr::eq(self, other)
    }
}

fn node(item: char) -> Arc<Node> {
    let next = Shared::new(None);
    Arc::new(Node { item, next })
}

#[derive(Default)]
struct Stack {
    top: Shared<Option<Arc<Node>>>,
}

impl Stack {
    #[procedure]
    fn push(&self, node: Arc<Node>) {
        loop {
            let old = self.top;
            node.next = old.clone();
            if CAS(self.top, old, Some(node.clone())) {
                return;
            }
        }
    }

    #[procedure]
    fn pop(&self) -> Option<Arc<Node>> {
        loop {
            let old = self.top?;
            let next = old.next;
            if CAS(self.top, Some(old.clone()), next) {
                return Some(old);
            }
        }
    }

    /// Takes two items, puts the first back, and returns the second.
    #[procedure]
    fn pop_second(&self, reuses_node: bool) -> char {
        let first = self.pop().unwrap();
        let second = self.pop().unwrap();
        self.push(if reuses_node { first } else { node(first.item) });
        second.item
    }
}

#[cobegin::main]
fn main() {
    let reuses_node = variant(&["fresh"], &["reused"]) == "reused";
    let stack = Stack::default();
    for item in ['c', 'b', 'a'] {
        stack.push(node(item));
    }
    let (one, other) = co_values! { stack.pop().unwrap().item || stack.pop_second(reuses_node) };
    let mut items = vec![one, other];
    while let Some(node) = stack.pop() {
        items.push(node.item);
    }
    items.sort();
    assert_eq!(items, ['a', 'b', 'c'], "each item comes out once");
    println!("The arms took {one} and {other}.");
}
