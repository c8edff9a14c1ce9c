//! Backups that lack something, are encrypted, or are written on a schedule.

use std::path::Path;
use std::process::Command;

use shiqu_tests::nats::{Nats, STREAM};
use shiqu_tests::server::{Ran, Server, shifted_clock};
use shiqu_tests::{run, until, until_true};

use crate::{items, text_of};

fn restored(backup: &Path, more: &str) -> Server {
    let mut server = Server::new("");
    server.ok(&format!(
        "admin restore {} --data data {more}",
        backup.display()
    ));
    server.restart();
    server
}

fn lose_attachments(nats: &Nats) {
    run(nats.admin().delete_object_store(STREAM)).unwrap();
}

fn attach(server: &Server, name: &str) {
    server.write(name, name);
    server.ok(&format!("attachment add {name} --number A"));
}

/// The names of the whole files in the server's folder `backups`, in order.
fn scheduled(server: &Server) -> Vec<String> {
    let entries = std::fs::read_dir(server.folder.join("backups")).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names = Vec::from_iter(names.filter(|name| !name.starts_with('.')));
    names.sort();
    names
}

fn warnings(server: &Server) -> String {
    server.ok("status")["warnings"].to_string()
}

#[test]
fn a_node_that_writes_backups_stops_in_good_order() {
    // The fault was a race, which about one stop in three lost.
    const STOPS: usize = 12;
    let mut server = Server::new("--backup-dir backups --backup-seconds 1");
    for _ in 0..STOPS {
        server.restart();
        until("one is written", || {
            server.metric("shiqu_backup_age_seconds")
        });
        assert_eq!(server.stop(), Some(0), "{}", server.log());
    }
}

#[test]
fn a_key_that_no_backup_holds_is_warned_of() {
    let server = Server::start();
    server.ok("admin backup first.tar");

    server.ok("admin rotate-key");

    assert!(warnings(&server).contains("back up now"));
    server.ok("admin backup second.tar");
    assert_eq!(warnings(&server), "[]");
}

#[test]
fn a_backup_that_a_wrong_clock_dated_ahead_counts_as_none() {
    let mut server = Server::new("--backup-dir backups --backup-keep 1");
    server.prelude = shifted_clock("+400d");
    server.restart();
    until("one is written", || {
        server.metric("shiqu_backup_age_seconds")
    });
    let ahead = scheduled(&server).remove(0);
    server.prelude.clear();
    let schedule = std::mem::take(&mut server.arguments);

    server.restart();
    assert_eq!(server.metric("shiqu_backup_age_seconds"), None);
    assert!(warnings(&server).contains("check the clock"));

    server.arguments = schedule + " --backup-seconds 1";
    server.restart();
    let present = || scheduled(&server).into_iter().find(|name| *name != ahead);
    let first = until("another is written", present);
    until_true("it is pushed out", || !scheduled(&server).contains(&first));
    assert!(scheduled(&server).contains(&ahead));
}

#[test]
fn a_backup_without_a_lost_attachment_is_written_names_it_and_restores() {
    let nats = Nats::start();
    let server = Server::with(&format!("--nats {}", nats.url()));
    server.ok("object accession A");
    attach(&server, "lost.txt");
    lose_attachments(&nats);
    attach(&server, "kept.txt");

    for line in ["admin backup b.tar", "admin check-backup b.tar"] {
        let contents = server.fails(line);
        let [lacking] = items(&contents["lacking"]) else {
            panic!("{contents}");
        };
        assert!(text_of(lacking).starts_with("lost.txt"));
    }
    assert!(server.ok("status")["lastBackup"].is_null());

    let copy = restored(&server.folder.join("b.tar"), "");
    assert_eq!(copy.text("attachment get kept.txt --number A"), "kept.txt");
    copy.fails("audit verify");
    attach(&copy, "lost.txt");
    copy.ok("audit verify");
}

#[test]
fn an_encrypted_backup_restores_with_its_key_and_opens_with_age_too() {
    let server = Server::start();
    server.ok("object accession A");
    let recipient = server.text("admin backup-key identity");
    assert_eq!(server.metric("shiqu_backup_age_seconds"), None);

    server.ok(&format!("admin backup b.age --recipient {recipient}"));

    assert!(server.metric("shiqu_backup_age_seconds").is_some());
    assert!(server.ok("status")["lastBackup"].is_string());
    server.refused("admin check-backup b.age", "INVALID_INPUT");
    let mut age = Command::new("age");
    age.args(["--decrypt", "-i", "identity", "-o", "b.tar", "b.age"]);
    Ran::successfully(age.current_dir(&server.folder));
    server.ok("admin check-backup b.tar");
    let identity = format!("--identity {}", server.folder.join("identity").display());
    restored(&server.folder.join("b.age"), &identity).ok("object show A");
}

#[test]
fn a_schedule_keeps_so_many_and_none_that_is_incomplete_pushes_out_a_whole_one() {
    let nats = Nats::start();
    let mut server = Server::with(&format!("--nats {}", nats.url()));
    server.ok("object accession A");
    attach(&server, "a.txt");
    let recipient = server.text("admin backup-key identity");
    server.arguments += &format!(
        " --backup-dir backups --backup-seconds 1 --backup-keep 2 --backup-recipient {recipient}"
    );
    server.restart();
    server.write("backups/theirs.tar", "");

    let first = until("one is written", || {
        scheduled(&server)
            .into_iter()
            .find(|name| name.ends_with(".age"))
    });
    until_true("it is pushed out", || !scheduled(&server).contains(&first));
    lose_attachments(&nats);
    let incomplete = || {
        scheduled(&server)
            .into_iter()
            .find(|name| name.contains("incomplete"))
    };
    let first = until("an incomplete one is written", incomplete);
    until_true("it is pushed out", || !scheduled(&server).contains(&first));

    let whole = Vec::from_iter(
        scheduled(&server)
            .into_iter()
            .filter(|name| !name.contains("incomplete")),
    );
    assert!(warnings(&server).contains("scheduled backup"));
    assert_eq!(whole.len(), 3, "two, and theirs: {whole:?}");
    server.ok(&format!(
        "admin check-backup backups/{} --identity identity",
        whole[0]
    ));
}
