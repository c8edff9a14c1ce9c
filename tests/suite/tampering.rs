//! What an administrator of NATS or of the machine might do, and how each is found.

use bytes::Bytes;
use serde_json::json;
use shiqu_domain::{Change, Event};
use shiqu_journal::block::{Block, Leaf};
use shiqu_journal::tree::Frontier;
use shiqu_tests::nats::Nats;
use shiqu_tests::server::Server;
use shiqu_tests::until;

/// A log of five blocks: the three founding events, then objects A to D at positions 4 to 7. The auditor
/// has taken the checkpoint `kept` and the key `key`.
fn register() -> (Nats, Server) {
    let nats = Nats::start();
    let server = Server::with(&format!("--nats {}", nats.url()));
    ["A", "B", "C", "D"]
        .iter()
        .for_each(|number| drop(server.ok(&format!("object accession {number} 名称=genuine"))));
    server.write("kept", server.text("audit checkpoint"));
    server.write("key", server.text("audit key"));
    assert_eq!(server.ok("audit verify --since kept --key key")["size"], 7);
    (nats, server)
}

/// The change is found at `position`, the node stops writing, and a recorded repair brings it back.
#[track_caller]
fn check(
    position: u64,
    repair: &str,
    tamper: impl FnOnce(&mut Vec<Bytes>, &Server),
) -> (Nats, Server) {
    let (nats, server) = register();
    let mut messages = nats.messages();
    tamper(&mut messages, &server);
    nats.rewrite(messages);
    assert_eq!(server.fails("audit verify")["firstBadPosition"], position);
    assert!(
        server
            .refused("object accession E", "CHAIN_BROKEN")
            .contains("admin repair")
    );
    assert_eq!(server.list("object list").len(), 4);
    server.refused("admin repair", "REASON_REQUIRED");
    if !repair.is_empty() {
        server.refused("admin repair --reason test", "WRONG_STATE");
    }
    server.ok(&format!("admin repair --reason test {repair}"));
    server.ok("object accession E");
    server.ok("audit verify --since kept --key key");
    assert_eq!(
        server.column("audit history --kind StreamRepaired", "reason"),
        ["test"]
    );
    (nats, server)
}

/// The same history with one title changed, signed with the collection's own key.
fn resigned(messages: &[Bytes], server: &Server) -> Vec<Bytes> {
    let (key, mut frontier) = (
        shiqu_journal::keys::read_keys(&server.data().join("signing.key"))
            .unwrap()
            .remove(0),
        Frontier::default(),
    );
    let forge = |leaf: Leaf| {
        let mut event = Event::decode(&leaf.0).unwrap();
        if let (5, Change::ObjectAccessioned { fields, .. }) = (event.position, &mut event.change) {
            fields[0].text = "forgery".into();
        }
        Leaf(event.encode())
    };
    let seal = |message: &Bytes| {
        let (block, growth) = Block::seal(
            &frontier,
            Block::decode(message)
                .unwrap()
                .leaves
                .into_iter()
                .map(forge)
                .collect(),
            &key,
        );
        frontier = growth.frontier;
        block.encode().into()
    };
    messages.iter().map(seal).collect()
}

#[test]
fn a_changed_byte() {
    let (_nats, server) = check(5, "", |messages, _| {
        let mut bytes = messages[2].to_vec();
        let at = bytes
            .windows(7)
            .position(|window| window == b"genuine")
            .unwrap();
        bytes[at] ^= 1;
        messages[2] = bytes.into();
    });
    assert_eq!(
        std::fs::read_dir(server.data().join("quarantine"))
            .unwrap()
            .count(),
        1
    );
}

#[test]
fn a_dropped_block() {
    check(5, "", |messages, _| drop(messages.remove(2)));
}

#[test]
fn two_blocks_swapped() {
    check(5, "", |messages, _| messages.swap(2, 3));
}

#[test]
fn a_cut_tail() {
    check(6, "", |messages, _| messages.truncate(3));
}

#[test]
fn a_foreign_message() {
    let (nats, server) = register();
    nats.publish("hello".into());
    assert!(
        server
            .refused("object accession E", "CHAIN_BROKEN")
            .contains("event 8")
    );
    assert_eq!(server.fails("audit verify")["firstBadPosition"], 8);
    server.ok("admin repair --reason test");
    server.ok("object accession E");
    server.ok("audit verify --since kept");
}

#[test]
fn a_resigned_history_is_found_by_the_node() {
    check(5, "--force", |messages, server| {
        *messages = resigned(messages, server)
    });
}

#[test]
fn a_resigned_history_is_found_by_the_auditor_when_the_node_is_in_on_it() {
    let (nats, mut server) = register();
    server.stop();
    nats.rewrite(resigned(&nats.messages(), &server));
    ["blocks", "projections"]
        .iter()
        .for_each(|folder| std::fs::remove_dir_all(server.data().join(folder)).unwrap());
    server.restart();
    server.ok("object accession E");
    assert_eq!(server.ok("object show B")["title"], "forgery");
    server.ok("audit export bundle");
    for source in ["", "--bundle bundle"] {
        server.ok(&format!("audit verify --key key {source}"));
        assert!(
            server.fails(&format!("audit verify --key key --since kept {source}"))["problems"][0]
                .as_str()
                .unwrap()
                .contains("rewritten")
        );
    }
}

#[test]
fn a_node_notices_by_itself_and_a_new_node_stops_at_the_break() {
    let (nats, server) = register();
    let mut messages = nats.messages();
    messages.remove(2);
    nats.rewrite(messages);
    until("the node raises its alarm", || {
        server
            .get("/metrics")
            .contains("\nshiqu_alarm 1")
            .then_some(())
    });
    let status = server.peer(&nats.url()).ok("status");
    assert_eq!(
        json!([status["position"], status["writable"]]),
        json!([4, false])
    );
}

#[test]
fn an_edit_made_straight_in_rocksdb() {
    let (_nats, mut server) = register();
    server.stop();
    let db = rocksdb::DB::open_default(server.records()).unwrap();
    for (key, mut value) in db
        .iterator(rocksdb::IteratorMode::Start)
        .map(Result::unwrap)
        .filter(|(key, _)| key.ends_with(&5_u64.to_be_bytes()))
    {
        if let Some(at) = value.windows(7).position(|window| window == b"genuine") {
            value[at..at + 7].copy_from_slice(b"forgery");
            db.put(key, value).unwrap();
        }
    }
    drop(db);
    server.restart();
    assert_eq!(server.ok("object show B")["title"], "forgery");
    assert!(
        server.fails("audit verify")["problems"][0]
            .as_str()
            .unwrap()
            .contains(", B)")
    );
    server.ok("admin rebuild");
    assert_eq!(
        (
            &server.ok("object show B")["title"],
            &server.ok("audit verify")["ok"]
        ),
        (&json!("genuine"), &json!(true))
    );
}

#[test]
fn an_edited_bundle() {
    let (_nats, mut server) = register();
    server.ok("audit export bundle");
    server.stop();
    let lines: Vec<_> = server
        .read("bundle/events.jsonl")
        .lines()
        .map(str::to_owned)
        .collect();
    let verdict = |edit: &dyn Fn(&mut Vec<String>)| {
        let mut edited = lines.clone();
        edit(&mut edited);
        server.write("bundle/events.jsonl", edited.join("\r\n"));
        let verdict = server.run("audit verify --json --bundle bundle").json();
        json!([verdict["ok"], verdict["firstBadPosition"]])
    };
    assert_eq!(
        verdict(&|lines| lines[4] = lines[4].replace("\":", "\": ")),
        json!([true, null])
    );
    assert_eq!(
        verdict(&|lines| lines[4] = lines[4].replace("genuine", "forgery")),
        json!([false, 5])
    );
    assert_eq!(
        verdict(&|lines| lines[4] = lines[4].replace("\"text\":", "\"text\":\"forgery\",\"text\":")),
        json!([false, 5])
    );
    assert_eq!(verdict(&|lines| drop(lines.remove(4))), json!([false, 5]));
    assert_eq!(verdict(&|lines| drop(lines.pop())), json!([false, 7]));
}
