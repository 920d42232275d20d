#[cobegin::test(fairness = very)]
fn exercise() {}

fn main() {}
