//! A file for a caller. It is written whole first, so that a failure shows before any is sent.

use std::fs::File;
use std::io::{BufWriter, IntoInnerError, Seek};

use shiqu_domain::Result;
use shiqu_domain::access::Operation;
use shiqu_projections::queries::loans::Note;
use shiqu_projections::view;

use crate::{Caller, Registrar};

const BUFFER_BYTES: usize = 256 << 10;

view! {
    /// What is known of a file before its bytes.
    FileInfo {
        /// A name to save it under.
        name: String;
        /// In bytes.
        size: u64;
        /// The terms that the format has no place for.
        lost: Vec<String>;
        /// What to know before the file is passed on.
        warnings: Vec<Note>;
    }
}

impl FileInfo {
    /// What the access record says of the file.
    pub(crate) fn summary(&self) -> String {
        format!("{} ({} B)", self.name, self.size)
    }
}

/// A finished file, open at its start. It is gone once it is closed.
pub struct Download {
    /// What to tell its reader first.
    pub info: FileInfo,
    /// Its content, in a file that has no name on disk.
    pub file: File,
    /// The right that its reader must keep while it is sent.
    pub operation: Operation,
}

/// A [`Download`] that is still being written.
pub(crate) type Draft = BufWriter<File>;

impl Download {
    /// Finishes a file that lost no term. `operation` is the right that its reader must keep.
    pub(crate) fn finish(draft: Draft, name: &str, operation: Operation) -> Result<Self> {
        let mut file = draft.into_inner().map_err(IntoInnerError::into_error)?;
        file.rewind()?;
        let info = FileInfo {
            name: name.into(),
            size: file.metadata()?.len(),
            lost: Vec::new(),
            warnings: Vec::new(),
        };
        Ok(Self {
            info,
            file,
            operation,
        })
    }
}

impl Registrar {
    /// As [`Download::finish`], and notes in the access record that `caller` is given it.
    pub(crate) fn hand_out(
        &self,
        caller: &Caller,
        draft: Draft,
        name: &str,
        operation: Operation,
    ) -> Result<Download> {
        let download = Download::finish(draft, name, operation)?;
        self.note_export(caller, &download.info.summary());
        Ok(download)
    }

    /// An empty file in the data folder, for [`Download::finish`].
    pub(crate) fn draft(&self) -> Result<Draft> {
        let file = tempfile::tempfile_in(self.node.scratch())?;
        Ok(BufWriter::with_capacity(BUFFER_BYTES, file))
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_finished_file_is_whole_and_open_at_its_start() {
        let mut draft = Draft::new(tempfile::tempfile().unwrap());
        draft.write_all("石渠".as_bytes()).unwrap();

        let download = Download::finish(draft, "a.txt", Operation::Audit).unwrap();

        assert_eq!(download.info.size, 6);
        assert_eq!(std::io::read_to_string(download.file).unwrap(), "石渠");
    }
}
