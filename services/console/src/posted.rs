//! A posted form, read within its limits and checked against forgery.

use axum::extract::{FromRequest, Multipart, Request};
use axum::http::header;
use shiqu_domain::access::Operation;
use shiqu_domain::{Error, Result, error, limits};
use shiqu_registrar::import::too_large;
use tokio::io::AsyncWriteExt;

use crate::visit::{Pairs, Visit};

const FILES: usize = 500;

pub struct Upload {
    /// The input that it came from.
    pub input: String,
    pub name: String,
    pub file: tempfile::NamedTempFile,
}

#[derive(Default)]
pub struct Posted {
    pub values: Pairs,
    pub files: Vec<Upload>,
}

pub fn forged() -> Error {
    error!(
        PermissionDenied,
        "the form did not come from this console, or is out of date; open it again",
        "表单不是来自本控制台，或已失效；请重新打开"
    )
}

fn broken(cause: impl std::fmt::Display) -> Error {
    error!(
        InvalidInput,
        "the form did not arrive whole: {cause}", "表单未能完整送达：{cause}"
    )
}

pub async fn plain(request: Request) -> Result<Pairs> {
    let bytes = axum::body::to_bytes(request.into_body(), limits::MESSAGE_BYTES).await;
    Ok(Pairs::parse(
        &bytes.map_err(|_| too_large(limits::MESSAGE_BYTES as u64))?,
    ))
}

impl Visit {
    /// Nothing is read for a caller who lacks the right, and no file before the form has shown its token.
    pub async fn posted(&self, operation: Operation, request: Request) -> Result<Posted> {
        self.need(operation)?;
        let is_genuine = |values: &Pairs| {
            (values.get("csrf") == self.csrf())
                .then_some(())
                .ok_or_else(forged)
        };
        if !request
            .headers()
            .get(header::CONTENT_TYPE)
            .is_some_and(|kind| kind.as_bytes().starts_with(b"multipart/"))
        {
            let values = plain(request).await?;
            return is_genuine(&values).map(|()| Posted {
                values,
                files: Vec::new(),
            });
        }
        let most = if operation == Operation::Import {
            limits::IMPORT_BYTES
        } else {
            limits::ATTACHMENT_BYTES
        };
        let request = request.map(|body| {
            axum::body::Body::new(http_body_util::Limited::new(
                body,
                most as usize + limits::MESSAGE_BYTES,
            ))
        });
        let (mut parts, mut posted, mut text_bytes) = (
            Multipart::from_request(request, &())
                .await
                .map_err(broken)?,
            Posted::default(),
            0,
        );
        let cut_short = |cause: axum::extract::multipart::MultipartError| {
            if cause.status().as_u16() == 413 {
                too_large(most)
            } else {
                broken(cause)
            }
        };
        while let Some(mut part) = parts.next_field().await.map_err(cut_short)? {
            let input = part.name().unwrap_or_default().to_owned();
            let Some(name) = part.file_name().map(str::to_owned) else {
                let mut text = Vec::new();
                while let Some(chunk) = part.chunk().await.map_err(cut_short)? {
                    text.extend(chunk);
                    (text_bytes + text.len() <= limits::MESSAGE_BYTES)
                        .then_some(())
                        .ok_or_else(|| too_large(limits::MESSAGE_BYTES as u64))?;
                }
                text_bytes += text.len() + input.len() + 64;
                posted
                    .values
                    .0
                    .push((input, String::from_utf8_lossy(&text).replace("\r\n", "\n")));
                continue;
            };
            is_genuine(&posted.values)?;
            (posted.files.len() < FILES).then_some(()).ok_or_else(|| {
                error!(
                    LimitExceeded,
                    "send at most {FILES} files at once", "一次最多上传 {FILES} 个文件"
                )
            })?;
            let file = self.registrar().temporary_file()?;
            let mut out = tokio::fs::File::from_std(file.reopen()?);
            while let Some(chunk) = part.chunk().await.map_err(cut_short)? {
                out.write_all(&chunk).await?;
            }
            out.flush().await?;
            posted
                .files
                .extend((!name.is_empty()).then_some(Upload { input, name, file }));
        }
        is_genuine(&posted.values).map(|()| posted)
    }
}
