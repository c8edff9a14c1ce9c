//! Writes backups into a folder on a schedule, and removes the old ones.

use std::path::{Path, PathBuf};
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use shiqu_domain::t;
use shiqu_registrar::Registrar;
use shiqu_registrar::backup::{ConfirmBackup, Recipients};

use super::off_thread;
use super::settings::{BACKUP_DIR, BACKUP_KEEP, BACKUP_RECIPIENT, BACKUP_SECONDS, Settings};
use crate::failure::{Failure, Outcome};
use crate::files::{Access, PendingFile};

const DEFAULT_SECONDS: u64 = 86_400;
const DEFAULT_KEPT: usize = 14;
const LONGEST_PAUSE_AFTER_FAILURE: Duration = Duration::from_mins(10);
const TIME_FORMAT: &str = "%Y%m%dT%H%M%SZ";
const INCOMPLETE: &str = "-incomplete";

/// Where backups are written, how often and for whom.
#[derive(Clone)]
pub struct Backups {
    folder: PathBuf,
    interval: Duration,
    /// So many whole ones stay, and as many that lack an attachment.
    kept: usize,
    recipients: Recipients,
}

/// A file that the schedule wrote, as its name tells.
struct Written {
    path: PathBuf,
    time: Timestamp,
    is_whole: bool,
}

impl Written {
    /// `None` for any other file. `prefix` is that of one register's backups.
    fn read(path: PathBuf, prefix: &str) -> Option<Self> {
        let name = path.file_name()?.to_str()?.strip_prefix(prefix)?;
        let stem = name
            .strip_suffix(".age")
            .unwrap_or(name)
            .strip_suffix(".tar")?;
        let time = stem.strip_suffix(INCOMPLETE).unwrap_or(stem);
        let is_whole = time == stem;
        let time = jiff::civil::DateTime::strptime(TIME_FORMAT, time).ok()?;
        let time = TimeZone::UTC.to_timestamp(time).ok()?;
        Some(Self {
            path,
            time,
            is_whole,
        })
    }
}

impl Backups {
    /// Makes the folder, if the settings name one.
    pub fn prepare(settings: &Settings<'_>) -> Outcome<Option<Self>> {
        let seconds = settings.number(&BACKUP_SECONDS)?;
        let kept = settings.number(&BACKUP_KEEP)?;
        let recipients = Vec::from_iter(settings.text(&BACKUP_RECIPIENT));
        let Some(folder) = settings.path(&BACKUP_DIR) else {
            if seconds.is_some() || kept.is_some() || !recipients.is_empty() {
                return Err(Failure::Usage(t!(
                    "no backup is written without --backup-dir",
                    "未指定 --backup-dir，不会写入任何备份"
                )));
            }
            return Ok(None);
        };
        if seconds == Some(0) || kept == Some(0) {
            return Err(Failure::Usage(t!(
                "--backup-seconds and --backup-keep are at least 1",
                "--backup-seconds 和 --backup-keep 至少为 1"
            )));
        }
        let recipients = Recipients::parse(&recipients)?;
        std::fs::create_dir_all(&folder).map_err(|cause| Failure::file(&folder, &cause))?;
        Ok(Some(Self {
            folder,
            interval: Duration::from_secs(seconds.unwrap_or(DEFAULT_SECONDS)),
            kept: kept.unwrap_or(DEFAULT_KEPT),
            recipients,
        }))
    }

    /// Writes one whenever the newest in the folder is an interval old. It never ends: a failure is
    /// logged, and tried again.
    pub async fn keep(self, registrar: Registrar) {
        loop {
            let backups = self.clone();
            let source = registrar.clone();
            let pause = off_thread(move || backups.write_if_due(&source)).await;
            let pause = pause.unwrap_or_else(|error| {
                tracing::error!(error, "a backup cannot be written");
                registrar.note_failed_backup();
                self.interval.min(LONGEST_PAUSE_AFTER_FAILURE)
            });
            tokio::time::sleep(pause).await;
        }
    }

    /// Gives the time until the next is due.
    fn write_if_due(&self, registrar: &Registrar) -> Outcome<Duration> {
        let prefix = format!("{}-", registrar.origin()?.replace(['/', '\\'], "-"));
        let now = Timestamp::now();
        let mut earlier = written_in(&self.folder, &prefix)?;
        // One that a wrong clock dated in the future puts off none, and pushes out none.
        earlier.retain(|file| file.time <= now);
        let age_of = |file: &Written| Duration::try_from(now.duration_since(file.time)).ok();
        if let Some(age) = earlier.iter().find_map(age_of)
            && age < self.interval
        {
            return Ok(self.interval - age);
        }
        let is_whole = self.write(registrar, &format!("{prefix}{}", now.strftime(TIME_FORMAT)))?;
        // The new one is not among them.
        let alike = earlier.iter().filter(|file| file.is_whole == is_whole);
        for old in alike.skip(self.kept - 1) {
            std::fs::remove_file(&old.path).map_err(|cause| Failure::file(&old.path, &cause))?;
        }
        Ok(self.interval)
    }

    /// Says whether the backup has every attachment.
    fn write(&self, registrar: &Registrar, stem: &str) -> Outcome<bool> {
        let plain = registrar.own_backup()?;
        let is_whole = plain.info.warnings.is_empty();
        let mark = if is_whole { "" } else { INCOMPLETE };
        let ending = if self.recipients.is_empty() {
            ""
        } else {
            ".age"
        };
        let path = self.folder.join(format!("{stem}{mark}.tar{ending}"));
        let pending = PendingFile::new(&path, Access::OwnerOnly)?;
        let contents = self.recipients.copy_verified(plain.file, pending.file())?;
        pending.finish()?;
        if is_whole {
            registrar.confirm_own_backup(&ConfirmBackup {
                position: contents.position,
                root: contents.root,
            })?;
            tracing::info!(file = %path.display(), "a backup was written");
        } else {
            tracing::error!(file = %path.display(), lacks = ?contents.lacking, "BACKUP_INCOMPLETE");
            registrar.note_failed_backup();
        }
        Ok(is_whole)
    }
}

/// One register's scheduled backups in a folder, the newest first.
fn written_in(folder: &Path, prefix: &str) -> Outcome<Vec<Written>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(|cause| Failure::file(folder, &cause))? {
        files.extend(Written::read(entry?.path(), prefix));
    }
    files.sort_by_key(|file| std::cmp::Reverse(file.time));
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_file_that_the_schedule_named_for_this_register_is_its_own() {
        let whole = |name: &str| Written::read(name.into(), "a-").map(|file| file.is_whole);

        assert_eq!(whole("a-20260102T030405Z.tar.age"), Some(true));
        assert_eq!(whole("a-20260102T030405Z-incomplete.tar"), Some(false));
        for other in [
            "b-20260102T030405Z.tar",
            "a-20260102T030405Z-keep.tar",
            "a-.tar",
        ] {
            assert_eq!(whole(other), None, "{other}");
        }
    }
}
