//! Requests that stream: an attachment, and the files of an import.
//!
//! The first message holds the request, and any message may hold bytes. The right is checked before
//! a byte is stored, and the registrar sees the files only once they are whole.

use shiqu_domain::access::Operation;
use shiqu_domain::attachment::AttachFile;
use shiqu_domain::{Result, limits, refuse};
use shiqu_exchange::read::File;
use shiqu_proto::v1;
use shiqu_registrar::Registrar;
use shiqu_registrar::import::{Import, Observer, RowNote, too_large};
use tempfile::TempPath;
use tokio::io::AsyncWriteExt;
use tonic::Streaming;

use crate::call::Call;
use crate::replies::{Replies, Sender, client_gone, produce};
use crate::wire::{IntoWire, RpcForm};

const MOST_IMPORTED_FILES: usize = 10_000;

/// The next message, or `None` after the last. `is_whole` is the `end` of the message before.
///
/// tonic gives a cancelled stream the same end as a finished one, so an upload must say that it is
/// whole.
async fn next_message<T>(messages: &mut Streaming<T>, is_whole: bool) -> Result<Option<T>> {
    match messages.message().await {
        Ok(None) if !is_whole => refuse!(
            InvalidInput,
            "the upload was cut short: its last message lacks `end`",
            "上传中断：最后一条消息没有 `end` 标记"
        ),
        Ok(message) => Ok(message),
        Err(status) if status.code() == tonic::Code::OutOfRange => {
            Err(too_large(limits::MESSAGE_BYTES as u64))
        }
        Err(_) => Err(client_gone()),
    }
}

/// Receives one file, and attaches it.
pub async fn attach_file(
    call: Call,
    mut messages: Streaming<v1::AttachFileRequest>,
) -> Result<v1::Receipt> {
    let Call {
        registrar, caller, ..
    } = &call;
    registrar.authorise(caller, Operation::Annotate)?;
    let mut file = tokio::fs::File::from_std(registrar.temporary_file()?.into_file());
    let mut first = None;
    let mut size = 0;
    let mut is_whole = false;
    while let Some(mut message) = next_message(&mut messages, is_whole).await? {
        is_whole = message.end;
        let data = std::mem::take(&mut message.data);
        first.get_or_insert(message);
        size += data.len() as u64;
        if size > limits::ATTACHMENT_BYTES {
            return Err(too_large(limits::ATTACHMENT_BYTES));
        }
        file.write_all(&data).await?;
    }
    file.flush().await?;

    let (request, meta) = AttachFile::from_message(first.unwrap_or_default());
    let file = file.into_std().await;
    let receipt = registrar.attach(caller, request, meta, file).await?;
    Ok(receipt.into_wire())
}

/// Receives the files, then imports them. It replies with progress, refused rows and the report.
pub async fn import(
    call: Call,
    mut messages: Streaming<v1::ImportRequest>,
) -> Result<Replies<v1::ImportEvent>> {
    call.registrar.authorise(&call.caller, Operation::Import)?;
    let mut received = ReceivedFiles::default();
    let mut first = None;
    let mut is_whole = false;
    while let Some(mut message) = next_message(&mut messages, is_whole).await? {
        is_whole = message.end;
        let upload = message.upload.take().unwrap_or_default();
        first.get_or_insert(message);
        received.add(upload, &call.registrar).await?;
    }

    let (request, meta) = Import::from_message(first.unwrap_or_default());
    let ReceivedFiles {
        files,
        joins,
        temporary_paths,
        ..
    } = received;
    Ok(produce(call, Operation::Import, move |sender| {
        let Call {
            registrar, caller, ..
        } = &sender.call;
        let mut relay = Relay {
            sender,
            sent_headers: Vec::new(),
        };
        let report = registrar.import(caller, &request, meta, &files, joins, &mut relay)?;
        drop(temporary_paths);
        sender.send(v1::ImportEvent {
            progress: 1.0,
            report: Some(report.into_wire()),
            ..v1::ImportEvent::default()
        })
    }))
}

/// The files of an import, as far as they have arrived.
#[derive(Default)]
struct ReceivedFiles {
    files: Vec<File>,
    /// The side tables.
    joins: Vec<File>,
    /// Dropping these removes the files.
    temporary_paths: Vec<TempPath>,
    /// The file that a part without a name continues.
    latest: Option<tokio::fs::File>,
    total_bytes: u64,
}

impl ReceivedFiles {
    /// Stores one part. Fails past the limits of an import, or if no file has been named yet.
    async fn add(&mut self, upload: v1::Upload, registrar: &Registrar) -> Result<()> {
        let v1::Upload { name, join, data } = upload;
        self.total_bytes += data.len() as u64;
        if self.total_bytes > limits::IMPORT_BYTES {
            return Err(too_large(limits::IMPORT_BYTES));
        }
        if self.temporary_paths.len() > MOST_IMPORTED_FILES {
            refuse!(
                LimitExceeded,
                "an import takes at most {MOST_IMPORTED_FILES} files",
                "一次最多导入 {MOST_IMPORTED_FILES} 个文件"
            );
        }
        if !name.is_empty() {
            let (file, path) = registrar.temporary_file()?.into_parts();
            let list = if join {
                &mut self.joins
            } else {
                &mut self.files
            };
            list.push(File {
                name,
                path: path.to_path_buf(),
            });
            self.temporary_paths.push(path);
            self.latest = Some(file.into());
        }
        if data.is_empty() {
            return Ok(());
        }
        let Some(file) = &mut self.latest else {
            refuse!(
                InvalidInput,
                "upload: the first part of a file must have its name",
                "upload：文件的第一部分必须带有文件名"
            );
        };
        file.write_all(&data).await?;
        file.flush().await?;
        Ok(())
    }
}

/// Passes an import's progress and refused rows on to its caller.
struct Relay<'a> {
    sender: &'a Sender<v1::ImportEvent>,
    /// Headers are sent only when they differ from these.
    sent_headers: Vec<String>,
}

impl Observer for Relay<'_> {
    fn progress(&mut self, progress: f64, rows: u64) -> Result<()> {
        self.sender.send(v1::ImportEvent {
            progress,
            rows,
            ..v1::ImportEvent::default()
        })
    }

    fn refused(&mut self, note: RowNote, headers: &[String], cells: Vec<String>) -> Result<()> {
        let mut event = v1::ImportEvent {
            refused: Some(note.into_wire()),
            cells,
            ..v1::ImportEvent::default()
        };
        if self.sent_headers != headers {
            self.sent_headers = headers.to_vec();
            event.headers = headers.to_vec();
        }
        self.sender.send(event)
    }
}
