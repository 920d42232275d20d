fn main() {
    let scope = cobegin::__private::Scope::new();
    let forks = cobegin::Forks::__within(&scope);
    forks.fork("late", || ());
    std::mem::forget(forks);
    std::mem::forget(scope);
}
