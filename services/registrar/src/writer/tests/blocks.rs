//! What goes into one block, and what each of its callers is told.

use shiqu_journal::block::{Block, LEAF_BYTES};
use shiqu_projections::Log;

use super::*;
use crate::writer::{Handle, Order};

/// An import whose rows each record about this share of a block.
fn rows(shares: &'static [f64]) -> Job {
    let caller = Caller::system();
    let meta = Meta::default();
    let mut job = Job::new(&caller, Operation::Administer, &meta, &(), |step| {
        let bytes = shares[step.index] * LEAF_BYTES as f64;
        step.decision.emit(Change::StreamRepaired {
            finding: "x".repeat(bytes as usize),
            blocks_restored: 0,
            messages_set_aside: 0,
        });
        Ok(())
    })
    .unwrap();
    job.steps = shares.len();
    job.batch = "rows".into();
    job
}

#[tokio::test]
async fn commands_share_a_block_and_each_sees_those_before_it() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    let mut first = writer.ask(add_user("lin", "first"));
    let mut clash = writer.ask(add_user("lin", "clash"));
    let mut repeat = writer.ask(add_user("lin", "first"));
    let mut reuse = writer.ask(add_user("wu", "first"));
    let mut last = writer.ask(add_user("wu", "last"));

    assert_eq!(writer.write().await, Some(2));

    assert_eq!(told(&mut first), Some(Ok(FOUNDED + 1)));
    assert_eq!(told(&mut clash), Some(Err(Code::AlreadyExists)));
    assert_eq!(told(&mut repeat), Some(Ok(FOUNDED + 1)));
    assert_eq!(told(&mut reuse), Some(Err(Code::CommandIdReused)));
    assert_eq!(told(&mut last), Some(Ok(FOUNDED + 2)));
}

#[tokio::test]
async fn a_block_of_released_events_is_of_format_1() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;

    writer.carry_out(add_user("lin", "add")).await.unwrap();

    let block = Block::decode_up_to(
        shiqu_domain::Change::NEWEST_FORMAT,
        &cluster.stream.messages()[1],
    )
    .unwrap();
    assert_eq!(block.header.format, 1);
}

#[tokio::test]
async fn rows_go_on_in_the_next_block_and_one_that_fits_none_is_refused_alone() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;

    let mut reply = writer.ask(rows(&[0.4, 0.4, 1.1, 0.4]));
    writer.drain().await;

    let outcomes = reply.try_recv().unwrap();
    let outcomes: Vec<_> = outcomes
        .into_iter()
        .map(|outcome| outcome.map(|done| done.position - FOUNDED))
        .map(|outcome| outcome.map_err(|error| error.code()))
        .collect();
    assert_eq!(outcomes, [Ok(1), Ok(2), Err(Code::LimitExceeded), Ok(3)]);
    assert_eq!(cluster.stream.messages().len(), 3);
}

#[tokio::test]
async fn the_command_of_a_caller_who_gave_up_is_not_written() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;

    drop(writer.ask(add_user("lin", "abandoned")));
    writer.drain().await;

    assert!(!writer.has_user("lin"));
}

#[tokio::test]
async fn a_rule_that_panics_fails_only_its_own_command() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    let faulty = Job::new(
        &Caller::system(),
        Operation::Administer,
        &Meta::default(),
        &(),
        |_| panic!("a faulty rule"),
    );
    let mut reply = writer.ask(faulty.unwrap());

    let next = writer.carry_out(add_user("lin", "next")).await;

    assert_eq!(told(&mut reply), Some(Err(Code::StorageFailed)));
    assert_eq!(next, Ok(FOUNDED + 1));
}

#[tokio::test]
async fn recorded_time_stands_still_while_the_clock_is_behind() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    let an_hour_in_microseconds = 3_600_000_000;
    writer.chain.succession.recorded_at.0 += an_hour_in_microseconds;
    let latest = writer.chain.succession.recorded_at;

    let position = writer.carry_out(add_user("lin", "add")).await.unwrap();

    let event = writer.replica.events().event(position).unwrap();
    assert_eq!(event.recorded_at, latest);
}

#[tokio::test]
async fn a_node_that_is_stopping_writes_what_was_queued_and_nothing_more() {
    let cluster = Cluster::new();
    let writer = cluster.start("a").await;
    let replica = writer.replica.clone();
    let (handle, inbox) = Handle::new();
    let queued = handle.submit(&replica, add_user("lin", "queued")).unwrap();

    replica.set_health(Health::Stopping);
    let late = handle.submit(&replica, add_user("wu", "late"));
    handle.tell(Order::Stop).await;
    writer.run(inbox).await;

    assert_eq!(queued.await.remove(0).unwrap().position, FOUNDED + 1);
    assert_eq!(late.err().unwrap().code(), Code::Unavailable);
}
