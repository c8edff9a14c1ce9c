//! A newer format, a full disk and a damaged copy each keep their own code.

use shiqu_domain::{Event, Lang};
use shiqu_journal::block::{Block, Growth, Leaf};
use shiqu_journal::keys::SigningKey;
use shiqu_projections::Log;

use super::*;

/// The next block after the writer's last, with an event whose variant comes after all known ones.
fn block_of_unknown_event(writer: &TestWriter, format: u32, key: &SigningKey) -> (Block, Growth) {
    let last = writer.chain.frontier.size();
    let event = Event {
        position: last + 1,
        ..writer.replica.events().event(last).unwrap()
    };
    let mut leaf = event.encode();
    let change_bytes = postcard::to_stdvec(&event.change).unwrap().len();
    leaf.truncate(leaf.len() - change_bytes);
    leaf.extend(postcard::to_stdvec(&Change::KINDS.len()).unwrap());
    Block::seal_as(format, &writer.chain.frontier, vec![Leaf(leaf)], key)
}

/// Such a block as a later release writes it, with the collection's key.
fn later_block(writer: &TestWriter, format: u32) -> (Block, Growth) {
    block_of_unknown_event(writer, format, writer.key.as_ref().unwrap())
}

const KNOWN_AND_NEWER_FORMAT: [u32; 2] = [1, Change::NEWEST_FORMAT + 1];

#[tokio::test]
async fn an_unknown_event_that_is_rightly_signed_is_a_newer_format_whatever_its_number() {
    for format in KNOWN_AND_NEWER_FORMAT {
        let cluster = Cluster::new();
        let mut writer = cluster.start("a").await;
        let (block, _) = later_block(&writer, format);
        cluster.stream.publish(block.encode());

        let answer = writer.carry_out(add_user("lin", "add")).await;

        assert_eq!(answer, Err(Code::NewerFormat), "format {format}");
        assert!(matches!(writer.health(), Health::Away(_)));
        assert_eq!(writer.repair_refusal(true).await, Some(Code::NewerFormat));
        assert_eq!(cluster.stream.messages().len(), 2);
    }
}

#[tokio::test]
async fn an_unknown_event_that_is_wrongly_signed_is_tampering() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    let stranger = SigningKey::from_seed("stranger", &[1; 32]);
    let (mut block, _) = block_of_unknown_event(&writer, 1, &stranger);
    block.header.key_id = writer.chain.succession.key().unwrap().id;
    cluster.stream.publish(block.encode());

    let answer = writer.carry_out(add_user("lin", "add")).await;

    assert_eq!(answer, Err(Code::ChainBroken));
    assert_eq!(
        writer.repair_with(false).await.unwrap().messages_set_aside,
        1
    );
}

#[tokio::test]
async fn a_repair_for_another_fault_never_sets_aside_a_newer_block() {
    for format in KNOWN_AND_NEWER_FORMAT {
        let cluster = Cluster::new();
        let mut writer = cluster.start("a").await;
        writer.carry_out(add_user("lin", "add")).await.unwrap();
        let (block, _) = later_block(&writer, format);
        cluster.stream.publish(block.encode());
        cluster.stream.rewrite(|messages| drop(messages.remove(1)));
        let before = cluster.stream.messages();

        let refusal = writer.repair_refusal(true).await;

        assert_eq!(refusal, Some(Code::NewerFormat), "format {format}");
        assert_eq!(cluster.stream.messages(), before);
    }
}

#[tokio::test]
async fn a_changed_format_number_in_a_known_block_is_tampering() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    cluster.stream.rewrite(|messages| {
        let mut block =
            Block::decode_up_to(shiqu_domain::Change::NEWEST_FORMAT, &messages[0]).unwrap();
        block.header.format = Change::NEWEST_FORMAT + 1;
        messages[0] = block.encode().into();
    });

    writer.inspect().await;

    assert_eq!(writer.obstacle(), Some(Code::ChainBroken));
    assert_eq!(writer.repair_refusal(false).await, None);
}

#[tokio::test]
async fn a_data_folder_of_a_later_release_is_refused_as_a_newer_format() {
    for format in KNOWN_AND_NEWER_FORMAT {
        let cluster = Cluster::new();
        let writer = cluster.start("a").await;
        let (block, growth) = later_block(&writer, format);
        writer.replica.archive.append(2, &block, &growth).unwrap();
        drop(writer);

        let refusal = cluster.open("a").err().unwrap();

        assert_eq!(refusal.code(), Code::NewerFormat, "format {format}");
    }
}

#[tokio::test]
async fn a_disk_that_fills_after_the_append_leaves_that_outcome_unknown_and_loses_nothing() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    let in_rocksdbs_words = "IO error: No space left on device: While appending to file: 04.log";
    writer.disk_failure = Some(shiqu_journal::Error::Storage(in_rocksdbs_words.into()));

    let mut reply = writer.ask(add_user("lin", "once"));
    writer.drain().await;

    let error = reply.try_recv().unwrap().remove(0).unwrap_err();
    assert_eq!(error.code(), Code::OutcomeUnknown);
    assert!(error.message(Lang::Zh).contains("磁盘空间不足"));
    let later = writer.carry_out(add_user("wu", "later")).await;
    assert_eq!(later, Err(Code::DiskFull));
    assert!(!writer.replica.projected().is_retired());

    drop(writer);
    let mut writer = cluster.start("a").await;
    let repeated = writer.carry_out(add_user("lin", "once")).await;
    assert_eq!(repeated, Ok(FOUNDED + 1));
    assert!(!writer.has_user("wu"));
}

/// Changes the last leaf of a block in the writer's own copy.
fn damage_own_block(writer: &TestWriter, sequence: u64) {
    let archive = &writer.replica.archive;
    let mut block = archive.block(sequence).unwrap();
    block.leaves.last_mut().unwrap().0.push(0);
    let no_growth = Growth {
        frontier: writer.chain.frontier.clone(),
        nodes: Vec::new(),
    };
    archive.append(sequence, &block, &no_growth).unwrap();
}

#[tokio::test]
async fn damage_to_the_own_copy_is_not_blamed_on_the_stream() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    damage_own_block(&writer, 1);
    // A stream that is new to the node is compared in full.
    cluster.stream.rewrite(|_| {});

    writer.inspect().await;

    assert_eq!(writer.obstacle(), Some(Code::CopyDamaged));
    let read = writer.replica.events().event(FOUNDED);
    assert_eq!(read.unwrap_err().code(), Code::CopyDamaged);
}

#[tokio::test]
async fn a_damaged_copy_never_replaces_the_stream() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    writer.carry_out(add_user("lin", "add")).await.unwrap();
    damage_own_block(&writer, 2);
    cluster.stream.rewrite(|messages| messages.truncate(1));

    assert_eq!(writer.repair_refusal(true).await, Some(Code::CopyDamaged));

    assert_eq!(cluster.stream.messages().len(), 1);
}

#[tokio::test]
async fn a_copy_that_cannot_be_opened_is_put_aside_and_read_again() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    writer.carry_out(add_user("lin", "add")).await.unwrap();
    drop(writer);
    std::fs::write(cluster.data("a").join("blocks/CURRENT"), "damaged").unwrap();

    let writer = cluster.start("a").await;

    assert_eq!(writer.health(), Health::Ready);
    assert!(writer.has_user("lin"));
    let mut names = std::fs::read_dir(cluster.data("a"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    assert!(names.any(|name| name.starts_with("blocks.damaged-")));
}

#[tokio::test]
async fn only_damaged_projections_stop_the_node_on_a_read() {
    let cluster = Cluster::new();
    let writer = cluster.start("a").await;
    let finding = shiqu_domain::t!("a checksum", "校验和");

    let misleading = shiqu_domain::Error::storage("Corruption in a projection");
    writer.replica.notice(&misleading);
    assert_eq!(writer.obstacle(), None);

    let damaged = shiqu_domain::Error::projections_damaged(finding);
    writer.replica.notice(&damaged);
    assert_eq!(writer.obstacle(), Some(Code::ProjectionsDamaged));
    assert!(writer.replica.projected().is_retired());
}
