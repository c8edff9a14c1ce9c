//! A posted form, read within its limits and checked against forgery.

use std::fmt::Display;

use axum::body::Body;
use axum::extract::multipart::{Field, MultipartError};
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::{StatusCode, header};
use http_body_util::Limited;
use shiqu_domain::access::Operation;
use shiqu_domain::{Error, Result, error, limits, refuse};
use shiqu_registrar::import::too_large;
use tempfile::NamedTempFile;
use tokio::io::AsyncWriteExt;

use crate::forgery;
use crate::upload::Upload;
use crate::values::Values;
use crate::visit::Visit;

/// The name under which a form with several buttons sends the value of the one that was pressed.
pub const BUTTON: &str = "button";
const MOST_FILES: usize = 500;
/// What an input counts for beside its name and its text, so that empty ones reach the limit too.
pub const INPUT_OVERHEAD_BYTES: usize = 64;

/// A signed-in user's form, which came from a page of this console.
#[derive(Default)]
pub struct Posted {
    /// What was typed and chosen.
    pub values: Values,
    /// The files, in the order in which they came.
    pub files: Vec<Upload>,
}

impl Posted {
    /// Reads the form of a user who has the right to `operation`, which also decides how large
    /// its files may be. Fails if the form is too large, broken off or without its token.
    ///
    /// Nothing is read for a user who lacks the right, and no file before the token.
    pub async fn read(visit: &Visit, operation: Operation, request: Request) -> Result<Self> {
        visit.need(operation)?;
        let posted = if is_multipart(&request) {
            let most_bytes = match operation {
                Operation::Import => limits::IMPORT_BYTES,
                _ => limits::ATTACHMENT_BYTES,
            };
            PartReader::new(visit, most_bytes).read(request).await?
        } else {
            Self {
                values: read_unchecked(request).await?,
                files: Vec::new(),
            }
        };
        forgery::check_token(&posted.values, &visit.guest.session)?;
        Ok(posted)
    }
}

/// Reads a form without files and asks for no token, which a guest does not have.
pub async fn read_unchecked(request: Request) -> Result<Values> {
    match axum::body::to_bytes(request.into_body(), limits::MESSAGE_BYTES).await {
        Ok(bytes) => Ok(Values::parse(&bytes)),
        Err(_) => Err(too_much_text()),
    }
}

/// Whether the form may have files.
pub fn is_multipart(request: &Request) -> bool {
    request
        .headers()
        .get(header::CONTENT_TYPE)
        .is_some_and(|media_type| media_type.as_bytes().starts_with(b"multipart/"))
}

fn too_much_text() -> Error {
    too_large(limits::MESSAGE_BYTES as u64)
}

fn broken_off(cause: impl Display) -> Error {
    error!(
        InvalidInput,
        "the form did not arrive whole: {cause}", "表单未能完整送达（{cause}）"
    )
}

/// Reads a form that may have files, part by part.
struct PartReader<'a> {
    visit: &'a Visit,
    /// The limit on all files together.
    most_bytes: u64,
    /// What the inputs that are not files have taken so far.
    text_bytes: usize,
    posted: Posted,
}

impl<'a> PartReader<'a> {
    fn new(visit: &'a Visit, most_bytes: u64) -> Self {
        Self {
            visit,
            most_bytes,
            text_bytes: 0,
            posted: Posted::default(),
        }
    }

    async fn read(mut self, request: Request) -> Result<Posted> {
        let body_bytes = self.most_bytes as usize + limits::MESSAGE_BYTES;
        let request = request.map(|body| Body::new(Limited::new(body, body_bytes)));
        let mut parts = Multipart::from_request(request, &())
            .await
            .map_err(broken_off)?;
        while let Some(part) = self.explain(parts.next_field().await)? {
            let input = part.name().unwrap_or_default().to_owned();
            match part.file_name().map(str::to_owned) {
                Some(file_name) => self.read_file(input, file_name, part).await?,
                None => self.read_text(&input, part).await?,
            }
        }
        Ok(self.posted)
    }

    async fn read_text(&mut self, input: &str, mut part: Field<'_>) -> Result<()> {
        let mut text = Vec::new();
        while let Some(chunk) = self.explain(part.chunk().await)? {
            text.extend(chunk);
            if self.text_bytes + text.len() > limits::MESSAGE_BYTES {
                return Err(too_much_text());
            }
        }
        self.text_bytes += text.len() + input.len() + INPUT_OVERHEAD_BYTES;
        let text = String::from_utf8_lossy(&text);
        self.posted.values.push_sent(input, &text);
        Ok(())
    }

    async fn read_file(&mut self, input: String, name: String, part: Field<'_>) -> Result<()> {
        forgery::check_token(&self.posted.values, &self.visit.guest.session)?;
        if self.posted.files.len() >= MOST_FILES {
            refuse!(
                LimitExceeded,
                "send at most {MOST_FILES} files at once",
                "一次最多上传 {MOST_FILES} 个文件"
            );
        }
        let file = self.store(part).await?;
        // For an input in which no file was chosen, a browser sends a part with an empty name.
        if !name.is_empty() {
            self.posted.files.push(Upload { input, name, file });
        }
        Ok(())
    }

    async fn store(&self, mut part: Field<'_>) -> Result<NamedTempFile> {
        let file = self.visit.registrar().temporary_file()?;
        let mut writer = tokio::fs::File::from_std(file.reopen()?);
        while let Some(chunk) = self.explain(part.chunk().await)? {
            writer.write_all(&chunk).await?;
        }
        writer.flush().await?;
        Ok(file)
    }

    /// Tells a form that passed the limit from one that broke off.
    fn explain<T>(&self, read: Result<T, MultipartError>) -> Result<T> {
        read.map_err(|cause| match cause.status() {
            StatusCode::PAYLOAD_TOO_LARGE => too_large(self.most_bytes),
            _ => broken_off(cause),
        })
    }
}
