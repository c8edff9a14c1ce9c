//! The messages that carry an import's files.

use std::path::{Path, PathBuf};

use shiqu_domain::{Lang, limits};
use shiqu_proto::v1;

use crate::failure::Outcome;
use crate::files::FileParts;

/// Each file in parts, then each side table, then the message that says that they are whole.
/// Fails, before anything is sent, if one of them cannot be opened.
pub fn messages(
    files: &[PathBuf],
    joins: &[PathBuf],
    lang: Lang,
) -> Outcome<impl Iterator<Item = v1::ImportRequest> + Send + use<>> {
    let paths = [files, joins].concat();
    let mut uploads = Vec::new();
    for (index, path) in paths.iter().enumerate() {
        let join = index >= files.len();
        let mut name = name_among(path, &paths);
        uploads.push(FileParts::new(path, lang)?.map(move |data| v1::Upload {
            // A name starts a new file, so only the first part has it.
            name: std::mem::take(&mut name),
            join,
            data,
        }));
    }
    let parts = uploads
        .into_iter()
        .flatten()
        .map(|upload| v1::ImportRequest {
            upload: Some(upload),
            ..Default::default()
        });
    let end = v1::ImportRequest {
        end: true,
        ..Default::default()
    };
    Ok(parts.chain([end]))
}

/// What the log will call a file. Two files of one name are told apart by their folders, and a
/// name that is too long keeps its end.
fn name_among(path: &Path, all: &[PathBuf]) -> String {
    let namesakes = all
        .iter()
        .filter(|other| other.file_name() == path.file_name());
    let name = match path.file_name() {
        Some(name) if namesakes.count() == 1 => name,
        _ => path.as_os_str(),
    };
    let name = name.to_string_lossy().replace(char::is_control, " ");
    let excess = name.chars().count().saturating_sub(limits::NAME_CHARS);
    name.chars().skip(excess).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_files_of_one_name_keep_their_folders() {
        let paths = ["甲/总账.csv", "乙/总账.csv", "乙/附表.csv"].map(PathBuf::from);
        let names: Vec<_> = paths.iter().map(|path| name_among(path, &paths)).collect();
        assert_eq!(names, ["甲/总账.csv", "乙/总账.csv", "附表.csv"]);
    }

    #[test]
    fn a_long_name_keeps_its_end() {
        let paths = [PathBuf::from("账".repeat(300) + ".csv")];
        let name = name_among(&paths[0], &paths);
        assert_eq!(name.chars().count(), limits::NAME_CHARS);
        assert!(name.ends_with("账.csv"));
    }
}
