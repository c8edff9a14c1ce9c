//! What a node is started with, and the files of its data folder.

use std::path::PathBuf;

use jiff::tz::{Offset, TimeZone};
use shiqu_domain::{Result, number, refuse};
use shiqu_journal::stream::Nats;

/// The file in the data folder to which the node that founds a register writes the first
/// administrator's token.
pub const ADMIN_TOKEN_FILE: &str = "admin.token";
/// The key file in the data folder, unless [`Config::signing_key`] names another.
pub const KEY_FILE: &str = "signing.key";
/// The file in the data folder that holds the collection's name.
pub const NAME_FILE: &str = "collection";
/// The node's own copy of the log, in the data folder.
pub const BLOCKS_FOLDER: &str = "blocks";
/// The generations of the projections, in the data folder.
pub const PROJECTIONS_FOLDER: &str = "projections";
/// The file that a running node holds locked, in the data folder.
pub const LOCK_FILE: &str = "lock";

const DEFAULT_COLLECTION: &str = "main";
const LONGEST_NAME_BYTES: usize = 60;

/// Where a node keeps its data, and which register it serves.
#[derive(Clone, Default)]
pub struct Config {
    /// The data folder. It is made if it is missing, and one node at a time can use it.
    pub data: PathBuf,
    /// Without it, the node runs a nats-server of its own.
    pub nats: Option<Nats>,
    /// By default the one that the data folder holds, or `main`.
    pub collection: Option<String>,
    /// Counts on the first start only; by default the machine's.
    pub time_zone: Option<String>,
    /// The key file; by default `signing.key` in the data folder.
    pub signing_key: Option<PathBuf>,
    /// Lets a folder whose stream was external start with a private one.
    pub leaves_cluster: bool,
}

impl Config {
    pub(super) fn key_file(&self) -> PathBuf {
        match &self.signing_key {
            Some(file) => file.clone(),
            None => self.data.join(KEY_FILE),
        }
    }

    /// The collection to serve. Another than the one that the data folder holds is refused.
    pub(super) fn collection_name(&self) -> Result<String> {
        let stored = std::fs::read_to_string(self.data.join(NAME_FILE)).ok();
        let wanted = self.collection.as_deref().or(stored.as_deref());
        let name = number::checked(wanted.unwrap_or(DEFAULT_COLLECTION))?;
        let is_allowed = |letter: char| letter.is_alphanumeric() || matches!(letter, '-' | '_');
        if name.len() > LONGEST_NAME_BYTES || !name.chars().all(is_allowed) {
            refuse!(
                InvalidInput,
                "--collection: use a short name of letters, digits, - and _",
                "--collection：请使用由文字、数字、- 和 _ 组成的短名称"
            );
        }
        if let Some(stored) = stored.as_deref().map(str::trim)
            && stored != name
        {
            refuse!(
                InvalidInput,
                "this data folder holds the collection {stored}, not {name}; give each its own \
                 folder",
                "此数据目录属于登记簿 {stored}，而非 {name}；请为每个登记簿使用单独的目录"
            );
        }
        Ok(name.to_owned())
    }

    /// The time zone for a register that has yet to be founded.
    pub(super) fn zone_name(&self) -> Result<String> {
        let Some(name) = &self.time_zone else {
            return Ok(machine_zone_name());
        };
        if TimeZone::get(name).is_err() {
            refuse!(
                InvalidInput,
                "--time-zone: “{name}” is not a zone such as Asia/Shanghai",
                "--time-zone：“{name}”不是 Asia/Shanghai 这样的时区名"
            );
        }
        Ok(name.clone())
    }
}

/// The name of the machine's zone or, if that has none, its present offset.
fn machine_zone_name() -> String {
    let zone = TimeZone::system();
    match zone.iana_name() {
        Some(name) => name.to_owned(),
        None => posix_zone(zone.to_offset(jiff::Timestamp::now())),
    }
}

/// A fixed offset as POSIX writes a zone. It counts hours westwards.
fn posix_zone(offset: Offset) -> String {
    let minutes_west = -offset.seconds() / 60;
    let sign = if minutes_west < 0 { "-" } else { "" };
    let hours = minutes_west.abs() / 60;
    let minutes = minutes_west.abs() % 60;
    format!("LOC{sign}{hours}:{minutes:02}")
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;

    fn name_for(stored: Option<&str>, asked: Option<&str>) -> Result<String, Code> {
        let folder = tempfile::tempdir().unwrap();
        if let Some(stored) = stored {
            std::fs::write(folder.path().join(NAME_FILE), stored).unwrap();
        }
        let config = Config {
            data: folder.path().into(),
            collection: asked.map(String::from),
            ..Config::default()
        };
        config.collection_name().map_err(|error| error.code())
    }

    #[test]
    fn a_data_folder_keeps_its_collection() {
        assert_eq!(name_for(None, None).unwrap(), "main");
        assert_eq!(name_for(None, Some("古籍")).unwrap(), "古籍");
        assert_eq!(name_for(Some("古籍\n"), None).unwrap(), "古籍");
        assert_eq!(
            name_for(Some("古籍"), Some("main")),
            Err(Code::InvalidInput)
        );
    }

    #[test]
    fn a_collections_name_is_short_and_plain() {
        assert_eq!(name_for(None, Some("a.b")), Err(Code::InvalidInput));
        let long = "a".repeat(LONGEST_NAME_BYTES + 1);
        assert_eq!(name_for(None, Some(&long)), Err(Code::InvalidInput));
    }

    #[test]
    fn a_zone_without_a_name_keeps_its_offset() {
        for seconds in [8 * 3_600, -12_600, 0] {
            let offset = Offset::from_seconds(seconds).unwrap();
            let zone = TimeZone::posix(&posix_zone(offset)).unwrap();
            assert_eq!(zone.to_offset(jiff::Timestamp::UNIX_EPOCH), offset);
        }
    }
}
