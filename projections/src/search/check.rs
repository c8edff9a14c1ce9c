//! Finds damage to the index, whose library checks none of what it reads.

use shiqu_domain::{Error, Result, t};

use super::{Criteria, Search, locked};
use crate::{Store, failure};

/// A merge may remove a file while it is being checked, so a finding must come this often.
const ATTEMPTS: usize = 3;

impl Search {
    /// Reads every file of the index against its checksum. If no write comes in between, it also
    /// counts the documents against the store's objects. Damage is `PROJECTIONS_DAMAGED`.
    pub fn check(&self, store: &Store) -> Result<()> {
        let mut outcome = self.check_files();
        for _ in 1..ATTEMPTS {
            outcome = outcome.or_else(|_| self.check_files());
        }
        outcome?;
        self.check_count(store)
    }

    fn check_files(&self) -> Result<()> {
        let damaged = self.reader.searcher().index().validate_checksum();
        if damaged.map_err(failure::of_index)?.is_empty() {
            return Ok(());
        }
        Err(Error::projections_damaged(t!(
            "a file of the search index fails its checksum",
            "检索索引中有文件未通过校验"
        )))
    }

    /// The list of the index's files, and its position, have no checksum.
    fn check_count(&self, store: &Store) -> Result<()> {
        let totals = store.state()?.totals().clone();
        let is_marked = locked(&self.stale).position == totals.position;
        self.catch_up(store, false)?;
        let listed = Criteria::default().in_any_rank(&self.fields);
        let documents = listed.count(&self.reader.searcher());
        let documents = documents.map_err(failure::of_index)? as u64;
        let is_comparable = is_marked && store.state()?.position() == totals.position;
        let objects = totals.objects;
        if is_comparable && documents != objects {
            return Err(Error::projections_damaged(t!(
                "the search index has {documents} objects, and the register {objects}",
                "检索索引中有 {documents} 件藏品，而登记簿中有 {objects} 件"
            )));
        }
        Ok(())
    }
}
