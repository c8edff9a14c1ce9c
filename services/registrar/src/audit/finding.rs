//! What makes a verification fail, by its cause.
//!
//! Anybody can write bytes that look like a later release's. So they count as a newer format only
//! under the seal of the log's key, and a forger cannot turn "tampered with" into "please upgrade".

use shiqu_domain::{Code, Error, Event, Position, Text, t};
use shiqu_journal::block::{Block, HIGHEST_POSSIBLE_FORMAT};
use shiqu_journal::keys::VerifierKey;

use crate::chain::{Accepted, Chain, Fault, Rejection, Succession};

#[derive(Debug)]
pub(crate) struct Finding {
    /// `VERIFICATION_FAILED` if the evidence itself is in doubt. Any other is no sign of that.
    pub code: Code,
    pub fault: Fault,
}

impl Finding {
    /// An error that was met at the event `position`.
    pub fn from_error(position: Position, error: &Error) -> Self {
        Self {
            code: error.code(),
            fault: Fault {
                position: Some(position),
                message: Text::each(|lang| error.message(lang)),
            },
        }
    }

    /// An event of a kind that this release lacks. The caller has checked the seal over it.
    pub fn newer_event(position: Position) -> Self {
        let cause = t!(
            "it is rightly sealed, but only a later release reads its kind; \
             upgrade Shiqu and verify again",
            "该事件的签名无误，但其类型只有更新的版本才能读取；请升级 Shiqu 后重新校验"
        );
        Self {
            code: Code::NewerFormat,
            fault: Fault::at_event(position, cause),
        }
    }

    /// Whether it says that the evidence was changed, cut short or is not that of this log.
    pub fn doubts_the_evidence(&self) -> bool {
        self.code == Code::VerificationFailed
    }
}

impl From<Fault> for Finding {
    fn from(fault: Fault) -> Self {
        Self {
            code: Code::VerificationFailed,
            fault,
        }
    }
}

impl From<Finding> for Error {
    fn from(finding: Finding) -> Self {
        Self::new(finding.code, finding.fault.message)
    }
}

/// Checks the next message of a stream or of a backup; `None` is one that is missing.
///
/// Unlike [`Chain::check_next`], it does not take the number of a later format on trust.
pub(crate) fn check_block(chain: &Chain, message: Option<&[u8]>) -> Result<Accepted, Finding> {
    let error = match chain.check_next(message) {
        Ok(accepted) => return Ok(accepted),
        Err(Rejection::Fault(fault)) => return Err(fault.into()),
        Err(Rejection::NewerFormat(error)) => error,
    };
    let first = chain.frontier.size() + 1;
    if message.is_some_and(|message| is_sealed(chain, message)) {
        return Err(Finding::from_error(first, &error));
    }
    let sequence = chain.sequence + 1;
    let cause = t!(
        "message {sequence} of the stream is refused: it names an unknown format, \
         and the log's key did not seal it",
        "事件流的第 {sequence} 条消息未通过校验：它标有未知的格式，且未经本日志的密钥签署"
    );
    Err(Fault::at_event(first, cause).into())
}

/// Whether the message is a block of any format that continues the chain under the key in force.
fn is_sealed(chain: &Chain, message: &[u8]) -> bool {
    let Ok(block) = Block::decode_up_to(HIGHEST_POSSIBLE_FORMAT, message) else {
        return false;
    };
    let key = match chain.succession.key() {
        Some(key) => Some(key.clone()),
        None => key_named_by(&block),
    };
    key.is_some_and(|key| block.verify(&chain.frontier, &key).is_ok())
}

/// The key that a log's first block names for itself.
fn key_named_by(block: &Block) -> Option<VerifierKey> {
    let opening = Event::decode(&block.leaves.first()?.0).ok()?;
    let mut succession = Succession::default();
    succession.note_key(&opening).ok()?;
    succession.key().cloned()
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Change;
    use shiqu_journal::block::Leaf;
    use shiqu_journal::keys::SigningKey;

    use super::*;
    use crate::audit::samples::{key, opening, place, stranger, unknown};

    const LATER: u32 = Change::NEWEST_FORMAT + 1;

    fn sealed(chain: &Chain, format: u32, leaf: Vec<u8>, key: &SigningKey) -> Vec<u8> {
        let (block, _) = Block::seal_as(format, &chain.frontier, vec![Leaf(leaf)], key);
        block.encode()
    }

    fn opened() -> Chain {
        let first = sealed(&Chain::default(), 1, opening(), &key());
        check_block(&Chain::default(), Some(&first)).unwrap().chain
    }

    fn code_of(chain: &Chain, message: &[u8]) -> Option<Code> {
        let finding = check_block(chain, Some(message)).err()?;
        Some(finding.code)
    }

    #[test]
    fn what_the_key_sealed_and_this_release_lacks_is_a_newer_format() {
        let chain = opened();
        for format in [1, LATER] {
            let message = sealed(&chain, format, unknown(2), &key());
            assert_eq!(code_of(&chain, &message), Some(Code::NewerFormat));
        }
    }

    #[test]
    fn a_first_block_of_a_newer_format_is_checked_against_the_key_that_it_names() {
        let empty = Chain::default();
        let own = sealed(&empty, LATER, opening(), &key());
        let foreign = sealed(&empty, LATER, opening(), &stranger());
        assert_eq!(code_of(&empty, &own), Some(Code::NewerFormat));
        assert_eq!(code_of(&empty, &foreign), Some(Code::VerificationFailed));
    }

    #[test]
    fn without_the_key_nobody_can_claim_a_newer_format() {
        let chain = opened();
        let mut renumbered = sealed(&chain, 1, place(2, "库房"), &key());
        renumbered[0] = LATER as u8;
        let claims = [
            renumbered,
            vec![LATER as u8, 0, 0],
            sealed(&chain, 1, unknown(2), &stranger()),
            sealed(&chain, LATER, unknown(2), &stranger()),
        ];
        for claim in claims {
            let finding = check_block(&chain, Some(&claim)).err().unwrap();
            assert!(finding.doubts_the_evidence());
            assert!(!finding.fault.message.en.contains("upgrade"));
        }
    }
}
