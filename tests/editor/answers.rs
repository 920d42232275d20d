//! What an editor shows of the server's answers, in a form that can be compared.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::client::Editor;

fn each(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

impl Editor {
    /// The names that completion offers. Keywords and templates such as `.if` are none.
    pub fn completions(&mut self) -> BTreeSet<String> {
        const KEYWORD: u8 = 14;
        const SNIPPET: u8 = 15;
        each(&self.ask("completion")["items"])
            .filter(|item| item["kind"] != KEYWORD && item["kind"] != SNIPPET)
            .map(|item| item["label"].as_str().unwrap().to_owned())
            .collect()
    }

    pub fn hover(&mut self) -> String {
        let hover = self.ask("hover");
        hover["contents"]["value"].as_str().unwrap_or("").to_owned()
    }

    /// The targets of go-to-definition.
    pub fn definitions(&mut self) -> Vec<Value> {
        each(&self.ask("definition")).cloned().collect()
    }

    /// The signature that is shown among a call's arguments, and which parameter is at the cursor.
    pub fn signature(&mut self) -> (Value, Value) {
        let help = &self.ask("signatureHelp")["signatures"][0];
        (help["label"].clone(), help["activeParameter"].clone())
    }

    /// The errors and warnings, each with its line.
    pub fn complaints(&mut self) -> Vec<String> {
        let line = |item: &Value| item["range"]["start"]["line"].as_u64().unwrap() + 1;
        each(&self.ask("diagnostic")["items"])
            .filter(|item| item["code"] != "inactive-code")
            .map(|item| format!("{}: {}", line(item), item["message"]))
            .collect()
    }
}
