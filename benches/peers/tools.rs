//! Other programs, and the first build of a user's crate.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{Target, compare, seconds};

pub fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

pub fn run(command: &mut Command, folder: &Path) -> String {
    let output = command.current_dir(folder).output().unwrap();
    assert!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout).into_owned()
}

pub fn cargo() -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.env_remove("CARGO_TARGET_DIR");
    cargo
}

/// A package of its own, with that text after `[dependencies]`.
pub fn package(name: &str, dependencies: &str, main: &str) -> PathBuf {
    let folder = folder(&format!("{name}/src")).parent().unwrap().to_owned();
    let manifest = format!(
        "[workspace]\n[package]\nname = \"{name}\"\nedition = \"2024\"\n[dependencies]\n{dependencies}\n"
    );
    std::fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    std::fs::write(folder.join("src/main.rs"), main).unwrap();
    run(cargo().arg("fetch"), &folder);
    folder
}

pub fn cold_build() {
    let profile = include_str!("../../docs/tutorial.md")
        .split("```")
        .find_map(|block| block.strip_prefix("toml"))
        .unwrap();
    let user = package(
        "user",
        &format!(
            "cobegin = {{ path = {:?} }}\n{profile}",
            env!("CARGO_MANIFEST_DIR")
        ),
        include_str!("../../examples/peterson.rs"),
    );
    let five = "syn = { version = \"3\", features = [\"full\"] }\nquote = \"1\"\nproc-macro2 = \"1\"\ncrossbeam = \"0.8\"\nparking_lot = \"0.13\"";
    let peer = package("dependencies", five, "fn main() {}");
    let build = |folder: &Path| {
        run(cargo().arg("clean"), folder);
        seconds(|| run(cargo().arg("build"), folder))
    };
    compare(
        "cold debug build",
        Target::Time(3.0),
        3,
        || build(&user),
        || build(&peer),
    );
}
