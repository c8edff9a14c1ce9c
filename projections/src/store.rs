//! The RocksDB that holds the projections.

use std::path::Path;

use rocksdb::{BlockBasedOptions, Cache, DB, DBCompressionType, Options, WriteBatch, WriteOptions};
use shiqu_domain::{Result, refuse};

use crate::failure;
use crate::state::{Changes, State};
use crate::table::Table;

/// The version of the projections. Stored ones of another version are rebuilt.
///
/// Raise it whenever the same log would give other tables or another search index. That includes a
/// change to what a fold calls in the domain, such as the reading of a grade or of a date. The
/// digests in `pins.txt` notice only what the fixtures exercise.
pub const VERSION: u32 = 7;
const STORED_VERSION: Table<u32> = Table::new(b'!');

const BLOCK_BYTES: usize = 8 << 10;
const BLOCK_CACHE_BYTES: usize = 96 << 20;
const BLOOM_BITS_PER_KEY: f64 = 10.0;
const WRITE_BUFFER_BYTES: usize = 32 << 20;
const WRITE_BUFFERS: i32 = 3;
/// The share of a write buffer that its Bloom filter takes.
const WRITE_BUFFER_BLOOM_RATIO: f64 = 0.05;
const OPEN_FILES: i32 = 400;
const KEPT_LOG_FILES: usize = 2;
/// A commit of more writes than this is inserted with a hint.
const HINTED_WRITES: usize = 2_000;
/// What a batch is expected to need for each write, beside its key and value.
const BYTES_PER_WRITE: usize = 8;

/// The projections on disk. It is read through a [`State`], and written by [`Store::commit`].
pub struct Store {
    db: DB,
}

fn options() -> Options {
    let mut table = BlockBasedOptions::default();
    table.set_bloom_filter(BLOOM_BITS_PER_KEY, false);
    table.set_block_cache(&Cache::new_lru_cache(BLOCK_CACHE_BYTES));
    table.set_block_size(BLOCK_BYTES);
    let mut options = Options::default();
    options.create_if_missing(true);
    options.set_block_based_table_factory(&table);
    options.set_compression_type(DBCompressionType::Lz4);
    options.set_write_buffer_size(WRITE_BUFFER_BYTES);
    options.set_max_write_buffer_number(WRITE_BUFFERS);
    // Most look-ups of an import are for numbers that are not there.
    options.set_memtable_prefix_bloom_ratio(WRITE_BUFFER_BLOOM_RATIO);
    options.set_memtable_whole_key_filtering(true);
    options.set_max_open_files(OPEN_FILES);
    options.set_keep_log_file_num(KEPT_LOG_FILES);
    options
}

impl Store {
    /// Opens the projections in `folder`, or starts empty ones. It fails with
    /// `PROJECTIONS_DAMAGED` if they are corrupt or of another [`VERSION`].
    pub fn open(folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(folder)?;
        let db = DB::open(&options(), folder).map_err(failure::of_store)?;
        let store = Self { db };
        store.check_or_write_version()?;
        Ok(store)
    }

    fn check_or_write_version(&self) -> Result<()> {
        let mut state = self.state()?;
        let stored = state.get(STORED_VERSION.key())?;
        if stored.is_none() && state.position() == 0 {
            state.put(STORED_VERSION.key(), &VERSION);
            return self.commit(&state.into_changes());
        }
        let stored = stored.unwrap_or(0);
        if stored != VERSION {
            // Every upgrade that changes a fold comes here, so the words must not suggest a fault.
            refuse!(
                ProjectionsDamaged,
                "the projections are of version {stored}, and this release has version \
                 {VERSION}; they are built again from the log, as is usual after an upgrade",
                "投影的版本为 {stored}，本程序使用版本 {VERSION}；将从日志重建，这是升级后的正常过程"
            );
        }
        Ok(())
    }

    /// The register as it stands. Later commits do not show in it.
    pub fn state(&self) -> Result<State<'_>> {
        State::over(self.db.snapshot())
    }

    /// Writes the changes and their position in one batch. They must come from the latest state.
    ///
    /// There is no write-ahead log: memtables are flushed whole and in order, so a crash only takes
    /// the position back, and the log has the rest.
    pub fn commit(&self, changes: &Changes) -> Result<()> {
        let bytes = changes
            .writes
            .iter()
            .map(|(key, value)| key.len() + value.as_ref().map_or(0, Vec::len) + BYTES_PER_WRITE)
            .sum();
        let mut batch = WriteBatch::with_capacity_bytes(bytes);
        for (key, value) in &changes.writes {
            match value {
                Some(value) => batch.put(key, value),
                None => batch.delete(key),
            }
        }
        let mut options = WriteOptions::default();
        options.disable_wal(true);
        // A hint speeds up runs of neighbouring keys, as an import has, and slows scattered ones.
        options.set_memtable_insert_hint_per_batch(changes.writes.len() > HINTED_WRITES);
        self.db
            .write_opt(batch, &options)
            .map_err(failure::of_store)
    }

    /// Puts everything on disk, so that the next start has nothing to replay.
    pub fn flush(&self) -> Result<()> {
        self.db.flush().map_err(failure::of_store)
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;

    fn refusal_to_open(folder: &Path) -> Option<Code> {
        Store::open(folder).err().map(|error| error.code())
    }

    /// A closed store in which `spoil` has had its way.
    fn folder_after(spoil: impl FnOnce(&DB)) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path()).unwrap();
        spoil(&store.db);
        store.flush().unwrap();
        folder
    }

    #[test]
    fn projections_of_this_version_open_again() {
        assert_eq!(refusal_to_open(folder_after(|_| {}).path()), None);
    }

    #[test]
    fn projections_of_another_version_must_be_rebuilt() {
        let other = postcard::to_stdvec(&(VERSION + 1)).unwrap();
        let folder = folder_after(|db| db.put(STORED_VERSION.key().bytes, other).unwrap());
        assert_eq!(
            refusal_to_open(folder.path()),
            Some(Code::ProjectionsDamaged)
        );
    }

    #[test]
    fn a_value_that_does_not_decode_is_damage() {
        let folder = folder_after(|db| db.put(STORED_VERSION.key().bytes, [0xFF]).unwrap());
        assert_eq!(
            refusal_to_open(folder.path()),
            Some(Code::ProjectionsDamaged)
        );
    }

    #[test]
    fn a_corrupt_file_is_damage() {
        let folder = folder_after(|_| {});
        std::fs::write(folder.path().join("CURRENT"), "damaged").unwrap();
        assert_eq!(
            refusal_to_open(folder.path()),
            Some(Code::ProjectionsDamaged)
        );
    }

    #[test]
    fn a_folder_that_is_in_use_is_not_damaged() {
        let folder = tempfile::tempdir().unwrap();
        let _in_use = Store::open(folder.path()).unwrap();
        assert_eq!(refusal_to_open(folder.path()), Some(Code::StorageFailed));
    }
}
