//! The processes of a fault run, and each way to break them.

use std::os::unix::fs::FileExt;
use std::process::Command;

use super::clients::{CLIENTS, Clients};
use crate::nats::Nats;
use crate::proxy::{Mode, Proxy};
use crate::server::{Server, copy_folder, shifted_clock};
use crate::{Random, Signal, signal};

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    KillNode,
    PauseNode,
    /// The stream's leader, or the private server.
    KillNats,
    PauseNats,
    CutConnections,
    DropAcknowledgements,
    FullDisk,
    FullDiskUnderNats,
    DamagedProjections,
    DamagedBlocks,
    ClockStepsBack,
    LostTail,
}

pub struct World {
    pub nodes: Vec<Server>,
    /// Empty for a private server.
    cluster: Vec<Nats>,
    /// Each node's way to each nats-server.
    proxies: Vec<Vec<Proxy>>,
}

/// No file of the process can grow any more, or all can again.
fn fill_disk(pid: u32, is_full: bool) {
    Command::new("prlimit")
        .args([
            format!("--pid={pid}"),
            format!("--fsize={}:", if is_full { "1" } else { "unlimited" }),
        ])
        .output()
        .expect("prlimit runs");
}

/// Overwrites the middle of a RocksDB's largest table or, where it has none, of its manifest.
fn damage(folder: &std::path::Path, random: &mut Random) {
    let files: Vec<_> = std::fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| {
            (
                entry.metadata().map_or(0, |found| found.len()),
                entry.path(),
            )
        })
        .collect();
    let largest = |part: &str| {
        files
            .iter()
            .filter(|(_, path)| path.to_string_lossy().contains(part))
            .max()
    };
    if let Some((size, path)) = largest(".sst").or(largest("MANIFEST")) {
        std::fs::File::options()
            .write(true)
            .open(path)
            .and_then(|file| file.write_all_at(&[0xA5; 16], random.below(*size / 2)))
            .expect("written");
    }
}

impl World {
    pub fn new(is_cluster: bool) -> Self {
        if !is_cluster {
            return Self {
                nodes: vec![Server::start()],
                cluster: Vec::new(),
                proxies: Vec::new(),
            };
        }
        let cluster = Nats::cluster();
        let proxies: Vec<Vec<_>> = (0..3)
            .map(|_| cluster.iter().map(|nats| Proxy::to(nats.port)).collect())
            .collect();
        let url = |node: usize| {
            proxies[node]
                .iter()
                .map(|proxy| format!("nats://127.0.0.1:{}", proxy.port))
                .collect::<Vec<_>>()
                .join(",")
        };
        let first = Server::with(&format!("--nats {}", url(0)));
        let (second, third) = (first.peer(&url(1)), first.peer(&url(2)));
        Self {
            nodes: vec![first, second, third],
            cluster,
            proxies,
        }
    }

    pub fn kinds(&self, with_lost_tail: bool) -> Vec<Kind> {
        use Kind::*;
        let own: &[Kind] = if self.cluster.is_empty() {
            &[FullDiskUnderNats]
        } else {
            &[CutConnections, DropAcknowledgements]
        };
        let all = [
            KillNode,
            PauseNode,
            KillNats,
            PauseNats,
            FullDisk,
            DamagedProjections,
            DamagedBlocks,
            ClockStepsBack,
        ];
        all.into_iter()
            .chain(own.iter().copied())
            .chain(with_lost_tail.then_some(LostTail))
            .collect()
    }

    /// Waits for a condition, and meanwhile restarts each node that has stopped, as systemd would.
    pub fn until<T>(&mut self, what: &str, mut check: impl FnMut(&Self) -> Option<T>) -> T {
        let waited = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            crate::until(what, || {
                for node in &mut self.nodes {
                    if !node.is_running() {
                        node.try_restart();
                    }
                }
                check(self)
            })
        }));
        waited.unwrap_or_else(|_| {
            panic!(
                "{}",
                self.nodes
                    .iter()
                    .map(|node| node
                        .log()
                        .lines()
                        .rev()
                        .take(12)
                        .collect::<Vec<_>>()
                        .join("\n"))
                    .collect::<Vec<_>>()
                    .join("\n\n")
            )
        })
    }

    /// Holds the clients, and waits until every command is answered and all nodes have one root.
    pub fn settle(&mut self, clients: &Clients) {
        clients.hold(true);
        self.until("every command is answered", |_| {
            clients.are_idle().then_some(())
        });
        self.until("all nodes have one root", |world| {
            let roots: Vec<_> = world
                .nodes
                .iter()
                .map(|node| node.run("status --json").json()["root"].take())
                .collect();
            (world.nodes.iter().all(Server::is_writable)
                && roots
                    .iter()
                    .all(|root| root.is_string() && *root == roots[0]))
            .then_some(())
        });
    }

    fn leader(&self) -> usize {
        let name = self.cluster[0]
            .info()
            .cluster
            .and_then(|cluster| cluster.leader)
            .unwrap_or_default();
        self.cluster
            .iter()
            .position(|nats| name == format!("n{}", nats.port))
            .unwrap_or(0)
    }

    fn nats_pid(&self) -> u32 {
        if self.cluster.is_empty() {
            self.nodes[0].nats_pid()
        } else {
            self.cluster[self.leader()].pid()
        }
    }

    fn lose_tail(&mut self, node: usize, clients: &Clients, random: &mut Random) {
        self.settle(clients);
        if let Some(nats) = self.cluster.first() {
            let mut messages = nats.messages();
            messages.truncate(messages.len() - 1 - random.below(3) as usize);
            nats.rewrite(messages);
        } else {
            // NATS comes back with the files that it had a moment earlier.
            let (server, answered) = (&mut self.nodes[0], clients.answered());
            let (live, earlier) = (server.data().join("nats"), server.folder.join("earlier"));
            server.stop();
            copy_folder(&live, &earlier);
            clients.hold(false);
            self.until("more is written", |_| {
                (clients.answered() > answered + 4 * CLIENTS).then_some(())
            });
            self.nodes[0].stop();
            copy_folder(&earlier, &live);
        }
        clients.hold(false);
        self.until("the loss is noticed", |world| {
            world.nodes[node]
                .get("/readyz")
                .contains("CHAIN_BROKEN")
                .then_some(())
        });
        self.until("the stream is refilled", |world| {
            (world.nodes[node].run("admin repair --reason test").status == 0
                || world.nodes[node].is_writable())
            .then_some(())
        });
    }

    /// Breaks something, waits until a client has felt it, and mends what a person would have to.
    pub fn inflict(&mut self, kind: Kind, random: &mut Random, clients: &Clients) {
        let (node, repeats, answered) = (
            random.below(self.nodes.len() as u64) as usize,
            clients.repeats(),
            clients.answered(),
        );
        let felt = || {
            crate::until("a client feels the fault", || {
                (clients.repeats() > repeats || clients.answered() > answered + 100 * CLIENTS)
                    .then_some(())
            })
        };
        let pause = |pid| {
            signal(pid, Signal::STOP);
            felt();
            signal(pid, Signal::CONT);
        };
        let (pid, data) = (self.nodes[node].pid(), self.nodes[node].data());
        match kind {
            Kind::KillNode => self.nodes[node].process = None,
            Kind::PauseNode => pause(pid),
            Kind::KillNats if self.cluster.is_empty() => signal(self.nats_pid(), Signal::KILL),
            Kind::KillNats => {
                let leader = self.leader();
                self.cluster[leader].process = None;
                felt();
                self.cluster[leader].restart();
            }
            Kind::PauseNats => pause(self.nats_pid()),
            Kind::CutConnections | Kind::DropAcknowledgements => {
                self.proxies[node].iter().for_each(|proxy| {
                    proxy.set(if matches!(kind, Kind::CutConnections) {
                        Mode::Cut
                    } else {
                        Mode::Deaf
                    })
                });
                felt();
                self.proxies[node]
                    .iter()
                    .for_each(|proxy| proxy.set(Mode::Open));
            }
            Kind::FullDisk | Kind::FullDiskUnderNats => {
                let pid = if matches!(kind, Kind::FullDisk) {
                    pid
                } else {
                    self.nats_pid()
                };
                fill_disk(pid, true);
                felt();
                fill_disk(pid, false);
            }
            Kind::DamagedProjections => {
                self.nodes[node].stop();
                damage(&self.nodes[node].records(), random);
                self.until("the projections are rebuilt", |world| {
                    (world.nodes[node].run("admin rebuild").status == 0).then_some(())
                });
            }
            Kind::DamagedBlocks => {
                self.nodes[node].process = None;
                std::fs::write(data.join("blocks/CURRENT"), "damaged").expect("written");
            }
            Kind::ClockStepsBack => {
                // The node's clock stays behind until its next restart.
                self.nodes[node].prelude = shifted_clock("-2h");
                self.nodes[node].restart();
                self.nodes[node].prelude.clear();
            }
            Kind::LostTail => self.lose_tail(node, clients, random),
        }
    }
}
