//! The guides' commands, run as their readers would.

use std::process::Command;

use shiqu_tests::repository;
use shiqu_tests::server::{Ran, Server, binary};

/// Runs the `sh` blocks of a guide as one script, with the token of a user in this role.
fn follow(guide: &str, role: &str, demo: &str) -> String {
    let server = Server::with(demo);
    let (user, colleague) = (
        server.add("reader", role),
        server.add("colleague", "manager"),
    );
    let text = std::fs::read_to_string(repository().join("docs").join(guide)).unwrap();
    let script: String = text
        .split("```sh\n")
        .skip(1)
        .filter_map(|block| block.split("```").next())
        .collect();
    assert!(script.matches("shiqu ").count() > 8);
    let path = format!(
        "{}:{}",
        binary().parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let variables = [
        ("PATH", path.as_str()),
        ("SHIQU_URL", &user.url),
        ("SHIQU_TOKEN", &user.token),
        ("COLLEAGUE", &colleague.token),
        ("SHIQU_LANG", "en"),
    ];
    let ran = Ran::of(
        Command::new("bash")
            .args(["-eux", "-c", &script])
            .envs(variables)
            .current_dir(&server.folder),
    );
    assert_eq!(ran.status, 0, "{}", ran.err);
    ran.out
}

#[test]
fn the_collection_managers_guide() {
    assert!(follow("manager.md", "manager", "").contains("Returned"));
}

#[test]
fn the_conservators_guide() {
    assert!(follow("conservator.md", "conservator", "--demo").contains("Completed"));
}

#[test]
fn the_auditors_guide() {
    assert!(follow("auditor.md", "auditor", "--demo").contains("extends the earlier checkpoint"));
}
