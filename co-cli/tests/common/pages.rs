//! Follows a page of the manual as a reader would: saves its files, runs its commands, and compares
//! what they print. `docs/architecture.md` has the conventions.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

/// A command may have to build the library first.
const DEADLINE: Duration = Duration::from_secs(900);

pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A fenced block.
pub struct Block {
    /// The last line of text before it.
    lead: String,
    pub language: String,
    pub text: String,
}

impl Block {
    /// The file that the reader is told to put it in.
    pub fn file(&self) -> Option<&str> {
        let (_, name) = self.lead.strip_suffix("`:")?.rsplit_once('`')?;
        (self.language != "console" && name.contains('.')).then_some(name)
    }
}

pub fn blocks(page: &str) -> Vec<Block> {
    let text = std::fs::read_to_string(checkout().join(page)).unwrap();
    let mut lines = text.lines();
    let mut blocks = Vec::new();
    let mut lead = "";
    while let Some(line) = lines.next() {
        if let Some(language) = line.strip_prefix("```") {
            let body = lines.by_ref().take_while(|line| *line != "```");
            blocks.push(Block {
                lead: std::mem::take(&mut lead).to_owned(),
                language: language.to_owned(),
                text: body.map(|line| format!("{line}\n")).collect(),
            });
        } else if !line.is_empty() {
            lead = line;
        }
    }
    blocks
}

/// Whether the lines are those shown, where `...` stands for any number.
pub fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((&"...", rest)) => (0..=printed.len()).any(|skip| fits(rest, &printed[skip..])),
        Some((line, rest)) => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

/// A reader at a terminal.
pub struct Reader {
    pub folder: PathBuf,
    /// How many commands have printed what the page shows.
    pub commands: usize,
}

impl Reader {
    pub fn at(folder: &Path) -> Reader {
        Reader {
            folder: folder.to_owned(),
            commands: 0,
        }
    }

    pub fn follow(&mut self, page: &str) {
        for block in blocks(page) {
            match block.file() {
                Some(name) => self.save(name, &block),
                None => self.enter(&block),
            }
        }
    }

    fn save(&self, name: &str, block: &Block) {
        let path = self.folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        let mut text = String::new();
        if block.lead.contains("to the end of") {
            text = std::fs::read_to_string(&path).unwrap();
        }
        std::fs::write(path, text + &block.text).unwrap();
    }

    /// Runs the commands of a `console` block.
    pub fn enter(&mut self, block: &Block) {
        if block.language != "console" {
            return;
        }
        let lines: Vec<&str> = block.text.lines().collect();
        for session in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
            let command = &session[0][2..];
            if let Some(folder) = command.strip_prefix("cd ") {
                self.folder.push(folder);
                continue;
            }
            let shown = &session[1..];
            let typed = shown.iter().filter_map(|line| line.strip_prefix("step> "));
            let typed: String = typed.map(|line| format!("{line}\n")).collect();
            let output = self.run(command, &typed);
            let printed: Vec<&str> = output.lines().map(str::trim_end).collect();
            assert!(fits(shown, &printed), "`{command}` prints:\n{output}");
            self.commands += 1;
        }
    }

    /// Both streams of a command, in a terminal of 80 columns.
    pub fn run(&self, command: &str, typed: &str) -> String {
        let own = Path::new(env!("CARGO_BIN_EXE_cobegin")).parent().unwrap();
        let usual = std::env::var_os("PATH").unwrap();
        let folders = std::iter::once(own.to_owned()).chain(std::env::split_paths(&usual));
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("exec 2>&1; {command}")])
            .current_dir(&self.folder)
            .env("PATH", std::env::join_paths(folders).unwrap())
            .env("COLUMNS", "80");
        super::run(&mut shell, typed, DEADLINE).stdout
    }
}
