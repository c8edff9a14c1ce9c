//! This node's own copy of every block that it has accepted. History is read from here, a stream that
//! was cut or replaced is noticed against it, and a stream that lost data is refilled from it.

use std::path::Path;

use rocksdb::{
    BlockBasedOptions, Cache, ColumnFamily, DB, DBCompressionType, IteratorMode, Options,
    WriteBatch,
};
use tlog_tiles::{HashReader, node_hash, record_hash};

use crate::block::{Block, Growth, Header, Leaf};
use crate::tree::{Frontier, Hash};
use crate::{Error, Result};

/// Position → leaf.
const LEAVES: &str = "leaves";
/// Stream sequence → header and number of leaves.
const HEADERS: &str = "headers";
/// Index in `tlog_tiles`' order → hash.
const HASHES: &str = "hashes";
/// Lower subtrees are hashed again from their leaves when a proof needs them.
const LOWEST_STORED_LEVEL: u8 = 4;
const STREAM_MARK: &[u8] = b"stream";

pub struct Archive {
    db: DB,
}

fn missing(what: &str, number: u64) -> Error {
    Error::Storage(format!("this node's copy of the log lacks {what} {number}"))
}

impl Archive {
    pub fn open(folder: &Path) -> Result<Self> {
        let mut table = BlockBasedOptions::default();
        table.set_block_cache(&Cache::new_lru_cache(32 << 20));
        table.set_block_size(16 << 10);
        let mut options = Options::default();
        options.create_if_missing(true);
        options.create_missing_column_families(true);
        options.set_block_based_table_factory(&table);
        options.set_compression_type(DBCompressionType::Lz4);
        options.set_write_buffer_size(16 << 20);
        options.set_max_total_wal_size(128 << 20);
        options.set_max_open_files(200);
        options.set_keep_log_file_num(2);
        Ok(Self {
            db: DB::open_cf_with_opts(
                &options,
                folder,
                [LEAVES, HEADERS, HASHES].map(|name| (name, options.clone())),
            )?,
        })
    }

    fn family(&self, name: &str) -> &ColumnFamily {
        self.db
            .cf_handle(name)
            .expect("the families are created on opening")
    }

    /// The sequence of its last block, and the tree up to there.
    pub fn head(&self) -> Result<(u64, Frontier)> {
        let Some((key, _)) = self
            .db
            .iterator_cf(self.family(HEADERS), IteratorMode::End)
            .next()
            .transpose()?
        else {
            return Ok((0, Frontier::default()));
        };
        let sequence = key
            .first_chunk()
            .map_or(0, |bytes| u64::from_be_bytes(*bytes));
        let (header, count) = self.header(sequence)?;
        let frontier = Frontier::restore(header.first + count - 1, |level, index| {
            self.subtree(level, index)
        })?;
        if frontier.root().0 != header.after {
            return Err(Error::Storage(
                "this node's copy of the log does not give the root of its last block".into(),
            ));
        }
        Ok((sequence, frontier))
    }

    /// Keeps a block. It is not synced: after a power cut, the stream has whatever is missing here.
    pub fn append(&self, sequence: u64, block: &Block, growth: &Growth) -> Result<()> {
        let mut batch = WriteBatch::default();
        for (position, leaf) in (block.header.first..).zip(&block.leaves) {
            batch.put_cf(self.family(LEAVES), position.to_be_bytes(), &leaf.0);
        }
        for node in growth
            .nodes
            .iter()
            .filter(|node| node.level >= LOWEST_STORED_LEVEL)
        {
            batch.put_cf(
                self.family(HASHES),
                tlog_tiles::stored_hash_index(node.level, node.index).to_be_bytes(),
                node.hash.0,
            );
        }
        let header = postcard::to_extend(&(&block.header, block.leaves.len() as u64), Vec::new())
            .map_err(|cause| Error::Storage(cause.to_string()))?;
        batch.put_cf(self.family(HEADERS), sequence.to_be_bytes(), header);
        Ok(self.db.write(batch)?)
    }

    fn header(&self, sequence: u64) -> Result<(Header, u64)> {
        let bytes = self
            .db
            .get_pinned_cf(self.family(HEADERS), sequence.to_be_bytes())?;
        bytes
            .and_then(|bytes| postcard::from_bytes(&bytes).ok())
            .ok_or_else(|| missing("block", sequence))
    }

    /// The position of the first leaf of a block.
    pub fn first_of(&self, sequence: u64) -> Result<u64> {
        Ok(self.header(sequence)?.0.first)
    }

    pub fn block(&self, sequence: u64) -> Result<Block> {
        let (header, count) = self.header(sequence)?;
        let leaves = self
            .leaves(header.first, header.first + count - 1)
            .map(|leaf| leaf.map(Leaf))
            .collect::<Result<_>>()?;
        Ok(Block { header, leaves })
    }

    pub fn leaf(&self, position: u64) -> Result<Vec<u8>> {
        self.db
            .get_cf(self.family(LEAVES), position.to_be_bytes())?
            .ok_or_else(|| missing("event", position))
    }

    /// The leaves from `first` to `last`, both included.
    pub fn leaves(&self, first: u64, last: u64) -> impl Iterator<Item = Result<Vec<u8>>> + '_ {
        let mut stored = self.db.iterator_cf(
            self.family(LEAVES),
            IteratorMode::From(&first.to_be_bytes(), rocksdb::Direction::Forward),
        );
        (first..=last).map(move |position| match stored.next().transpose()? {
            Some((key, leaf)) if *key == position.to_be_bytes() => Ok(leaf.into_vec()),
            _ => Err(missing("event", position)),
        })
    }

    fn subtree(&self, level: u8, index: u64) -> Result<Hash> {
        match level {
            0 => Ok(record_hash(&self.leaf(index + 1)?)),
            1..LOWEST_STORED_LEVEL => Ok(node_hash(
                self.subtree(level - 1, 2 * index)?,
                self.subtree(level - 1, 2 * index + 1)?,
            )),
            _ => {
                let at = tlog_tiles::stored_hash_index(level, index);
                let bytes = self
                    .db
                    .get_pinned_cf(self.family(HASHES), at.to_be_bytes())?;
                bytes
                    .and_then(|bytes| bytes.first_chunk().copied())
                    .map(Hash)
                    .ok_or_else(|| missing("hash", at))
            }
        }
    }

    /// The root of the tree of the first `size` leaves.
    pub fn root(&self, size: u64) -> Result<Hash> {
        Ok(Frontier::restore(size, |level, index| self.subtree(level, index))?.root())
    }

    pub fn prove_inclusion(&self, size: u64, position: u64) -> Result<Vec<Hash>> {
        tlog_tiles::prove_record(size, position.wrapping_sub(1), self)
            .map_err(|cause| Error::Storage(cause.to_string()))
    }

    pub fn prove_consistency(&self, size: u64, older: u64) -> Result<Vec<Hash>> {
        tlog_tiles::prove_tree(size, older, self).map_err(|cause| Error::Storage(cause.to_string()))
    }

    /// The creation time of the stream that was last found to hold these same blocks.
    pub fn stream_mark(&self) -> Result<Option<i128>> {
        Ok(self
            .db
            .get(STREAM_MARK)?
            .and_then(|bytes| bytes.try_into().ok())
            .map(i128::from_be_bytes))
    }

    pub fn set_stream_mark(&self, created: i128) -> Result<()> {
        Ok(self.db.put(STREAM_MARK, created.to_be_bytes())?)
    }

    pub fn flush(&self) -> Result<()> {
        [LEAVES, HEADERS, HASHES]
            .iter()
            .try_for_each(|name| self.db.flush_cf(self.family(name)))?;
        Ok(self.db.flush()?)
    }
}

impl HashReader for Archive {
    fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<Hash>, tlog_tiles::Error> {
        let read = |index: &u64| {
            let (level, index) = tlog_tiles::split_stored_hash_index(*index);
            self.subtree(level, index)
                .map_err(|_| tlog_tiles::Error::IndexesNotInTree)
        };
        indexes.iter().map(read).collect()
    }
}
