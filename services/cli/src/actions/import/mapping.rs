//! The files of `--mapping` and `--save-mapping`.

use std::path::Path;

use shiqu_domain::{Field, t};
use shiqu_proto::v1;
use shiqu_registrar::import::Import;

use crate::failure::{Failure, Outcome};
use crate::files::{BYTE_ORDER_MARK, read_text};

/// A saved mapping, in TOML.
#[derive(Default, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Mapping {
    profile: String,
    /// The term for each header.
    columns: toml::Table,
}

/// Adds a saved mapping to a request: its columns before those of `--map`, and its profile unless
/// the request names one.
pub fn apply(file: &Path, request: &mut Import) -> Outcome {
    let text = read_text(file)?;
    let mapping: Mapping = toml::from_str(text.trim_start_matches(BYTE_ORDER_MARK))
        .map_err(|cause| Failure::file(file, t!("{cause}", "不是有效的映射文件（{cause}）")))?;
    let mut map = Vec::new();
    for (header, term) in &mapping.columns {
        map.push(Field::new(header, term.as_str().unwrap_or_default()));
    }
    map.append(&mut request.map);
    request.map = map;
    if request.profile.is_empty() {
        request.profile = mapping.profile;
    }
    Ok(())
}

/// Writes the terms that an import chose. A column without a header is left out.
pub fn save(file: &Path, profile: String, chosen: &[v1::ColumnRow]) -> Outcome {
    let mut columns = toml::Table::new();
    for column in chosen {
        if !column.header.is_empty() {
            columns.insert(column.header.clone(), column.term.clone().into());
        }
    }
    let text = toml::to_string(&Mapping { profile, columns })
        .map_err(|cause| Failure::file(file, t!("{cause}", "无法写成映射文件（{cause}）")))?;
    std::fs::write(file, text).map_err(|cause| Failure::file(file, &cause))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn saved() -> tempfile::NamedTempFile {
        let column = |header: &str, term: &str| v1::ColumnRow {
            header: header.into(),
            term: term.into(),
            ..Default::default()
        };
        let file = tempfile::NamedTempFile::new().unwrap();
        let chosen = [column("品名", "title"), column("", "local:C")];
        save(file.path(), "painting".into(), &chosen).unwrap();
        file
    }

    #[test]
    fn a_saved_mapping_gives_its_profile_and_its_named_columns() {
        let mut request = Import::default();
        apply(saved().path(), &mut request).unwrap();
        assert_eq!(request.profile, "painting");
        assert_eq!(request.map, [Field::new("品名", "title")]);
    }

    #[test]
    fn what_is_typed_is_kept_and_comes_after_what_was_saved() {
        let mut request = Import {
            profile: "relic".into(),
            map: vec![Field::new("品名", "-")],
            ..Import::default()
        };
        apply(saved().path(), &mut request).unwrap();
        assert_eq!(request.profile, "relic");
        assert_eq!(
            request.map,
            [Field::new("品名", "title"), Field::new("品名", "-")]
        );
    }
}
