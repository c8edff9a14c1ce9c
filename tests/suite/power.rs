//! What outlasts a power cut.

use std::fs;

use shiqu_tests::disk::Disk;
use shiqu_tests::nats::Nats;
use shiqu_tests::server::Server;
use shiqu_tests::until_true;

const OBJECTS: u64 = 20;

/// How many of the accessions that were acknowledged are there after the cut, and whether the node
/// can then write.
fn after_a_cut(mut nats: Nats) -> (u64, bool) {
    let disk = Disk::new().expect("a disk");
    nats.move_to(&disk);
    let mut server = Server::with(&format!("--nats {}", nats.url()));
    for number in 0..OBJECTS {
        server.ok(&format!("object accession {number}"));
    }
    server.stop();

    assert!(disk.cut_power(&[nats.pid()]));
    nats.restart();

    // The node's own copy is on another disk, so it shows what the stream has lost.
    server.restart();
    let in_stream = server.run("audit verify --json").json()["size"].as_u64();
    let founding_events = 3;
    (
        in_stream.unwrap().saturating_sub(founding_events),
        server.is_writable(),
    )
}

#[test]
#[cfg_attr(skip_power_cut, ignore = "it needs root and a loop device")]
fn nats_keeps_what_it_acknowledged_only_if_it_syncs_each_write() {
    assert_eq!(after_a_cut(Nats::start()), (OBJECTS, true));

    let (kept, is_writable) = after_a_cut(Nats::unsynced(""));
    assert!(kept < OBJECTS, "{kept}");
    assert!(!is_writable);
}

#[test]
#[cfg_attr(skip_power_cut, ignore = "it needs root and a loop device")]
fn a_backup_that_was_reported_is_there() {
    let disk = Disk::new().expect("a disk");
    let server = Server::start();
    disk.adopt(&server.folder.join("kept"));
    server.ok("admin backup kept/b.tar");

    assert!(disk.cut_power(&[]));

    server.ok("admin check-backup kept/b.tar");
}

#[test]
#[cfg_attr(skip_power_cut, ignore = "it needs root and a loop device")]
fn a_checkpoint_that_has_a_successor_is_there_whole() {
    let disk = Disk::new().expect("a disk");
    let mut server = Server::new("--checkpoint-dir kept --checkpoint-seconds 1");
    let folder = server.folder.join("kept");
    disk.adopt(&folder);
    server.restart();
    let names = || {
        let names = fs::read_dir(&folder)
            .unwrap()
            .map(|file| file.unwrap().file_name());
        Vec::from_iter(
            names
                .flat_map(|name| name.into_string())
                .filter(|name| !name.starts_with('.')),
        )
    };
    until_true("one is written", || names().len() == 1);
    let first = names().remove(0);
    server.ok("object accession A");
    until_true("the next is written", || names().len() == 2);

    assert!(disk.cut_power(&[server.pid()]));

    assert!(
        fs::read_to_string(folder.join(first))
            .unwrap()
            .contains("shiqu/main/")
    );
}
