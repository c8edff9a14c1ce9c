//! The fault run. Clients send commands and repeat them under their ids while things break; at the end the
//! log is held against what the clients were told. The seed fixes the faults and the commands, but not
//! how they interleave.

mod clients;
mod world;

use std::collections::{BTreeMap, HashMap, HashSet};

use shiqu_domain::{Change, Event};

use self::clients::{Answer, Clients, OBJECTS};
use self::world::World;
use crate::Random;

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub seed: u64,
    /// Three nodes on three nats-servers, or else one node with its private nats-server.
    pub cluster: bool,
    pub faults: u64,
    pub commands: u64,
}

#[derive(Debug, Default)]
pub struct Tally {
    pub faults: BTreeMap<String, u64>,
    pub acknowledged: u64,
    pub refused: u64,
    pub repeats: u64,
}

fn check(events: &[Event], answers: &HashMap<String, Answer>) {
    let (mut positions, mut numbers, mut booked) = (
        HashMap::<_, Vec<_>>::new(),
        HashSet::new(),
        HashMap::<_, Vec<_>>::new(),
    );
    for event in events {
        positions
            .entry(&event.command_id)
            .or_default()
            .push(event.position);
        match &event.change {
            Change::ObjectAccessioned { number, .. } => {
                assert!(numbers.insert(number), "{number} was accessioned twice")
            }
            Change::LoanRequested { terms, objects, .. } => {
                let days = terms.period.days().expect("a loan has dates");
                for object in objects {
                    let held = booked.entry(object).or_default();
                    assert!(
                        held.iter()
                            .all(|other| shiqu_domain::booking::overlap(*other, days).is_none()),
                        "event {} books an object twice",
                        event.position
                    );
                    held.push(days);
                }
            }
            _ => {}
        }
    }
    assert!(
        events.is_sorted_by_key(|event| event.recorded_at),
        "recorded time went back"
    );
    for (id, answer) in answers {
        let expected = if let Answer::Acknowledged(position) = answer {
            vec![*position]
        } else {
            Vec::new()
        };
        assert_eq!(
            positions.remove(id).unwrap_or_default(),
            expected,
            "the command {id} was answered {answer:?}"
        );
    }
    assert!(
        positions
            .keys()
            .all(|id| !id.starts_with(clients::ID_PREFIX)),
        "the log holds a command that no client finished"
    );
}

/// Panics if a guarantee is broken.
pub fn run(plan: Plan) -> Tally {
    let (mut world, mut random, mut tally) = (
        World::new(plan.cluster),
        Random(plan.seed),
        Tally::default(),
    );
    let first = &world.nodes[0];
    first.write(
        "objects.csv",
        (0..OBJECTS).fold("总登记号\n".to_owned(), |rows, index| {
            rows + &format!("O{index}\n")
        }),
    );
    first.ok("import objects.csv");
    first.ok("policy set legal-rules=off");
    let clients = Clients::start(
        world.nodes.iter().map(|node| node.admin.clone()).collect(),
        plan.seed,
    );
    let mut kinds = Vec::new();
    for done in 1..=plan.faults {
        // Every kind comes once before any comes again; the slowest is left out of most rounds.
        if kinds.is_empty() {
            kinds = world.kinds(random.below(4) == 0 || done == 1);
        }
        let kind = kinds.swap_remove(random.below(kinds.len() as u64) as usize);
        let target = plan.commands * done / plan.faults;
        world.inflict(kind, &mut random, &clients);
        *tally.faults.entry(format!("{kind:?}")).or_default() += 1;
        let target = target.max(clients.answered() + clients::CLIENTS);
        world.until(
            &format!("commands are answered after fault {done}, {kind:?}"),
            |_| (clients.answered() >= target).then_some(()),
        );
    }
    world.settle(&clients);
    let (answers, repeats) = clients.finish();
    for node in &world.nodes {
        node.ok("audit verify");
    }
    check(&world.nodes[0].events(), &answers);
    let refused = answers
        .values()
        .filter(|answer| matches!(answer, Answer::Refused))
        .count() as u64;
    Tally {
        acknowledged: answers.len() as u64 - refused,
        refused,
        repeats,
        ..tally
    }
}
