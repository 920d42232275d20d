//! Drives rust-analyzer over the language server protocol, in a crate that depends on cobegin.

use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

/// For each answer. The first waits until the macros are built.
const DEADLINE: Duration = Duration::from_secs(600);

/// Marks the cursor in a program's text.
pub const CURSOR: &str = "‸";

/// A server, with the crate's `main.rs` open.
pub struct Editor {
    server: Child,
    messages: Receiver<Message>,
    uri: String,
    /// Numbers both the requests and the versions of the text.
    count: i32,
    cursor: Value,
}

impl Editor {
    /// Starts Debian's rust-analyzer, or the one in `RUST_ANALYZER` with `RUST_SRC_PATH`.
    pub fn start() -> Editor {
        let setting = |name, default: &str| std::env::var(name).unwrap_or(default.to_owned());
        let program = setting("RUST_ANALYZER", "/usr/bin/rust-analyzer");
        let sources = setting("RUST_SRC_PATH", "/usr/lib/rustlib/src/rust/library");
        let root = new_crate();
        let mut server = Command::new(&program)
            .current_dir(&root)
            .env_remove("CARGO_TARGET_DIR")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(std::fs::File::create(root.join("server.log")).unwrap())
            .spawn()
            .unwrap_or_else(|error| panic!("cannot start {program}: {error}"));
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut output) {
                _ = sender.send(message);
            }
        });
        let mut editor = Editor {
            server,
            messages,
            uri: format!("file://{}/src/main.rs", root.display()),
            count: 0,
            cursor: Value::Null,
        };
        editor.initialize(&root, &sources);
        editor
    }

    fn initialize(&mut self, root: &Path, sources: &str) {
        let item = json!({
            "snippetSupport": true,
            "resolveSupport": {"properties": ["additionalTextEdits", "documentation"]},
        });
        let params = json!({
            "rootUri": format!("file://{}", root.display()),
            "capabilities": {
                "general": {"positionEncodings": ["utf-8"]},
                "textDocument": {"completion": {"completionItem": item}, "diagnostic": {}},
                "experimental": {"serverStatusNotification": true},
            },
            "initializationOptions": {
                "checkOnSave": false,
                "cachePriming": {"enable": false},
                "cargo": {"sysrootSrc": sources},
                "diagnostics": {"experimental": {"enable": true}},
            },
        });
        self.request("initialize", &params);
        self.notify("initialized", json!({}));
        let deadline = Instant::now() + DEADLINE;
        loop {
            if let Message::Notification(status) = self.next(deadline)
                && status.params["quiescent"] == true
            {
                assert_ne!(status.params["health"], "error", "{}", status.params);
                break;
            }
        }
        let file = json!({"uri": self.uri, "languageId": "rust", "version": 0, "text": ""});
        self.notify("textDocument/didOpen", json!({"textDocument": file}));
    }

    /// Replaces the file's text, and puts the cursor at its mark.
    pub fn show(&mut self, marked: &str) {
        let before = marked.split(CURSOR).next().unwrap();
        let line = before.matches('\n').count();
        let character = before.rsplit('\n').next().unwrap().len();
        self.cursor = json!({"line": line, "character": character});
        self.count += 1;
        let change = json!({
            "textDocument": {"uri": self.uri, "version": self.count},
            "contentChanges": [{"text": marked.replace(CURSOR, "")}],
        });
        self.notify("textDocument/didChange", change);
    }

    /// Asks about the file at the cursor, as with `hover`.
    pub fn ask(&mut self, question: &str) -> Value {
        let params = json!({"textDocument": {"uri": self.uri}, "position": self.cursor});
        self.request(&format!("textDocument/{question}"), &params)
    }

    /// Asks again if the server drops the request because its own state has changed.
    fn request(&mut self, method: &str, params: &Value) -> Value {
        let passing = [ErrorCode::ContentModified, ErrorCode::ServerCancelled].map(|it| it as i32);
        let deadline = Instant::now() + DEADLINE;
        loop {
            self.count += 1;
            self.send(Request::new(self.count.into(), method.to_owned(), params).into());
            let response = loop {
                if let Message::Response(response) = self.next(deadline) {
                    break response;
                }
            };
            match response.response_result {
                Ok(result) => return result,
                Err(error) => assert!(passing.contains(&error.code), "{method}: {error:?}"),
            }
        }
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.to_owned(), params).into());
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn next(&mut self, deadline: Instant) -> Message {
        let left = deadline.checked_duration_since(Instant::now());
        let message = left.and_then(|left| self.messages.recv_timeout(left).ok());
        let message = message.expect("rust-analyzer hangs or has ended; see its server.log");
        if let Message::Request(request) = &message {
            self.send(Response::new_ok(request.id.clone(), Value::Null).into());
        }
        message
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn new_crate() -> PathBuf {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR"));
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("editor");
    let manifest = format!(
        "[package]\nname = \"user\"\nedition = \"2024\"\n\n\
         [dependencies]\ncobegin = {{ path = {checkout:?} }}\n\n[workspace]\n"
    );
    std::fs::create_dir_all(root.join("src")).unwrap();
    std::fs::write(root.join("Cargo.toml"), manifest).unwrap();
    std::fs::copy(checkout.join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
    std::fs::write(root.join("src/main.rs"), "fn main() {}\n").unwrap();
    root
}
