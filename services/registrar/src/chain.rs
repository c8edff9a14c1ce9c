//! What a reader must know to accept the next block: the tree so far, and the key in force.

use shiqu_domain::{Change, Event, Moment, Position, Text, t};
use shiqu_journal::block::{Block, Growth};
use shiqu_journal::keys::VerifierKey;
use shiqu_journal::tree::Frontier;

/// Something wrong in a log, and the first position that it puts in doubt, if that is known.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub position: Option<Position>,
    pub message: Text,
}

impl Fault {
    pub fn at(position: Position, cause: impl std::fmt::Display) -> Self {
        Self {
            position: Some(position),
            message: t!(
                "at event {position}: {cause}",
                "事件 {position} 处：{cause}"
            ),
        }
    }

    pub fn general(message: Text) -> Self {
        Self {
            position: None,
            message,
        }
    }
}

/// The rules that hold from one event to the next.
#[derive(Clone, Default)]
pub struct Succession {
    pub position: Position,
    pub recorded_at: Moment,
    /// Each key with the position that named it, the oldest first.
    pub keys: Vec<(Position, VerifierKey)>,
}

impl Succession {
    pub fn admit(&mut self, event: &Event) -> Result<(), Fault> {
        let position = self.position + 1;
        if event.position != position || event.recorded_at < self.recorded_at {
            return Err(Fault::at(
                position,
                "the event names another position, or was recorded before the one it follows",
            ));
        }
        self.note_key(event)?;
        (self.position, self.recorded_at) = (position, event.recorded_at);
        Ok(())
    }

    /// Takes the key that the first event names, and each one that the key before it endorsed.
    pub fn note_key(&mut self, event: &Event) -> Result<(), Fault> {
        let key = match (&event.change, self.key()) {
            (Change::CollectionOpened { key, .. }, None) if event.position == 1 => {
                VerifierKey::parse(key)
            }
            (Change::KeyRotated { key, endorsement }, Some(old)) => old.successor(key, endorsement),
            (Change::CollectionOpened { .. }, _) | (_, None) => {
                return Err(Fault::at(
                    event.position,
                    "the first event, and no other, must open the register",
                ));
            }
            _ => return Ok(()),
        };
        self.keys.push((
            event.position,
            key.map_err(|cause| Fault::at(event.position, cause))?,
        ));
        Ok(())
    }

    pub fn key(&self) -> Option<&VerifierKey> {
        self.keys.last().map(|(_, key)| key)
    }
}

#[derive(Clone, Default)]
pub struct Chain {
    /// The stream sequence of the last block.
    pub sequence: u64,
    pub frontier: Frontier,
    pub succession: Succession,
}

/// A block that continues a chain, and the chain after it.
pub struct Accepted {
    pub block: Block,
    pub growth: Growth,
    pub events: Vec<Event>,
    pub chain: Chain,
}

impl Chain {
    /// Checks the next message of a stream; `None` is one that is missing.
    pub fn accept(&self, message: Option<&[u8]>) -> Result<Accepted, Fault> {
        let (sequence, first) = (self.sequence + 1, self.frontier.size() + 1);
        let fault = |cause: &dyn std::fmt::Display| {
            Fault::at(
                first,
                format!("message {sequence} of the stream is refused: {cause}"),
            )
        };
        let block = Block::decode(message.ok_or_else(|| fault(&"it is missing"))?)
            .map_err(|cause| fault(&cause))?;
        let (mut succession, mut events) = (
            self.succession.clone(),
            Vec::with_capacity(block.leaves.len()),
        );
        if self.succession.key().is_none() {
            succession
                .note_key(&Event::decode(&block.leaves[0].0).map_err(|cause| fault(&cause))?)?;
        }
        let growth = succession
            .key()
            .map(|key| block.check(&self.frontier, key))
            .ok_or_else(|| fault(&"it names no key"))?
            .map_err(|cause| fault(&cause))?;
        succession = self.succession.clone();
        for leaf in &block.leaves {
            let event = Event::decode(&leaf.0)
                .map_err(|cause| Fault::at(succession.position + 1, cause))?;
            succession.admit(&event)?;
            events.push(event);
        }
        Ok(Accepted {
            chain: Self {
                sequence,
                frontier: growth.frontier.clone(),
                succession,
            },
            block,
            growth,
            events,
        })
    }
}
