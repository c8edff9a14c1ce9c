//! Faults, clusters and backups.

use serde_json::json;
use shiqu_tests::faults::{self, Plan};
use shiqu_tests::nats::{Nats, STREAM, SUBJECT};
use shiqu_tests::proxy::{Mode, Proxy};
use shiqu_tests::server::Server;
use shiqu_tests::{run, until};

#[test]
fn a_short_fault_run_on_one_machine() {
    let tally = faults::run(Plan {
        seed: 1,
        cluster: false,
        faults: 10,
        commands: 2_000,
    });
    assert!(
        tally.faults.len() == 10 && tally.refused > 0 && tally.repeats > 0,
        "{tally:?}"
    );
}

#[test]
fn a_short_fault_run_on_a_cluster() {
    let tally = faults::run(Plan {
        seed: 1,
        cluster: true,
        faults: 11,
        commands: 2_000,
    });
    assert!(
        tally.faults.len() == 11 && tally.refused > 0 && tally.repeats > 0,
        "{tally:?}"
    );
}

#[test]
fn while_nats_is_away_reads_go_on_and_the_node_recovers() {
    let mut nats = Nats::start();
    let server = Server::with(&format!("--nats {}", nats.url()));
    server.ok("object accession A 名称=甲");
    nats.process = None;
    until("the node knows", || (!server.is_writable()).then_some(()));
    let ran = server.run("object accession B --json");
    assert_eq!(
        (ran.status, &ran.json()["error"]["code"]),
        (3, &json!("UNAVAILABLE"))
    );
    assert!(server.list("search 甲").len() == 1 && server.get("/healthz").contains(" 200 "));
    nats.restart();
    until("the node recovers", || server.is_writable().then_some(()));
    assert_eq!(server.ok("object accession B")["position"], 5);
}

#[test]
fn a_write_whose_acknowledgement_is_lost_happens_once() {
    let nats = Nats::start();
    let proxy = Proxy::to(nats.port);
    let server = Server::with(&format!("--nats nats://127.0.0.1:{}", proxy.port));
    server.ok("object accession A");
    proxy.set(Mode::Deaf);
    assert_eq!(
        server.run("provenance add A 旧藏 --command-id once").status,
        3
    );
    proxy.set(Mode::Open);
    until("the node recovers", || server.is_writable().then_some(()));
    assert_eq!(
        server.ok("provenance add A 旧藏 --command-id once")["position"],
        5
    );
    assert_eq!(server.list("provenance show A").len(), 1);
}

#[test]
fn nodes_share_a_collection_and_collections_share_nats() {
    let nats = Nats::start();
    let (first, other) = (
        Server::with(&format!("--nats {}", nats.url())),
        Server::with(&format!("--nats {} --collection 古籍", nats.url())),
    );
    first.ok("object accession A");
    let second = first.peer(&nats.url());
    second.refused("object accession A", "NUMBER_TAKEN");
    let position = &second.ok("object accession B")["position"];
    first.ok(&format!("object show B --min-position {position}"));
    assert_eq!(other.ok("object accession A")["position"], 4);
    let mut keyless = Server::with(&format!("--nats {}", nats.url()));
    keyless.admin.token.clone_from(&first.token);
    assert_eq!(
        keyless.run("object accession C --json").json()["error"]["code"],
        "SIGNING_KEY_MISSING"
    );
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
    assert!(!server.try_restart() && server.log().contains("a limit on messages"));
}

#[test]
fn a_data_folder_has_one_server_and_its_nats_ends_with_it() {
    let mut server = Server::start();
    assert!(
        server
            .run("serve --data data --listen 127.0.0.1:0")
            .err
            .contains("another server")
    );
    let lock = std::fs::File::open(server.data().join("nats/lock")).unwrap();
    assert!(lock.try_lock().is_err());
    server.process = None;
    until("nats-server has ended", || lock.try_lock().ok());
}

#[test]
fn settings_come_from_a_file_unless_a_flag_overrules_it() {
    let mut server = Server::new("--config shiqu.toml --collection flag");
    server.write(
        "shiqu.toml",
        "collection = 'file'\nlog-format = 'json'\ndemo = true\n",
    );
    server.restart();
    assert_eq!(
        (
            &server.ok("status")["collection"],
            server.list("search 清明").len()
        ),
        (&json!("flag"), 2)
    );
    assert_eq!(server.stop(), Some(0));
    assert!(
        serde_json::from_str::<serde_json::Value>(server.log().lines().last().unwrap()).is_ok()
    );
    server.write("shiqu.toml", "colection = 'slip'\n");
    assert!(
        server
            .run("serve --config shiqu.toml")
            .err
            .contains("colection")
    );
    assert!(server.text("completions bash").contains("--borrower-kind"));
}

#[test]
fn a_restore_gives_the_same_register_alone_or_on_a_cluster() {
    let server = Server::with("--demo");
    server.write("照片.jpg", b"\xFF\xD8\xFF photograph");
    server.ok("attachment add 照片.jpg --number 演画1");
    server.ok("admin rotate-key");
    let (auditor, backup) = (server.add("a", "auditor"), server.folder.join("backup.tar"));
    server.ok("admin backup backup.tar");
    let everything = |url: &str| {
        let user = shiqu_tests::server::User {
            url: url.into(),
            ..auditor.clone()
        };
        [
            "audit checkpoint",
            "export --format jsonl",
            "attachment get 照片.jpg --number 演画1",
        ]
        .map(|line| user.text(line))
    };
    let cluster = Nats::cluster();
    for nats in [String::new(), format!("--nats {}", cluster[0].url())] {
        let mut restored = Server::new(&nats);
        restored.ok(&format!(
            "admin restore {} --data data {nats}",
            backup.display()
        ));
        restored.refused(
            &format!("admin restore {} --data data {nats}", backup.display()),
            "ALREADY_EXISTS",
        );
        restored.restart();
        assert_eq!(everything(&restored.url), everything(&server.url));
        restored.ok("object accession new");
    }
    server.refused(
        &format!(
            "admin restore backup.tar --data other --nats {}",
            cluster[0].url()
        ),
        "ALREADY_EXISTS",
    );
    let mut bytes = std::fs::read(&backup).unwrap();
    server.write("cut.tar", &bytes[..bytes.len() / 2]);
    let at = bytes
        .windows(10)
        .position(|window| window == b"photograph")
        .unwrap();
    bytes[at] ^= 1;
    server.write("changed.tar", bytes);
    ["cut", "changed"].iter().for_each(|name| {
        drop(server.refused(
            &format!("admin restore {name}.tar --data {name}"),
            "VERIFICATION_FAILED",
        ))
    });
}

#[test]
fn an_upload_that_is_cut_short_imports_nothing() {
    use shiqu_proto::v1::{
        ImportRequest, Upload, catalogue_service_client::CatalogueServiceClient,
    };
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
    assert!(refusal.message().contains("cut short") && server.ok("status")["objects"] == 0);
}

#[test]
fn a_search_index_that_failed_once_loses_nothing() {
    let mut server = Server::start();
    server.ok("object accession A 名称=甲");
    server.list("search 甲");
    std::fs::remove_dir_all(server.records().with_file_name("search")).unwrap();
    server.ok("object accession B 名称=乙");
    assert_ne!(server.run("search 乙").status, 0);
    until("the node stops", || (!server.is_running()).then_some(()));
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
