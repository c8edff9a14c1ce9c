//! The writer on real RocksDB and a stream in memory. A test drives it one block at a time, so no
//! outcome depends on a clock or on another thread.

mod appends;
mod blocks;
mod causes;
mod crashes;
mod memory;
mod repairs;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use shiqu_domain::access::{Operation, Role};
use shiqu_domain::command::Meta;
use shiqu_domain::{Change, Code, Lookup, Position, Result, refuse};
use tokio::sync::oneshot;

use self::memory::{MemoryStream, Mishap};
use super::{Done, Job, Patience, Repaired, Writer};
use crate::RepairStream;
use crate::auth::Caller;
use crate::health::Health;
use crate::start::{Config, Founding, Home, open_replica};

/// The position after the founding block.
const FOUNDED: Position = 3;
/// More blocks than any test needs to empty its queue.
const MOST_ROUNDS: usize = 10;

type TestWriter = Writer<MemoryStream>;
type Reply = oneshot::Receiver<Vec<Result<Done>>>;

/// One stream and one key file, and a data folder for each node by its name.
struct Cluster {
    folder: tempfile::TempDir,
    stream: MemoryStream,
}

impl Cluster {
    fn new() -> Self {
        Self {
            folder: tempfile::tempdir().unwrap(),
            stream: MemoryStream::default(),
        }
    }

    fn data(&self, node: &str) -> PathBuf {
        self.folder.path().join(node)
    }

    /// Opens a node's data folder, and does not look at the stream.
    fn open(&self, node: &str) -> Result<TestWriter> {
        let config = Config {
            data: self.data(node),
            signing_key: Some(self.folder.path().join("signing.key")),
            ..Config::default()
        };
        std::fs::create_dir_all(&config.data)?;
        let home = Arc::new(Home::open(&config)?);
        let (replica, chain) = open_replica(&config, home, None)?;
        let mut writer = Writer::new(Arc::new(replica), self.stream.clone(), chain, None);
        writer.patience = Patience {
            doubt: Duration::MAX,
            retry_pause: Duration::ZERO,
        };
        Ok(writer)
    }

    /// Starts a node, or starts it again. The first founds the register.
    async fn start(&self, node: &str) -> TestWriter {
        let mut writer = self.open(node).unwrap();
        if writer.chain.sequence == 0 {
            let founding = Founding {
                collection: "test".into(),
                time_zone: "UTC".into(),
            };
            founding.join_or_found(&mut writer).await.unwrap();
        }
        writer.inspect().await;
        writer
    }
}

/// A command with one rule: it adds a user, unless there is one of that name.
fn add_user(name: &'static str, command_id: &str) -> Job {
    let meta = Meta {
        command_id: command_id.into(),
        ..Meta::default()
    };
    let caller = Caller::system();
    Job::new(&caller, Operation::Administer, &meta, &name, move |step| {
        if step.state.find_user(name)?.is_some() {
            refuse!(AlreadyExists, "{name} exists", "{name} 已存在");
        }
        step.decision.emit(Change::UserAdded {
            name: name.into(),
            role: Role::Viewer,
        });
        Ok(())
    })
    .unwrap()
}

/// What the caller of a job of one step has been told: where it was recorded, or why not.
fn told(reply: &mut Reply) -> Option<Result<Position, Code>> {
    let outcome = reply.try_recv().ok()?.remove(0);
    Some(
        outcome
            .map(|done| done.position)
            .map_err(|error| error.code()),
    )
}

impl TestWriter {
    fn ask(&mut self, mut job: Job) -> Reply {
        let reply = job.await_reply();
        self.enqueue(job);
        reply
    }

    /// Writes until every job is answered.
    async fn drain(&mut self) {
        for _ in 0..MOST_ROUNDS {
            if self.queue.is_empty() {
                return;
            }
            self.write().await;
        }
        panic!("the queue does not empty");
    }

    async fn carry_out(&mut self, job: Job) -> Result<Position, Code> {
        let mut reply = self.ask(job);
        self.drain().await;
        told(&mut reply).expect("it is answered")
    }

    fn has_user(&self, name: &str) -> bool {
        let found = self.replica.read(|state| state.find_user(name));
        found.unwrap().is_some()
    }

    fn health(&self) -> Health {
        self.replica.health.borrow().clone()
    }

    /// The code with which a new write would be turned away.
    fn obstacle(&self) -> Option<Code> {
        self.health().obstacle().map(|error| error.code())
    }

    async fn repair_with(&mut self, force: bool) -> Result<Repaired> {
        let unsealed = false;
        self.repair(&RepairStream { force, unsealed }).await
    }

    async fn repair_refusal(&mut self, force: bool) -> Option<Code> {
        self.repair_with(force)
            .await
            .err()
            .map(|error| error.code())
    }
}
