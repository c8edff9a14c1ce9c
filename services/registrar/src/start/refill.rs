//! Replaces a damaged copy of the log with one that is read from the stream.

use std::fs;
use std::path::{Path, PathBuf};

use futures::TryStreamExt;
use shiqu_domain::Result;
use shiqu_journal::archive::Archive;
use shiqu_journal::stream::Stream;
use shiqu_journal::tree::Hash;

use super::config::BLOCKS_FOLDER;
use crate::causes::from_journal;
use crate::chain::Chain;
use crate::node::now;

/// In the data folder while `blocks/` is known to be damaged.
const MARK_FILE: &str = "blocks.needs-refill";
const NEW_FOLDER: &str = "blocks.new";

/// Has the next start read the copy again.
pub fn mark_damaged(data: &Path) {
    if let Err(error) = fs::write(data.join(MARK_FILE), "") {
        tracing::error!(%error, "the damage to blocks/ cannot be noted for the next start");
    }
}

pub fn is_marked(data: &Path) -> bool {
    data.join(MARK_FILE).exists()
}

/// Where a damaged copy is kept.
pub(super) fn aside(data: &Path) -> PathBuf {
    data.join(format!("{BLOCKS_FOLDER}.damaged-{}", now().0))
}

/// Reads the stream into a new copy, as far as the old one went, and puts the old one aside.
///
/// A stream that does not lead to the old copy's last root leaves that copy in place, since it may
/// then be the only witness of its events. The node finds the difference as it would without.
pub(super) async fn refill(data: &Path, stream: &Stream) -> Result<()> {
    let old = data.join(BLOCKS_FOLDER);
    let new = data.join(NEW_FOLDER);
    // One that cannot be opened is put aside by the start itself.
    if let Ok((last, frontier)) = Archive::open(&old).and_then(|copy| copy.head()) {
        fs::remove_dir_all(&new).ok();
        if read_into(&new, stream, last).await? != Some(frontier.root()) {
            tracing::error!("blocks/ is damaged, and the stream does not hold its history either");
            return Ok(fs::remove_dir_all(&new)?);
        }
        let aside = aside(data);
        fs::rename(&old, &aside)?;
        fs::rename(&new, &old)?;
        tracing::warn!(aside = %aside.display(), "blocks/ was read again from the stream");
    }
    Ok(fs::remove_file(data.join(MARK_FILE))?)
}

/// Gives the root after the block `last`, or `None` if one up to there is missing or fails a check.
async fn read_into(folder: &Path, stream: &Stream, last: u64) -> Result<Option<Hash>> {
    let head = stream.head().await.map_err(from_journal)?;
    if head.is_none_or(|head| head.last < last) {
        fs::create_dir_all(folder)?;
        return Ok(None);
    }
    let copy = Archive::open(folder).map_err(from_journal)?;
    let mut chain = Chain::default();
    let mut messages = stream.read_range(1, last);
    while let Some((sequence, message)) = messages.try_next().await.map_err(from_journal)? {
        let Ok(next) = chain.check_next(message.as_deref()) else {
            return Ok(None);
        };
        let kept = copy.append(sequence, &next.block, &next.growth);
        kept.map_err(from_journal)?;
        chain = next.chain;
    }
    copy.flush().map_err(from_journal)?;
    Ok(Some(chain.frontier.root()))
}
