//! A stream that differs from the node's history, and its repair.

use super::*;

/// A node with three blocks: the founding one, and one for each of two users.
async fn three_blocks(cluster: &Cluster) -> TestWriter {
    let mut writer = cluster.start("a").await;
    writer.carry_out(add_user("lin", "second")).await.unwrap();
    writer.carry_out(add_user("wu", "third")).await.unwrap();
    writer
}

#[tokio::test]
async fn a_sound_stream_is_not_repaired() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    assert_eq!(writer.repair_refusal(true).await, Some(Code::WrongState));
}

#[tokio::test]
async fn a_stream_that_is_only_short_is_refilled() {
    let cluster = Cluster::new();
    let mut writer = three_blocks(&cluster).await;
    let history = cluster.stream.messages();
    cluster.stream.rewrite(|messages| messages.truncate(1));

    let repaired = writer.repair_with(false).await.unwrap();

    assert_eq!(repaired.blocks_restored, 2);
    assert_eq!(repaired.messages_set_aside, 0);
    assert_eq!(cluster.stream.messages(), history);
    assert_eq!(writer.health(), Health::Ready);
}

#[tokio::test]
async fn a_foreign_message_goes_to_quarantine() {
    let cluster = Cluster::new();
    let mut writer = three_blocks(&cluster).await;
    let history = cluster.stream.messages();
    cluster.stream.publish("hello");

    let repaired = writer.repair_with(false).await.unwrap();

    assert_eq!(repaired.blocks_restored, 3);
    assert_eq!(cluster.stream.messages(), history);
    let mut quarantines = std::fs::read_dir(cluster.data("a").join("quarantine")).unwrap();
    let kept = quarantines.next().unwrap().unwrap().path().join("4.bin");
    assert_eq!(std::fs::read(kept).unwrap(), b"hello");
}

#[tokio::test]
async fn an_unsigned_claim_of_a_newer_format_does_not_stop_the_repair_of_tampering() {
    let cluster = Cluster::new();
    let mut writer = three_blocks(&cluster).await;
    let history = cluster.stream.messages();
    cluster
        .stream
        .rewrite(|messages| messages[2] = "altered".into());
    cluster
        .stream
        .publish(vec![Change::NEWEST_FORMAT as u8 + 1]);

    let repaired = writer.repair_with(false).await.unwrap();

    assert_eq!(repaired.messages_set_aside, 2);
    assert_eq!(cluster.stream.messages(), history);
}

#[tokio::test]
async fn a_signed_block_of_another_history_is_set_aside_only_by_force() {
    let cluster = Cluster::new();
    let mut writer = three_blocks(&cluster).await;
    cluster.stream.rewrite(|messages| messages.truncate(2));
    let mut rival = cluster.start("b").await;
    rival.carry_out(add_user("zhao", "rival")).await.unwrap();

    assert_eq!(writer.repair_refusal(false).await, Some(Code::WrongState));
    let repaired = writer.repair_with(true).await.unwrap();

    assert_eq!(repaired.messages_set_aside, 1);
    rival.inspect().await;
    assert_eq!(rival.obstacle(), Some(Code::ChainBroken));
}

#[tokio::test]
async fn an_alarm_is_worded_in_chinese_throughout() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    cluster.stream.publish("hello");

    writer.inspect().await;

    let Health::Alarm(finding) = writer.health() else {
        panic!("the node raises its alarm");
    };
    let expected = "事件 4 处：事件流的第 2 条消息未通过校验：其内容不是区块";
    assert_eq!(finding.zh, expected);
}
