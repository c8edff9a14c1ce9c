//! The RPCs that stream: files in, files out, the log and its new events.

use std::io::Read;

use futures::StreamExt;
use futures::stream::BoxStream;
use shiqu_domain::access::Operation;
use shiqu_domain::{Error, Result, error, limits};
use shiqu_exchange::read::File;
use shiqu_proto::v1;
use shiqu_registrar::export::Download;
use shiqu_registrar::import::{self, Observer, RowNote};
use tokio::io::AsyncWriteExt;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Status, Streaming};

use crate::call::{Call, Parts, convert};

const PART_BYTES: usize = 256 << 10;
const BUFFERED_MESSAGES: usize = 8;
const IMPORTED_FILES: usize = 10_000;

pub type Out<T> = BoxStream<'static, Result<T, Status>>;

fn gone() -> Error {
    error!(Unavailable, "the client went away", "客户端已断开")
}

impl Call {
    /// Runs `produce` on a thread of its own. Each message is sent only while the caller keeps the right.
    fn produce<T: Send + 'static>(
        &self,
        operation: Operation,
        produce: impl FnOnce(&Call, &dyn Fn(T) -> Result<()>) -> Result<()> + Send + 'static,
    ) -> Out<T> {
        let ((messages, received), call, span) = (
            mpsc::channel(BUFFERED_MESSAGES),
            self.clone(),
            tracing::Span::current(),
        );
        tokio::task::spawn_blocking(move || {
            let send = |message| {
                call.registrar
                    .authorise(&call.caller, operation)
                    .and_then(|()| messages.blocking_send(Ok(message)).map_err(|_| gone()))
            };
            if let Err(error) = span.in_scope(|| produce(&call, &send)) {
                messages.blocking_send(Err(call.status(&error))).ok();
            }
        });
        ReceiverStream::new(received).boxed()
    }

    pub fn send_file(&self, download: Download) -> Out<v1::FilePart> {
        self.produce(download.operation, move |_, send| {
            let mut info = Some(convert(&download.info)?);
            loop {
                let mut data = Vec::with_capacity(PART_BYTES);
                if (&download.file)
                    .take(PART_BYTES as u64)
                    .read_to_end(&mut data)?
                    == 0
                    && info.is_none()
                {
                    return Ok(());
                }
                send(v1::FilePart {
                    info: info.take(),
                    data,
                })?;
            }
        })
    }

    pub fn send_log(&self) -> Result<Out<v1::LogPart>> {
        self.registrar.authorise(&self.caller, Operation::Audit)?;
        Ok(self.produce(Operation::Audit, |call, send| {
            let (checkpoint, leaves) = call.registrar.export_log(&call.caller)?;
            let (mut part, mut bytes) = (
                v1::LogPart {
                    checkpoint: Some(convert(&checkpoint)?),
                    leaves: Vec::new(),
                },
                0,
            );
            for leaf in leaves {
                part.leaves.push(leaf?);
                bytes += part.leaves.last().map_or(0, Vec::len);
                if bytes > PART_BYTES {
                    bytes = 0;
                    send(std::mem::take(&mut part))?;
                }
            }
            send(part)
        }))
    }

    pub fn watch(&self, parts: &Parts) -> Result<Out<v1::HistoryRow>> {
        let (rows, call) = (
            self.registrar.watch(self.caller.clone(), parts.form()?)?,
            self.clone(),
        );
        Ok(ReceiverStream::new(rows)
            .map(move |row| {
                row.and_then(|row| convert(&row))
                    .map_err(|error| call.status(&error))
            })
            .boxed())
    }

    /// tonic gives a cancelled stream the same end as a finished one, so an upload must say that it is whole.
    async fn next<T>(messages: &mut Streaming<T>, is_whole: bool) -> Result<Option<T>> {
        match messages.message().await {
            Ok(None) if !is_whole => Err(error!(
                InvalidInput,
                "the upload was cut short: its last message lacks `end`",
                "上传中断：最后一条消息没有 `end` 标记"
            )),
            Err(cause) if cause.code() == tonic::Code::OutOfRange => {
                Err(import::too_large(limits::MESSAGE_BYTES as u64))
            }
            read => read.map_err(|_| gone()),
        }
    }

    pub async fn attach(
        &self,
        mut messages: Streaming<v1::AttachFileRequest>,
    ) -> Result<v1::Receipt> {
        self.registrar
            .authorise(&self.caller, Operation::Annotate)?;
        let (mut file, mut parts, mut size) = (
            tokio::fs::File::from_std(self.registrar.temporary_file()?.into_file()),
            None,
            0,
        );
        let mut is_whole = false;
        while let Some(mut message) = Self::next(&mut messages, is_whole).await? {
            is_whole = message.end;
            size += message.data.len() as u64;
            (size <= limits::ATTACHMENT_BYTES)
                .then_some(())
                .ok_or_else(|| import::too_large(limits::ATTACHMENT_BYTES))?;
            file.write_all(&std::mem::take(&mut message.data)).await?;
            parts = parts.or_else(|| Some(Parts::of(&message)));
        }
        let parts = parts.unwrap_or_else(|| Parts::of(&v1::AttachFileRequest::default()))?;
        file.flush().await?;
        convert(
            &self
                .registrar
                .attach(
                    &self.caller,
                    parts.form()?,
                    parts.meta,
                    file.into_std().await,
                )
                .await?,
        )
    }

    pub async fn import(
        &self,
        mut messages: Streaming<v1::ImportRequest>,
    ) -> Result<Out<v1::ImportEvent>> {
        self.registrar.authorise(&self.caller, Operation::Import)?;
        let (mut parts, mut size, mut open, mut held, mut files) = (
            None,
            0,
            None::<tokio::fs::File>,
            Vec::new(),
            [Vec::new(), Vec::new()],
        );
        let mut is_whole = false;
        while let Some(mut message) = Self::next(&mut messages, is_whole).await? {
            is_whole = message.end;
            let upload = message.upload.take().unwrap_or_default();
            parts = parts.or_else(|| Some(Parts::of(&message)));
            size += upload.data.len() as u64;
            if size > limits::IMPORT_BYTES || held.len() > IMPORTED_FILES {
                return Err(import::too_large(limits::IMPORT_BYTES));
            }
            if !upload.name.is_empty() {
                let (file, path) = self.registrar.temporary_file()?.into_parts();
                files[usize::from(upload.join)].push(File {
                    name: upload.name,
                    path: path.to_path_buf(),
                });
                held.push(path);
                open = Some(file.into());
            }
            match &mut open {
                Some(file) => file.write_all(&upload.data).await.and(file.flush().await)?,
                None if upload.data.is_empty() => {}
                None => {
                    return Err(error!(
                        InvalidInput,
                        "upload: the first part of a file must have its name",
                        "upload：文件的第一部分必须带有文件名"
                    ));
                }
            }
        }
        let (parts, [files, joins]) = (
            parts.unwrap_or_else(|| Parts::of(&v1::ImportRequest::default()))?,
            files,
        );
        Ok(self.produce(Operation::Import, move |call, send| {
            let report = call.registrar.import(
                &call.caller,
                &parts.form()?,
                parts.meta,
                &files,
                joins,
                &mut Relay {
                    send,
                    headers: Vec::new(),
                },
            )?;
            drop(held);
            send(v1::ImportEvent {
                progress: 1.0,
                report: Some(convert(&report)?),
                ..v1::ImportEvent::default()
            })
        }))
    }
}

struct Relay<'a> {
    send: &'a dyn Fn(v1::ImportEvent) -> Result<()>,
    headers: Vec<String>,
}

impl Observer for Relay<'_> {
    fn progress(&mut self, progress: f64, rows: u64) -> Result<()> {
        (self.send)(v1::ImportEvent {
            progress,
            rows,
            ..v1::ImportEvent::default()
        })
    }

    fn refused(&mut self, note: RowNote, headers: &[String], cells: Vec<String>) -> Result<()> {
        let changed = (self.headers != headers).then(|| headers.to_vec());
        changed
            .iter()
            .for_each(|headers| self.headers.clone_from(headers));
        (self.send)(v1::ImportEvent {
            refused: Some(convert(&note)?),
            cells,
            headers: changed.unwrap_or_default(),
            ..v1::ImportEvent::default()
        })
    }
}
