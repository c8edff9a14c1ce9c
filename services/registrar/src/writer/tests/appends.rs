//! Lost races and lost acknowledgements.

use super::*;

#[tokio::test]
async fn a_block_that_loses_its_race_is_decided_again_after_the_winners() {
    let cluster = Cluster::new();
    let mut loser = cluster.start("a").await;
    let mut winner = cluster.start("b").await;
    winner.carry_out(add_user("lin", "won")).await.unwrap();

    let mut same_name = loser.ask(add_user("lin", "same"));
    let mut other_name = loser.ask(add_user("wu", "other"));
    assert_eq!(loser.write().await, None);
    assert_eq!(told(&mut same_name), None);
    assert_eq!(loser.write().await, Some(3));

    assert_eq!(told(&mut same_name), Some(Err(Code::AlreadyExists)));
    assert_eq!(told(&mut other_name), Some(Ok(FOUNDED + 2)));
    assert_eq!(loser.replica.metrics.conflicts.get(), 1);
}

#[tokio::test]
async fn without_an_acknowledgement_its_own_bytes_mean_success() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    cluster.stream.take_attempts();
    cluster.stream.plan(Mishap::LostAnswer);

    let mut reply = writer.ask(add_user("lin", "once"));
    assert_eq!(writer.write().await, Some(2));

    assert_eq!(told(&mut reply), Some(Ok(FOUNDED + 1)));
    assert_eq!(cluster.stream.take_attempts().len(), 1);
    assert_eq!(writer.replica.metrics.conflicts.get(), 0);
}

#[tokio::test]
async fn without_an_acknowledgement_other_bytes_mean_that_another_node_won() {
    let cluster = Cluster::new();
    let mut loser = cluster.start("a").await;
    let mut winner = cluster.start("b").await;
    winner.carry_out(add_user("wu", "won")).await.unwrap();
    cluster.stream.plan(Mishap::LostAnswer);

    let answer = loser.carry_out(add_user("lin", "late")).await;

    assert_eq!(answer, Ok(FOUNDED + 2));
    assert!(loser.has_user("wu"));
    winner.inspect().await;
    assert_eq!(winner.chain.frontier.root(), loser.chain.frontier.root());
}

#[tokio::test]
async fn without_an_acknowledgement_or_a_message_the_same_bytes_are_sent_again() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    cluster.stream.take_attempts();
    cluster.stream.plan(Mishap::LostRequest);
    cluster.stream.plan(Mishap::LostRequest);

    let mut reply = writer.ask(add_user("lin", "once"));
    assert_eq!(writer.write().await, Some(2));

    assert_eq!(told(&mut reply), Some(Ok(FOUNDED + 1)));
    let stored = cluster.stream.messages().remove(1);
    assert_eq!(cluster.stream.take_attempts(), vec![stored; 3]);
}

#[tokio::test]
async fn a_node_with_a_block_in_doubt_answers_nothing_until_its_place_is_filled() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    writer.patience.doubt = Duration::ZERO;
    cluster.stream.plan(Mishap::LostRequest);
    let first = writer.carry_out(add_user("lin", "once")).await;
    assert_eq!(first, Err(Code::OutcomeUnknown));

    // The leader answers, but still takes no block.
    cluster.stream.plan(Mishap::LostRequest);
    writer.inspect().await;
    let meanwhile = writer.carry_out(add_user("wu", "other")).await;
    assert_eq!(meanwhile, Err(Code::Unavailable));

    writer.inspect().await;
    assert!(writer.has_user("lin"));
    let repeated = writer.carry_out(add_user("lin", "once")).await;
    assert_eq!(repeated, Ok(FOUNDED + 1));
}

#[tokio::test]
async fn a_block_in_doubt_is_dropped_once_another_has_its_place() {
    let cluster = Cluster::new();
    let mut doubter = cluster.start("a").await;
    let mut winner = cluster.start("b").await;
    doubter.patience.doubt = Duration::ZERO;
    cluster.stream.plan(Mishap::LostRequest);
    let first = doubter.carry_out(add_user("lin", "once")).await;
    assert_eq!(first, Err(Code::OutcomeUnknown));

    winner.carry_out(add_user("wu", "won")).await.unwrap();
    doubter.inspect().await;

    assert_eq!(doubter.health(), Health::Ready);
    assert!(doubter.has_user("wu"));
    assert!(!doubter.has_user("lin"));
}

#[tokio::test]
async fn a_refusal_waits_until_the_head_is_confirmed() {
    let cluster = Cluster::new();
    let mut behind = cluster.start("a").await;
    let mut ahead = cluster.start("b").await;
    ahead.carry_out(add_user("lin", "add")).await.unwrap();
    let needs_lin = Job::new(
        &Caller::system(),
        Operation::Administer,
        &Meta::default(),
        &(),
        |step| step.state.user("lin").map(drop),
    );

    let answer = behind.carry_out(needs_lin.unwrap()).await;

    assert_eq!(answer, Ok(FOUNDED + 1));
}

#[tokio::test]
async fn an_append_to_a_stream_that_lost_its_tail_raises_the_alarm() {
    let cluster = Cluster::new();
    let mut writer = cluster.start("a").await;
    writer.carry_out(add_user("lin", "lost")).await.unwrap();
    cluster.stream.rewrite(|messages| messages.truncate(1));

    let answer = writer.carry_out(add_user("wu", "next")).await;

    assert_eq!(answer, Err(Code::OutcomeUnknown));
    assert_eq!(writer.obstacle(), Some(Code::ChainBroken));
    assert!(writer.has_user("lin"));
}
