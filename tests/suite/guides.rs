//! The guides' commands, run as their readers would.

use std::process::Command;

use shiqu_tests::repository;
use shiqu_tests::server::{Ran, Server, binary};

/// The `sh` blocks of a guide, as one script.
fn script(guide: &str) -> String {
    let text = std::fs::read_to_string(repository().join("docs").join(guide)).unwrap();
    let blocks = text.split("```sh\n").skip(1);
    let script: String = blocks.filter_map(|rest| rest.split("```").next()).collect();
    assert!(script.matches("shiqu ").count() > 8);
    script
}

/// Runs a guide's script, with the token of a new user in this role, and gives its output.
fn follow(guide: &str, role: &str, server: &Server) -> String {
    let reader = server.add("reader", role);
    let colleague = server.add("colleague", "manager");
    let programs = binary().parent().unwrap().display().to_string();
    let path = std::env::var("PATH").unwrap();
    let mut shell = Command::new("bash");
    shell
        .args(["-eux", "-c", &script(guide)])
        .env("PATH", format!("{programs}:{path}"))
        .env("SHIQU_URL", &reader.url)
        .env("SHIQU_TOKEN", &reader.token)
        .env("COLLEAGUE", &colleague.token)
        .env("SHIQU_LANG", "en")
        .current_dir(&server.folder);
    let ran = Ran::of(&mut shell);
    assert_eq!(ran.status, 0, "{}", ran.err);
    ran.out
}

#[test]
fn the_collection_managers_guide_takes_a_loan_to_its_return() {
    let output = follow("manager.md", "manager", &Server::start());
    assert!(output.contains("Returned"));
}

#[test]
fn the_conservators_guide_takes_a_treatment_to_its_completion() {
    let output = follow("conservator.md", "conservator", &Server::with("--demo"));
    assert!(output.contains("Completed"));
}

#[test]
fn the_auditors_guide_proves_that_the_log_has_only_grown() {
    let output = follow("auditor.md", "auditor", &Server::with("--demo"));
    assert!(output.contains("extends the earlier checkpoint"));
}
