//! The fault run. Clients send commands and repeat them under their ids while things break; at the
//! end the log is held against what the clients were told. The seed fixes the faults and the
//! commands, but not how they interleave.
//!
//! A fault counts only if its effect was seen.

mod clients;
mod guarantees;
mod kinds;
mod world;

use std::collections::BTreeMap;

use self::clients::{Answer, CLIENTS, Clients, OBJECTS};
pub use self::kinds::damage_largest_table;
use self::kinds::{Fault, Kind};
use self::world::World;
use crate::{Random, table};

/// A fault that has no effect this often in a row fails the run.
const ATTEMPTS: u32 = 3;
/// After the first round, a lost tail comes in one round of so many, since it is the slowest.
const ROUNDS_PER_LOST_TAIL: u64 = 4;

/// What a run is to do.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// Picks the faults, their order and the commands.
    pub seed: u64,
    /// Three nodes on three nats-servers, or else one node with its private nats-server.
    pub cluster: bool,
    /// How many faults must have their effect. Eleven cover every kind on one machine, and twelve
    /// on a cluster.
    pub faults: u64,
    /// The least number of commands to be answered, spread evenly among the faults.
    pub commands: u64,
}

/// What a run did.
#[derive(Debug, Default)]
pub struct Tally {
    /// For each kind of fault, how many had their effect.
    pub faults: BTreeMap<String, u64>,
    /// Commands that were carried out.
    pub acknowledged: u64,
    /// Commands that lost a race for a number or for an object's days.
    pub refused: u64,
    /// Attempts that got no answer, after which the command was sent again.
    pub repeats: u64,
}

/// Carries out a plan. It panics if a guarantee is broken, or if a kind of fault has no effect.
pub fn run(plan: Plan) -> Tally {
    let mut world = World::new(plan.cluster);
    let first = &world.nodes[0];
    let objects = table("总登记号", 0..OBJECTS, |index| format!("O{index}"));
    first.write("objects.csv", objects);
    first.ok("import objects.csv");
    first.ok("policy set legal-rules=off");

    let admins = world.nodes.iter().map(|node| node.admin.clone());
    let clients = Clients::start(admins.collect(), plan.seed);
    let faults = inflict_faults(plan, &mut world, &clients);

    world.settle(&clients);
    let repeats = clients.repeats();
    let answers = clients.finish();
    for node in &world.nodes {
        node.ok("audit verify");
    }
    guarantees::check(&world.nodes[0].events(), &answers);

    let is_refusal = |answer: &&Answer| matches!(answer, Answer::Refused);
    let refused = answers.values().filter(is_refusal).count() as u64;
    Tally {
        faults,
        acknowledged: answers.len() as u64 - refused,
        refused,
        repeats,
    }
}

/// Inflicts the plan's faults in rounds, in each of which a kind comes once. It counts each kind.
fn inflict_faults(plan: Plan, world: &mut World, clients: &Clients) -> BTreeMap<String, u64> {
    let mut every_kind = Kind::all(plan.cluster);
    match world.disk {
        Some(_) => every_kind.push(Kind::PowerCut),
        None => eprintln!("PowerCut is skipped: it needs root, mkfs.ext4 and a loop device"),
    }
    let mut random = Random(plan.seed);
    let mut counts = BTreeMap::new();
    let mut round = every_kind.clone();
    for ordinal in 1..=plan.faults {
        if round.is_empty() {
            round.clone_from(&every_kind);
            if random.below(ROUNDS_PER_LOST_TAIL) != 0 {
                round.retain(|kind| *kind != Kind::LostTail);
            }
        }
        let kind = round.swap_remove(random.index(round.len()));
        inflict_until_seen(kind, world, clients, random.fork());
        *counts.entry(format!("{kind:?}")).or_default() += 1;

        let share = plan.commands * ordinal / plan.faults;
        let target = share.max(clients.answered() + CLIENTS);
        let what = format!("commands are answered after fault {ordinal}, {kind:?}");
        world.until(&what, |_| clients.answered() >= target);
    }
    if plan.faults >= every_kind.len() as u64 {
        assert_eq!(
            counts.len(),
            every_kind.len(),
            "a kind is missing: {counts:?}"
        );
    }
    counts
}

fn inflict_until_seen(kind: Kind, world: &mut World, clients: &Clients, mut random: Random) {
    for _ in 0..ATTEMPTS {
        if Fault::prepare(world, clients, random.fork()).inflict(kind) {
            return;
        }
        eprintln!("{kind:?} had no effect, and is not counted");
    }
    panic!("{kind:?} had no effect {ATTEMPTS} times:\n{}", world.logs());
}
