//! Brings a node up, and takes it down again.

pub(crate) mod config;
mod founding;
mod home;
mod open;
pub(crate) mod refill;
mod site;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::JoinHandle;

use shiqu_domain::{Code, Error, Result, error};
use shiqu_journal::stream::Nats;
use shiqu_journal::turns::Turns;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;

use self::config::PROJECTIONS_FOLDER;
pub use self::config::{ADMIN_TOKEN_FILE, Config, KEY_FILE, NAME_FILE};
pub use self::founding::{FIRST_ADMIN, Founding};
pub use self::home::{Home, Shown};
pub use self::open::open_replica;
pub use self::site::{Site, lock_folder, patiently};
use crate::causes::from_journal;
use crate::chain::Chain;
use crate::health::Health;
use crate::node::{Node, Replica};
use crate::writer::{Handle, Order, Writer};
use crate::{Registrar, blocking};

/// A node that is up. [`Running::stop`] drains it.
pub struct Running {
    /// The way to everything that the node does. A clone keeps the node's databases open.
    pub registrar: Registrar,
    writer: JoinHandle<()>,
    /// What the node does by itself. Dropping it ends those tasks.
    chores: JoinSet<()>,
    site: Site,
}

impl Running {
    /// Opens the data folder and connects to NATS, and founds the register if neither has one. It
    /// waits however long NATS is away, and returns once the node has caught up with the stream or
    /// has found that it cannot: see [`Registrar::health`].
    ///
    /// It fails if the configuration is unfit, if another node has the folder, if what the folder
    /// holds cannot be read, or if the folder has had a register whose log is nowhere to be found.
    pub async fn start(config: &Config) -> Result<Self> {
        let founding = Founding {
            collection: config.collection_name()?,
            time_zone: config.zone_name()?,
        };
        let lock = lock_folder(&config.data)?;
        let home = Arc::new(Home::open(config)?);
        let site = Site::on(lock, config).await?;
        let name_file = config.data.join(NAME_FILE);
        shiqu_journal::write_secret(&name_file, founding.collection.as_bytes())?;
        let (replica, chain) = open_mended(config, &home, &site, &founding.collection).await?;
        let replica = Arc::new(replica);
        let stream = site::connect(&site.nats, &founding.collection).await?;

        let (handle, inbox) = Handle::new();
        let start = WriterStart {
            replica: replica.clone(),
            chain,
            nats: site.nats.clone(),
            founding,
        };
        let writer = start.spawn(inbox).await?;
        warn_of_ignored_zone(config, &replica)?;
        let registrar = Registrar {
            node: Arc::new(Node::new(replica, stream)),
            writer: handle,
        };
        // If NATS cannot take this now, the housekeeping tries again.
        registrar.announce().await.ok();
        let mut chores = JoinSet::new();
        chores.spawn(registrar.clone().keep_house());
        let node = registrar.node.clone();
        chores.spawn(async move { node.recorder.run().await });
        Ok(Self {
            registrar,
            writer,
            chores,
            site,
        })
    }

    /// Refuses new writes, answers those that are queued, saves the projections and stops a private
    /// NATS. If the node had failed, nothing is saved, and the error says why it failed.
    pub async fn stop(mut self) -> Result<()> {
        let failure = match self.registrar.health() {
            failed @ Health::Failed(_) => failed.obstacle(),
            _ => None,
        };
        self.registrar.begin_stopping();
        self.registrar.writer.tell(Order::Stop).await;
        self.registrar.node.recorder.flush().await;
        self.chores.shutdown().await;
        let node = self.registrar.node;
        blocking(move || {
            self.writer.join().ok();
            let outcome = match failure {
                Some(error) => Err(error),
                None => save(&node),
            };
            // A reader may still hold the generation, and the process may end before it lets go.
            if node.projected().is_retired() {
                std::fs::remove_dir_all(node.data.join(PROJECTIONS_FOLDER)).ok();
            }
            drop(self.site);
            outcome
        })
        .await
    }
}

/// Opens the node's data. A copy of the log that is found damaged, now or by the last run, is
/// first read again from the stream.
async fn open_mended(
    config: &Config,
    home: &Arc<Home>,
    site: &Site,
    collection: &str,
) -> Result<(Replica, Chain)> {
    let open = || {
        let config = config.clone();
        let home = home.clone();
        let restart_switch = site.restart_switch();
        blocking(move || open_replica(&config, home, restart_switch))
    };
    if !refill::is_marked(&config.data) {
        match open().await {
            Err(error) if error.code() == Code::CopyDamaged => refill::mark_damaged(&config.data),
            opened => return opened,
        }
    }
    let stream = site::connect(&site.nats, collection).await?;
    patiently(async || refill::refill(&config.data, &stream).await).await?;
    open().await.map_err(|error| match error.code() {
        // Its usual advice needs a node that runs.
        Code::CopyDamaged => error!(
            CopyDamaged,
            "the node cannot start: blocks/ is damaged, and the stream does not hold its history \
             either. Repair the stream from another node and start again, or restore a backup into \
             a new folder",
            "节点无法启动：blocks/ 已损坏，事件流中也没有其历史。请从其他节点修复事件流后再启动，\
             或将备份恢复到新目录"
        ),
        _ => error,
    })
}

fn save(replica: &Replica) -> Result<()> {
    replica.projected().save()?;
    replica.archive.flush().map_err(from_journal)
}

fn warn_of_ignored_zone(config: &Config, replica: &Replica) -> Result<()> {
    let zone = replica.read(|state| state.collection())?.time_zone;
    if let Some(asked) = &config.time_zone
        && !asked.eq_ignore_ascii_case(&zone)
    {
        tracing::warn!(
            zone,
            "--time-zone counts on the first start only; the collection keeps its zone"
        );
    }
    Ok(())
}

/// What the writer's thread begins with.
struct WriterStart {
    replica: Arc<Replica>,
    chain: Chain,
    nats: Nats,
    founding: Founding,
}

impl WriterStart {
    /// Starts the thread, and waits until the writer takes orders.
    async fn spawn(self, inbox: mpsc::Receiver<Order>) -> Result<JoinHandle<()>> {
        // With a runtime and a connection of its own, an append passes through no other thread.
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        let replica = self.replica.clone();
        let (started, has_started) = oneshot::channel();
        let work = move || {
            let run = || runtime.block_on(self.run(started, inbox));
            if catch_unwind(AssertUnwindSafe(run)).is_err() {
                replica.set_health(Health::Failed(error!(
                    StorageFailed,
                    "the writer failed internally", "写入线程内部出错"
                )));
            }
        };
        let thread = std::thread::Builder::new()
            .name("writer".into())
            .spawn(work)?;
        has_started.await.map_err(Error::internal)??;
        Ok(thread)
    }

    async fn run(self, started: oneshot::Sender<Result<()>>, inbox: mpsc::Receiver<Order>) {
        match self.catch_up().await {
            Ok(writer) => {
                started.send(Ok(())).ok();
                writer.run(inbox).await;
            }
            Err(error) => {
                started.send(Err(error)).ok();
            }
        }
    }

    /// A writer that has read the stream as far as it can.
    async fn catch_up(self) -> Result<Writer> {
        let stream = site::connect(&self.nats, &self.founding.collection).await?;
        let turns = if self.replica.has_peers() {
            Some(Turns::join(&stream).await.map_err(from_journal)?)
        } else {
            None
        };
        let mut writer = Writer::new(self.replica, stream, self.chain, turns);
        patiently(async || {
            if writer.chain.sequence == 0 {
                return self.founding.join_or_found(&mut writer).await;
            }
            // This waits for a leader, and refuses a stream that could lose events.
            writer.stream.head().await.map(drop).map_err(from_journal)
        })
        .await?;
        writer.inspect().await;
        Ok(writer)
    }
}

impl Registrar {
    /// Whether the node can write, as it last found. This asks nothing of NATS.
    pub fn health(&self) -> Health {
        self.node.health.borrow().clone()
    }

    /// Waits until the node is stopping, or has failed and must.
    pub async fn ending(&self) {
        let mut health = self.node.health.subscribe();
        health.wait_for(Health::is_final).await.ok();
    }

    /// Ends open streams and turns new writes away, ahead of [`Running::stop`].
    pub fn begin_stopping(&self) {
        self.node.set_health(Health::Stopping);
    }
}
