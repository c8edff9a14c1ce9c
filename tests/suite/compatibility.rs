//! The two promises: stored data still opens, and programs still work.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use prost_reflect::DescriptorPool;
use serde_json::Value;
use sha2::{Digest, Sha256};
use shiqu_domain::{Change, Event, Lang};
use shiqu_exchange::bundle::{CheckedLine, check_line};
use shiqu_registrar::audit::bundle;
use shiqu_tests::nats::Nats;
use shiqu_tests::repository;
use shiqu_tests::server::{Ran, Server};

fn format_1(name: &str) -> PathBuf {
    repository().join("tests/formats/1").join(name)
}

fn format_1_text(name: &str) -> String {
    std::fs::read_to_string(format_1(name)).unwrap()
}

/// Whether `new` says all that `old` said. It may have more keys.
fn keeps(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old
            .iter()
            .all(|(key, old)| new.get(key).is_some_and(|new| keeps(old, new))),
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| keeps(old, new))
        }
        _ => old == new,
    }
}

#[track_caller]
fn assert_holds_format_1(server: &mut Server) {
    server.restart();
    assert_eq!(
        server.text("audit checkpoint"),
        format_1_text("bundle/checkpoint")
    );
    let export = Ran {
        status: 0,
        out: format_1_text("export.jsonl"),
        err: String::new(),
    }
    .lines();
    assert!(keeps(
        &export.into(),
        &server.list("export --format jsonl").into()
    ));
    assert_eq!(server.column("search 秋色", "number"), ["画1"]);
    server.ok("object accession new");
    server.ok(&format!(
        "audit verify --since {}",
        format_1("bundle/checkpoint").display()
    ));
}

/// A server that has not been started, on the data folder of format 1.
fn unpacked() -> Server {
    let server = Server::new("");
    let mut tar = Command::new("tar");
    tar.arg("-xzf").arg(format_1("data.tar.gz"));
    assert_eq!(Ran::of(tar.current_dir(&server.folder)).status, 0);
    server
}

#[test]
fn a_data_folder_of_format_1_opens() {
    assert_holds_format_1(&mut unpacked());
}

#[test]
fn a_backup_of_format_1_restores() {
    let mut server = Server::new("");
    server.ok(&format!(
        "admin restore {} --data data",
        format_1("backup.tar").display()
    ));
    assert_holds_format_1(&mut server);
}

#[test]
fn projections_of_another_version_rebuild_themselves() {
    let mut server = unpacked();
    let old = server.records();
    rocksdb::DB::open_default(&old)
        .and_then(|db| db.put(b"!", [0]))
        .unwrap();
    assert_holds_format_1(&mut server);
    assert!(!old.exists());
}

/// The folders of `tests/formats/`. Each is named for its format: `1`, or `2-stocktakes`.
fn fixture_folders() -> Vec<PathBuf> {
    let entries = repository().join("tests/formats").read_dir().unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_dir()).collect()
}

#[test]
fn the_data_folder_of_every_fixture_opens_whole() {
    for folder in fixture_folders() {
        let mut server = Server::new("");
        let mut tar = Command::new("tar");
        tar.arg("-xzf").arg(folder.join("data.tar.gz"));
        Ran::successfully(tar.current_dir(&server.folder));

        server.restart();

        let text = |name| std::fs::read_to_string(folder.join(name)).unwrap();
        let stored = text("export.jsonl");
        let stored: Vec<Value> = stored
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect();
        assert_eq!(server.text("audit checkpoint"), text("bundle/checkpoint"));
        assert!(keeps(
            &stored.into(),
            &server.list("export --format jsonl").into()
        ));
    }
}

/// The events of a fixture's bundle, each checked to encode to the bytes that were stored.
fn events_of(folder: &Path) -> Vec<Event> {
    let lines = std::fs::read_to_string(folder.join("bundle/events.jsonl")).unwrap();
    let mut events = Vec::new();
    for line in lines.lines() {
        let CheckedLine { leaf, event } = check_line(line.as_bytes()).unwrap();
        assert_eq!(event.encode(), leaf, "{line}");
        events.push(event);
    }
    events
}

#[test]
fn the_bytes_of_every_kind_of_event_are_pinned() {
    let mut unpinned: BTreeSet<_> = Change::KINDS.iter().map(|kind| kind.code).collect();
    for folder in fixture_folders() {
        for event in events_of(&folder) {
            unpinned.remove(event.change.kind());
        }
    }
    assert!(
        unpinned.is_empty(),
        "no fixture has {unpinned:?}; add a folder with `tests/formats/write`"
    );
}

/// A new variant that was declared as format 1 would look like tampering to a released node.
#[test]
fn a_fixtures_events_have_the_format_that_its_folder_is_named_for() {
    let released = events_of(&format_1(""));
    let released: BTreeSet<_> = released.iter().map(|event| event.change.kind()).collect();
    for folder in fixture_folders() {
        let mut highest = 0;
        for Event { change, .. } in events_of(&folder) {
            let kind = change.kind();
            assert_eq!(change.format() == 1, released.contains(kind), "{kind}");
            highest = highest.max(change.format());
        }
        let name = folder.file_name().unwrap().to_str().unwrap();
        assert_eq!(name.split('-').next(), Some(highest.to_string().as_str()));
    }
}

#[test]
fn the_bundle_of_every_fixture_verifies() {
    for folder in fixture_folders() {
        let verdict = bundle::verify(&folder.join("bundle"), &Default::default(), Lang::En);
        assert!(verdict.ok, "{}: {verdict:?}", folder.display());
    }
}

#[test]
fn fixtures_are_added_and_never_rewritten() {
    let formats = repository().join("tests/formats");
    let mut listed = BTreeSet::new();
    for line in std::fs::read_to_string(formats.join("SHA256SUMS"))
        .unwrap()
        .lines()
    {
        let (hash, name) = line.split_once("  ").unwrap();
        let bytes = std::fs::read(formats.join(name)).unwrap();
        assert_eq!(
            hex::encode(Sha256::digest(bytes)),
            hash,
            "{name} has changed"
        );
        listed.insert(formats.join(name));
    }
    for folder in fixture_folders() {
        let events = folder.join("bundle/events.jsonl");
        assert!(
            listed.contains(&events),
            "SHA256SUMS lacks {}",
            events.display()
        );
    }
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let nats = Nats::start();
    let server = Server::with(&format!("--nats {}", nats.url()));
    let known = Change::NEWEST_FORMAT;
    let newer = known + 1;
    nats.publish(vec![newer as u8, 0, 0].into());
    let message = server.refused("object accession A", "NEWER_FORMAT");
    assert!(message.contains(&format!("format {newer} is newer than format {known}")));
    // A repair would throw away what a newer node has acknowledged.
    server.refused("admin repair --reason test --force", "NEWER_FORMAT");
}

/// Everything that a client can depend on, a line each.
fn promises(descriptor: &[u8]) -> BTreeSet<String> {
    let pool = DescriptorPool::decode(descriptor).unwrap();
    let mut promises = BTreeSet::new();
    for service in pool.services() {
        for method in service.methods() {
            promises.insert(format!(
                "{}({}, streamed: {}) -> {}, streamed: {}",
                method.full_name(),
                method.input().full_name(),
                method.is_client_streaming(),
                method.output().full_name(),
                method.is_server_streaming(),
            ));
        }
    }
    for message in pool.all_messages() {
        for field in message.fields() {
            promises.insert(format!(
                "{} = {}: {:?} {:?} {}",
                field.full_name(),
                field.number(),
                field.kind(),
                field.cardinality(),
                field.supports_presence()
            ));
        }
    }
    promises
}

#[test]
fn the_released_interface_is_still_there() {
    let released = promises(&std::fs::read(repository().join("proto/released.binpb")).unwrap());
    let current = promises(shiqu_proto::DESCRIPTOR);
    assert!(released.len() > 500);
    assert_eq!(released.difference(&current).collect::<Vec<_>>(), [""; 0]);
}
