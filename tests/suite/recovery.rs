//! What a node does after a fault must not make it worse.

use std::fs;
use std::os::unix::fs::FileExt;
use std::process::Command;

use shiqu_proto::v1::ExportRequest;
use shiqu_proto::v1::query_service_client::QueryServiceClient;
use shiqu_tests::nats::Nats;
use shiqu_tests::server::{Ran, Server, binary, copy_folder};
use shiqu_tests::{Process, Random, free_port, run, table, until_true};

use crate::{items, text_of, values};

#[track_caller]
fn assert_refuses_to_start(server: &mut Server, why: &str) {
    assert!(!server.try_restart(), "it started");
    assert!(server.log().contains(why), "{}", server.log());
}

#[test]
fn a_folder_that_has_lost_its_log_founds_no_second_history() {
    let mut server = Server::start();
    server.ok("object accession A");
    let root = server.ok("status")["root"].take();
    server.stop();

    fs::remove_dir_all(server.data().join("nats")).unwrap();
    server.restart();
    assert!(!server.is_writable());
    assert_eq!(server.ok("status")["root"], root);
    server.ok("admin repair --reason lost");
    server.stop();

    for folder in ["nats", "blocks"] {
        fs::remove_dir_all(server.data().join(folder)).unwrap();
    }
    assert_refuses_to_start(&mut server, "No second history");
    // A folder of the first release has no such file.
    fs::remove_file(server.data().join("register.json")).unwrap();
    assert!(!server.try_restart());
}

#[test]
fn the_key_in_one_data_folder_founds_no_history_in_another() {
    let owner = Server::start();
    let key = owner.data().join("signing.key");

    let mut other = Server::new(&format!("--signing-key {}", key.display()));

    assert_refuses_to_start(&mut other, "No second history");
}

#[test]
fn no_node_starts_on_a_restore_that_was_cut_off_while_it_read_the_backup() {
    let mut server = Server::new("");
    // Nobody writes to the pipe, so the restore waits on it.
    Ran::successfully(Command::new("mkfifo").arg(server.folder.join("b.tar")));
    let mut restore = Command::new(binary());
    restore.args(["admin", "restore", "b.tar", "--data", "data"]);
    let restoring = Process(restore.current_dir(&server.folder).spawn().unwrap());
    until_true("it has begun", || {
        server.data().join("register.json").exists()
    });

    drop(restoring);

    assert_refuses_to_start(&mut server, "did not finish");
}

#[test]
fn events_that_only_the_projections_remember_are_given_up_only_by_force() {
    let mut server = Server::start();
    server.ok("object accession A");
    server.stop();
    let stream = server.data().join("nats");
    let snapshot = server.folder.join("snapshot");
    copy_folder(&stream, &snapshot);
    server.restart();
    server.ok("object accession B");
    server.stop();
    copy_folder(&snapshot, &stream);
    fs::remove_dir_all(server.data().join("blocks")).unwrap();

    // The first start rebuilds the projections, and the second still knows what they had.
    for _ in 0..2 {
        server.restart();
        server.refused("object accession C", "CHAIN_BROKEN");
        server.stop();
    }
    server.arguments = "--backup-dir backups".into();
    server.restart();
    until_true("the schedule refuses", || {
        server.text("status").contains("scheduled backup")
    });
    assert_eq!(
        fs::read_dir(server.folder.join("backups")).unwrap().count(),
        0
    );
    server.refused("admin repair --reason lost", "WRONG_STATE");
    server.ok("admin repair --reason lost --force");

    assert!(server.text("audit history").contains("has shown 5 events"));
    server.restart();
    server.ok("object accession C");
}

#[test]
fn a_folder_that_was_restored_to_a_cluster_starts_only_there_until_it_leaves() {
    let source = Server::start();
    source.ok("object accession A");
    source.ok("admin backup b.tar");
    let nats = Nats::start();
    let mut server = Server::new("");
    let backup = source.folder.join("b.tar");
    server.ok(&format!(
        "admin restore {} --data data --nats {}",
        backup.display(),
        nats.url()
    ));

    assert_refuses_to_start(&mut server, "give --nats");
    let stranger = Nats::start();
    let _other = Server::with(&format!("--nats {}", stranger.url()));
    server.arguments = format!("--nats {}", stranger.url());
    assert_refuses_to_start(&mut server, "check --nats");
    server.arguments = format!("--nats {}", nats.url());
    server.restart();
    server.ok("object accession B");

    server.arguments = "--leave-cluster".into();
    server.restart();
    server.ok("admin repair --reason moved");
    server.arguments.clear();
    server.restart();
    assert_eq!(server.ok("status")["objects"], 2);
}

#[test]
fn a_node_without_its_key_is_not_ready_until_it_has_it() {
    let mut server = Server::start();
    let key = server.data().join("signing.key");
    let elsewhere = server.folder.join("key");
    fs::rename(&key, &elsewhere).unwrap();
    assert!(
        server.ok("status")["warnings"]
            .to_string()
            .contains("signing key")
    );
    server.restart();

    assert!(server.get("/readyz").contains("SIGNING_KEY_MISSING"));
    assert_eq!(server.ok("status")["writable"], false);

    fs::rename(elsewhere, key).unwrap();
    until_true("it is ready", || server.is_writable());
    server.ok("object accession A");
}

#[test]
fn a_key_is_made_for_a_rotation_only_where_no_other_node_would_lack_it() {
    let nats = Nats::start();
    let server = Server::with(&format!("--nats {}", nats.url()));
    server.ok("admin rotate-key");
    server.peer(&nats.url()).stop();

    assert!(
        server
            .refused("admin rotate-key", "WRONG_STATE")
            .contains("keygen")
    );

    let key = server.text("admin keygen data/signing.key");
    server.ok(&format!("admin rotate-key --key {key}"));
}

#[test]
fn an_import_that_is_repeated_under_its_id_undoes_nothing() {
    let server = Server::start();
    server.ok("object accession A 名称=旧");
    server.write("a.csv", "编号,名称\nA,甲\nB,乙\n");
    let import = "import a.csv --update --command-id once";
    let batch = server.ok(import)["batch"].take();
    server.ok("object amend A 名称=改");
    let position = server.position();

    let report = server.ok(import);

    assert!(report.to_string().contains("NOT_REPEATED"), "{report}");
    assert_eq!(server.position(), position);
    assert_eq!(values(&server.ok("object show A"), "title"), ["改"]);

    server.run(&format!("import revert {}", text_of(&batch)));
    server.ok(import);
    server.refused("object show B", "NOT_FOUND");
}

#[test]
fn a_flipped_bit_in_the_search_index_is_found_and_mended() {
    let mut server = Server::start();
    server.write(
        "a.csv",
        table("编号,名称", 0..300, |index| {
            format!("{index},山水{index}")
        }),
    );
    server.ok("import a.csv");
    server.stop();
    let index = fs::read_dir(server.records().with_file_name("search")).unwrap();
    let is_positions = |path: &std::path::PathBuf| path.extension().is_some_and(|end| end == "pos");
    let path = index
        .map(|entry| entry.unwrap().path())
        .find(is_positions)
        .unwrap();
    let flipped = fs::read(&path).unwrap()[9] ^ 1;
    let file = fs::File::options().write(true).open(path).unwrap();
    file.write_all_at(&[flipped], 9).unwrap();
    server.restart();

    let verdict = server.fails("audit verify");

    assert!(
        text_of(&items(&verdict["problems"])[0]).contains("search index"),
        "{verdict}"
    );
    server.ok("audit verify");
    assert_eq!(server.list("search 山水").len(), 300);
}

#[test]
fn a_workbook_is_written_without_the_systems_temporary_folder() {
    let mut server = Server::new("");
    server.prelude = "export TMPDIR=$PWD/absent".into();
    server.restart();
    server.ok("object accession A");

    for line in [
        "export --format xlsx",
        "export --format census",
        "profile template relic",
        "audit report",
    ] {
        server.ok(&format!("{line} -o out.xlsx"));
    }
}

#[test]
fn a_download_that_nobody_reads_holds_no_thread() {
    const DOWNLOADS: usize = 40;
    let server = Server::start();
    // More than the connection's window and the reply's buffer take.
    let mut random = Random(1);
    let row = |index| {
        format!(
            "{index},{}",
            random.below(1 << 60).to_string().repeat(9_000)
        )
    };
    server.write("a.csv", table("编号,描述", 0..40, row));
    server.ok("import a.csv");
    let threads = || {
        fs::read_dir(format!("/proc/{}/task", server.pid()))
            .unwrap()
            .count()
    };
    let before = threads();

    let open = |_| {
        let request = ExportRequest {
            format: "jsonl".into(),
            ..Default::default()
        };
        run(QueryServiceClient::new(server.channel()).export(request)).unwrap()
    };
    let _unread = Vec::from_iter((0..DOWNLOADS).map(open));

    assert!(
        threads() < before + DOWNLOADS / 2,
        "{before}, then {}",
        threads()
    );
}

#[test]
fn a_nats_server_that_does_not_sync_each_write_is_warned_of() {
    for (syncs, warnings) in [(true, 0), (false, 1)] {
        let port = free_port();
        let monitor = format!("http: 127.0.0.1:{port}");
        let nats = if syncs {
            Nats::with(&monitor)
        } else {
            Nats::unsynced(&monitor)
        };
        let server = Server::with(&format!(
            "--nats {} --nats-monitor http://127.0.0.1:{port}",
            nats.url()
        ));

        assert_eq!(items(&server.ok("status")["warnings"]).len(), warnings);
        assert_eq!(server.metric("shiqu_nats_unsynced"), Some(warnings as f64));
        assert!(!server.log().contains("gives no answer"));
    }
}
