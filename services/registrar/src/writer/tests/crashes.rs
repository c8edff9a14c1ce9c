//! What a crash costs at each point of a write.

use std::fs;
use std::path::Path;

use futures::FutureExt;

use super::*;

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let entry = entry.unwrap();
        let target = to.join(entry.file_name());
        if entry.file_type().unwrap().is_dir() {
            copy_folder(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

/// Starts a write, and ends the node where the append hangs. Its caller hears nothing.
fn crash_during(job: Job, mut writer: TestWriter, mishap: Mishap) {
    writer.stream.plan(mishap);
    let mut reply = writer.ask(job);
    assert!(writer.write().now_or_never().is_none());
    drop(writer);
    assert_eq!(told(&mut reply), None);
}

#[tokio::test]
async fn a_crash_before_the_append_writes_nothing() {
    let cluster = Cluster::new();
    let writer = cluster.start("a").await;

    crash_during(add_user("lin", "once"), writer, Mishap::CrashBeforeSending);

    let mut writer = cluster.start("a").await;
    assert_eq!(writer.health(), Health::Ready);
    assert_eq!(cluster.stream.messages().len(), 1);
    assert!(!writer.has_user("lin"));
    let repeated = writer.carry_out(add_user("lin", "once")).await;
    assert_eq!(repeated, Ok(FOUNDED + 1));
}

#[tokio::test]
async fn after_a_crash_between_append_and_reply_a_repeat_gives_the_first_result() {
    let cluster = Cluster::new();
    let writer = cluster.start("a").await;

    crash_during(add_user("lin", "once"), writer, Mishap::CrashAfterSending);

    let mut writer = cluster.start("a").await;
    assert!(writer.has_user("lin"));
    let repeated = writer.carry_out(add_user("lin", "once")).await;
    assert_eq!(repeated, Ok(FOUNDED + 1));
    assert_eq!(cluster.stream.messages().len(), 2);
}

#[tokio::test]
async fn after_a_crash_behind_the_reply_what_was_not_flushed_is_read_again() {
    let cases: [&[&str]; 3] = [&["projections"], &["blocks"], &["blocks", "projections"]];
    for unflushed in cases {
        let cluster = Cluster::new();
        drop(cluster.start("a").await);
        copy_folder(&cluster.data("a"), &cluster.data("flushed"));
        let mut writer = cluster.start("a").await;
        let answer = writer.carry_out(add_user("lin", "once")).await;
        assert_eq!(answer, Ok(FOUNDED + 1));

        drop(writer);
        for folder in unflushed {
            let lost = cluster.data("a").join(folder);
            fs::remove_dir_all(&lost).unwrap();
            copy_folder(&cluster.data("flushed").join(folder), &lost);
        }

        let mut writer = cluster.start("a").await;
        assert!(writer.has_user("lin"), "without {unflushed:?}");
        let next = writer.carry_out(add_user("wu", "next")).await;
        assert_eq!(next, Ok(FOUNDED + 2), "without {unflushed:?}");
    }
}
