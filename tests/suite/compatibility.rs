//! The two promises: stored data still opens, and programs still work.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

use prost_reflect::DescriptorPool;
use shiqu_domain::{Change, Event};
use shiqu_registrar::audit::bundle;
use shiqu_tests::nats::Nats;
use shiqu_tests::repository;
use shiqu_tests::server::{Ran, Server};

fn format_1(name: &str) -> PathBuf {
    repository().join("tests/formats/1").join(name)
}

fn text(name: &str) -> String {
    std::fs::read_to_string(format_1(name)).unwrap()
}

/// Whether `new` says all that `old` said. It may have more keys.
fn keeps(old: &serde_json::Value, new: &serde_json::Value) -> bool {
    match (old, new) {
        (serde_json::Value::Object(old), serde_json::Value::Object(new)) => old
            .iter()
            .all(|(key, old)| new.get(key).is_some_and(|new| keeps(old, new))),
        (serde_json::Value::Array(old), serde_json::Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| keeps(old, new))
        }
        _ => old == new,
    }
}

#[track_caller]
fn assert_holds_format_1(server: &mut Server) {
    server.restart();
    assert_eq!(server.text("audit checkpoint"), text("bundle/checkpoint"));
    let export = Ran {
        status: 0,
        out: text("export.jsonl"),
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

fn unpacked() -> Server {
    let server = Server::new("");
    assert_eq!(
        Ran::of(
            Command::new("tar")
                .arg("-xzf")
                .arg(format_1("data.tar.gz"))
                .current_dir(&server.folder)
        )
        .status,
        0
    );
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

#[test]
fn the_bytes_of_every_kind_of_event_are_pinned() {
    let mut kinds = BTreeSet::new();
    for line in text("bundle/events.jsonl").lines() {
        let (leaf, event): (_, Event) = bundle::open_line(line.as_bytes()).unwrap();
        assert_eq!(event.encode(), leaf);
        kinds.insert(event.change.kind());
    }
    assert_eq!(kinds, Change::KINDS.iter().map(|kind| kind.code).collect());
    assert!(bundle::verify(&format_1("bundle"), &Default::default(), Default::default()).ok);
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let nats = Nats::start();
    let server = Server::with(&format!("--nats {}", nats.url()));
    nats.publish(vec![2, 0, 0].into());
    assert!(
        server
            .refused("object accession A", "NEWER_FORMAT")
            .contains("format 2 is newer than format 1")
    );
    // A repair would throw away what a newer node has acknowledged.
    server.refused("admin repair --reason test --force", "NEWER_FORMAT");
}

/// Everything that a client can depend on, a line each.
fn promises(descriptor: &[u8]) -> BTreeSet<String> {
    let (pool, mut promises) = (DescriptorPool::decode(descriptor).unwrap(), BTreeSet::new());
    for method in pool
        .services()
        .flat_map(|service| service.methods().collect::<Vec<_>>())
    {
        let streams = (method.is_client_streaming(), method.is_server_streaming());
        promises.insert(format!(
            "{}({}) -> {} {streams:?}",
            method.full_name(),
            method.input().full_name(),
            method.output().full_name()
        ));
    }
    for field in pool
        .all_messages()
        .flat_map(|message| message.fields().collect::<Vec<_>>())
    {
        promises.insert(format!(
            "{} = {}: {:?} {:?} {}",
            field.full_name(),
            field.number(),
            field.kind(),
            field.cardinality(),
            field.supports_presence()
        ));
    }
    promises
}

#[test]
fn the_released_interface_is_still_there() {
    let (released, current) = (
        promises(&std::fs::read(repository().join("proto/released.binpb")).unwrap()),
        promises(shiqu_proto::DESCRIPTOR),
    );
    assert!(released.len() > 500);
    assert_eq!(released.difference(&current).collect::<Vec<_>>(), [""; 0]);
}
