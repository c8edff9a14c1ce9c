//! Replies that stream: files, and the log.

use std::io::Read;

use futures::StreamExt;
use futures::stream::BoxStream;
use shiqu_domain::access::Operation;
use shiqu_domain::{Error, Result, error};
use shiqu_proto::v1;
use shiqu_registrar::export::Download;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::Status;

use crate::call::Call;
use crate::wire::IntoWire;

const PART_BYTES: usize = 256 << 10;
/// How far a producer may run ahead of its reader.
const BUFFERED_MESSAGES: usize = 8;

/// The messages of a streaming reply. An error is its last item.
pub type Replies<T> = BoxStream<'static, Result<T, Status>>;

pub fn client_gone() -> Error {
    error!(Unavailable, "the client went away", "客户端已断开")
}

/// The producer's end of a streaming reply.
pub struct Sender<T> {
    pub call: Call,
    operation: Operation,
    messages: mpsc::Sender<Result<T, Status>>,
}

impl<T> Sender<T> {
    /// Blocks while the reader is behind. Fails once the caller has gone, or has lost the right.
    pub fn send(&self, message: T) -> Result<()> {
        let Call {
            registrar, caller, ..
        } = &self.call;
        registrar.authorise(caller, self.operation)?;
        self.messages
            .blocking_send(Ok(message))
            .map_err(|_| client_gone())
    }
}

/// Runs `producer` on a thread of its own, for as long as the caller keeps the right `operation`.
pub fn produce<T: Send + 'static>(
    call: Call,
    operation: Operation,
    producer: impl FnOnce(&Sender<T>) -> Result<()> + Send + 'static,
) -> Replies<T> {
    let (messages, received) = mpsc::channel(BUFFERED_MESSAGES);
    let sender = Sender {
        call,
        operation,
        messages,
    };
    let span = tracing::Span::current();
    tokio::task::spawn_blocking(move || {
        if let Err(error) = span.in_scope(|| producer(&sender)) {
            let status = sender.call.status(&error);
            sender.messages.blocking_send(Err(status)).ok();
        }
    });
    ReceiverStream::new(received).boxed()
}

/// A file in parts. The first describes it, so even an empty file has one.
pub fn send_file(call: Call, download: Download) -> Replies<v1::FilePart> {
    produce(call, download.operation, move |sender| {
        let mut info = Some(download.info.into_wire());
        loop {
            let mut data = Vec::with_capacity(PART_BYTES);
            (&download.file)
                .take(PART_BYTES as u64)
                .read_to_end(&mut data)?;
            if data.is_empty() && info.is_none() {
                return Ok(());
            }
            sender.send(v1::FilePart {
                info: info.take(),
                data,
            })?;
        }
    })
}

/// The whole log in parts, of which the first has the checkpoint that signs it.
pub fn send_log(call: Call) -> Result<Replies<v1::LogPart>> {
    call.registrar.authorise(&call.caller, Operation::Audit)?;
    Ok(produce(call, Operation::Audit, |sender| {
        let Call {
            registrar, caller, ..
        } = &sender.call;
        let (checkpoint, leaves) = registrar.export_log(caller)?;
        let mut part = v1::LogPart {
            checkpoint: Some(checkpoint.into_wire()),
            leaves: Vec::new(),
        };
        let mut part_bytes = 0;
        for leaf in leaves {
            let leaf = leaf?;
            part_bytes += leaf.len();
            part.leaves.push(leaf);
            if part_bytes > PART_BYTES {
                sender.send(std::mem::take(&mut part))?;
                part_bytes = 0;
            }
        }
        sender.send(part)
    }))
}
