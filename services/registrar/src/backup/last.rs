//! When this node last gave a backup that was stored whole.

use std::sync::atomic::Ordering;

use shiqu_domain::access::Operation;
use shiqu_domain::{Moment, Result, form, refuse};
use shiqu_projections::queries::Scope;

use super::Backup;
use crate::export::Download;
use crate::node::now;
use crate::{Caller, Receipt, Registrar, from_journal};

/// In the data folder. It holds a time in RFC 3339.
const LAST_BACKUP_FILE: &str = "last-backup";
const MICROSECONDS_IN_A_SECOND: i64 = 1_000_000;

form! {
    /// Only the caller knows that it reached its disk.
    ConfirmBackup "Note that a backup was verified and stored", "登记一份已校验并保存的备份" {
        need position: Count => "The backup's last event", "备份中最后一个事件的序号";
        need root: Text => "The backup's root", "备份的根哈希";
    }
}

impl Registrar {
    /// Notes a good backup of this register, for `status` and the metrics. It needs an
    /// administrator, and records no event.
    pub fn confirm_backup(&self, caller: &Caller, request: &ConfirmBackup) -> Result<Receipt> {
        self.authorise(caller, Operation::Administer)?;
        self.check_nothing_lost()?;
        let position = *self.node.position.borrow();
        let root = || {
            self.node
                .archive
                .root(request.position)
                .map_err(from_journal)
        };
        if !(1..=position).contains(&request.position) || root()?.to_string() != request.root {
            refuse!(
                InvalidInput,
                "this register never had that root at that position",
                "本登记簿在该序号处的根哈希与此不符"
            );
        }
        let file = self.node.data.join(LAST_BACKUP_FILE);
        shiqu_journal::write_secret(&file, now().timestamp().to_string().as_bytes())?;
        self.node.has_backup_failed.store(false, Ordering::Relaxed);
        Ok(Receipt {
            position,
            unchanged: true,
            ..Receipt::default()
        })
    }

    /// [`Registrar::backup`], for whoever runs the server. It checks no right, and fails on a node
    /// that has lost events: that backup would push out the ones that have them.
    pub fn own_backup(&self) -> Result<Download> {
        self.check_nothing_lost()?;
        self.backup(&Caller::system(), &Backup::default(), &Scope::default())
    }

    /// [`Registrar::confirm_backup`], for whoever runs the server. It checks no right.
    pub fn confirm_own_backup(&self, request: &ConfirmBackup) -> Result<()> {
        self.confirm_backup(&Caller::system(), request).map(drop)
    }

    fn check_nothing_lost(&self) -> Result<()> {
        if let Some(shown) = self.node.last_lost(&self.origin()?) {
            refuse!(
                WrongState,
                "this node has lost the events up to {shown}, so no backup of it is good; keep the \
                 earlier ones",
                "本节点丢失了截至 {shown} 的部分事件，此时的备份不算完好；请保留此前的备份"
            );
        }
        Ok(())
    }

    /// When the last good backup was confirmed, if one ever was. A time in the future is that of a
    /// wrong clock, and counts as none: its age would silence the alert.
    pub(crate) fn last_backup(&self) -> Option<Moment> {
        let text = std::fs::read_to_string(self.node.data.join(LAST_BACKUP_FILE)).ok()?;
        let time: jiff::Timestamp = text.trim().parse().ok()?;
        let confirmed = Moment(time.as_microsecond());
        (confirmed <= now()).then_some(confirmed)
    }

    /// How many seconds ago that was.
    pub(crate) fn backup_age(&self) -> Option<u64> {
        let seconds = (now().0 - self.last_backup()?.0) / MICROSECONDS_IN_A_SECOND;
        Some(seconds.try_into().unwrap_or(0))
    }
}
