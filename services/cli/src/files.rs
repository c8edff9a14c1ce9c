//! Reads and writes the files that a user names.

use std::fs::{File, Permissions};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use shiqu_domain::{Lang, Text};
use tempfile::NamedTempFile;

use crate::failure::{Exit, Failure, Outcome};

/// Where the server keeps its data, and where a client looks for its token, unless told otherwise.
pub const DEFAULT_DATA_FOLDER: &str = "shiqu-data";
/// Some editors put this at the start of a file in UTF-8.
pub const BYTE_ORDER_MARK: char = '\u{FEFF}';
const PART_BYTES: u64 = 256 << 10;

/// The whole of a file in UTF-8.
pub fn read_text(path: &Path) -> Outcome<String> {
    std::fs::read_to_string(path).map_err(|cause| Failure::file(path, &cause))
}

/// Who may read and write a new file.
#[derive(Clone, Copy)]
pub enum Access {
    /// Whoever the umask allows.
    Usual = 0o666,
    OwnerOnly = 0o600,
}

/// A file that takes its name only once it is whole. Dropped before that, it leaves nothing.
pub struct PendingFile {
    temporary: NamedTempFile,
    path: PathBuf,
}

impl PendingFile {
    /// Fails if no file can be made in the folder of `path`.
    pub fn new(path: &Path, access: Access) -> Outcome<Self> {
        let temporary = tempfile::Builder::new()
            .permissions(Permissions::from_mode(access as u32))
            .tempfile_in(folder_of(path))
            // The error itself names the temporary file, which would only puzzle the user.
            .map_err(|cause| Failure::file(path, &io::Error::from(cause.kind())))?;
        Ok(Self {
            temporary,
            path: path.into(),
        })
    }

    /// What to write to.
    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// Makes it durable and gives it its name, in place of any file that had it.
    pub fn finish(self) -> Outcome {
        self.file().sync_all()?;
        let failed = |cause: &io::Error| Failure::file(&self.path, cause);
        let renamed = self.temporary.persist(&self.path);
        renamed.map_err(|cause| failed(&cause.error))?;
        // Until its folder is synced, a power cut takes the name back.
        match File::open(folder_of(&self.path)) {
            Ok(folder) => folder.sync_all().map_err(|cause| failed(&cause)),
            // A drop box can be written to, and not opened.
            Err(cause) if cause.kind() == ErrorKind::PermissionDenied => Ok(()),
            Err(cause) => Err(failed(&cause)),
        }
    }
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if folder != Path::new("") => folder,
        _ => Path::new("."),
    }
}

/// A file in parts, of which there is at least one. It is read as the parts are sent.
///
/// A file that fails halfway ends the process, so that the server never takes half of it for the
/// whole.
pub struct FileParts {
    path: PathBuf,
    lang: Lang,
    /// Opened for the first part, so that an import of many files holds one open at a time.
    file: Option<File>,
}

impl FileParts {
    /// Fails unless `path` is a file that can be opened.
    pub fn new(path: &Path, lang: Lang) -> Outcome<Self> {
        check_readable(path).map_err(|cause| Failure::file(path, &cause))?;
        Ok(Self {
            path: path.into(),
            lang,
            file: None,
        })
    }

    fn read_part(&mut self) -> io::Result<Vec<u8>> {
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(File::open(&self.path)?),
        };
        let mut part = Vec::new();
        file.take(PART_BYTES).read_to_end(&mut part)?;
        Ok(part)
    }
}

fn check_readable(path: &Path) -> io::Result<()> {
    if std::fs::metadata(path)?.is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    File::open(path).map(drop)
}

impl Iterator for FileParts {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        let is_first = self.file.is_none();
        match self.read_part() {
            Ok(part) if part.is_empty() && !is_first => None,
            Ok(part) => Some(part),
            Err(cause) => {
                let message = Text::from(&cause).at(&self.path.display().to_string());
                eprintln!("{}", message.get(self.lang));
                std::process::exit(Exit::Refused as i32)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_pending_file_replaces_the_old_one_only_once_it_is_finished() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("backup.tar");
        std::fs::write(&path, "old").unwrap();

        let pending = PendingFile::new(&path, Access::OwnerOnly).unwrap();
        pending.file().write_all(b"new").unwrap();
        assert_eq!(read_text(&path).unwrap(), "old");

        pending.finish().unwrap();
        assert_eq!(read_text(&path).unwrap(), "new");
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }

    #[test]
    fn an_empty_file_has_one_part_and_a_long_one_several() {
        let sizes_of_parts = |bytes: u64| -> Vec<_> {
            let file = NamedTempFile::new().unwrap();
            file.as_file().set_len(bytes).unwrap();
            let parts = FileParts::new(file.path(), Lang::En).unwrap();
            parts.map(|part| part.len() as u64).collect()
        };
        assert_eq!(sizes_of_parts(0), [0]);
        assert_eq!(sizes_of_parts(PART_BYTES), [PART_BYTES]);
        assert_eq!(sizes_of_parts(PART_BYTES + 1), [PART_BYTES, 1]);
    }

    #[test]
    fn a_folder_is_refused_before_anything_is_sent() {
        let folder = tempfile::tempdir().unwrap();
        assert!(FileParts::new(folder.path(), Lang::En).is_err());
    }
}
