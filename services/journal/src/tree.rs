//! The RFC 6962 Merkle tree over the leaves.

use tlog_tiles::node_hash;
pub use tlog_tiles::{Hash, record_hash};

use crate::{Error, Result};

/// The right edge of a tree: all that is needed to extend it and to know its root.
#[derive(Clone, Debug, Default)]
pub struct Frontier {
    size: u64,
    /// The roots of its full subtrees, the largest first.
    peaks: Vec<Hash>,
}

/// The root of a full subtree of `2^level` leaves.
pub struct Node {
    pub level: u8,
    pub index: u64,
    pub hash: Hash,
}

impl Frontier {
    /// Rebuilds the edge of a tree of `size` leaves from its full subtrees.
    pub fn restore(size: u64, mut subtree: impl FnMut(u8, u64) -> Result<Hash>) -> Result<Self> {
        let peaks = (0..64)
            .rev()
            .filter(|level| size >> level & 1 == 1)
            .map(|level| subtree(level, (size >> level) - 1));
        Ok(Self {
            size,
            peaks: peaks.collect::<Result<_>>()?,
        })
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// Adds a leaf's [`record_hash`], and tells `completed` of each subtree that this fills.
    pub fn push(&mut self, mut hash: Hash, mut completed: impl FnMut(Node)) {
        for level in 1..=self.size.trailing_ones() as u8 {
            hash = self.peaks.pop().map_or(hash, |left| node_hash(left, hash));
            completed(Node {
                level,
                index: self.size >> level,
                hash,
            });
        }
        self.peaks.push(hash);
        self.size += 1;
    }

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
pub fn check_inclusion(
    proof: &[Hash],
    size: u64,
    root: Hash,
    position: u64,
    leaf: &[u8],
) -> Result<()> {
    let holds = (1..=size).contains(&position)
        && size < 1 << 62
        && tlog_tiles::check_record(&proof.to_vec(), size, root, position - 1, record_hash(leaf))
            .is_ok();
    holds.then_some(()).ok_or_else(|| {
        Error::Broken(format!(
            "the proof does not put event {position} in the checkpoint's tree"
        ))
    })
}

/// Checks that the tree `new` extends the tree `old`; each is a size and a root.
pub fn check_consistency(proof: &[Hash], old: (u64, Hash), new: (u64, Hash)) -> Result<()> {
    let holds = (1..=new.0).contains(&old.0)
        && new.0 < 1 << 62
        && tlog_tiles::check_tree(&proof.to_vec(), new.0, new.1, old.0, old.1).is_ok();
    holds.then_some(()).ok_or_else(|| {
        Error::Broken(format!(
            "the proof does not show that the log extends its first {} events",
            old.0
        ))
    })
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
        let (leaves, mut frontier): (Vec<_>, _) =
            ((0..70).map(|byte| [byte]).collect(), Frontier::default());
        for (index, leaf) in leaves.iter().enumerate() {
            frontier.push(record_hash(leaf), |node| {
                assert_eq!(
                    node.hash,
                    by_definition(&leaves[(node.index << node.level) as usize..=index])
                )
            });
            assert_eq!(frontier.root(), by_definition(&leaves[..=index]));
        }
    }
}
