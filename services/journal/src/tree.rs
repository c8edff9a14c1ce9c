//! The RFC 6962 Merkle tree over the leaves.

use tlog_tiles::node_hash;
pub use tlog_tiles::{Hash, record_hash};

use crate::Result;
use crate::error::Flaw;
#[allow(deprecated)]
pub use crate::released::{check_consistency, check_inclusion};

/// A proof about a tree of this size or more is refused before `tlog_tiles` computes with the
/// size, which comes from a file that nobody has vouched for yet.
const SIZE_LIMIT: u64 = 1 << 62;

/// The right edge of a tree: all that is needed to extend it and to know its root. The default is
/// the empty tree.
#[derive(Clone, Debug, Default)]
pub struct Frontier {
    size: u64,
    /// The roots of its full subtrees, the largest first: one for each bit that is set in `size`.
    peaks: Vec<Hash>,
}

/// The root of a full subtree.
pub struct Node {
    /// The subtree has `2^level` leaves.
    pub level: u8,
    /// Its place among the subtrees of its level, from 0 at the left.
    pub index: u64,
    /// The hash over all of its leaves.
    pub hash: Hash,
}

impl Frontier {
    /// Rebuilds the edge of a tree of `size` leaves. `subtree` gives the hash of the [`Node`] with
    /// a level and an index, and its first error is passed on.
    pub fn restore(size: u64, mut subtree: impl FnMut(u8, u64) -> Result<Hash>) -> Result<Self> {
        let mut peaks = Vec::new();
        for level in (0..u64::BITS as u8).rev() {
            let full_subtrees = size >> level;
            if full_subtrees % 2 == 1 {
                peaks.push(subtree(level, full_subtrees - 1)?);
            }
        }
        Ok(Self { size, peaks })
    }

    /// The number of leaves, which is also the position of the last.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Adds a leaf's [`record_hash`], and tells `completed` of each subtree of two leaves or more
    /// that this fills, the smallest first.
    pub fn push(&mut self, mut hash: Hash, mut completed: impl FnMut(Node)) {
        // As in adding 1 to a binary number, each trailing one is a peak that is carried.
        for level in 1..=self.size.trailing_ones() as u8 {
            if let Some(left) = self.peaks.pop() {
                hash = node_hash(left, hash);
            }
            completed(Node {
                level,
                index: self.size >> level,
                hash,
            });
        }
        self.peaks.push(hash);
        self.size += 1;
    }

    /// The hash over all leaves. That of the empty tree is the SHA-256 of nothing.
    pub fn root(&self) -> Hash {
        self.peaks
            .iter()
            .rev()
            .copied()
            .reduce(|right, left| node_hash(left, right))
            .unwrap_or(tlog_tiles::EMPTY_HASH)
    }
}

/// Checks that `leaf` stands at `position`, counted from 1, in the tree of this size and root.
/// Fails with [`Flaw::NotIncluded`].
pub fn verify_inclusion(
    proof: &[Hash],
    size: u64,
    root: Hash,
    position: u64,
    leaf: &[u8],
) -> Result<()> {
    let flaw = Flaw::NotIncluded(position);
    if !(1..=size).contains(&position) || size >= SIZE_LIMIT {
        return Err(flaw.into());
    }
    tlog_tiles::check_record(&proof.to_vec(), size, root, position - 1, record_hash(leaf))
        .map_err(|_| flaw.into())
}

/// Checks that the tree `new` extends the tree `old`, which is not empty; each is a size and a
/// root. Fails with [`Flaw::NotConsistent`].
pub fn verify_consistency(proof: &[Hash], old: (u64, Hash), new: (u64, Hash)) -> Result<()> {
    let (old_size, old_root) = old;
    let (new_size, new_root) = new;
    let flaw = Flaw::NotConsistent(old_size);
    if !(1..=new_size).contains(&old_size) || new_size >= SIZE_LIMIT {
        return Err(flaw.into());
    }
    tlog_tiles::check_tree(&proof.to_vec(), new_size, new_root, old_size, old_root)
        .map_err(|_| flaw.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tree of RFC 6962, section 2.1, as the RFC defines it.
    fn by_definition(leaves: &[[u8; 1]]) -> Hash {
        match leaves {
            [leaf] => record_hash(leaf),
            _ => {
                let (left, right) = leaves.split_at(leaves.len().next_power_of_two() / 2);
                node_hash(by_definition(left), by_definition(right))
            }
        }
    }

    #[test]
    fn the_frontier_has_the_root_of_the_whole_tree() {
        let leaves: Vec<_> = (0..70).map(|byte| [byte]).collect();
        let mut frontier = Frontier::default();
        for (index, leaf) in leaves.iter().enumerate() {
            frontier.push(record_hash(leaf), |node| {
                let first = (node.index << node.level) as usize;
                assert_eq!(node.hash, by_definition(&leaves[first..=index]));
            });
            assert_eq!(frontier.root(), by_definition(&leaves[..=index]));
        }
    }

    #[test]
    fn a_proof_about_an_impossible_place_is_refused() {
        let root = record_hash(b"leaf");
        assert!(verify_inclusion(&[], 1, root, 1, b"leaf").is_ok());
        assert!(verify_inclusion(&[], 1, root, 0, b"leaf").is_err());
        assert!(verify_inclusion(&[], 1, root, 2, b"leaf").is_err());
        assert!(verify_inclusion(&[root], u64::MAX, root, 1, b"leaf").is_err());

        assert!(verify_consistency(&[], (1, root), (1, root)).is_ok());
        assert!(verify_consistency(&[], (0, root), (1, root)).is_err());
        assert!(verify_consistency(&[], (2, root), (1, root)).is_err());
        assert!(verify_consistency(&[root], (1, root), (u64::MAX, root)).is_err());
    }
}
