//! What an administrator of NATS or of the machine might do, and how each is found.

use bytes::Bytes;
use serde_json::Value;
use shiqu_domain::{Change, Event, Position};
use shiqu_journal::block::{Block, Leaf};
use shiqu_journal::tree::Frontier;
use shiqu_tests::nats::Nats;
use shiqu_tests::server::Server;
use shiqu_tests::until_true;

use crate::{offset_of, text_of};

/// The position of object B's accession.
const POSITION_OF_B: Position = 5;
/// The index of the message that holds it.
const MESSAGE_OF_B: usize = 2;

/// A log of five blocks: the three founding events, then objects A to D at positions 4 to 7, each
/// with the title `genuine`. The auditor has taken the checkpoint `kept` and the key `key`.
struct Audited {
    server: Server,
    nats: Nats,
}

impl Audited {
    fn new() -> Self {
        let nats = Nats::start();
        let server = Server::with(&format!("--nats {}", nats.url()));
        for number in ["A", "B", "C", "D"] {
            server.ok(&format!("object accession {number} 名称=genuine"));
        }
        server.write("kept", server.text("audit checkpoint"));
        server.write("key", server.text("audit key"));
        assert_eq!(server.ok("audit verify --since kept --key key")["size"], 7);
        Self { server, nats }
    }

    /// Replaces the stream with an edited copy.
    fn tamper(&self, edit: impl FnOnce(&mut Vec<Bytes>)) {
        let mut messages = self.nats.messages();
        edit(&mut messages);
        self.nats.rewrite(messages);
    }

    /// The change is found at `position`, and the node stops writing but goes on reading.
    #[track_caller]
    fn assert_is_found_at(&self, position: Position) {
        let server = &self.server;
        assert_eq!(server.fails("audit verify")["firstBadPosition"], position);
        let message = server.refused("object accession E", "CHAIN_BROKEN");
        assert!(message.contains("admin repair"));
        assert_eq!(server.list("object list").len(), 4);
    }

    /// A repair with these flags needs a reason, brings the history back, and is recorded.
    #[track_caller]
    fn assert_is_repaired(&self, flags: &str) {
        let server = &self.server;
        server.refused("admin repair", "REASON_REQUIRED");
        server.ok(&format!("admin repair --reason test {flags}"));
        server.ok("object accession E");
        server.ok("audit verify --since kept --key key");
        let reasons = server.column("audit history --kind StreamRepaired", "reason");
        assert_eq!(reasons, ["test"]);
    }

    /// Changes B's title to `forgery`, and signs the history again with the collection's own key.
    fn resign(&self) {
        let key_file = self.server.data().join("signing.key");
        let key = &shiqu_journal::keys::read_keys(&key_file).unwrap()[0];
        self.tamper(|messages| {
            let mut frontier = Frontier::default();
            for message in messages {
                let leaves = Block::decode_up_to(Change::NEWEST_FORMAT, message)
                    .unwrap()
                    .leaves;
                let forged = leaves.into_iter().map(forge).collect();
                let (block, growth) = Block::seal(&frontier, forged, key);
                frontier = growth.frontier;
                *message = block.encode().into();
            }
        });
    }
}

fn forge(leaf: Leaf) -> Leaf {
    let mut event = Event::decode(&leaf.0).unwrap();
    if event.position == POSITION_OF_B
        && let Change::ObjectAccessioned { fields, .. } = &mut event.change
    {
        fields[0].text = "forgery".into();
    }
    Leaf(event.encode())
}

#[test]
fn a_changed_byte_is_found_and_its_message_is_put_in_quarantine() {
    let audited = Audited::new();
    audited.tamper(|messages| {
        let mut bytes = messages[MESSAGE_OF_B].to_vec();
        let in_the_title = offset_of("genuine", &bytes).unwrap();
        bytes[in_the_title] ^= 1;
        messages[MESSAGE_OF_B] = bytes.into();
    });
    audited.assert_is_found_at(POSITION_OF_B);
    audited.assert_is_repaired("");
    let quarantine = std::fs::read_dir(audited.server.data().join("quarantine"));
    assert_eq!(quarantine.unwrap().count(), 1);
}

#[test]
fn a_dropped_block_is_found_and_put_back() {
    let audited = Audited::new();
    audited.tamper(|messages| drop(messages.remove(MESSAGE_OF_B)));
    audited.assert_is_found_at(POSITION_OF_B);
    audited.assert_is_repaired("");
}

#[test]
fn two_swapped_blocks_are_found_and_put_in_order() {
    let audited = Audited::new();
    audited.tamper(|messages| messages.swap(MESSAGE_OF_B, MESSAGE_OF_B + 1));
    audited.assert_is_found_at(POSITION_OF_B);
    audited.assert_is_repaired("");
}

#[test]
fn a_cut_tail_is_found_and_refilled() {
    let audited = Audited::new();
    audited.tamper(|messages| messages.truncate(MESSAGE_OF_B + 1));
    audited.assert_is_found_at(POSITION_OF_B + 1);
    audited.assert_is_repaired("");
}

#[test]
fn a_foreign_message_is_found_and_set_aside() {
    let Audited { nats, server } = Audited::new();
    nats.publish("hello".into());
    let message = server.refused("object accession E", "CHAIN_BROKEN");
    assert!(message.contains("event 8"));
    assert_eq!(server.fails("audit verify")["firstBadPosition"], 8);
    server.ok("admin repair --reason test");
    server.ok("object accession E");
    server.ok("audit verify --since kept");
}

#[test]
fn a_resigned_history_is_found_by_the_node_and_is_set_aside_only_by_force() {
    let audited = Audited::new();
    audited.resign();
    audited.assert_is_found_at(POSITION_OF_B);
    let unforced = "admin repair --reason test";
    audited.server.refused(unforced, "WRONG_STATE");
    audited.assert_is_repaired("--force");
}

#[test]
fn a_resigned_history_is_found_by_the_auditor_when_the_node_is_in_on_it() {
    let mut audited = Audited::new();
    audited.server.stop();
    audited.resign();
    let server = &mut audited.server;
    std::fs::remove_dir_all(server.data().join("blocks")).unwrap();
    std::fs::remove_dir_all(server.data().join("projections")).unwrap();
    server.restart();
    server.ok("object accession E");
    assert_eq!(server.ok("object show B")["title"], "forgery");

    server.ok("audit export bundle");
    for source in ["", "--bundle bundle"] {
        server.ok(&format!("audit verify --key key {source}"));
        let verdict = server.fails(&format!("audit verify --key key --since kept {source}"));
        assert!(text_of(&verdict["problems"][0]).contains("rewritten"));
    }
}

#[test]
fn a_node_notices_by_itself_and_a_new_node_stops_at_the_break() {
    let audited = Audited::new();
    audited.tamper(|messages| drop(messages.remove(MESSAGE_OF_B)));
    until_true("the node raises its alarm", || {
        audited.server.metric("shiqu_alarm") == Some(1.0)
    });
    let status = audited.server.peer(&audited.nats.url()).ok("status");
    assert_eq!(status["position"], POSITION_OF_B - 1);
    assert_eq!(status["writable"], false);
}

#[test]
fn an_edit_made_straight_in_rocksdb_is_found_and_undone_by_a_rebuild() {
    let mut audited = Audited::new();
    let server = &mut audited.server;
    server.stop();
    let database = rocksdb::DB::open_default(server.records()).unwrap();
    for entry in database.iterator(rocksdb::IteratorMode::Start) {
        let (key, mut value) = entry.unwrap();
        if key.ends_with(&POSITION_OF_B.to_be_bytes())
            && let Some(offset) = offset_of("genuine", &value)
        {
            value[offset..][.."forgery".len()].copy_from_slice(b"forgery");
            database.put(key, value).unwrap();
        }
    }
    drop(database);
    server.restart();
    assert_eq!(server.ok("object show B")["title"], "forgery");
    let verdict = server.fails("audit verify");
    assert!(text_of(&verdict["problems"][0]).contains(", B)"));

    server.ok("admin rebuild");
    assert_eq!(server.ok("object show B")["title"], "genuine");
    assert_eq!(server.ok("audit verify")["ok"], true);
}

#[test]
fn a_bundle_may_be_laid_out_anew_but_not_edited() {
    const LINE_OF_B: usize = POSITION_OF_B as usize - 1;
    let mut audited = Audited::new();
    let server = &mut audited.server;
    server.ok("audit export bundle");
    server.stop();
    let events = server.read("bundle/events.jsonl");
    let lines: Vec<_> = events.lines().map(str::to_owned).collect();

    let first_bad_position = |edit: &dyn Fn(&mut Vec<String>)| {
        let mut edited = lines.clone();
        edit(&mut edited);
        assert_ne!(edited, lines);
        server.write("bundle/events.jsonl", edited.join("\r\n"));
        let mut verdict = server.run("audit verify --json --bundle bundle").json();
        assert_eq!(verdict["ok"], verdict["firstBadPosition"].is_null());
        verdict["firstBadPosition"].take()
    };
    let after_replacing = |old: &str, new: &str| {
        first_bad_position(&|lines| lines[LINE_OF_B] = lines[LINE_OF_B].replace(old, new))
    };
    assert_eq!(after_replacing("\":", "\": "), Value::Null);
    assert_eq!(after_replacing("genuine", "forgery"), POSITION_OF_B);
    let repeated_key = after_replacing(r#""text":"#, r#""text":"forgery","text":"#);
    assert_eq!(repeated_key, POSITION_OF_B);
    let without_b = first_bad_position(&|lines| drop(lines.remove(LINE_OF_B)));
    assert_eq!(without_b, POSITION_OF_B);
    assert_eq!(first_bad_position(&|lines| drop(lines.pop())), 7);
}
