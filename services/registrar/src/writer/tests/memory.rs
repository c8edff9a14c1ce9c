//! A stream in memory, which fails where a test says.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use bytes::Bytes;
use shiqu_journal::error::Outage;
use shiqu_journal::stream::Head;
use shiqu_journal::{Error, Result};

use crate::writer::BlockStream;

/// What happens to one append.
pub enum Mishap {
    /// The node dies before the block leaves it: the append never returns.
    CrashBeforeSending,
    /// The stream takes the block, and the node dies before it hears so.
    CrashAfterSending,
    /// The block never arrives, and the request times out.
    LostRequest,
    /// The stream takes the block if it passes the fence, but its answer never arrives.
    LostAnswer,
}

#[derive(Default)]
struct Server {
    /// Absent while there is no stream.
    messages: Option<Vec<Bytes>>,
    /// How often the stream was made, which serves as its creation time.
    creations: i128,
    /// For the next appends, in their order.
    mishaps: VecDeque<Mishap>,
    /// Every block that was sent, whatever became of it.
    attempts: Vec<Bytes>,
}

#[derive(Clone, Default)]
pub struct MemoryStream(Rc<RefCell<Server>>);

fn timed_out() -> Error {
    Error::Unavailable("timed out".into())
}

impl MemoryStream {
    /// Has this happen to the next append that has no mishap yet.
    pub fn plan(&self, mishap: Mishap) {
        self.0.borrow_mut().mishaps.push_back(mishap);
    }

    pub fn messages(&self) -> Vec<Bytes> {
        self.0.borrow().messages.clone().unwrap_or_default()
    }

    /// The blocks that were sent since this was last asked.
    pub fn take_attempts(&self) -> Vec<Bytes> {
        std::mem::take(&mut self.0.borrow_mut().attempts)
    }

    /// Adds a message with no fence, as any client of NATS can.
    pub fn publish(&self, message: impl Into<Bytes>) {
        let mut server = self.0.borrow_mut();
        server.messages.as_mut().unwrap().push(message.into());
    }

    /// Makes the stream anew with other messages, as an administrator of NATS can.
    pub fn rewrite(&self, edit: impl FnOnce(&mut Vec<Bytes>)) {
        let mut server = self.0.borrow_mut();
        edit(server.messages.as_mut().unwrap());
        server.creations += 1;
    }

    fn store_behind_fence(&self, after: u64, block: Bytes) -> Result<()> {
        match &mut self.0.borrow_mut().messages {
            Some(messages) if messages.len() as u64 == after => {
                messages.push(block);
                Ok(())
            }
            Some(_) => Err(Error::Unavailable("wrong last sequence".into())),
            None => Err(Outage::NoLeader.into()),
        }
    }

    fn message(&self, sequence: u64) -> Option<Bytes> {
        let server = self.0.borrow();
        let index = usize::try_from(sequence.checked_sub(1)?).ok()?;
        server.messages.as_ref()?.get(index).cloned()
    }
}

impl BlockStream for MemoryStream {
    fn name(&self) -> String {
        "SHIQU_test".into()
    }

    fn is_connected(&self) -> bool {
        true
    }

    fn connections(&self) -> u64 {
        1
    }

    async fn head(&self) -> Result<Option<Head>> {
        let server = self.0.borrow();
        Ok(server.messages.as_ref().map(|messages| Head {
            last: messages.len() as u64,
            messages: messages.len() as u64,
            created: server.creations,
        }))
    }

    async fn append(&self, after: u64, block: Bytes) -> Result<()> {
        self.0.borrow_mut().attempts.push(block.clone());
        let mishap = self.0.borrow_mut().mishaps.pop_front();
        match mishap {
            None => self.store_behind_fence(after, block),
            Some(Mishap::CrashBeforeSending) => std::future::pending().await,
            Some(Mishap::CrashAfterSending) => {
                self.store_behind_fence(after, block).ok();
                std::future::pending().await
            }
            Some(Mishap::LostRequest) => Err(timed_out()),
            Some(Mishap::LostAnswer) => {
                self.store_behind_fence(after, block).ok();
                Err(timed_out())
            }
        }
    }

    async fn read(&self, sequence: u64) -> Result<Option<Bytes>> {
        Ok(self.message(sequence))
    }

    fn read_range(
        &self,
        first: u64,
        last: u64,
    ) -> impl futures::Stream<Item = Result<(u64, Option<Bytes>)>> + Unpin {
        futures::stream::iter((first..=last).map(|sequence| Ok((sequence, self.message(sequence)))))
    }

    async fn create(&self) -> Result<()> {
        let mut server = self.0.borrow_mut();
        if server.messages.is_none() {
            server.messages = Some(Vec::new());
            server.creations += 1;
        }
        Ok(())
    }

    async fn delete(&self) -> Result<()> {
        self.0.borrow_mut().messages = None;
        Ok(())
    }
}
