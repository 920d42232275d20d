//! Drives headless Chromium by its DevTools protocol, so that keys and clicks are real ones.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};

use serde_json::{Value, json};

use crate::common;

pub const LAPTOP: [u32; 2] = [1366, 768];
pub const PHONE: [u32; 2] = [375, 740];

const FLAGS: [&str; 8] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
];

pub fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// One tab of a browser of its own.
pub struct Tab {
    browser: Child,
    messages: Receiver<Value>,
    session: Option<Value>,
    calls: u64,
    has_loaded: bool,
}

impl Tab {
    /// Saves a page under this name, and opens it at that `#fragment`.
    pub fn open(name: &str, page: &str, fragment: &str, size: [u32; 2]) -> Tab {
        let path = scratch(&format!("{name}.html"));
        std::fs::write(&path, page).unwrap();
        let mut tab = Tab::start(name);
        let target = tab.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": target["targetId"], "flatten": true});
        tab.session = Some(tab.call("Target.attachToTarget", attach)["sessionId"].clone());
        tab.call("Runtime.enable", json!({}));
        tab.call("Page.enable", json!({}));
        let [width, height] = size;
        let metrics =
            json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false});
        tab.call("Emulation.setDeviceMetricsOverride", metrics);
        tab.has_loaded = false;
        let url = format!("file://{}{fragment}", path.display());
        tab.call("Page.navigate", json!({"url": url}));
        while !tab.has_loaded {
            tab.next_message();
        }
        tab
    }

    fn start(name: &str) -> Tab {
        let program = std::env::var("CHROMIUM").unwrap_or_else(|_| "chromium".to_owned());
        let is_root = common::output(Command::new("id").arg("-u")).stdout.trim() == "0";
        // The protocol's pipes are the descriptors 3 and 4.
        let mut browser = Command::new("sh")
            .args([
                "-c",
                "exec \"$@\" 3<&0 4>&1 </dev/null >/dev/null 2>&1",
                "sh",
                &program,
            ])
            .args(FLAGS)
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", scratch(name).display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = BufReader::new(browser.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            for message in output.split(0).map_while(Result::ok) {
                _ = sender.send(serde_json::from_slice(&message).unwrap_or_default());
            }
        });
        Tab {
            browser,
            messages,
            session: None,
            calls: 0,
            has_loaded: false,
        }
    }

    /// An error in the page's script fails the test.
    fn next_message(&mut self) -> Value {
        let message: Value = self
            .messages
            .recv_timeout(common::DEADLINE)
            .expect("Chromium answers");
        assert!(message["method"] != "Runtime.exceptionThrown", "{message}");
        self.has_loaded |= message["method"] == "Page.loadEventFired";
        message
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut call = json!({"id": self.calls, "method": method, "params": params});
        if let Some(session) = &self.session {
            call["sessionId"] = session.clone();
        }
        write!(self.browser.stdin.as_ref().unwrap(), "{call}\0").unwrap();
        loop {
            let message = self.next_message();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].clone();
            }
        }
    }

    pub fn evaluate(&mut self, expression: &str) -> Value {
        let params = json!({"expression": expression, "returnByValue": true});
        let answer = self.call("Runtime.evaluate", params);
        assert!(
            answer["exceptionDetails"].is_null(),
            "{expression}: {answer}"
        );
        answer["result"]["value"].clone()
    }

    /// The text of each element that the selector finds.
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let all =
            format!("[...document.querySelectorAll({selector:?})].map((one) => one.textContent)");
        serde_json::from_value(self.evaluate(&all)).unwrap()
    }

    pub fn text(&mut self, selector: &str) -> String {
        self.texts(selector).concat()
    }

    pub fn count(&mut self, selector: &str) -> usize {
        self.texts(selector).len()
    }

    /// Clicks the first element that the selector finds, with the mouse.
    pub fn click(&mut self, selector: &str) {
        let middle = self.evaluate(&format!(
            "{{ const one = document.querySelector({selector:?}); \
             one.scrollIntoView({{block: 'nearest'}}); const box = one.getClientRects()[0]; \
             [box.x + box.width / 2, box.y + box.height / 2] }}"
        ));
        for kind in ["mousePressed", "mouseReleased"] {
            let event = json!({
                "type": kind, "x": middle[0], "y": middle[1], "button": "left", "clickCount": 1,
            });
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    /// Presses the keys, whose names have spaces between them.
    pub fn press(&mut self, keys: &str) {
        for key in keys.split(' ') {
            let (code, text) = match key {
                "Tab" => (9, ""),
                "Enter" => (13, "\r"),
                _ => (0, ""),
            };
            for kind in ["keyDown", "keyUp"] {
                let event =
                    json!({"type": kind, "key": key, "windowsVirtualKeyCode": code, "text": text});
                self.call("Input.dispatchKeyEvent", event);
            }
        }
    }

    /// Calls a method that answers with a file.
    pub fn file(&mut self, method: &str, params: Value) -> Vec<u8> {
        let data = self.call(method, params)["data"].clone();
        let bytes = self.evaluate(&format!(
            "[...atob({data})].map((byte) => byte.charCodeAt(0))"
        ));
        serde_json::from_value(bytes).unwrap()
    }

    /// Leaves a picture of the window, for a person to look at.
    pub fn screenshot(&mut self, name: &str) {
        let picture = self.file("Page.captureScreenshot", json!({}));
        std::fs::write(scratch(&format!("{name}.png")), picture).unwrap();
    }
}

impl Drop for Tab {
    fn drop(&mut self) {
        // Chromium ends when its pipe is closed, and takes its helpers with it.
        drop(self.browser.stdin.take());
        while self.messages.recv_timeout(common::DEADLINE).is_ok() {}
        _ = self.browser.kill();
        _ = self.browser.wait();
    }
}
