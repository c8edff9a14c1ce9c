//! Opens a data folder and brings a node up, and takes it down again.

use std::fs::{self, File};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use jiff::tz::TimeZone;
use shiqu_domain::access::{Operation, Role};
use shiqu_domain::command::Meta;
use shiqu_domain::event::Digest;
use shiqu_domain::{Change, Code, Error, Lookup, Result, error, number, refuse};
use shiqu_journal::archive::Archive;
use shiqu_journal::files::Files;
use shiqu_journal::keys::{self, SigningKey, VerifierKey};
use shiqu_journal::private::PrivateServer;
use shiqu_journal::stream::{Nats, Stream};
use shiqu_journal::turns::Turns;
use shiqu_journal::vault::Vault;
use tokio::sync::{oneshot, watch};

use crate::auth::new_secret;
use crate::chain::{Chain, Succession};
use crate::node::{Health, Node, now};
use crate::projected::Projected;
use crate::writer::{Handle, Job, Order, Writer};
use crate::{Caller, Registrar, blocking, from_journal, sha256};

pub const ADMIN_TOKEN_FILE: &str = "admin.token";
pub(crate) const KEY_FILE: &str = "signing.key";
pub(crate) const NAME_FILE: &str = "collection";
pub const FIRST_ADMIN: &str = "admin";
const DEFAULT_COLLECTION: &str = "main";
const RETRY_PAUSE: Duration = Duration::from_millis(250);

#[derive(Clone, Default)]
pub struct Config {
    pub data: PathBuf,
    /// Without it, the node runs a nats-server of its own.
    pub nats: Option<Nats>,
    /// By default the one that the data folder holds, or `main`.
    pub collection: Option<String>,
    /// Counts on the first start only; by default the machine's.
    pub time_zone: Option<String>,
    /// By default `signing.key` in the data folder.
    pub signing_key: Option<PathBuf>,
}

/// A data folder that no other process is using, and the way to its NATS.
pub(crate) struct Site {
    pub nats: Nats,
    private: Option<PrivateServer>,
    _lock: File,
}

impl Site {
    pub async fn occupy(config: &Config) -> Result<Self> {
        let folder = config.data.display();
        fs::DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(&config.data)
            .map_err(|cause| Error::storage(format!("{folder}: {cause}")))?;
        let lock = File::create(config.data.join("lock"))
            .map_err(|cause| Error::storage(format!("{folder}: {cause}")))?;
        lock.try_lock().map_err(|_| {
            error!(
                WrongState,
                "another server is using the data folder {folder}",
                "数据目录 {folder} 正被另一个服务器使用"
            )
        })?;
        let inside = config.data.join("nats");
        let private = if config.nats.is_none() {
            Some(blocking(move || PrivateServer::start(&inside).map_err(from_journal)).await?)
        } else {
            None
        };
        let nats = config.nats.clone().unwrap_or_else(|| Nats {
            url: private.iter().map(|server| server.url.clone()).collect(),
            ..Nats::default()
        });
        Ok(Self {
            nats,
            private,
            _lock: lock,
        })
    }
}

/// Tries until NATS answers.
pub(crate) async fn patiently<T>(mut attempt: impl AsyncFnMut() -> Result<T>) -> Result<T> {
    let mut said = None;
    loop {
        match attempt().await {
            Err(error) if error.code() == Code::Unavailable => {
                if said.replace(error.clone()).as_ref() != Some(&error) {
                    tracing::warn!(%error, "waiting for NATS");
                }
                tokio::time::sleep(RETRY_PAUSE).await;
            }
            outcome => return outcome,
        }
    }
}

fn collection_name(config: &Config) -> Result<String> {
    let stored = fs::read_to_string(config.data.join(NAME_FILE)).ok();
    let name = number::checked(
        config
            .collection
            .as_deref()
            .or(stored.as_deref())
            .unwrap_or(DEFAULT_COLLECTION),
    )?;
    match stored.as_deref().map(str::trim) {
        _ if name.len() > 60
            || !name
                .chars()
                .all(|c| c.is_alphanumeric() || "-_".contains(c)) =>
        {
            refuse!(
                InvalidInput,
                "--collection: use a short name of letters, digits, - and _",
                "--collection：请使用由文字、数字、- 和 _ 组成的短名称"
            )
        }
        Some(stored) if stored != name => refuse!(
            InvalidInput,
            "this data folder holds the collection {stored}, not {name}; give each its own folder",
            "此数据目录属于登记簿 {stored}，而非 {name}；请为每个登记簿使用单独的目录"
        ),
        _ => Ok(name.to_owned()),
    }
}

/// A copy that cannot be opened is put aside, never deleted, and fetched again from the stream.
fn open_archive(data: &Path) -> Result<(Archive, Chain)> {
    let folder = data.join("blocks");
    let open = || Archive::open(&folder).and_then(|archive| Ok((archive.head()?, archive)));
    let ((sequence, frontier), archive) = match open() {
        Err(shiqu_journal::Error::CopyDamaged(error)) => {
            let aside = data.join(format!("blocks.damaged-{}", now().0));
            tracing::error!(%error, aside = %aside.display(), "this node's copy of the log is damaged; reading the stream again");
            fs::rename(&folder, aside)?;
            open().map_err(from_journal)?
        }
        opened => opened.map_err(from_journal)?,
    };
    if sequence > 0
        && let newer @ 2.. = archive.block(sequence).map_err(from_journal)?.header.format
    {
        return Err(crate::from_journal(shiqu_journal::Error::NewerFormat(
            newer,
        )));
    }
    Ok((
        archive,
        Chain {
            sequence,
            frontier,
            succession: Succession::default(),
        },
    ))
}

fn zone_name(config: &Config) -> Result<String> {
    match &config.time_zone {
        Some(name) if TimeZone::get(name).is_err() => refuse!(
            InvalidInput,
            "--time-zone: “{name}” is not a zone such as Asia/Shanghai",
            "--time-zone：“{name}”不是 Asia/Shanghai 这样的时区名"
        ),
        Some(name) => Ok(name.clone()),
        None => {
            let zone = TimeZone::system();
            // POSIX counts hours westwards.
            let west = -zone.to_offset(jiff::Timestamp::now()).seconds() / 60;
            Ok(zone.iana_name().map_or_else(
                || {
                    format!(
                        "LOC{}{}:{:02}",
                        if west < 0 { "-" } else { "" },
                        west.abs() / 60,
                        west.abs() % 60
                    )
                },
                Into::into,
            ))
        }
    }
}

/// Writes the first block, unless the stream has one or another node is quicker.
async fn found(writer: &mut Writer, name: &str, time_zone: &str) -> Result<()> {
    let node = writer.node.clone();
    let head = writer.stream.head().await.map_err(from_journal)?;
    if head.is_none() {
        writer.stream.create().await.map_err(from_journal)?;
    }
    writer.inspect().await;
    node.health
        .borrow()
        .obstacle()
        .filter(|_| writer.chain.sequence == 0)
        .map_or(Ok(()), Err)?;
    if writer.chain.sequence > 0 {
        return Ok(());
    }
    if keys::read_keys(&node.key_file)
        .map_err(from_journal)?
        .is_empty()
    {
        keys::add_key(
            &node.key_file,
            &SigningKey::generate(&crate::audit::new_origin(name)),
        )
        .map_err(from_journal)?;
    }
    writer.key = keys::read_keys(&node.key_file)
        .map_err(from_journal)?
        .into_iter()
        .next();
    // The token is on disk before the log names it, so no crash can leave an administrator without one.
    let file = node.data.join(ADMIN_TOKEN_FILE);
    let token = fs::read_to_string(&file)
        .unwrap_or_else(|_| new_secret(crate::commands::TOKEN_PREFIX).0 + "\n");
    shiqu_journal::write_secret(&file, token.as_bytes())?;
    let (origin, key) = writer
        .key
        .as_ref()
        .map(|key| (key.verifier.name.clone(), key.verifier.text()))
        .unwrap_or_default();
    let changes = [
        Change::CollectionOpened {
            name: name.into(),
            origin,
            time_zone: time_zone.into(),
            key,
        },
        Change::UserAdded {
            name: FIRST_ADMIN.into(),
            role: Role::Admin,
        },
        Change::TokenIssued {
            name: FIRST_ADMIN.into(),
            hash: Digest(sha256(token.trim())),
            expires: None,
        },
    ];
    writer.enqueue(Job::new(
        &Caller::system(),
        Operation::Administer,
        &Meta::default(),
        &(),
        move |step| {
            let facts = changes
                .iter()
                .filter(|_| step.state.position() == 0)
                .map(|change| shiqu_domain::register::Fact {
                    on: None,
                    change: change.clone(),
                });
            step.decision.facts.extend(facts);
            Ok(())
        },
    )?);
    writer.write().await;
    if writer.chain.sequence == 0 {
        refuse!(
            Unavailable,
            "the first block is not confirmed yet",
            "第一个区块尚未确认"
        );
    }
    if node
        .read(|state| state.find_token(&Digest(sha256(token.trim()))))?
        .is_none()
    {
        fs::remove_file(file)?;
    }
    Ok(())
}

/// A node that is up. [`Running::stop`] drains it.
pub struct Running {
    pub registrar: Registrar,
    writer: std::thread::JoinHandle<()>,
    site: Site,
}

impl Running {
    /// Returns once the node has caught up with the stream, or has found that it cannot.
    pub async fn start(config: &Config) -> Result<Self> {
        let (name, time_zone) = (collection_name(config)?, zone_name(config)?);
        let (site, data) = (Site::occupy(config).await?, config.data.clone());
        shiqu_journal::write_secret(&data.join(NAME_FILE), name.as_bytes())?;
        fs::remove_dir_all(data.join("tmp")).ok();
        fs::create_dir_all(data.join("tmp"))?;
        let (archive, projected, chain) = blocking(move || {
            let (archive, mut chain) = open_archive(&data)?;
            let projected =
                Projected::resume(&data.join("projections"), &archive, chain.frontier.size())?;
            let state = projected.parts.store.state()?;
            let keys = state
                .collection()?
                .keys
                .into_iter()
                .map(|(position, key)| {
                    Ok((position, VerifierKey::parse(&key).map_err(from_journal)?))
                })
                .collect::<Result<_>>()?;
            chain.succession = Succession {
                position: state.position(),
                recorded_at: state.totals().recorded_at,
                keys,
            };
            drop(state);
            Ok((archive, projected, chain))
        })
        .await?;
        let stream = patiently(async || {
            Stream::connect(&site.nats, &name)
                .await
                .map_err(from_journal)
        })
        .await?;
        let node = Arc::new(Node {
            data: config.data.clone(),
            key_file: config
                .signing_key
                .clone()
                .unwrap_or_else(|| config.data.join(KEY_FILE)),
            private_nats: site.private.as_ref().map(|server| server.restart.clone()),
            archive,
            projected: Mutex::new(Arc::new(projected)),
            vault: Vault::new(&stream),
            files: Files::new(&stream),
            stream,
            health: watch::Sender::new(Health::Ready),
            position: watch::Sender::new(chain.frontier.size()),
            zone: OnceLock::new(),
            past: Mutex::default(),
            admitted: Default::default(),
            sessions: Default::default(),
            metrics: Default::default(),
        });
        node.admitted.access_changed.store(
            node.read(|state| Ok(state.totals().access_changed))?,
            std::sync::atomic::Ordering::SeqCst,
        );
        let ((handle, inbox), (started, has_started)) = (Handle::new(), oneshot::channel());
        let (shared, nats) = (node.clone(), site.nats.clone());
        let begin = async move |node: Arc<Node>| {
            let stream =
                patiently(async || Stream::connect(&nats, &name).await.map_err(from_journal))
                    .await?;
            let turns = if node.has_peers() {
                Some(Turns::join(&stream).await.map_err(from_journal)?)
            } else {
                None
            };
            let mut writer = Writer::new(node, stream, chain, turns);
            patiently(async || match writer.chain.sequence {
                0 => found(&mut writer, &name, &time_zone).await,
                _ => writer.stream.head().await.map_err(from_journal).map(drop),
            })
            .await?;
            writer.inspect().await;
            Ok(writer)
        };
        // With a runtime and a connection of its own, an append passes through no other thread.
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        let writer = std::thread::Builder::new()
            .name("writer".into())
            .spawn(move || {
                let write = || match runtime.block_on(begin(shared.clone())) {
                    Ok(writer) => {
                        started.send(Ok(())).ok();
                        runtime.block_on(writer.run(inbox));
                    }
                    Err(error) => drop(started.send(Err::<(), Error>(error))),
                };
                if std::panic::catch_unwind(std::panic::AssertUnwindSafe(write)).is_err() {
                    shared.set_health(Health::Failed(Error::storage("the writer panicked")));
                }
            })?;
        has_started.await.map_err(Error::storage)??;
        let zone = node.read(|state| state.collection())?.time_zone;
        if config
            .time_zone
            .as_ref()
            .is_some_and(|asked| !asked.eq_ignore_ascii_case(&zone))
        {
            tracing::warn!(
                zone,
                "--time-zone counts on the first start only; the collection keeps its zone"
            );
        }
        Ok(Self {
            registrar: Registrar {
                node,
                writer: handle,
            },
            writer,
            site,
        })
    }

    /// Refuses new writes, answers those that are queued, saves the projections and stops NATS.
    pub async fn stop(self) -> Result<()> {
        let Self {
            registrar:
                Registrar {
                    node,
                    writer: handle,
                },
            writer,
            site,
        } = self;
        let failure = Some(node.health.borrow().clone())
            .filter(|health| matches!(health, Health::Failed(_)))
            .and_then(|health| health.obstacle());
        node.set_health(Health::Stopping);
        handle.tell(Order::Stop).await;
        blocking(move || {
            writer.join().ok();
            let saved = failure.map_or_else(
                || {
                    node.projected()
                        .save()
                        .and_then(|()| node.archive.flush().map_err(from_journal))
                },
                Err,
            );
            if node.projected().is_retired() {
                fs::remove_dir_all(node.data.join("projections")).ok();
            }
            drop(site);
            saved
        })
        .await
    }
}

impl Registrar {
    pub fn health(&self) -> Health {
        self.node.health.borrow().clone()
    }

    /// Waits until the node stops, or must.
    pub async fn ending(&self) {
        self.node
            .health
            .subscribe()
            .wait_for(|health| matches!(health, Health::Failed(_) | Health::Stopping))
            .await
            .ok();
    }

    /// Ends open streams and turns new writes away, ahead of [`Running::stop`].
    pub fn begin_stopping(&self) {
        self.node.set_health(Health::Stopping);
    }
}
