//! Attachments: the bytes go to the object store first, then an event names their hash.

use std::fs::File;
use std::io::{Read, Seek};

use shiqu_domain::access::Operation;
use shiqu_domain::attachment::{self, AttachFile, Attachment, Content};
use shiqu_domain::command::Meta;
use shiqu_domain::event::Digest;
use shiqu_domain::{
    Change, Code, Decision, Error, Event, Lang, Problem, Result, form, limits, refuse, t,
};
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::loans::{GetLoan, Note};
use shiqu_projections::queries::record::{AttachmentRow, GetObject};

use crate::export::{Download, FileInfo};
use crate::import::too_large;
use crate::node::now;
use crate::writer::Job;
use crate::{Caller, Receipt, Registrar, blocking, from_journal, sha256_of};

/// How much of a file tells its media type.
const SNIFFED_BYTES: u64 = 16;
/// The fewest digits of a SHA-256 that name an attachment.
const SHORTEST_HASH_PREFIX: usize = 8;

form! {
    GetAttachment "Fetch an attachment", "下载附件" {
        may number: Text => "Registration number", "总登记号";
        may loan: Text => "Loan id", "借展编号";
        need name: Text => "File name, or the start of its SHA-256", "文件名，或其 SHA-256 的开头";
    }
}

/// The SHA-256 of the file that an event attaches, if it attaches one.
pub(crate) fn attached_by(event: &Event) -> Option<[u8; 32]> {
    attachment_of(&event.lifted()).map(|attachment| attachment.sha256.0)
}

/// The file that a lifted event attaches, if it attaches one.
pub(crate) fn attachment_of(event: &Event) -> Option<&Attachment> {
    match &event.change {
        Change::FileAttached { attachment, .. } | Change::FileAttachedToLoan { attachment, .. } => {
            Some(attachment)
        }
        _ => None,
    }
}

/// Reads a whole file and leaves it at its start. One that is empty or too large is refused.
fn examine(file: &mut File) -> Result<Content> {
    let size = file.metadata()?.len();
    if size == 0 {
        refuse!(InvalidInput, "the file is empty", "文件是空的");
    }
    if size > limits::ATTACHMENT_BYTES {
        return Err(too_large(limits::ATTACHMENT_BYTES));
    }
    let mut start = Vec::new();
    file.rewind()?;
    file.take(SNIFFED_BYTES).read_to_end(&mut start)?;
    file.rewind()?;
    let sha256 = Digest(sha256_of(&mut *file)?);
    file.rewind()?;
    Ok(Content {
        media_type: attachment::media_type(&start),
        size,
        sha256,
    })
}

/// The last of the attachments that has this name, or whose SHA-256 starts with it.
fn choose(attachments: Vec<AttachmentRow>, name: &str) -> Result<AttachmentRow> {
    let may_be_hash = name.len() >= SHORTEST_HASH_PREFIX;
    let is_meant =
        |file: &AttachmentRow| file.name == name || (may_be_hash && file.sha256.starts_with(name));
    match attachments.into_iter().rfind(is_meant) {
        Some(found) => Ok(found),
        None => refuse!(
            NotFound,
            "there is no attachment “{name}” here",
            "此处没有附件“{name}”"
        ),
    }
}

/// A warning that names each file that `name` could mean, if their contents differ.
fn namesakes(attachments: &[AttachmentRow], name: &str, lang: Lang) -> Vec<Note> {
    let mut files: Vec<_> = attachments
        .iter()
        .filter(|file| file.name == name)
        .collect();
    files.dedup_by_key(|file| &file.sha256);
    if files.len() < 2 {
        return Vec::new();
    }
    let hashes = files
        .iter()
        .map(|file| &file.sha256[..2 * SHORTEST_HASH_PREFIX]);
    let hashes = Vec::from_iter(hashes).join(", ");
    let count = files.len();
    let message = t!(
        "{count} files are named “{name}”, and this is the last; \
         give the start of a SHA-256 for another: {hashes}",
        "有 {count} 个附件名为“{name}”，此为最后添加的一个；如需其他附件，请改用其 SHA-256 的开头：{hashes}"
    );
    Note::all(&[Problem::new(Code::NameShared, message)], lang)
}

impl Registrar {
    /// An empty file in the data folder, which goes when it is dropped.
    pub fn temporary_file(&self) -> Result<tempfile::NamedTempFile> {
        Ok(tempfile::NamedTempFile::new_in(self.node.scratch())?)
    }

    /// Stores all of `file`, and records it with an object or a loan.
    ///
    /// It fails if the caller may not annotate, if the file is empty or passes
    /// [`limits::ATTACHMENT_BYTES`], or as [`Registrar::execute`] does.
    pub async fn attach(
        &self,
        caller: &Caller,
        request: AttachFile,
        meta: Meta,
        mut file: File,
    ) -> Result<Receipt> {
        self.authorise(caller, Operation::Annotate)?;
        let (content, file) = blocking(move || Ok((examine(&mut file)?, file))).await?;
        // Bytes are never deleted, so a command that will be refused must not store any.
        self.node.read(|state| {
            let mut rehearsal = Decision::new(state, &caller.name, now(), self.today(), 0);
            request.decide(&content, &mut rehearsal)
        })?;
        let file = tokio::fs::File::from_std(file);
        let stored = self.node.files.put(&content.sha256.0, file).await;
        self.node.written(stored).map_err(from_journal)?;

        let body = (request.clone(), content.clone());
        let job = Job::new(caller, Operation::Annotate, &meta, &body, {
            let meta = meta.clone();
            move |step| {
                meta.apply(step.decision)?;
                request.decide(&content, step.decision)
            }
        })?;
        Ok(Receipt::new(&self.run(job).await?, caller))
    }

    /// One of the attachments that the caller may see of a loan or, without one, of an object.
    ///
    /// The file is returned only after all of it has been checked against the hash in the log. One
    /// that is missing or changed is `VERIFICATION_FAILED`.
    pub async fn attachment(
        &self,
        caller: &Caller,
        request: &GetAttachment,
    ) -> Result<(AttachmentRow, Download)> {
        let attachments = self.attachments_of(caller, request)?;
        let warnings = namesakes(&attachments, &request.name, caller.lang);
        let found = choose(attachments, &request.name)?;
        let mut sha256 = [0; 32];
        hex::decode_to_slice(&found.sha256, &mut sha256).map_err(Error::internal)?;
        let download = Download {
            file: self.fetch_attachment(&sha256).await?,
            info: FileInfo {
                name: found.name.clone(),
                size: found.size,
                lost: Vec::new(),
                warnings,
            },
            operation: Operation::ReadCatalogue,
        };
        Ok((found, download))
    }

    fn attachments_of(
        &self,
        caller: &Caller,
        request: &GetAttachment,
    ) -> Result<Vec<AttachmentRow>> {
        let now = Scope::default();
        let loan = request.loan.trim();
        if loan.is_empty() {
            let number = request.number.clone();
            Ok(self.ask(caller, &GetObject { number }, &now)?.attachments)
        } else {
            let id = loan.into();
            Ok(self.ask(caller, &GetLoan { id }, &now)?.attachments)
        }
    }

    /// A temporary copy of an attachment, checked against its hash and open at its start.
    pub(crate) async fn fetch_attachment(&self, sha256: &[u8; 32]) -> Result<File> {
        let mut file = tempfile::tempfile_in(self.node.scratch())?;
        let copy = tokio::fs::File::from_std(file.try_clone()?);
        let read = self.node.files.read(sha256, copy).await;
        read.map_err(from_journal)?;
        file.rewind()?;
        Ok(file)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use shiqu_domain::Code;

    use super::*;

    #[test]
    fn a_file_is_examined_whole_wherever_it_stood() {
        let picture = b"\xFF\xD8\xFF\xE0 and more than sixteen bytes";
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(picture).unwrap();

        let content = examine(&mut file).unwrap();

        assert_eq!(content.media_type, "image/jpeg");
        assert_eq!(content.sha256.0, crate::sha256(picture));
        assert_eq!(file.stream_position().unwrap(), 0);
    }

    #[test]
    fn an_empty_file_and_one_past_the_limit_are_refused() {
        let mut file = tempfile::tempfile().unwrap();
        assert!(examine(&mut file).is_err_and(|error| error.code() == Code::InvalidInput));
        file.set_len(limits::ATTACHMENT_BYTES + 1).unwrap();
        assert!(examine(&mut file).is_err_and(|error| error.code() == Code::LimitExceeded));
    }

    #[test]
    fn a_name_means_its_latest_file_and_a_long_enough_hash_means_any() {
        let version = |position, sha256: &str| AttachmentRow {
            position,
            name: "正面.jpg".into(),
            sha256: sha256.into(),
            ..AttachmentRow::default()
        };
        let chosen = |name| {
            let attachments = vec![version(5, "0123456789"), version(6, "abcdefabcd")];
            choose(attachments, name).ok().map(|file| file.position)
        };

        assert_eq!(chosen("正面.jpg"), Some(6));
        assert_eq!(chosen("01234567"), Some(5));
        assert_eq!(chosen("0123456"), None);
    }

    #[test]
    fn two_files_of_one_name_are_both_named() {
        let file = |digit: &str| AttachmentRow {
            name: "a.jpg".into(),
            sha256: digit.repeat(64),
            ..AttachmentRow::default()
        };
        assert!(namesakes(&[file("1"), file("1")], "a.jpg", Lang::En).is_empty());
        let warnings = namesakes(&[file("1"), file("2")], "a.jpg", Lang::En);
        assert!(
            warnings[0]
                .message
                .ends_with("1111111111111111, 2222222222222222")
        );
    }
}
