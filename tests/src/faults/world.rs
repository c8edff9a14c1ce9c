//! The processes of a fault run.

use std::time::Duration;

use super::clients::Clients;
use crate::disk::Disk;
use crate::nats::Nats;
use crate::proxy::Proxy;
use crate::server::Server;
use crate::{PATIENCE, within};

/// How much of each node's log a failure shows.
const LOG_LINES: usize = 12;

/// One node with its private nats-server, or three nodes on a cluster of three.
pub struct World {
    pub nodes: Vec<Server>,
    /// Empty for a private server.
    pub cluster: Vec<Nats>,
    /// Each node's way to each server of the cluster.
    pub proxies: Vec<Vec<Proxy>>,
    /// What holds every process's data, where one can be mounted. It is dropped after them.
    pub disk: Option<Disk>,
}

impl World {
    /// Starts every process, on an empty collection.
    pub fn new(is_cluster: bool) -> Self {
        let disk = Disk::new();
        let start = |arguments: &str| {
            let mut node = Server::new(arguments);
            if let Some(disk) = &disk {
                disk.adopt(&node.data());
            }
            node.restart();
            node
        };
        if !is_cluster {
            return Self {
                nodes: vec![start("")],
                cluster: Vec::new(),
                proxies: Vec::new(),
                disk,
            };
        }
        let mut cluster = Nats::cluster();
        if let Some(disk) = &disk {
            cluster.iter_mut().for_each(|nats| nats.move_to(disk));
        }
        let proxies_of_a_node = || cluster.iter().map(|nats| Proxy::to(nats.port)).collect();
        let proxies: Vec<Vec<_>> = std::iter::repeat_with(proxies_of_a_node).take(3).collect();
        let first = start(&format!("--nats {}", urls(&proxies[0])));
        let key = first.data().join("signing.key");
        let [second, third] = [1, 2].map(|index| {
            let nats = urls(&proxies[index]);
            let mut peer = start(&format!("--nats {nats} --signing-key {}", key.display()));
            peer.admin.token.clone_from(&first.token);
            peer
        });
        Self {
            nodes: vec![first, second, third],
            cluster,
            proxies,
            disk,
        }
    }

    /// Cuts the power of every process at once, and starts the nats-servers of a cluster again. It
    /// gives whether the disk lost what was not synced.
    pub fn cut_power(&mut self) -> bool {
        let mut pids = Vec::from_iter(self.nodes.iter().map(Server::pid));
        pids.extend(self.cluster.iter().map(Nats::pid));
        if self.cluster.is_empty() {
            pids.push(self.nats_pid());
        }
        let has_lost = self.disk.as_ref().expect("a disk").cut_power(&pids);
        self.nodes.iter_mut().for_each(|node| node.process = None);
        self.cluster.iter_mut().for_each(Nats::restart);
        has_lost
    }

    /// Whether a condition comes to hold within `limit`. Meanwhile it restarts each node that has
    /// stopped, as systemd would.
    pub fn within(&mut self, limit: Duration, mut holds: impl FnMut(&Self) -> bool) -> bool {
        let check = || {
            for node in &mut self.nodes {
                if !node.is_running() {
                    node.try_restart();
                }
            }
            holds(self).then_some(())
        };
        within(limit, check).is_some()
    }

    /// As [`World::within`], for a condition that must come to hold.
    #[track_caller]
    pub fn until(&mut self, what: &str, holds: impl FnMut(&Self) -> bool) {
        let came = self.within(PATIENCE, holds);
        assert!(came, "gave up waiting until {what}:\n{}", self.logs());
    }

    /// Holds the clients, and waits until every command is answered and all nodes have one root.
    pub fn settle(&mut self, clients: &Clients) {
        clients.hold();
        self.until("every command is answered", |_| clients.are_idle());
        self.until("all nodes have one root", |world| {
            world.has_one_root() && world.nodes.iter().all(Server::is_writable)
        });
    }

    fn has_one_root(&self) -> bool {
        let root = |node: &Server| node.run("status --json").json()["root"].take();
        let first = root(&self.nodes[0]);
        first.is_string() && self.nodes[1..].iter().all(|node| root(node) == first)
    }

    /// The index of the server that leads the stream. There must be a cluster.
    pub fn leader(&self) -> usize {
        let name = self.cluster[0].leader();
        let index = self.cluster.iter().position(|nats| nats.name() == name);
        index.expect("the leader is one of the cluster")
    }

    /// The process of the stream's leader, or of the private server.
    pub fn nats_pid(&self) -> u32 {
        if self.cluster.is_empty() {
            self.nodes[0].nats_pid()
        } else {
            self.cluster[self.leader()].pid()
        }
    }

    /// The end of each node's log, without the refusals that clients provoke all the time.
    pub fn logs(&self) -> String {
        let mut ends = Vec::new();
        for node in &self.nodes {
            let log = node.log();
            let is_routine = |line: &str| line.contains("command refused");
            let lines: Vec<_> = log.lines().filter(|line| !is_routine(line)).collect();
            ends.push(lines[lines.len().saturating_sub(LOG_LINES)..].join("\n"));
        }
        ends.join("\n\n")
    }
}

fn urls(proxies: &[Proxy]) -> String {
    let url = |proxy: &Proxy| format!("nats://127.0.0.1:{}", proxy.port);
    proxies.iter().map(url).collect::<Vec<_>>().join(",")
}
