//! The three files of a bundle, and the reading of them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use shiqu_domain::{Text, t};

use crate::chain::Fault;

/// The name of the file with the signed checkpoint.
pub const CHECKPOINT: &str = "checkpoint";
/// The name of the file with the key that verifies that checkpoint.
pub const KEY: &str = "verifier.key";
/// The name of the file with the events, a [`line`](super::line) each.
pub const EVENTS: &str = "events.jsonl";

/// A leaf of a whole block, in base64 and again with every character escaped.
const LONGEST_LINE_BYTES: u64 = 16 << 20;
const BUFFER_BYTES: usize = 1 << 20;

fn unreadable(file: &Path, cause: &io::Error) -> Fault {
    let file = file.display();
    let Text { en, zh } = Text::from(cause);
    Fault::general(t!("{file} cannot be read: {en}", "无法读取 {file}：{zh}"))
}

pub(super) fn read_text(folder: &Path, name: &str) -> Result<String, Fault> {
    let path = folder.join(name);
    std::fs::read_to_string(&path).map_err(|cause| unreadable(&path, &cause))
}

/// The lines of [`EVENTS`] that are not blank. One that is too long comes in pieces.
pub(super) struct Lines {
    path: PathBuf,
    file: BufReader<File>,
}

impl Lines {
    pub fn open(folder: &Path) -> Result<Self, Fault> {
        let path = folder.join(EVENTS);
        let file = File::open(&path).map_err(|cause| unreadable(&path, &cause))?;
        let file = BufReader::with_capacity(BUFFER_BYTES, file);
        Ok(Self { path, file })
    }

    /// The next lines, until they reach `enough_bytes`. There are none at the end of the file.
    pub fn next_batch(&mut self, enough_bytes: usize) -> Result<Vec<Vec<u8>>, Fault> {
        let mut batch = Vec::new();
        let mut bytes = 0;
        for line in self {
            let line = line?;
            bytes += line.len();
            batch.push(line);
            if bytes >= enough_bytes {
                break;
            }
        }
        Ok(batch)
    }
}

impl Iterator for Lines {
    type Item = Result<Vec<u8>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let mut line = Vec::new();
            let mut limited = self.file.by_ref().take(LONGEST_LINE_BYTES);
            match limited.read_until(b'\n', &mut line) {
                Ok(0) => return None,
                Ok(_) if line.trim_ascii().is_empty() => {}
                Ok(_) => return Some(Ok(line)),
                Err(cause) => return Some(Err(unreadable(&self.path, &cause))),
            }
        }
    }
}
