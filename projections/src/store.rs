//! The RocksDB that holds the projections.

use std::path::Path;

use rocksdb::{BlockBasedOptions, Cache, DB, DBCompressionType, Options, WriteBatch, WriteOptions};
use shiqu_domain::{Error, Result};

use crate::table::Table;
use crate::{Changes, State};

/// Raise this whenever a table, a fold or the search index changes: stored projections of another
/// version are rebuilt.
pub const VERSION: u32 = 1;
const STORED_VERSION: Table<u32> = Table::new(b'!');
const WRITE_BUFFER_BYTES: usize = 32 << 20;
const HINTED_WRITES: usize = 2_000;
const BLOCK_CACHE_BYTES: usize = 96 << 20;

pub struct Store {
    db: DB,
}

fn options() -> Options {
    let mut table = BlockBasedOptions::default();
    table.set_bloom_filter(10.0, false);
    table.set_block_cache(&Cache::new_lru_cache(BLOCK_CACHE_BYTES));
    table.set_block_size(8 << 10);
    let mut options = Options::default();
    options.create_if_missing(true);
    options.set_block_based_table_factory(&table);
    options.set_compression_type(DBCompressionType::Lz4);
    options.set_write_buffer_size(WRITE_BUFFER_BYTES);
    options.set_max_write_buffer_number(3);
    // Most look-ups of an import are for numbers that are not there.
    options.set_memtable_prefix_bloom_ratio(0.05);
    options.set_memtable_whole_key_filtering(true);
    options.set_max_open_files(400);
    options.set_keep_log_file_num(2);
    options
}

impl Store {
    /// Opens the projections in `folder`, or starts empty ones. Those of another [`VERSION`] are an error.
    pub fn open(folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(folder)?;
        let store = Self {
            db: DB::open(&options(), folder).map_err(Error::storage)?,
        };
        let mut state = store.state()?;
        match state.get(STORED_VERSION.key())? {
            Some(VERSION) => drop(state),
            None if state.position() == 0 => {
                state.put(STORED_VERSION.key(), &VERSION);
                store.commit(&state.into_changes())?;
            }
            other => {
                return Err(Error::storage(format!(
                    "the projections are of version {}, not {VERSION}",
                    other.unwrap_or(0)
                )));
            }
        }
        Ok(store)
    }

    /// The register as it stands. Later commits do not show in it.
    pub fn state(&self) -> Result<State<'_>> {
        State::over(self.db.snapshot())
    }

    /// Writes the changes and their position in one batch. There is no write-ahead log: memtables are
    /// flushed whole and in order, so a crash only takes the position back, and the log has the rest.
    pub fn commit(&self, changes: &Changes) -> Result<()> {
        let bytes = changes
            .writes
            .iter()
            .map(|(key, value)| key.len() + value.as_ref().map_or(0, Vec::len) + 8)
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
        // A hint speeds up runs of neighbouring keys, as an import has, and slows down scattered ones.
        options.set_memtable_insert_hint_per_batch(changes.writes.len() > HINTED_WRITES);
        self.db.write_opt(batch, &options).map_err(Error::storage)
    }

    /// Puts everything on disk, so that the next start has nothing to replay.
    pub fn flush(&self) -> Result<()> {
        self.db.flush().map_err(Error::storage)
    }
}
