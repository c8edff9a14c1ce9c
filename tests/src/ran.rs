//! What a program printed.

use std::process::Command;

use serde_json::Value;

/// What a command printed, and its exit status.
#[derive(Debug)]
pub struct Ran {
    /// The exit status, or -1 if a signal ended it.
    pub status: i32,
    /// Its standard output.
    pub out: String,
    /// Its standard error.
    pub err: String,
}

impl Ran {
    /// Runs the command to its end. It panics if the program cannot be started.
    #[track_caller]
    pub fn of(command: &mut Command) -> Self {
        let output = match command.output() {
            Ok(output) => output,
            Err(cause) => panic!("{:?} does not start: {cause}", command.get_program()),
        };
        Self {
            status: output.status.code().unwrap_or(-1),
            out: String::from_utf8_lossy(&output.stdout).into_owned(),
            err: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Runs a command that must end with status 0.
    #[track_caller]
    pub fn successfully(command: &mut Command) -> Self {
        let ran = Self::of(command);
        let program = command.get_program();
        let arguments: Vec<_> = command.get_args().collect();
        assert_eq!(ran.status, 0, "{program:?} {arguments:?}: {ran:?}");
        ran
    }

    /// Its output, which must be JSON Lines.
    #[track_caller]
    pub fn lines(&self) -> Vec<Value> {
        match self.out.lines().map(serde_json::from_str).collect() {
            Ok(lines) => lines,
            Err(cause) => panic!("{cause}: {self:?}"),
        }
    }

    /// The last of its [`lines`](Self::lines), of which there must be one.
    #[track_caller]
    pub fn json(&self) -> Value {
        match self.lines().pop() {
            Some(last) => last,
            None => panic!("no output: {self:?}"),
        }
    }
}
