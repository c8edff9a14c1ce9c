//! Faults, clusters and backups.

use std::fs;

use serde_json::Value;
use shiqu_proto::v1::catalogue_service_client::CatalogueServiceClient;
use shiqu_proto::v1::{ImportRequest, Upload};
use shiqu_tests::disk::Disk;
use shiqu_tests::faults::{self, Plan};
use shiqu_tests::nats::{Nats, STREAM, SUBJECT};
use shiqu_tests::proxy::{Mode, Proxy};
use shiqu_tests::server::{Server, User};
use shiqu_tests::{run, until, until_true};

/// One fault of each of so many kinds, and a power cut where that can be made, among commands of
/// which some lose a race.
#[track_caller]
fn assert_survives_each_fault(cluster: bool, kinds: usize) {
    let kinds = kinds + usize::from(Disk::new().is_some());
    let tally = faults::run(Plan {
        seed: 1,
        cluster,
        faults: kinds as u64,
        commands: 2_000,
    });
    assert_eq!(tally.faults.len(), kinds, "{tally:?}");
    assert!(tally.acknowledged > 0, "{tally:?}");
    assert!(tally.refused > 0, "{tally:?}");
    assert!(tally.repeats > 0, "{tally:?}");
}

#[test]
fn one_machine_keeps_its_guarantees_through_each_kind_of_fault() {
    assert_survives_each_fault(false, 10);
}

#[test]
fn a_cluster_keeps_its_guarantees_through_each_kind_of_fault() {
    assert_survives_each_fault(true, 11);
}

#[test]
fn while_nats_is_away_reads_go_on_and_the_node_recovers() {
    let mut nats = Nats::start();
    let server = Server::with(&format!("--nats {}", nats.url()));
    server.ok("object accession A 名称=甲");

    nats.process = None;
    until_true("the node knows", || !server.is_writable());
    let ran = server.run("object accession B --json");
    assert_eq!(ran.status, 3);
    assert_eq!(ran.json()["error"]["code"], "UNAVAILABLE");
    assert_eq!(server.list("search 甲").len(), 1);
    assert!(server.get("/healthz").contains(" 200 "));

    nats.restart();
    until_true("the node recovers", || server.is_writable());
    assert_eq!(server.ok("object accession B")["position"], 5);
}

#[test]
fn a_write_whose_acknowledgement_is_lost_happens_once() {
    let nats = Nats::start();
    let proxy = Proxy::to(nats.port);
    let server = Server::with(&format!("--nats nats://127.0.0.1:{}", proxy.port));
    server.ok("object accession A");
    let write = "provenance add A 旧藏 --command-id once";

    proxy.set(Mode::Deaf);
    assert_eq!(server.run(write).status, 3);

    proxy.set(Mode::Open);
    until_true("the node recovers", || server.is_writable());
    assert_eq!(server.ok(write)["position"], 5);
    assert_eq!(server.list("provenance show A").len(), 1);
}

#[test]
fn nodes_share_a_collection_and_collections_share_nats() {
    let nats = Nats::start();
    let on_nats = format!("--nats {}", nats.url());
    let first = Server::with(&on_nats);
    let other_collection = Server::with(&format!("{on_nats} --collection 古籍"));
    first.ok("object accession A");

    let second = first.peer(&nats.url());
    second.refused("object accession A", "NUMBER_TAKEN");
    let position = &second.ok("object accession B")["position"];
    first.ok(&format!("object show B --min-position {position}"));
    assert_eq!(other_collection.ok("object accession A")["position"], 4);

    let keyless = Server::with(&on_nats);
    let admin = keyless.with_token(&first.token);
    let refusal = admin.run("object accession C --json").json();
    assert_eq!(refusal["error"]["code"], "SIGNING_KEY_MISSING");
}

#[test]
fn a_stream_that_could_lose_events_is_refused() {
    let nats = Nats::start();
    let config = async_nats::jetstream::stream::Config {
        name: STREAM.into(),
        subjects: vec![SUBJECT.into()],
        max_messages: 1_000,
        ..Default::default()
    };
    run(nats.admin().create_stream(config)).unwrap();
    let mut server = Server::new(&format!("--nats {}", nats.url()));
    assert!(!server.try_restart());
    assert!(server.log().contains("a limit on messages"));
}

#[test]
fn a_data_folder_has_one_server_and_its_nats_ends_with_it() {
    let mut server = Server::start();
    let second = server.run("serve --data data --listen 127.0.0.1:0");
    assert!(second.err.contains("another server"));
    let lock = fs::File::open(server.data().join("nats/lock")).unwrap();
    assert!(lock.try_lock().is_err());
    server.process = None;
    until("nats-server has ended", || lock.try_lock().ok());
}

#[test]
fn settings_come_from_a_file_unless_a_flag_overrules_it() {
    let mut server = Server::new("--config shiqu.toml --collection flag");
    let settings = "collection = 'file'\nlog-format = 'json'\ndemo = true\n";
    server.write("shiqu.toml", settings);
    server.restart();
    assert_eq!(server.ok("status")["collection"], "flag");
    assert_eq!(server.list("search 清明").len(), 2);
    assert_eq!(server.stop(), Some(0));
    let log = server.log();
    assert!(log.lines().last().unwrap().parse::<Value>().is_ok());
}

#[test]
fn a_slip_in_the_file_of_settings_is_named() {
    let server = Server::new("");
    server.write("shiqu.toml", "colection = 'slip'\n");
    let ran = server.run("serve --config shiqu.toml --listen 127.0.0.1:0");
    assert!(ran.err.contains("colection"));
}

#[test]
fn completions_need_no_server_and_know_the_flags() {
    let script = Server::new("").text("completions bash");
    assert!(script.contains("--borrower-kind"));
}

/// The demonstration with an attachment, a rotated key and an auditor, all in `backup.tar`.
fn backed_up() -> (Server, User) {
    let server = Server::with("--demo");
    server.write("照片.jpg", b"\xFF\xD8\xFF photograph");
    server.ok("attachment add 照片.jpg --number 演画1");
    server.ok("admin rotate-key");
    let auditor = server.add("a", "auditor");
    server.ok("admin backup backup.tar");
    (server, auditor)
}

#[test]
fn a_restore_gives_the_same_register_alone_or_on_a_cluster() {
    let (server, auditor) = backed_up();
    let everything = |node: &Server| {
        let auditor = node.with_token(&auditor.token);
        [
            auditor.text("audit checkpoint"),
            auditor.text("export --format jsonl"),
            auditor.text("attachment get 照片.jpg --number 演画1"),
        ]
    };
    let backup = server.folder.join("backup.tar");
    let cluster = Nats::cluster();
    let on_the_cluster = format!("--nats {}", cluster[0].url());
    for site in ["", &on_the_cluster] {
        let mut restored = Server::new(site);
        let restore = format!("admin restore {} --data data {site}", backup.display());
        restored.ok(&restore);
        restored.refused(&restore, "ALREADY_EXISTS");
        restored.restart();
        assert_eq!(everything(&restored), everything(&server));
        restored.ok("object accession new");
    }
    let onto_a_stream_in_use = format!("admin restore backup.tar --data other {on_the_cluster}");
    server.refused(&onto_a_stream_in_use, "ALREADY_EXISTS");
}

#[test]
fn a_backup_that_was_cut_or_changed_is_not_restored() {
    let (server, _) = backed_up();
    let mut bytes = fs::read(server.folder.join("backup.tar")).unwrap();
    server.write("cut.tar", &bytes[..bytes.len() / 2]);
    server.refused("admin restore cut.tar --data cut", "VERIFICATION_FAILED");

    let in_the_attachment = crate::offset_of("photograph", &bytes).unwrap();
    bytes[in_the_attachment] ^= 1;
    server.write("changed.tar", bytes);
    let restore = "admin restore changed.tar --data changed";
    server.refused(restore, "VERIFICATION_FAILED");
}

#[test]
fn an_upload_that_is_cut_short_imports_nothing() {
    let server = Server::start();
    let upload = Upload {
        name: "a.csv".into(),
        join: false,
        data: "编号,名称\n1,半个题".into(),
    };
    let half = tokio_stream::once(ImportRequest {
        upload: Some(upload),
        ..Default::default()
    });
    let refusal = run(CatalogueServiceClient::new(server.channel()).import(half)).unwrap_err();
    assert!(refusal.message().contains("cut short"));
    assert_eq!(server.ok("status")["objects"], 0);
}

#[test]
fn a_search_index_that_failed_once_loses_nothing() {
    let mut server = Server::start();
    server.ok("object accession A 名称=甲");
    server.list("search 甲");
    fs::remove_dir_all(server.records().with_file_name("search")).unwrap();
    server.ok("object accession B 名称=乙");
    assert_ne!(server.run("search 乙").status, 0);
    until_true("the node stops", || !server.is_running());
    server.restart();
    assert_eq!(server.column("search 乙", "number"), ["B"]);
}

#[test]
fn after_nats_loses_everything_the_log_is_refilled_and_files_can_be_attached_again() {
    let nats = Nats::start();
    let server = Server::with(&format!("--nats {}", nats.url()));
    server.write("a.txt", "text");
    server.ok("object accession A");
    server.ok("attachment add a.txt --number A");
    for stream in [
        STREAM.to_owned(),
        format!("KV_{STREAM}"),
        format!("OBJ_{STREAM}"),
    ] {
        run(nats.admin().delete_stream(stream)).unwrap();
    }
    server.ok("admin repair --reason test");
    assert_eq!(server.fails("audit verify")["firstBadPosition"], 5);
    server.ok("attachment add a.txt --number A");
    server.ok("user invite admin");
    server.ok("audit verify");
}
