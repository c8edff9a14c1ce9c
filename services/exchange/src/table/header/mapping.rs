//! The terms that the user chose for columns, with `--map`.

use shiqu_domain::profile::Profile;
use shiqu_domain::{Code, Problem, Result, fold, t};

use super::own_columns::{IGNORED, OWN_PREFIX};
use super::spelled::Named;
use crate::input::{File, Options};
use crate::sink::{Sink, WHOLE_FILE};

/// The term, as the user spelt it, that is mapped to a header.
///
/// An entry that has the header's very spelling comes before one that differs in case, script or
/// punctuation. Among equals the last wins.
pub(super) fn mapped<'a>(options: &'a Options, header: &str) -> Option<&'a str> {
    let latest_first = || options.map.iter().rev();
    let exact = latest_first().find(|entry| entry.term.trim() == header);
    let entry = exact.or_else(|| latest_first().find(|entry| is_alike(&entry.term, header)))?;
    Some(entry.text.trim())
}

/// Headers that are all punctuation have no key, and are not alike for that.
fn is_alike(one: &str, other: &str) -> bool {
    let key = fold::key(one);
    !key.is_empty() && key == fold::key(other)
}

/// Whether a mapped term leaves its column out.
pub(super) fn leaves_out(term: &str) -> bool {
    matches!(term, IGNORED | "")
}

/// Fails if a mapping names a term that `profile` lacks. Warns of one for a column that is not
/// among `headers`, which is most likely a slip of the keyboard.
pub(in crate::table) fn check(
    headers: &[&String],
    options: &Options,
    profile: &Profile,
    file: &File,
    sink: &mut dyn Sink,
) -> Result<()> {
    for entry in &options.map {
        let term = entry.text.trim();
        if !leaves_out(term) && !entry.text.starts_with(OWN_PREFIX) {
            Named::by_mapping(profile, term)?;
        }
        let column = &entry.term;
        let key = fold::key(column);
        if !headers.iter().any(|header| fold::key(header) == key) {
            let message = t!(
                "the mapping names a column “{column}”, which the table lacks",
                "映射中的列“{column}”在表中不存在"
            );
            let problem = Problem::new(Code::UnknownTerm, message);
            sink.warn(&file.name, WHOLE_FILE, problem);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Findings, fields, given, relic};

    fn mapping(entries: &[&str]) -> Options {
        Options {
            map: fields(entries),
            ..Options::default()
        }
    }

    #[test]
    fn the_very_spelling_wins_and_then_the_last_entry() {
        let options = mapping(&["Obj No=first", "obj_no=second", "#=third"]);

        assert_eq!(mapped(&options, "Obj No"), Some("first"));
        assert_eq!(mapped(&options, "OBJNO"), Some("second"));
        assert_eq!(mapped(&options, "?"), None);
    }

    #[test]
    fn an_unknown_column_is_a_warning_and_an_unknown_term_an_error() {
        let given = given("");
        let mut findings = Findings::default();
        let mut checked = |entry| {
            let headers = [&"Obj".to_owned()];
            check(
                &headers,
                &mapping(&[entry]),
                &relic(),
                &given.file,
                &mut findings,
            )
        };

        checked("obj=-").unwrap();
        checked("Ojb=title").unwrap();
        let error = checked("Obj=tilte").unwrap_err();

        assert_eq!(error.code(), Code::UnknownTerm);
        assert_eq!(findings.warnings, [(0, Code::UnknownTerm)]);
    }
}
