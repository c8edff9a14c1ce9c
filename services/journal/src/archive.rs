//! This node's own copy of every block that it has accepted. History is read from here, a stream
//! that was cut or replaced is noticed against it, and a stream that lost data is refilled from it.

use std::cell::Cell;
use std::path::Path;

use rocksdb::{
    BlockBasedOptions, Cache, ColumnFamily, DB, DBCompressionType, Direction, IteratorMode,
    Options, WriteBatch,
};
use serde::{Deserialize, Serialize};
use tlog_tiles::{HashReader, node_hash, record_hash};

use crate::block::{Block, Growth, Header, Leaf, grow};
use crate::error::Damage;
use crate::tree::{Frontier, Hash};
use crate::{Error, Result};

/// Position → leaf.
const LEAVES: &str = "leaves";
/// Stream sequence → [`StoredHeader`].
const HEADERS: &str = "headers";
/// Index in `tlog_tiles`' order → hash.
const HASHES: &str = "hashes";
/// The column families. Their keys are big-endian, so that they sort as numbers.
const FAMILIES: [&str; 3] = [LEAVES, HEADERS, HASHES];
/// The one key of the default column family.
const STREAM_MARK: &[u8] = b"stream";
/// Lower subtrees are hashed again from their leaves when a proof needs them.
const LOWEST_STORED_LEVEL: u8 = 4;

const CACHE_BYTES: usize = 32 << 20;
const TABLE_BLOCK_BYTES: usize = 16 << 10;
const WRITE_BUFFER_BYTES: usize = 16 << 20;
const WRITE_AHEAD_LOG_BYTES: u64 = 128 << 20;
const OPEN_FILES: i32 = 200;
const KEPT_DIAGNOSTIC_LOGS: usize = 2;

/// What is kept of a block besides its leaves. **This is a stored format.**
#[derive(Serialize, Deserialize)]
struct StoredHeader {
    header: Header,
    leaf_count: u64,
}

impl StoredHeader {
    fn last_position(&self) -> u64 {
        self.header.first + self.leaf_count - 1
    }
}

/// The copy, in a RocksDB of its own.
///
/// A caller asks only for blocks and leaves that were appended, so whatever is missing or fails its
/// checksum is [`Error::CopyDamaged`]. Any other failure of RocksDB is [`Error::Storage`].
pub struct Archive {
    db: DB,
}

fn options() -> Options {
    let mut table = BlockBasedOptions::default();
    table.set_block_cache(&Cache::new_lru_cache(CACHE_BYTES));
    table.set_block_size(TABLE_BLOCK_BYTES);
    let mut options = Options::default();
    options.create_if_missing(true);
    options.create_missing_column_families(true);
    options.set_block_based_table_factory(&table);
    options.set_compression_type(DBCompressionType::Lz4);
    options.set_write_buffer_size(WRITE_BUFFER_BYTES);
    options.set_max_total_wal_size(WRITE_AHEAD_LOG_BYTES);
    options.set_max_open_files(OPEN_FILES);
    options.set_keep_log_file_num(KEPT_DIAGNOSTIC_LOGS);
    options
}

impl Archive {
    /// Opens the copy in `folder`, or starts an empty one. Only one can be open on a folder.
    pub fn open(folder: &Path) -> Result<Self> {
        let options = options();
        let families = FAMILIES.map(|name| (name, options.clone()));
        let db = DB::open_cf_with_opts(&options, folder, families)?;
        Ok(Self { db })
    }

    fn family(&self, name: &str) -> &ColumnFamily {
        self.db
            .cf_handle(name)
            .expect("the families are created on opening")
    }

    /// The sequence of its last block, or 0, and the tree up to there. That tree is checked against
    /// the root which the block names.
    pub fn head(&self) -> Result<(u64, Frontier)> {
        let mut from_last = self.db.iterator_cf(self.family(HEADERS), IteratorMode::End);
        let Some((key, _)) = from_last.next().transpose()? else {
            return Ok((0, Frontier::default()));
        };
        let sequence = key.first_chunk().copied().map_or(0, u64::from_be_bytes);
        let stored = self.header(sequence)?;
        let frontier = self.frontier(stored.last_position())?;
        if frontier.root().0 != stored.header.after {
            return Err(Damage::WrongRoot.into());
        }
        Ok((sequence, frontier))
    }

    /// Keeps the block that follows the last one, whole or not at all. It is not synced: after a
    /// power cut, the stream has whatever is missing here.
    pub fn append(&self, sequence: u64, block: &Block, growth: &Growth) -> Result<()> {
        let mut batch = WriteBatch::default();
        let leaves = self.family(LEAVES);
        for (position, leaf) in (block.header.first..).zip(&block.leaves) {
            batch.put_cf(leaves, position.to_be_bytes(), &leaf.0);
        }
        for node in &growth.nodes {
            if node.level >= LOWEST_STORED_LEVEL {
                let index = tlog_tiles::stored_hash_index(node.level, node.index);
                batch.put_cf(self.family(HASHES), index.to_be_bytes(), node.hash.0);
            }
        }
        let stored = StoredHeader {
            // It has nothing on the heap.
            header: block.header.clone(),
            leaf_count: block.leaves.len() as u64,
        };
        let encoded = postcard::to_extend(&stored, Vec::new())
            .map_err(|cause| Error::Storage(cause.to_string()))?;
        batch.put_cf(self.family(HEADERS), sequence.to_be_bytes(), encoded);
        Ok(self.db.write(batch)?)
    }

    fn header(&self, sequence: u64) -> Result<StoredHeader> {
        let key = sequence.to_be_bytes();
        let bytes = self.db.get_pinned_cf(self.family(HEADERS), key)?;
        let stored = bytes.and_then(|bytes| postcard::from_bytes(&bytes).ok());
        Ok(stored.ok_or(Damage::LacksBlock(sequence))?)
    }

    /// The position of the first leaf of a block.
    pub fn first_of(&self, sequence: u64) -> Result<u64> {
        Ok(self.header(sequence)?.header.first)
    }

    /// A block as it was appended: it encodes to the bytes of the stream's message. Its seal is not
    /// checked again.
    pub fn block(&self, sequence: u64) -> Result<Block> {
        let stored = self.header(sequence)?;
        let leaves = self
            .leaves(stored.header.first, stored.last_position())
            .map(|leaf| leaf.map(Leaf))
            .collect::<Result<_>>()?;
        Ok(Block {
            header: stored.header,
            leaves,
        })
    }

    /// Checks that the stored leaves of a block still give the root in its header, which tells
    /// whether this copy is to blame when it differs from another.
    pub fn check_block(&self, sequence: u64) -> Result<()> {
        let Block { header, leaves } = self.block(sequence)?;
        let before = self.frontier(header.first.saturating_sub(1))?;
        if grow(&before, &leaves).frontier.root().0 != header.after {
            return Err(Damage::WrongBlock(sequence).into());
        }
        Ok(())
    }

    /// Checks that this copy has the hashes that a block added to the tree, from which it makes
    /// proofs.
    pub fn check_hashes(&self, growth: &Growth) -> Result<()> {
        for node in &growth.nodes {
            if node.level >= LOWEST_STORED_LEVEL
                && self.subtree(node.level, node.index)? != node.hash
            {
                return Err(Damage::WrongRoot.into());
            }
        }
        Ok(())
    }

    /// The stored bytes of the event at `position`.
    pub fn leaf(&self, position: u64) -> Result<Vec<u8>> {
        let key = position.to_be_bytes();
        let leaf = self.db.get_cf(self.family(LEAVES), key)?;
        Ok(leaf.ok_or(Damage::LacksEvent(position))?)
    }

    /// The leaves from `first` to `last`, both included. Stop at the first error.
    pub fn leaves(&self, first: u64, last: u64) -> impl Iterator<Item = Result<Vec<u8>>> + '_ {
        let first_key = first.to_be_bytes();
        let from_first = IteratorMode::From(&first_key, Direction::Forward);
        let mut stored = self.db.iterator_cf(self.family(LEAVES), from_first);
        (first..=last).map(move |position| match stored.next().transpose()? {
            Some((key, leaf)) if *key == position.to_be_bytes() => Ok(leaf.into_vec()),
            _ => Err(Damage::LacksEvent(position).into()),
        })
    }

    /// The hash of the [`Node`](crate::tree::Node) with this level and index.
    fn subtree(&self, level: u8, index: u64) -> Result<Hash> {
        if level == 0 {
            return Ok(record_hash(&self.leaf(index + 1)?));
        }
        if level < LOWEST_STORED_LEVEL {
            let left = self.subtree(level - 1, 2 * index)?;
            let right = self.subtree(level - 1, 2 * index + 1)?;
            return Ok(node_hash(left, right));
        }
        let stored_index = tlog_tiles::stored_hash_index(level, index);
        let key = stored_index.to_be_bytes();
        let bytes = self.db.get_pinned_cf(self.family(HASHES), key)?;
        let hash = bytes.and_then(|bytes| bytes.first_chunk().copied());
        Ok(Hash(hash.ok_or(Damage::LacksHash(stored_index))?))
    }

    /// The hashes with these indexes in `tlog_tiles`' order.
    fn hashes(&self, stored_indexes: &[u64]) -> Result<Vec<Hash>> {
        let read = |stored_index: &u64| {
            let (level, index) = tlog_tiles::split_stored_hash_index(*stored_index);
            self.subtree(level, index)
        };
        stored_indexes.iter().map(read).collect()
    }

    fn frontier(&self, size: u64) -> Result<Frontier> {
        Frontier::restore(size, |level, index| self.subtree(level, index))
    }

    /// The root of the tree of the first `size` leaves.
    pub fn root(&self, size: u64) -> Result<Hash> {
        Ok(self.frontier(size)?.root())
    }

    /// The proof that the leaf at `position`, from 1 to `size`, is in the tree of that size.
    pub fn prove_inclusion(&self, size: u64, position: u64) -> Result<Vec<Hash>> {
        // Position 0 becomes an index outside any tree, which the library refuses.
        let index = position.wrapping_sub(1);
        self.prove(|reader| tlog_tiles::prove_record(size, index, reader))
    }

    /// The proof that the tree of `size` leaves extends that of `older`, from 1 to `size`.
    pub fn prove_consistency(&self, size: u64, older: u64) -> Result<Vec<Hash>> {
        self.prove(|reader| tlog_tiles::prove_tree(size, older, reader))
    }

    fn prove(
        &self,
        prove: impl FnOnce(&ProofReader<'_>) -> Result<Vec<Hash>, tlog_tiles::Error>,
    ) -> Result<Vec<Hash>> {
        let reader = ProofReader {
            archive: self,
            failure: Cell::new(None),
        };
        prove(&reader).map_err(|cause| match reader.failure.take() {
            Some(failure) => failure,
            None => Error::Storage(cause.to_string()),
        })
    }

    /// The creation time of the stream that was last found to hold these same blocks, if any was.
    pub fn stream_mark(&self) -> Result<Option<i128>> {
        let Some(bytes) = self.db.get(STREAM_MARK)? else {
            return Ok(None);
        };
        Ok(bytes.try_into().ok().map(i128::from_be_bytes))
    }

    /// Notes that the stream with this creation time holds these same blocks. It is not synced.
    pub fn set_stream_mark(&self, created: i128) -> Result<()> {
        Ok(self.db.put(STREAM_MARK, created.to_be_bytes())?)
    }

    /// Puts everything on disk, so that a power cut loses none of it.
    pub fn flush(&self) -> Result<()> {
        for name in FAMILIES {
            self.db.flush_cf(self.family(name))?;
        }
        Ok(self.db.flush()?)
    }
}

impl HashReader for Archive {
    fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<Hash>, tlog_tiles::Error> {
        self.hashes(indexes)
            .map_err(|_| tlog_tiles::Error::IndexesNotInTree)
    }
}

/// Reads the hashes of one proof, and keeps the cause of a failure, for which `tlog_tiles`' error
/// has no room.
struct ProofReader<'a> {
    archive: &'a Archive,
    failure: Cell<Option<Error>>,
}

impl HashReader for ProofReader<'_> {
    fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<Hash>, tlog_tiles::Error> {
        self.archive.hashes(indexes).map_err(|failure| {
            self.failure.set(Some(failure));
            tlog_tiles::Error::IndexesNotInTree
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::keys::SigningKey;
    use crate::tree::{verify_consistency, verify_inclusion};

    const BLOCKS: u64 = 7;
    const LEAVES_IN_A_BLOCK: u64 = 5;
    /// Enough for stored hashes on two levels, with leaves to spare.
    const SIZE: u64 = BLOCKS * LEAVES_IN_A_BLOCK;

    fn leaf_at(position: u64) -> Vec<u8> {
        format!("event {position}").into_bytes()
    }

    /// Fills a new copy, and gives it with the blocks that went in.
    fn filled(folder: &Path) -> (Archive, Vec<Block>) {
        let archive = Archive::open(folder).unwrap();
        let key = SigningKey::from_seed("test", &[7; 32]);
        let mut frontier = Frontier::default();
        let mut blocks = Vec::new();
        for sequence in 1..=BLOCKS {
            let positions = frontier.size() + 1..=sequence * LEAVES_IN_A_BLOCK;
            let leaves = positions.map(leaf_at).map(Leaf).collect();
            let (block, growth) = Block::seal(&frontier, leaves, &key);
            archive.append(sequence, &block, &growth).unwrap();
            frontier = growth.frontier;
            blocks.push(block);
        }
        (archive, blocks)
    }

    fn damage_of<T>(outcome: Result<T>) -> Option<Damage> {
        match outcome {
            Err(Error::CopyDamaged(damage)) => Some(damage),
            _ => None,
        }
    }

    #[test]
    fn a_reopened_copy_gives_its_blocks_and_its_head() {
        let folder = tempfile::tempdir().unwrap();
        let (archive, blocks) = filled(folder.path());
        drop(archive);

        let archive = Archive::open(folder.path()).unwrap();

        let (sequence, frontier) = archive.head().unwrap();
        assert_eq!(sequence, BLOCKS);
        assert_eq!(frontier.size(), SIZE);
        for (sequence, block) in (1..).zip(&blocks) {
            assert_eq!(&archive.block(sequence).unwrap(), block);
        }
    }

    #[test]
    fn every_proof_that_it_gives_holds() {
        let folder = tempfile::tempdir().unwrap();
        let (archive, _) = filled(folder.path());
        let root = archive.root(SIZE).unwrap();
        for position in 1..=SIZE {
            let proof = archive.prove_inclusion(SIZE, position).unwrap();
            verify_inclusion(&proof, SIZE, root, position, &leaf_at(position)).unwrap();

            let older = (position, archive.root(position).unwrap());
            let proof = archive.prove_consistency(SIZE, position).unwrap();
            verify_consistency(&proof, older, (SIZE, root)).unwrap();
        }
    }

    #[test]
    fn a_lost_leaf_is_damage_to_every_reader() {
        let folder = tempfile::tempdir().unwrap();
        let (archive, _) = filled(folder.path());

        let leaves = archive.family(LEAVES);
        archive.db.delete_cf(leaves, 2_u64.to_be_bytes()).unwrap();

        let lost = Some(Damage::LacksEvent(2));
        assert_eq!(damage_of(archive.leaf(2)), lost);
        assert_eq!(damage_of(archive.block(1)), lost);
        assert_eq!(damage_of(archive.prove_inclusion(SIZE, 1)), lost);
    }

    #[test]
    fn a_changed_last_leaf_is_found_at_the_head() {
        let folder = tempfile::tempdir().unwrap();
        let (archive, _) = filled(folder.path());

        let leaves = archive.family(LEAVES);
        archive.db.put_cf(leaves, SIZE.to_be_bytes(), "x").unwrap();

        assert_eq!(damage_of(archive.head()), Some(Damage::WrongRoot));
    }

    #[test]
    fn a_changed_leaf_is_found_in_its_block() {
        let folder = tempfile::tempdir().unwrap();
        let (archive, _) = filled(folder.path());

        let in_second_block = (LEAVES_IN_A_BLOCK + 1).to_be_bytes();
        let leaves = archive.family(LEAVES);
        archive.db.put_cf(leaves, in_second_block, "x").unwrap();

        archive.check_block(1).unwrap();
        assert_eq!(
            damage_of(archive.check_block(2)),
            Some(Damage::WrongBlock(2))
        );
    }

    #[test]
    fn a_corrupt_or_missing_file_is_damage() {
        for current in ["garbage", "MANIFEST-999999\n"] {
            let folder = tempfile::tempdir().unwrap();
            drop(filled(folder.path()));

            std::fs::write(folder.path().join("CURRENT"), current).unwrap();

            let damage = damage_of(Archive::open(folder.path()));
            assert!(matches!(damage, Some(Damage::Corrupt(_))), "{current}");
        }
    }

    #[test]
    fn a_copy_that_is_in_use_is_not_called_damaged() {
        let folder = tempfile::tempdir().unwrap();
        let _in_use = Archive::open(folder.path()).unwrap();
        let second = Archive::open(folder.path());
        assert!(matches!(second, Err(Error::Storage(_))));
    }
}
