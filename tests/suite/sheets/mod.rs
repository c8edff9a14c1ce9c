//! An import never guesses: sheets as museums really have them.

mod cells;
mod census;
mod headers;
mod numbers;
mod sets;
mod updates;

use serde_json::Value;
use shiqu_tests::server::Server;

use crate::{items, text_of, values};

/// Puts one of the inputs in `files/` into the user's folder.
fn bring(server: &Server, name: &str) {
    let path = shiqu_tests::repository()
        .join("tests/suite/sheets/files")
        .join(name);
    server.write(name, std::fs::read(path).unwrap());
}

/// A new server that has imported one of the inputs, and the import's report. `line` is its name,
/// then any flags.
#[track_caller]
fn imported(line: &str) -> (Server, Value) {
    let server = Server::start();
    bring(&server, line.split(' ').next().unwrap());
    let report = server.ok(&format!("import {line}"));
    (server, report)
}

fn show(server: &Server, number: &str) -> Value {
    server.ok(&format!("object show {number}"))
}

/// The values of a term in an object's record, with `|` between them.
fn said(server: &Server, number: &str, term: &str) -> String {
    values(&show(server, number), term).join("|")
}

/// The years in which an object was made.
fn made(server: &Server, number: &str) -> (Option<i64>, Option<i64>) {
    let made = &show(server, number)["made"];
    (made["earliestYear"].as_i64(), made["latestYear"].as_i64())
}

/// The messages with this code among a report's warnings and refusals, a line each.
fn noted(report: &Value, code: &str) -> String {
    let notes = items(&report["warnings"])
        .iter()
        .chain(items(&report["refused"]));
    let messages = notes
        .filter(|note| note["code"] == code)
        .map(|note| text_of(&note["message"]));
    Vec::from_iter(messages).join("\n")
}

#[track_caller]
fn assert_noted(report: &Value, code: &str, parts: &[&str]) {
    let messages = noted(report, code);
    for part in parts {
        assert!(messages.contains(part), "no {code} with {part} in {report}");
    }
}
