//! History: the filtered log, the difference between two moments, and imports.

mod differences;
mod filter;
mod log;

use shiqu_domain::access::Operation;
use shiqu_domain::{Moment, Position, Result, form, refuse};

pub use self::differences::ListDifferences;
pub use self::filter::{Filter, ListHistory, is_back_dated};
pub use self::log::HistoryRow;
use super::{Context, Page, Query, given};
use crate::history::BATCHES;
use crate::{past, view};

form! {
    /// The oldest comes first.
    ListImports "List imports", "列出导入批次" {}
}

view! {
    /// One import.
    ImportRow {
        batch: String => "Batch", "批次";
        recorded_at: Moment => "Recorded", "记录时间";
        actor: String => "By", "操作人";
        files: Vec<String> => "Files", "文件";
        created: u64 => "Created", "新建";
        updated: u64 => "Updated", "更新";
        reverted: u64 => "Reverted", "已撤销";
        /// The event that started it.
        position: u64;
    }
}

impl Query for ListImports {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<ImportRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let mut batches = context.state.values(BATCHES.key())?;
        batches.sort_by_key(|batch| batch.first);
        context.list(batches.into_iter().map(|batch| ImportRow {
            batch: batch.id,
            recorded_at: batch.recorded_at,
            actor: batch.actor,
            files: batch.files.into_iter().map(|file| file.name).collect(),
            created: batch.created,
            updated: batch.updated,
            reverted: batch.reverted,
            position: batch.first,
        }))
    }
}

impl Context<'_> {
    /// The last event by a position, time or date; blank is now. `name` is the parameter's.
    fn until(&self, text: &str, name: &str) -> Result<Position> {
        Ok(past::resolve(text, name, self.log, self.state.position(), self.zone)?.position)
    }

    /// The first and last position of a period, each of whose ends is a position, a time, a date or
    /// blank. If the period has no event, the first is after the last. It fails if an end cannot be
    /// read, or the period ends before it begins.
    pub fn period(&self, from: &str, to: &str) -> Result<(Position, Position)> {
        let before = match given(from) {
            Some(from) => past::before(from, "from", self.log, self.state.position(), self.zone)?,
            None => 0,
        };
        let last = self.until(to, "to")?;
        if before > last {
            refuse!(
                InvalidInput,
                "to: the period ends before it begins",
                "to：结束时点早于开始时点"
            );
        }
        Ok((before + 1, last))
    }
}
