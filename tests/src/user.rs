//! The command line, pointed at a server.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::ran::Ran;

/// The `shiqu` binary of the same profile as the running test.
pub fn binary() -> PathBuf {
    let own = std::env::current_exe().expect("a path");
    own.ancestors()
        .map(|folder| folder.join("shiqu"))
        .find(|path| path.is_file())
        .expect("`cargo build --workspace` makes it")
}

/// Splits at spaces and line breaks, except inside single quotes, which are dropped.
pub fn words(line: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut is_quoted = false;
    for character in line.chars() {
        match character {
            '\'' => is_quoted = !is_quoted,
            ' ' | '\n' if !is_quoted => words.push(String::new()),
            _ => words.last_mut().expect("a word").push(character),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// The command line as one user has it, in English.
///
/// Each `line` is what follows `shiqu`, and is split by [`words`].
#[derive(Clone)]
pub struct User {
    /// Where the server listens.
    pub url: String,
    /// Empty for somebody who has none.
    pub token: String,
    /// Where commands run, and so where relative paths lead: the server's temporary folder.
    pub folder: PathBuf,
}

impl User {
    /// The command, not yet started, for a test that adds arguments or does not wait for it.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(binary());
        command
            .args(words(line))
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .env("SHIQU_URL", &self.url)
            .env("SHIQU_TOKEN", &self.token)
            .env("SHIQU_LANG", "en")
            .env_remove("SHIQU_DATA");
        command
    }

    /// Runs a command, whatever its outcome.
    pub fn run(&self, line: &str) -> Ran {
        Ran::of(&mut self.command(line))
    }

    /// The output of a command that must succeed.
    #[track_caller]
    pub fn text(&self, line: &str) -> String {
        Ran::successfully(&mut self.command(line)).out
    }

    /// The lines that a command, which must succeed, prints with `--json`.
    #[track_caller]
    pub fn list(&self, line: &str) -> Vec<Value> {
        Ran::successfully(&mut self.command(&format!("--json {line}"))).lines()
    }

    /// One key of each row of a [`list`](Self::list), as text.
    #[track_caller]
    pub fn column(&self, line: &str, key: &str) -> Vec<String> {
        let text = |row: &Value| match &row[key] {
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        self.list(line).iter().map(text).collect()
    }

    /// The last line of a [`list`](Self::list), or null if the command prints nothing.
    #[track_caller]
    pub fn ok(&self, line: &str) -> Value {
        self.list(line).pop().unwrap_or_default()
    }

    /// The JSON output of a command that must end with status 1.
    #[track_caller]
    pub fn fails(&self, line: &str) -> Value {
        let ran = self.run(&format!("--json {line}"));
        assert_eq!(ran.status, 1, "{line}: {ran:?}");
        ran.json()
    }

    /// The message of a command that must be refused with this code.
    #[track_caller]
    pub fn refused(&self, line: &str, code: &str) -> String {
        let error = &self.fails(line)["error"];
        assert_eq!(error["code"], code, "{line}: {error}");
        error["message"].as_str().expect("a message").to_owned()
    }

    /// The position of the last event that the server has applied.
    #[track_caller]
    pub fn position(&self) -> u64 {
        self.ok("status")["position"].as_u64().expect("a position")
    }

    /// Adds a user in this role, and gives their command line. Only an administrator can.
    #[track_caller]
    pub fn add(&self, name: &str, role: &str) -> Self {
        let receipt = self.ok(&format!("user add {name} --role {role}"));
        self.with_token(receipt["token"].as_str().expect("a token"))
    }

    /// The same command line under another token.
    pub fn with_token(&self, token: &str) -> Self {
        Self {
            token: token.into(),
            ..self.clone()
        }
    }

    /// Writes or replaces a file in the user's folder.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.folder.join(name), content).expect("a file");
    }

    /// The text of a file in the user's folder.
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.join(name)).expect("a file")
    }
}
