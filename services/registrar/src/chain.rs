//! What a reader must know to accept the next block: the tree so far, and the key in force.

use shiqu_domain::{Change, Code, Error, Event, Moment, Position, Text, error, t};
use shiqu_journal::block::{Block, Growth};
use shiqu_journal::keys::VerifierKey;
use shiqu_journal::tree::Frontier;

use crate::causes::{cause_in_words, from_journal};

/// Something wrong in a log, a bundle or a receipt.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// The first event that it puts in doubt, if that is known.
    pub position: Option<Position>,
    /// What is wrong. It names that event too.
    pub message: Text,
}

impl Fault {
    /// A fault from the event at `position` on.
    pub fn at_event(position: Position, cause: Text) -> Self {
        let Text { en, zh } = cause;
        Self {
            position: Some(position),
            message: t!("at event {position}: {en}", "事件 {position} 处：{zh}"),
        }
    }

    /// A fault that belongs to no one event.
    pub fn general(message: Text) -> Self {
        Self {
            position: None,
            message,
        }
    }
}

/// The rules that hold from one event to the next. The default stands before the first event.
#[derive(Clone, Default)]
pub struct Succession {
    /// Of the last event that was admitted.
    pub position: Position,
    /// Of that same event.
    pub recorded_at: Moment,
    /// Each key with the position that named it, the oldest first.
    pub keys: Vec<(Position, VerifierKey)>,
}

impl Succession {
    /// Moves on by one event, which must have the next position, must not be recorded before the
    /// last, and must pass [`Succession::note_key`].
    pub fn admit(&mut self, event: &Event) -> Result<(), Fault> {
        let position = self.position + 1;
        if event.position != position || event.recorded_at < self.recorded_at {
            let cause = t!(
                "the event names another position, or was recorded before the one it follows",
                "该事件的序号不符，或其记录时间早于前一事件"
            );
            return Err(Fault::at_event(position, cause));
        }
        self.note_key(event)?;
        self.position = position;
        self.recorded_at = event.recorded_at;
        Ok(())
    }

    /// Takes the key that the first event names, and each one that the key before it endorsed.
    pub fn note_key(&mut self, event: &Event) -> Result<(), Fault> {
        let position = event.position;
        let named = match (&event.change, self.key()) {
            (Change::CollectionOpened { key, .. }, None) if position == 1 => VerifierKey::read(key),
            (Change::KeyRotated { key, endorsement }, Some(old)) => {
                old.endorsed_successor(key, endorsement)
            }
            (Change::CollectionOpened { .. }, _) | (_, None) => {
                return Err(not_opened_by_first_event(position));
            }
            _ => return Ok(()),
        };
        let key = named.map_err(|cause| Fault::at_event(position, cause_in_words(&cause)))?;
        self.keys.push((position, key));
        Ok(())
    }

    /// The key in force. There is none before the first event.
    pub fn key(&self) -> Option<&VerifierKey> {
        self.keys.last().map(|(_, key)| key)
    }
}

fn not_opened_by_first_event(position: Position) -> Fault {
    let cause = t!(
        "the first event, and no other, must open the register",
        "登记簿必须且只能由第一个事件建立"
    );
    Fault::at_event(position, cause)
}

/// A log as far as it has been checked. The default is the empty log.
#[derive(Clone, Default)]
pub struct Chain {
    /// The stream sequence of the last block.
    pub sequence: u64,
    pub frontier: Frontier,
    pub succession: Succession,
}

/// A block that continues a chain.
pub struct Accepted {
    pub block: Block,
    pub growth: Growth,
    /// What its leaves say, as they were stored.
    pub events: Vec<Event>,
    /// The chain with this block.
    pub chain: Chain,
}

/// Why a message does not continue a chain.
#[derive(Debug)]
pub enum Rejection {
    /// It is missing, is no block, or fails a check: the log was changed or damaged.
    Fault(Fault),
    /// `NEWER_FORMAT`, which is no sign of tampering: the message starts with the number of a later
    /// format, or it is rightly signed and holds a kind of event that this release lacks. The
    /// number alone cannot be checked, so a node that holds another block at this sequence has
    /// found a fault all the same.
    NewerFormat(Error),
}

impl From<Fault> for Rejection {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl Chain {
    /// Checks the next message of a stream; `None` is one that is missing.
    pub fn check_next(&self, message: Option<&[u8]>) -> Result<Accepted, Rejection> {
        let Some(message) = message else {
            return Err(self.refuse_next(t!("it is missing", "该消息缺失")).into());
        };
        let block = Block::decode_up_to(Change::NEWEST_FORMAT, message)
            .map_err(|cause| self.reject(cause))?;
        let growth = match self.succession.key() {
            Some(key) => block.verify(&self.frontier, key),
            None => block.verify(&self.frontier, &founding_key(&block)?),
        };
        let growth = growth.map_err(|cause| self.reject(cause))?;

        let mut succession = self.succession.clone();
        let mut events = Vec::with_capacity(block.leaves.len());
        for leaf in &block.leaves {
            let event = decode_signed(succession.position + 1, &leaf.0)?;
            succession.admit(&event)?;
            events.push(event);
        }
        let chain = Self {
            sequence: self.sequence + 1,
            frontier: growth.frontier.clone(),
            succession,
        };
        Ok(Accepted {
            block,
            growth,
            events,
            chain,
        })
    }

    fn reject(&self, cause: shiqu_journal::Error) -> Rejection {
        match cause {
            shiqu_journal::Error::NewerFormat(_) => Rejection::NewerFormat(from_journal(cause)),
            _ => self.refuse_next(cause_in_words(&cause)).into(),
        }
    }

    /// A fault in the next message as a whole.
    fn refuse_next(&self, cause: Text) -> Fault {
        let sequence = self.sequence + 1;
        let Text { en, zh } = cause;
        let cause = t!(
            "message {sequence} of the stream is refused: {en}",
            "事件流的第 {sequence} 条消息未通过校验：{zh}"
        );
        Fault::at_event(self.frontier.size() + 1, cause)
    }
}

/// The key that the first block names for itself. No signature covers these bytes yet, so a first
/// event of an unknown kind is a fault, not a newer format.
fn founding_key(block: &Block) -> Result<VerifierKey, Fault> {
    let first_leaf = block.leaves.first();
    let Some(Ok(event)) = first_leaf.map(|leaf| Event::decode(&leaf.0)) else {
        return Err(not_opened_by_first_event(1));
    };
    let mut succession = Succession::default();
    succession.note_key(&event)?;
    let key = succession.key().cloned();
    key.ok_or_else(|| not_opened_by_first_event(1))
}

/// Decodes a leaf of a block whose seal holds. Only a holder of the key can have written it, so an
/// unknown kind of event comes from a later release, whatever format the block names.
fn decode_signed(position: Position, leaf: &[u8]) -> Result<Event, Rejection> {
    Event::decode(leaf).map_err(|cause| {
        if cause.code() == Code::NewerFormat {
            Rejection::NewerFormat(error!(
                NewerFormat,
                "event {position} is of a kind that only a later release reads; upgrade Shiqu",
                "事件 {position} 的类型只有更新的版本才能读取；请升级 Shiqu"
            ))
        } else {
            Fault::at_event(position, Text::each(|lang| cause.message(lang))).into()
        }
    })
}

#[cfg(test)]
mod tests {
    use shiqu_domain::event::Digest;
    use shiqu_journal::block::Leaf;
    use shiqu_journal::keys::SigningKey;

    use super::*;

    fn key(seed: u8) -> SigningKey {
        SigningKey::from_seed("museum", &[seed; 32])
    }

    fn event(position: Position, change: Change) -> Event {
        Event {
            position,
            recorded_at: Moment(100),
            on: None,
            actor: "admin".into(),
            command_id: position.to_string(),
            command_digest: Digest([0; 16]),
            reason: String::new(),
            batch: String::new(),
            corrects: None,
            change,
        }
    }

    fn opening() -> Change {
        Change::CollectionOpened {
            name: "main".into(),
            origin: "museum".into(),
            time_zone: "UTC".into(),
            key: key(1).verifier.text(),
        }
    }

    fn rotation(endorser: &SigningKey, next: &SigningKey) -> Change {
        Change::KeyRotated {
            key: next.verifier.text(),
            endorsement: endorser.endorse(&next.verifier),
        }
    }

    fn ordinary() -> Change {
        Change::StreamRepaired {
            finding: String::new(),
            blocks_restored: 0,
            messages_set_aside: 0,
        }
    }

    /// The chain after a block of one event that `signer` sealed, or the position of its fault.
    fn extend(chain: &Chain, event: Event, signer: &SigningKey) -> Result<Chain, Option<Position>> {
        let (block, _) = Block::seal(&chain.frontier, vec![Leaf(event.encode())], signer);
        match chain.check_next(Some(&block.encode())) {
            Ok(accepted) => Ok(accepted.chain),
            Err(Rejection::Fault(fault)) => Err(fault.position),
            Err(Rejection::NewerFormat(error)) => panic!("{error}"),
        }
    }

    fn opened() -> Chain {
        extend(&Chain::default(), event(1, opening()), &key(1)).unwrap()
    }

    #[test]
    fn the_first_event_and_no_other_opens_the_register() {
        let unopened = extend(&Chain::default(), event(1, ordinary()), &key(1));
        assert_eq!(unopened.err(), Some(Some(1)));

        let opened_twice = extend(&opened(), event(2, opening()), &key(1));
        assert_eq!(opened_twice.err(), Some(Some(2)));
    }

    #[test]
    fn the_first_block_is_signed_by_the_key_that_it_names() {
        let by_another = extend(&Chain::default(), event(1, opening()), &key(2));
        assert_eq!(by_another.err(), Some(Some(1)));
    }

    #[test]
    fn an_event_has_the_next_position_and_no_earlier_time() {
        let backdated = Event {
            recorded_at: Moment(99),
            ..event(2, ordinary())
        };
        let fault_of = |event| extend(&opened(), event, &key(1)).err();

        assert_eq!(fault_of(event(2, ordinary())), None);
        assert_eq!(fault_of(event(3, ordinary())), Some(Some(2)));
        assert_eq!(fault_of(backdated), Some(Some(2)));
    }

    #[test]
    fn after_an_endorsed_rotation_only_the_new_key_seals() {
        let old = key(1);
        let new = key(2);
        let unendorsed = extend(&opened(), event(2, rotation(&new, &new)), &old);
        assert_eq!(unendorsed.err(), Some(Some(2)));

        let rotated = extend(&opened(), event(2, rotation(&old, &new)), &old).unwrap();

        assert!(extend(&rotated, event(3, ordinary()), &new).is_ok());
        assert!(extend(&rotated, event(3, ordinary()), &old).is_err());
    }
}
