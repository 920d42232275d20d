//! Why a program is refused whose processes may share a lock, an atomic or a channel of `std`.

/// `process` uses the local `name`, which is or holds the type with the path `foreign`.
pub fn refusal(process: &str, name: &str, foreign: &str) -> String {
    let ty = foreign.rsplit("::").next().unwrap_or_default();
    let lock = ["Mutex", "RwLock", "Condvar"]
        .into_iter()
        .find(|lock| ty.starts_with(lock));
    let krate = match foreign.split("::").next().unwrap_or_default() {
        "core" => "std",
        "lock_api" => "parking_lot",
        krate => krate,
    };
    let fix = match lock {
        Some(lock) => {
            format!("Write `use cobegin::sync::{lock};`, which has the methods of `std`'s")
        }
        None if foreign.contains("::atomic::") => {
            "Write `use cobegin::sync::atomic::*;`, which has the methods of `std`'s".to_owned()
        }
        None => "Use a shared variable, a `sem` or a `chan` in its place".to_owned(),
    };
    format!(
        "{process} uses `{name}`, which leads to `{krate}`'s `{ty}`; the checker cannot see what \
         processes tell each other through it. {fix}"
    )
}
