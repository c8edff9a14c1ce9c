//! Replies that stream: files, and the log.

use std::time::Duration;

use futures::StreamExt;
use futures::stream::BoxStream;
use shiqu_domain::access::Operation;
use shiqu_domain::{Error, Result, error, limits};
use shiqu_proto::v1;
use shiqu_registrar::export::Download;
use tokio::io::AsyncReadExt;
use tokio::runtime::Handle;
use tokio::sync::{Semaphore, mpsc};
use tokio_stream::wrappers::ReceiverStream;
use tonic::Status;

use crate::call::Call;
use crate::wire::IntoWire;

const PART_BYTES: usize = 256 << 10;
/// How far a producer may run ahead of its reader.
const BUFFERED_MESSAGES: usize = 8;
/// How long a producer waits for a reader who takes nothing.
const LONGEST_STALL: Duration = Duration::from_mins(5);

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
    /// Blocks while the reader is behind. Fails once the caller has gone, has lost the right, or
    /// has read nothing for [`LONGEST_STALL`].
    pub fn send(&self, message: T) -> Result<()> {
        let Call {
            registrar, caller, ..
        } = &self.call;
        registrar.authorise(caller, self.operation)?;
        let sending = self.messages.send_timeout(Ok(message), LONGEST_STALL);
        Handle::current()
            .block_on(sending)
            .map_err(|_| client_gone())
    }
}

/// Runs `producer` on a thread of its own, for as long as the caller keeps the right `operation`.
/// With [`limits::STREAMED_JOBS`] others running, the reply is `OVERLOADED` instead.
pub fn produce<T: Send + 'static>(
    call: Call,
    operation: Operation,
    producer: impl FnOnce(&Sender<T>) -> Result<()> + Send + 'static,
) -> Replies<T> {
    static THREADS: Semaphore = Semaphore::const_new(limits::STREAMED_JOBS);
    let (messages, received) = mpsc::channel(BUFFERED_MESSAGES + 1);
    // One place is kept for the last word, which a stalled reader must not hold up.
    let last_word = messages.clone().try_reserve_owned();
    let (Ok(turn), Ok(last_word)) = (THREADS.try_acquire(), last_word) else {
        let refusal = call.status(&error!(
            Overloaded,
            "too many imports and exports of the log are running; try again shortly",
            "正在进行的导入和日志导出过多；请稍后重试"
        ));
        return futures::stream::iter([Err(refusal)]).boxed();
    };
    let sender = Sender {
        call,
        operation,
        messages,
    };
    let span = tracing::Span::current();
    tokio::task::spawn_blocking(move || {
        let _turn = turn;
        if let Err(error) = span.in_scope(|| producer(&sender)) {
            last_word.send(Err(sender.call.status(&error)));
        }
    });
    ReceiverStream::new(received).boxed()
}

/// A file that is being sent. It holds no thread while its reader is behind.
struct Sending {
    call: Call,
    operation: Operation,
    /// Absent after the first part.
    info: Option<v1::FileInfo>,
    file: tokio::fs::File,
}

impl Sending {
    async fn next_part(&mut self) -> Result<Option<v1::FilePart>> {
        let mut data = Vec::with_capacity(PART_BYTES);
        self.file.read_buf(&mut data).await?;
        if data.is_empty() && self.info.is_none() {
            return Ok(None);
        }
        self.call
            .registrar
            .authorise(&self.call.caller, self.operation)?;
        let info = self.info.take();
        Ok(Some(v1::FilePart { info, data }))
    }
}

/// A file in parts, for as long as the caller keeps its right. The first describes it, so even an
/// empty file has one.
pub fn send_file(call: Call, download: Download) -> Replies<v1::FilePart> {
    let sending = Sending {
        call,
        operation: download.operation,
        info: Some(download.info.into_wire()),
        file: download.file.into(),
    };
    let parts = futures::stream::try_unfold(sending, |mut sending| async move {
        match sending.next_part().await {
            Ok(part) => Ok(part.map(|part| (part, sending))),
            Err(error) => Err(sending.call.status(&error)),
        }
    });
    parts.boxed()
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
