//! What an operator should mend, though the node works.

use std::sync::atomic::Ordering;

use shiqu_domain::{Moment, Position, Result, Text, t};
use shiqu_projections::{Log, State};

use crate::node::{locked, now};
use crate::start::refill;
use crate::{Caller, Registrar};

const MICROSECONDS_IN_A_MINUTE: i64 = 60_000_000;
/// The clocks of a cluster may differ by so many minutes without a warning.
const TOLERATED_MINUTES: i64 = 5;

fn unsynced_warning(server: &str) -> Text {
    t!(
        "the nats-server at {server} acknowledges writes before they are on disk, so a power cut \
         can lose events; give it `sync_interval: always`",
        "{server} 上的 nats-server 在写入落盘前即予确认，断电可能丢失事件；请为其设置 `sync_interval: always`"
    )
}

fn damaged_copy_warning() -> Text {
    t!(
        "blocks/ is damaged; run `shiqu audit verify`, then restart the node to read it again from \
         the stream",
        "blocks/ 已损坏；请运行 `shiqu audit verify`，然后重启节点，从事件流重新读取"
    )
}

fn failed_backup_warning() -> Text {
    t!(
        "the last scheduled backup failed, or lacks an attachment; the server's log says why",
        "最近一次定时备份失败，或缺少附件；原因见服务器日志"
    )
}

fn new_key_warning() -> Text {
    t!(
        "this node has given no backup since the signing key was rotated; back up now, for no \
         earlier one is sure to hold the new key",
        "更换签名密钥后本节点尚未备份；此前的备份未必含有新密钥，请立即备份"
    )
}

/// `recorded` is the time of the last event.
fn clock_warning(recorded: Moment, clock: Moment) -> Option<Text> {
    let minutes = recorded.0.saturating_sub(clock.0) / MICROSECONDS_IN_A_MINUTE;
    (minutes > TOLERATED_MINUTES).then(|| {
        t!(
            "the last event was recorded {minutes} minutes ahead of this machine's clock, and new \
             events get that time until the clock reaches it; check the clock",
            "最后一个事件的记录时间比本机时钟超前 {minutes} 分钟，时钟追上之前，新事件都将沿用该时间；请检查时钟"
        )
    })
}

impl Registrar {
    /// The warnings in the caller's language. A viewer gets none.
    pub(crate) fn warnings(&self, caller: &Caller, state: &State<'_>) -> Result<Vec<String>> {
        if !caller.is_privileged() {
            return Ok(Vec::new());
        }
        let mut warnings = Vec::new();
        for server in locked(&self.node.unsynced).iter() {
            warnings.push(unsynced_warning(server));
        }
        if refill::is_marked(&self.node.data) {
            warnings.push(damaged_copy_warning());
        }
        if self.node.has_backup_failed.load(Ordering::Relaxed) {
            warnings.push(failed_backup_warning());
        }
        let keys = state.collection()?.keys;
        // The writer has its key in memory, and would miss the file only after a restart.
        if self.health().obstacle().is_none()
            && let Some((_, key)) = keys.last()
            && let Err(missing) = self.node.signing_key(key)
        {
            warnings.push(Text::each(|lang| missing.message(lang)));
        }
        if self.has_key_without_backup(&keys) {
            warnings.push(new_key_warning());
        }
        warnings.extend(clock_warning(state.totals().recorded_at, now()));
        let worded = warnings.iter().map(|text| text.get(caller.lang).to_owned());
        Ok(worded.collect())
    }

    /// Whether this node has given backups, and none since the last rotation of the key.
    fn has_key_without_backup(&self, keys: &[(Position, String)]) -> bool {
        let Some(backup) = self.last_backup() else {
            return false;
        };
        // The first key is the founding one, and no rotation.
        let Some((rotation, _)) = keys.iter().skip(1).next_back() else {
            return false;
        };
        // The status must answer while the copy is damaged.
        let event = self.node.events().event(*rotation);
        event.is_ok_and(|event| event.recorded_at > backup)
    }

    /// For whoever runs the server: names the nats-servers that do not sync each write, for the
    /// log, the status and the metrics.
    pub fn note_unsynced(&self, servers: Vec<String>) {
        for server in &servers {
            tracing::warn!("{}", unsynced_warning(server).en);
        }
        *locked(&self.node.unsynced) = servers;
    }

    /// For whoever runs the server: the status warns of it until a good backup is confirmed.
    pub fn note_failed_backup(&self) {
        self.node.has_backup_failed.store(true, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_recorded_time_that_is_well_ahead_of_the_clock_is_warned_of() {
        let ahead = |minutes| clock_warning(Moment(minutes * MICROSECONDS_IN_A_MINUTE), Moment(0));

        assert_eq!(ahead(-90), None);
        assert_eq!(ahead(TOLERATED_MINUTES), None);
        assert!(ahead(90).unwrap().en.contains("90 minutes"));
    }
}
