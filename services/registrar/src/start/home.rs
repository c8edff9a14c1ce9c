//! What a data folder remembers of its register, so that it never founds a second history.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use shiqu_domain::{Error, Position, Result, error, refuse};

use super::config::{ADMIN_TOKEN_FILE, Config, KEY_FILE, NAME_FILE};
use crate::causes::failure_at;
use crate::node::locked;

const HOME_FILE: &str = "register.json";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StreamKind {
    /// In the data folder.
    Private,
    /// Wherever `--nats` says.
    External,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "state", rename_all = "camelCase")]
enum History {
    /// The folder has had no register.
    New,
    /// A restore began, and has not ended.
    Restoring,
    /// A release that kept no such record had a register here, which has yet to be found.
    Unnamed,
    Found {
        origin: String,
        stream: StreamKind,
    },
}

/// How far the projections had come when `blocks/` was found to be shorter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shown {
    pub origin: String,
    pub position: Position,
}

/// **This is a stored format.**
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Stored {
    /// Tells this node from the others of its register.
    node: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    shown: Option<Shown>,
    #[serde(flatten)]
    history: History,
}

/// The record in one data folder.
pub struct Home {
    file: PathBuf,
    /// What this start was given.
    stream: StreamKind,
    stored: Mutex<Stored>,
}

/// Only founding and restoring leave a token, and only a start leaves a name beside the key.
fn had_a_register(data: &Path) -> bool {
    let has = |name| data.join(name).exists();
    has(ADMIN_TOKEN_FILE) || (has(NAME_FILE) && has(KEY_FILE))
}

fn read(file: &Path) -> Result<Option<Stored>> {
    let bytes = match std::fs::read(file) {
        Ok(bytes) => bytes,
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
        Err(cause) => return Err(failure_at(file, cause)),
    };
    let name = file.display();
    serde_json::from_slice(&bytes).map_err(|_| {
        error!(
            StorageFailed,
            "{name} is damaged; delete it, and start the node with the same --nats as before, or \
             with none if it had none",
            "{name} 已损坏；请将其删除，再按原先的 --nats 设置启动节点（原先未指定则不指定）"
        )
    })
}

impl Home {
    /// Reads the folder's record, or starts one.
    ///
    /// It refuses a folder whose restore was interrupted, and one whose stream is external unless
    /// `config` names a NATS or leaves the cluster.
    pub fn open(config: &Config) -> Result<Self> {
        let history = if had_a_register(&config.data) {
            History::Unnamed
        } else {
            History::New
        };
        let home = Self::open_or_start(config, history)?;
        let folder = config.data.display();
        let is_cut_off = home.stream == StreamKind::Private && !config.leaves_cluster;
        match home.history() {
            History::Restoring => refuse!(
                WrongState,
                "the restore into {folder} did not finish; remove that folder, and the \
                 collection's stream if NATS is external, and restore again",
                "向 {folder} 的恢复未完成；请删除该目录（使用外部 NATS 时还须删除本登记簿的事件流），然后重新恢复"
            ),
            History::Found {
                origin,
                stream: StreamKind::External,
            } if is_cut_off => refuse!(
                WrongState,
                "{folder} belongs to the register {origin}, whose stream is on an external NATS; \
                 give --nats. Only if that NATS is gone for good and no other node runs, start \
                 once with --leave-cluster",
                "{folder} 属于登记簿 {origin}，其事件流位于外部 NATS；请指定 --nats。\
                 仅当该 NATS 已永久停用且没有其他节点在运行时，才可加 --leave-cluster 启动一次"
            ),
            _ => Ok(home),
        }
    }

    /// Marks an empty folder, so that no node starts on it before [`Home::settle`].
    pub fn begin_restore(config: &Config) -> Result<Self> {
        Self::open_or_start(config, History::Restoring)
    }

    /// Takes the mark of [`Home::begin_restore`] off a folder into which nothing was restored.
    pub fn abandon_restore(&self) {
        std::fs::remove_file(&self.file).ok();
    }

    fn open_or_start(config: &Config, history: History) -> Result<Self> {
        let file = config.data.join(HOME_FILE);
        let stored = match read(&file)? {
            Some(stored) => stored,
            None => {
                let node = hex::encode(shiqu_journal::random::<8>());
                let stored = Stored {
                    node,
                    shown: None,
                    history,
                };
                write(&file, &stored)?;
                stored
            }
        };
        let stream = match config.nats {
            Some(_) => StreamKind::External,
            None => StreamKind::Private,
        };
        Ok(Self {
            file,
            stream,
            stored: Mutex::new(stored),
        })
    }

    fn history(&self) -> History {
        locked(&self.stored).history.clone()
    }

    /// A random name, which lasts as long as the folder.
    pub fn node(&self) -> String {
        locked(&self.stored).node.clone()
    }

    /// Records that the stream of this start holds the register `origin`, unless that is known.
    pub fn settle(&self, origin: &str) -> Result<()> {
        let history = History::Found {
            origin: origin.into(),
            stream: self.stream,
        };
        self.change(|stored| stored.history = history)
    }

    /// Records that the node has shown events which its copy lacks, unless it has shown more.
    pub fn note_shown(&self, shown: Shown) -> Result<()> {
        if shown.position <= self.shown_of(&shown.origin) {
            return Ok(());
        }
        self.change(|stored| stored.shown = Some(shown))
    }

    /// The position that the register `origin` must reach before this node adds to it, or 0.
    pub fn shown_of(&self, origin: &str) -> Position {
        match &locked(&self.stored).shown {
            Some(shown) if shown.origin == origin => shown.position,
            _ => 0,
        }
    }

    /// Gives up the events that were shown and are lost.
    pub fn forget_shown(&self) -> Result<()> {
        self.change(|stored| stored.shown = None)
    }

    /// The file is written only if it would differ.
    fn change(&self, change: impl FnOnce(&mut Stored)) -> Result<()> {
        let mut stored = locked(&self.stored);
        let mut changed = stored.clone();
        change(&mut changed);
        if changed != *stored {
            write(&self.file, &changed)?;
            *stored = changed;
        }
        Ok(())
    }

    /// For a node without blocks. `found` is the origin of the stream, or `None` if that is empty
    /// or absent. It fails unless the node may take up that register, or found one.
    pub fn check_stream(&self, found: Option<&str>) -> Result<()> {
        let folder = self.file.parent().unwrap_or(&self.file).display();
        match (self.history(), found) {
            (History::New, _) | (History::Unnamed, Some(_)) => Ok(()),
            (History::Found { origin, .. }, Some(found)) if origin == found => Ok(()),
            (History::Found { origin, .. }, Some(found)) => refuse!(
                WrongState,
                "{folder} belongs to the register {origin}, and this NATS holds {found}; \
                 check --nats",
                "{folder} 属于登记簿 {origin}，而此 NATS 中是 {found}；请检查 --nats"
            ),
            _ => refuse!(
                WrongState,
                "{folder} has had a register, and neither its blocks/ nor the stream holds the \
                 log. No second history is founded under its key. If the stream is elsewhere, give \
                 --nats; otherwise repair the stream from another node, or restore a backup into a \
                 new folder",
                "{folder} 曾建有登记簿，但其 blocks/ 和事件流中都没有日志。系统不会用同一密钥另建一份历史。\
                 若事件流在别处，请指定 --nats；否则请从其他节点修复事件流，或将备份恢复到新目录"
            ),
        }
    }
}

/// Fails if `key_file` lies in a data folder whose register is `origin`.
pub fn check_key_is_unused(key_file: &Path, origin: &str) -> Result<()> {
    let beside = read(&key_file.with_file_name(HOME_FILE)).ok().flatten();
    if let Some(stored) = beside
        && let History::Found { origin: found, .. } = stored.history
        && found == origin
    {
        let file = key_file.display();
        refuse!(
            WrongState,
            "{file} is the key of the register {origin}, whose log is not here. No second history \
             is founded under it; give the --nats that holds the log, or restore a backup",
            "{file} 是登记簿 {origin} 的密钥，而其日志不在此处。系统不会用同一密钥另建一份历史；\
             请用 --nats 指定存有该日志的 NATS，或从备份恢复"
        );
    }
    Ok(())
}

fn write(file: &Path, stored: &Stored) -> Result<()> {
    let bytes = serde_json::to_vec(stored).map_err(Error::internal)?;
    shiqu_journal::write_secret(file, &bytes).map_err(|cause| failure_at(file, cause))
}

#[cfg(test)]
mod tests {
    use shiqu_journal::stream::Nats;

    use super::*;

    fn private(folder: &tempfile::TempDir) -> Config {
        Config {
            data: folder.path().into(),
            ..Config::default()
        }
    }

    #[test]
    fn a_folder_founds_one_register_and_takes_up_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let open = || Home::open(&private(&folder)).unwrap();
        open();
        // A start that ended before its first block leaves this behind.
        std::fs::write(folder.path().join(ADMIN_TOKEN_FILE), "").unwrap();
        assert!(open().check_stream(None).is_ok());

        open().settle("ours").unwrap();

        assert!(open().check_stream(Some("ours")).is_ok());
        assert!(open().check_stream(Some("theirs")).is_err());
        assert!(open().check_stream(None).is_err());
    }

    #[test]
    fn a_folder_of_the_first_release_takes_up_its_history_and_founds_none() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(ADMIN_TOKEN_FILE), "").unwrap();

        let home = Home::open(&private(&folder)).unwrap();

        assert!(home.check_stream(None).is_err());
        assert!(home.check_stream(Some("ours")).is_ok());
    }

    #[test]
    fn a_folder_leaves_its_external_stream_only_when_told_to() {
        let folder = tempfile::tempdir().unwrap();
        let external = Config {
            nats: Some(Nats::default()),
            ..private(&folder)
        };
        let leaving = Config {
            leaves_cluster: true,
            ..private(&folder)
        };
        Home::open(&external).unwrap().settle("ours").unwrap();

        assert!(Home::open(&private(&folder)).is_err());
        Home::open(&leaving).unwrap().settle("ours").unwrap();
        assert!(Home::open(&private(&folder)).is_ok());
    }

    #[test]
    fn no_node_starts_on_half_a_restore() {
        let folder = tempfile::tempdir().unwrap();
        let restoring = Home::begin_restore(&private(&folder)).unwrap();

        assert!(Home::open(&private(&folder)).is_err());
        restoring.settle("ours").unwrap();
        assert!(Home::open(&private(&folder)).is_ok());
    }
}
