//! Holds a stream, message by message, against its seals and against this node's own copy.

use std::collections::BTreeMap;

use shiqu_domain::{Position, Result, t};
use shiqu_journal::Error as JournalError;
use shiqu_journal::archive::Archive;
use shiqu_journal::block::{Block, HIGHEST_POSSIBLE_FORMAT};
use shiqu_journal::error::Damage;
use shiqu_projections::Store;

use super::finding::{Finding, check_block};
use crate::attachments::attached_by;
use crate::causes::{copy_damaged, from_journal};
use crate::chain::{Accepted, Chain, Fault, Rejection};

/// The reading of a stream from its first message.
pub(super) struct StreamCheck<'a> {
    copy: &'a Archive,
    /// The node's last event when the verification began. Later ones are held only against their
    /// seals.
    held: Position,
    /// Where the events up to `held` are replayed.
    replayed: &'a Store,
    /// The stream as far as it has passed.
    pub chain: Chain,
    /// Each attachment's hash, with the first event that names it.
    pub attachments: BTreeMap<[u8; 32], Position>,
    /// The first damage to the copy. From there on it is no witness, and the reading goes on alone.
    pub copy_damage: Option<Finding>,
    /// The reading ended, past this node's history, at a message that names a newer format and has
    /// no seal that this release can check. A later release may have changed the seal itself.
    pub met_unsealed_claim: bool,
}

fn differs_from_copy(position: Position) -> Finding {
    let cause = t!(
        "the stream is validly signed, but differs from the history that this node holds",
        "事件流的签名有效，但与本节点所存的历史不同"
    );
    Fault::at_event(position, cause).into()
}

impl<'a> StreamCheck<'a> {
    /// `replayed` must be empty.
    pub fn new(copy: &'a Archive, held: Position, replayed: &'a Store) -> Self {
        Self {
            copy,
            held,
            replayed,
            chain: Chain::default(),
            attachments: BTreeMap::new(),
            copy_damage: None,
            met_unsealed_claim: false,
        }
    }

    /// Checks and replays the next message; `None` is one that is missing. A finding ends the
    /// reading. An error says nothing of the log: the check could not be made.
    pub fn take(&mut self, message: Option<&[u8]>) -> Result<Option<Finding>> {
        let accepted = match check_block(&self.chain, message) {
            Ok(accepted) => accepted,
            Err(finding) => {
                self.met_unsealed_claim = finding.doubts_the_evidence()
                    && self.chain.frontier.size() >= self.held
                    && matches!(
                        self.chain.check_next(message),
                        Err(Rejection::NewerFormat(_))
                    );
                return Ok(Some(self.locate(finding, message)));
            }
        };
        if self.copy_damage.is_none()
            && let Some(finding) = self.compare_with_copy(&accepted)?
        {
            if finding.doubts_the_evidence() {
                return Ok(Some(finding));
            }
            self.copy_damage = Some(finding);
        }
        self.replay(&accepted)?;
        self.chain = accepted.chain;
        Ok(None)
    }

    /// After the last message: the finding if the stream is shorter than this node's history.
    pub fn check_end(&self) -> Option<Finding> {
        let size = self.chain.frontier.size();
        let held = self.held;
        if size >= held {
            return None;
        }
        let cause = t!(
            "the stream ends after event {size}, and this node holds {held}",
            "事件流止于事件 {size}，而本节点存有 {held} 个事件"
        );
        Some(Fault::at_event(size + 1, cause).into())
    }

    /// Narrows down, with the help of the copy, a finding about the next message as a whole.
    fn locate(&self, mut finding: Finding, message: Option<&[u8]>) -> Finding {
        let first = self.chain.frontier.size() + 1;
        let first_changed = first + self.leaves_before_difference(message).unwrap_or(0) as u64;
        if !finding.doubts_the_evidence() {
            // This node has read its own history, so a newer block in its place is another one.
            let replaces_history = first <= self.held;
            return if replaces_history {
                differs_from_copy(first_changed)
            } else {
                finding
            };
        }
        if let Some(position) = &mut finding.fault.position {
            *position = first_changed.max(*position);
        }
        finding
    }

    /// How many leaves the next message shares with the copy's block, if it differs in a leaf.
    fn leaves_before_difference(&self, message: Option<&[u8]>) -> Option<usize> {
        let found = Block::decode_up_to(HIGHEST_POSSIBLE_FORMAT, message?).ok()?;
        let own = self.copy.block(self.chain.sequence + 1).ok()?;
        let mut pairs = own.leaves.iter().zip(&found.leaves);
        pairs.position(|(own, found)| own != found)
    }

    fn compare_with_copy(&self, accepted: &Accepted) -> Result<Option<Finding>> {
        let first = accepted.block.header.first;
        let own_leaves = self.copy.leaves(first, self.held);
        for (position, (leaf, own)) in (first..).zip(accepted.block.leaves.iter().zip(own_leaves)) {
            match own {
                Ok(own) if own == leaf.0 => {}
                Ok(_) => return self.blame_difference(position).map(Some),
                Err(error) => return damage_at(position, error).map(Some),
            }
        }
        if accepted.chain.frontier.size() <= self.held
            && let Err(error) = self.check_header_and_hashes(accepted)
        {
            return damage_at(first, error).map(Some);
        }
        // Checkpoints and proofs are made from the copy's stored hashes, not only from its leaves.
        let frontier = &accepted.chain.frontier;
        if frontier.size() != self.held {
            return Ok(None);
        }
        match self.copy.root(self.held) {
            Ok(root) if root == frontier.root() => Ok(None),
            Ok(_) => damage_at(self.held, Damage::WrongRoot.into()).map(Some),
            Err(error) => damage_at(self.held, error).map(Some),
        }
    }

    /// A backup and a repair take the copy's headers, and a proof its hashes.
    fn check_header_and_hashes(&self, accepted: &Accepted) -> shiqu_journal::Result<()> {
        let sequence = accepted.chain.sequence;
        let own = self.copy.block(sequence)?.encode();
        // The same events may have been sealed again in other blocks, which is no damage here.
        let is_aligned = self.copy.first_of(sequence)? == accepted.block.header.first;
        if is_aligned
            && own != accepted.block.encode()
            && self.chain.check_next(Some(&own)).is_err()
        {
            return Err(Damage::WrongBlock(sequence).into());
        }
        self.copy.check_hashes(&accepted.growth)
    }

    /// The stream's event at `position` is sealed, and the copy has another. If the copy's is
    /// sealed too, the key has signed two histories; if not, the copy is damaged.
    fn blame_difference(&self, position: Position) -> Result<Finding> {
        let mut own = Chain::default();
        while own.frontier.size() < position {
            let block = match self.copy.block(own.sequence + 1) {
                Ok(block) => block.encode(),
                Err(error) => return damage_at(position, error),
            };
            let Ok(accepted) = own.check_next(Some(&block)) else {
                let error = copy_damaged(t!(
                    "its event {position} is not the one that was sealed",
                    "其中的事件 {position} 与签署时的内容不符"
                ));
                return Ok(Finding::from_error(position, &error));
            };
            own = accepted.chain;
        }
        Ok(differs_from_copy(position))
    }

    fn replay(&mut self, accepted: &Accepted) -> Result<()> {
        let mut state = self.replayed.state()?;
        for event in &accepted.events {
            if event.position > self.held {
                break;
            }
            if let Some(sha256) = attached_by(event) {
                self.attachments.entry(sha256).or_insert(event.position);
            }
            state.apply(event)?;
        }
        self.replayed.commit(&state.into_changes())
    }
}

/// Damage to the copy is a finding. Any other failure to read it stays an error.
fn damage_at(position: Position, error: JournalError) -> Result<Finding> {
    match error {
        JournalError::CopyDamaged(_) => Ok(Finding::from_error(position, &from_journal(error))),
        _ => Err(from_journal(error)),
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;
    use crate::audit::samples::{SampleLog, has_chinese_cause, place, unknown};
    use crate::projected::Scratch;

    /// What was found: its code, and its first position.
    type Found = (Code, Option<Position>);

    /// Verifies `stream` on a node that has applied three events and has `copy` in `blocks/`.
    fn findings(stream: &[Block], copy: &[Block]) -> Vec<Found> {
        let folder = tempfile::tempdir().unwrap();
        let archive = crate::audit::samples::archive(folder.path(), copy);
        let replayed = Scratch::new(&std::env::temp_dir()).unwrap();
        let mut check = StreamCheck::new(&archive, 3, &replayed.store);

        let mut blocks = stream.iter();
        let ending = blocks.find_map(|block| check.take(Some(&block.encode())).unwrap());
        let ending = ending.or_else(|| check.check_end());

        let all = ending.into_iter().chain(check.copy_damage);
        all.inspect(|finding| assert!(has_chinese_cause(&finding.fault.message.zh)))
            .map(|finding| (finding.code, finding.fault.position))
            .collect()
    }

    fn genuine() -> Vec<Block> {
        SampleLog::of_three().blocks()
    }

    /// The same history with another second event, which the log's own key has signed.
    fn resigned(second: Vec<u8>) -> Vec<Block> {
        let mut log = SampleLog::of_three();
        log.leaves[1] = second;
        log.blocks()
    }

    /// The same blocks, with another second event under the first one's seal.
    fn edited(second: Vec<u8>) -> Vec<Block> {
        let mut blocks = genuine();
        blocks[1].leaves[0].0 = second;
        blocks
    }

    #[test]
    fn a_stream_that_extends_the_copy_passes() {
        let longer = SampleLog::of_three().with(place(4, "展厅")).blocks();
        assert_eq!(findings(&longer, &genuine()), []);
    }

    #[test]
    fn a_stream_that_was_edited_signed_anew_or_cut_is_in_doubt() {
        let streams = [
            edited(place(2, "别处")),
            edited(unknown(2)),
            resigned(place(2, "别处")),
            resigned(unknown(2)),
            genuine()[..1].to_vec(),
        ];
        for stream in streams {
            let found = findings(&stream, &genuine());
            assert_eq!(found, [(Code::VerificationFailed, Some(2))]);
        }
    }

    #[test]
    fn a_copy_that_was_edited_or_cut_is_damaged_and_the_stream_is_not_blamed() {
        let copies = [
            edited(place(2, "别处")),
            edited(unknown(2)),
            genuine()[..1].to_vec(),
        ];
        for copy in copies {
            assert_eq!(findings(&genuine(), &copy), [(Code::CopyDamaged, Some(2))]);
        }
    }

    #[test]
    fn a_damaged_copy_does_not_hide_a_cut_stream() {
        let found = findings(&genuine()[..2], &edited(place(2, "别处")));
        let cut = (Code::VerificationFailed, Some(3));
        assert_eq!(found, [cut, (Code::CopyDamaged, Some(2))]);
    }

    #[test]
    fn a_sealed_event_of_an_unknown_kind_after_the_copy_is_a_newer_format() {
        let newer = SampleLog::of_three().with(unknown(4)).blocks();
        assert_eq!(findings(&newer, &genuine()), [(Code::NewerFormat, Some(4))]);
    }

    #[test]
    fn a_copy_whose_header_has_changed_is_damaged() {
        let mut copy = genuine();
        copy[1].header.before[0] ^= 1;

        assert_eq!(findings(&genuine(), &copy), [(Code::CopyDamaged, Some(2))]);
    }
}
