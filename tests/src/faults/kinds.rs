//! Each way to break the processes of a run, and the evidence that it did.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};

use super::clients::{CLIENTS, Clients};
use super::world::World;
use crate::proxy::Mode;
use crate::server::{Ran, Server, copy_folder, shifted_clock};
use crate::{Random, Signal, signal, within};

/// How long a fault has to show its effect.
const EVIDENCE: Duration = Duration::from_secs(30);
const CLOCK_STEP_HOURS: i64 = 2;
/// The most blocks that a cluster's stream loses.
const LOST_BLOCKS: usize = 3;
/// The commands that are answered after the copy from which a private server comes back.
const LOST_COMMANDS: u64 = 4 * CLIENTS;
/// The seed puts a power cut at up to so many commands from now.
const COMMANDS_BEFORE_A_CUT: u64 = 500;

/// A kind of fault. Each says what must be seen for it to count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A client gets no answer from that node.
    KillNode,
    /// A client gets no answer from that node.
    PauseNode,
    /// The stream's leader is killed, or the private server. Another takes its place.
    KillNats,
    /// The stream's leader is paused, or the private server. A client gets no answer.
    PauseNats,
    /// A node loses its way to NATS. A client gets no answer from it.
    CutConnections,
    /// What NATS says to a node is lost. A client gets no answer from it.
    DropAcknowledgements,
    /// The node stops with status 1.
    FullDisk,
    /// A client gets no answer.
    FullDiskUnderNats,
    /// The node throws them away by itself, or a verification finds fault with them.
    DamagedProjections,
    /// The node puts its copy of the log aside.
    DamagedBlocks,
    /// The node tells the earlier time, and acknowledges a command.
    ClockStepsBack,
    /// The stream loses its last blocks. The node raises its alarm.
    LostTail,
    /// Every node and nats-server loses what it had not synced, as a file of the test's does. No
    /// node raises its alarm.
    PowerCut,
}

impl Kind {
    /// The kinds that can befall a cluster, or else one machine, on any disk.
    pub fn all(is_cluster: bool) -> Vec<Self> {
        let mut kinds = vec![
            Self::KillNode,
            Self::PauseNode,
            Self::KillNats,
            Self::PauseNats,
            Self::FullDisk,
            Self::DamagedProjections,
            Self::DamagedBlocks,
            Self::ClockStepsBack,
            Self::LostTail,
        ];
        if is_cluster {
            kinds.extend([Self::CutConnections, Self::DropAcknowledgements]);
        } else {
            kinds.push(Self::FullDiskUnderNats);
        }
        kinds
    }
}

/// One fault, about to be inflicted.
pub struct Fault<'a> {
    world: &'a mut World,
    clients: &'a Clients,
    random: Random,
    /// The index of the node that it strikes, unless it strikes NATS.
    victim: usize,
    /// An attempt that began before this may have failed of an earlier fault, and is no evidence.
    recovered_at: Instant,
}

impl<'a> Fault<'a> {
    /// Waits until every node acknowledges commands again, and picks a victim.
    pub fn prepare(world: &'a mut World, clients: &'a Clients, mut random: Random) -> Self {
        let nodes = world.nodes.len();
        let all_serve_since = |since| (0..nodes).all(|node| clients.were_served_by(node, since));
        let asked_at = Instant::now();
        world.until("every node serves", |_| all_serve_since(asked_at));
        // Once more, so that the attempts which the fault catches in flight count as evidence.
        let recovered_at = Instant::now();
        world.until("every node goes on", |_| all_serve_since(recovered_at));
        Self {
            world,
            clients,
            victim: random.index(nodes),
            random,
            recovered_at,
        }
    }

    /// Breaks something, looks for the effect that [`Kind`] names, and mends what a person would
    /// have to. It gives whether the effect was seen. A node may be left stopped.
    #[must_use]
    pub fn inflict(mut self, kind: Kind) -> bool {
        match kind {
            Kind::KillNode => self.kill_node(),
            Kind::PauseNode => self.pause_node(),
            Kind::KillNats if self.world.cluster.is_empty() => self.kill_private_nats(),
            Kind::KillNats => self.kill_leader(),
            Kind::PauseNats => self.pause_nats(),
            Kind::CutConnections => self.disturb_connections(Mode::Cut),
            Kind::DropAcknowledgements => self.disturb_connections(Mode::Deaf),
            Kind::FullDisk => self.fill_disk(),
            Kind::FullDiskUnderNats => self.fill_disk_under_nats(),
            Kind::DamagedProjections => self.damage_projections(),
            Kind::DamagedBlocks => self.damage_blocks(),
            Kind::ClockStepsBack => self.step_clock_back(),
            Kind::LostTail => self.lose_tail(),
            Kind::PowerCut => self.cut_power(),
        }
    }

    fn node(&mut self) -> &mut Server {
        &mut self.world.nodes[self.victim]
    }

    fn victim_fails_a_client(&self) -> bool {
        is_seen(|| self.clients.were_failed_by(self.victim, self.recovered_at))
    }

    fn any_node_fails_a_client(&self) -> bool {
        let has_failed = |node| self.clients.were_failed_by(node, self.recovered_at);
        is_seen(|| (0..self.world.nodes.len()).any(has_failed))
    }

    fn kill_node(&mut self) -> bool {
        self.node().process = None;
        self.victim_fails_a_client()
    }

    fn pause_node(&mut self) -> bool {
        let pid = self.node().pid();
        signal(pid, Signal::STOP);
        let was_seen = self.victim_fails_a_client();
        signal(pid, Signal::CONT);
        was_seen
    }

    fn kill_private_nats(&self) -> bool {
        let pid = self.world.nats_pid();
        signal(pid, Signal::KILL);
        is_seen(|| self.world.nats_pid() != pid)
    }

    fn kill_leader(&mut self) -> bool {
        let leader = self.world.leader();
        let cluster = &mut self.world.cluster;
        cluster[leader].process = None;
        let survivor = &cluster[(leader + 1) % cluster.len()];
        let was_seen = is_seen(|| survivor.leader() != cluster[leader].name());
        cluster[leader].restart();
        was_seen
    }

    fn pause_nats(&self) -> bool {
        let pid = self.world.nats_pid();
        signal(pid, Signal::STOP);
        let was_seen = self.any_node_fails_a_client();
        signal(pid, Signal::CONT);
        was_seen
    }

    fn disturb_connections(&self, mode: Mode) -> bool {
        let set_all = |mode| {
            for proxy in &self.world.proxies[self.victim] {
                proxy.set(mode);
            }
        };
        set_all(mode);
        let was_seen = self.victim_fails_a_client();
        set_all(Mode::Open);
        was_seen
    }

    fn fill_disk(&mut self) -> bool {
        let node = self.node();
        let pid = node.pid();
        Ran::successfully(&mut limit_file_size(pid, "1"));
        if is_seen(|| !node.is_running()) {
            return node.exit_status() == Some(1);
        }
        Ran::of(&mut limit_file_size(pid, "unlimited"));
        false
    }

    fn fill_disk_under_nats(&self) -> bool {
        let pid = self.world.nats_pid();
        Ran::successfully(&mut limit_file_size(pid, "1"));
        let was_seen = self.any_node_fails_a_client();
        // This fails if the node has replaced its server by now.
        Ran::of(&mut limit_file_size(pid, "unlimited"));
        was_seen
    }

    fn damage_projections(&mut self) -> bool {
        let victim = self.victim;
        self.node().stop();
        let damaged = self.node().records();
        damage_largest_table(&damaged, &mut self.random);

        // Commands may never read the damaged bytes, but a verification reads them all.
        self.world.until("the node is started", |_| true);
        let verdict = self.node().run("audit verify --json");
        let is_reported = verdict.status != 0 && verdict.out.contains("projections");
        let is_replaced = |world: &World| world.nodes[victim].records() != damaged;
        let was_seen = is_reported || self.world.within(EVIDENCE, is_replaced);
        self.world.until("the projections are rebuilt", |world| {
            world.nodes[victim].run("admin rebuild").status == 0
        });
        was_seen
    }

    fn damage_blocks(&mut self) -> bool {
        let data = self.node().data();
        let put_aside_before = copies_put_aside(&data);
        self.node().process = None;
        fs::write(data.join("blocks/CURRENT"), "damaged").expect("written");
        self.world
            .within(EVIDENCE, |_| copies_put_aside(&data) > put_aside_before)
    }

    /// The node's clock stays behind until its next restart.
    fn step_clock_back(&mut self) -> bool {
        let node = self.node();
        node.prelude = shifted_clock(&format!("-{CLOCK_STEP_HOURS}h"));
        node.restart();
        node.prelude.clear();
        let restarted_at = Instant::now();
        let behind = Timestamp::now().duration_since(clock_of(node));
        let error = behind - SignedDuration::from_hours(CLOCK_STEP_HOURS);
        error.abs() < SignedDuration::from_mins(1)
            && is_seen(|| self.clients.were_served_by(self.victim, restarted_at))
    }

    fn cut_power(&mut self) -> bool {
        let target = self.clients.answered() + self.random.below(COMMANDS_BEFORE_A_CUT);
        let clients = self.clients;
        self.world
            .until("more is written", |_| clients.answered() >= target);
        // Nothing mends a stream here, so a run whose NATS lost a block ends at its next wait.
        self.world.cut_power()
    }

    fn lose_tail(&mut self) -> bool {
        let victim = self.victim;
        self.world.settle(self.clients);
        if let Some(nats) = self.world.cluster.first() {
            let mut messages = nats.messages();
            messages.truncate(messages.len() - 1 - self.random.index(LOST_BLOCKS));
            nats.rewrite(messages);
        } else {
            self.roll_private_nats_back();
        }
        self.clients.release();
        let was_seen = self.world.within(EVIDENCE, |world| {
            world.nodes[victim].get("/readyz").contains("CHAIN_BROKEN")
        });
        self.world.until("the stream is refilled", |world| {
            let node = &world.nodes[victim];
            node.run("admin repair --reason test").status == 0 || node.is_writable()
        });
        was_seen
    }

    /// Leaves the node stopped, and its nats-server with the files that it had a moment earlier.
    fn roll_private_nats_back(&mut self) {
        let clients = self.clients;
        let live = self.node().data().join("nats");
        let earlier = self.node().folder.join("earlier");
        self.node().stop();
        copy_folder(&live, &earlier);

        let target = clients.answered() + LOST_COMMANDS;
        clients.release();
        self.world
            .until("more is written", |_| clients.answered() > target);
        self.node().stop();
        copy_folder(&earlier, &live);
        // A later power cut must not take the copy back.
        Ran::successfully(Command::new("sync").arg("--file-system").arg(&live));
    }
}

/// Whether a condition comes to hold in time. No node is restarted meanwhile.
fn is_seen(mut holds: impl FnMut() -> bool) -> bool {
    within(EVIDENCE, || holds().then_some(())).is_some()
}

/// The command after which no file of the process can grow past so many bytes.
fn limit_file_size(pid: u32, bytes: &str) -> Command {
    let mut command = Command::new("prlimit");
    command.args([format!("--pid={pid}"), format!("--fsize={bytes}:")]);
    command
}

/// Overwrites a few bytes in the first half of a RocksDB's largest table, where its data is.
///
/// The database must be closed, and must have a table, as it does after a node's clean stop.
pub fn damage_largest_table(database: &Path, random: &mut Random) {
    let size = |path: &Path| path.metadata().expect("a size").len();
    let largest = fs::read_dir(database)
        .expect("a database")
        .map(|entry| entry.expect("a file").path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "sst"))
        .max_by_key(|path| size(path))
        .expect("a table");
    let offset = random.below(size(&largest) / 2);
    let file = File::options().write(true).open(largest).expect("a file");
    file.write_all_at(&[0xA5; 16], offset).expect("written");
}

fn copies_put_aside(data: &Path) -> usize {
    fs::read_dir(data)
        .expect("a data folder")
        .map(|entry| entry.expect("a file").file_name())
        .filter(|name| name.to_string_lossy().starts_with("blocks.damaged-"))
        .count()
}

/// The time by the node's own clock, as the `Date` header of a response gives it.
fn clock_of(node: &Server) -> Timestamp {
    let response = node.get("/livez");
    let date = response
        .lines()
        .find_map(|line| line.strip_prefix("date: "));
    let date = jiff::fmt::rfc2822::parse(date.expect("a Date header"));
    date.expect("a date").timestamp()
}
