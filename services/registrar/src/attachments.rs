//! Attachments: the bytes go to the object store first, then an event names their hash.

use std::fs::File;
use std::io::{Read, Seek};

use shiqu_domain::access::Operation;
use shiqu_domain::attachment::{self, AttachFile, Content};
use shiqu_domain::command::Meta;
use shiqu_domain::event::Digest;
use shiqu_domain::{Decision, Result, error, form, limits, refuse};
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::loans::GetLoan;
use shiqu_projections::queries::record::{AttachmentRow, GetObject};

use crate::export::{Download, FileInfo};
use crate::writer::Job;
use crate::{Caller, Receipt, Registrar, blocking, from_journal, sha256_of};

form! {
    GetAttachment "Fetch an attachment", "下载附件" {
        may number: Text => "Registration number", "总登记号";
        may loan: Text => "Loan id", "借展编号";
        need name: Text => "File name, or the start of its SHA-256", "文件名，或其 SHA-256 的开头";
    }
}

impl Registrar {
    /// An empty file in the data folder, which goes when it is dropped.
    pub fn temporary_file(&self) -> Result<tempfile::NamedTempFile> {
        Ok(tempfile::NamedTempFile::new_in(self.node.scratch())?)
    }

    pub async fn attach(
        &self,
        caller: &Caller,
        request: AttachFile,
        meta: Meta,
        mut file: File,
    ) -> Result<Receipt> {
        self.authorise(caller, Operation::Annotate)?;
        let size = match file.metadata()?.len() {
            0 => refuse!(InvalidInput, "the file is empty", "文件是空的"),
            size if size > limits::ATTACHMENT_BYTES => {
                return Err(crate::import::too_large(limits::ATTACHMENT_BYTES));
            }
            size => size,
        };
        let (content, file) = blocking(move || {
            let mut start = Vec::new();
            file.rewind()
                .and_then(|()| (&mut file).take(16).read_to_end(&mut start))
                .and_then(|_| file.rewind())?;
            let sha256 = Digest(sha256_of(&mut file)?);
            file.rewind()?;
            Ok((
                Content {
                    media_type: attachment::media_type(&start),
                    size,
                    sha256,
                },
                file,
            ))
        })
        .await?;
        // Bytes are never deleted, so a command that will be refused must not store any.
        self.node.read(|state| {
            request.decide(
                &content,
                &mut Decision::new(state, &caller.name, crate::node::now(), self.today(), 0),
            )
        })?;
        self.node
            .written(
                self.node
                    .files
                    .put(&content.sha256.0, tokio::fs::File::from_std(file))
                    .await,
            )
            .map_err(from_journal)?;
        let (body, given) = ((request.clone(), content.clone()), meta.clone());
        let job = Job::new(caller, Operation::Annotate, &meta, &body, move |step| {
            given
                .apply(step.decision)
                .and_then(|()| request.decide(&content, step.decision))
        })?;
        Ok(Receipt::new(&self.run(job).await?, caller))
    }

    /// The file is returned only after all of it has been checked against the hash in the log.
    pub async fn attachment(
        &self,
        caller: &Caller,
        request: &GetAttachment,
    ) -> Result<(AttachmentRow, Download)> {
        let GetAttachment { number, loan, name } = request;
        let attached = match loan.trim() {
            "" => {
                self.ask(
                    caller,
                    &GetObject {
                        number: number.into(),
                    },
                    &Scope::default(),
                )?
                .attachments
            }
            id => {
                self.ask(caller, &GetLoan { id: id.into() }, &Scope::default())?
                    .attachments
            }
        };
        let found = attached
            .into_iter()
            .rfind(|file| file.name == *name || (name.len() >= 8 && file.sha256.starts_with(name)));
        let found = found.ok_or_else(|| {
            error!(
                NotFound,
                "there is no attachment “{name}” here", "此处没有附件“{name}”"
            )
        })?;
        let (mut sha256, mut file) = ([0; 32], tempfile::tempfile_in(self.node.scratch())?);
        hex::decode_to_slice(&found.sha256, &mut sha256).map_err(shiqu_domain::Error::storage)?;
        self.node
            .files
            .read(&sha256, tokio::fs::File::from_std(file.try_clone()?))
            .await
            .map_err(from_journal)?;
        file.rewind()?;
        let info = FileInfo {
            name: found.name.clone(),
            size: found.size,
            lost: Vec::new(),
        };
        Ok((
            found,
            Download {
                info,
                file,
                operation: Operation::ReadCatalogue,
            },
        ))
    }
}
