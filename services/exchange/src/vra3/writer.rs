//! A record in the notation.

use std::io::{self, Write};

use shiqu_domain::catalogue::attributes::LABEL_ATTRIBUTE;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Field, Lang};

use super::notation::{EQUALS_SIGNS, INDENT};

/// Writes one record and the rule that ends it. Fails only as `out` does.
///
/// A label stays as it was written. With `relabel`, and for a field that came without one, it is
/// `profile`'s label in `lang`.
pub fn write(
    out: &mut dyn Write,
    profile: &Profile,
    fields: &[Field],
    lang: Lang,
    relabel: bool,
) -> io::Result<()> {
    let continuation = format!("\n{INDENT}");
    for field in fields {
        let label = match field.attribute(LABEL_ATTRIBUTE) {
            Some(written) if !relabel => written.to_owned(),
            _ => label_of(profile, &field.term, lang),
        };
        // Either would end the label when the line is read.
        let label = label.replace(EQUALS_SIGNS, " ").replace('\n', " ");
        let value = field.text.replace('\n', &continuation);
        writeln!(out, "{label} = {value}")?;
    }
    writeln!(out, "\n---\n")
}

fn label_of(profile: &Profile, term: &str, lang: Lang) -> String {
    if let Some(label) = standard_label(profile, term, lang) {
        return label.to_owned();
    }
    if let Some((category, qualifier)) = term.split_once('.')
        && let Some(label) = standard_label(profile, category, lang)
    {
        return format!("{label}.{qualifier}");
    }
    term.to_owned()
}

/// The standard's Chinese text is in traditional characters.
fn standard_label<'a>(profile: &'a Profile, term: &str, lang: Lang) -> Option<&'a str> {
    let [_simplified, traditional, english] = &profile.term(term)?.labels;
    Some(lang.pick(english, traditional))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{built_in, fields};

    fn written(fields: &[Field], relabel: bool) -> String {
        let mut out = Vec::new();
        let profile = built_in("vra3").unwrap();
        write(&mut out, &profile, fields, Lang::Zh, relabel).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn a_label_leaves_as_it_came_unless_relabelling_is_asked_for() {
        let mut record = fields(&["title=甲"]);
        record[0].set_attribute(LABEL_ATTRIBUTE, "TITLE");

        assert_eq!(written(&record, false), "TITLE = 甲\n\n---\n\n");
        assert_eq!(written(&record, true), "題名 = 甲\n\n---\n\n");
    }

    #[test]
    fn an_unlisted_qualifier_follows_its_categorys_label() {
        assert!(written(&fields(&["title.俗稱=甲"]), false).starts_with("題名.俗稱 = 甲\n"));
    }

    #[test]
    fn a_users_text_cannot_start_a_field_or_a_record() {
        let record = [Field::new("local:a=b", "甲\n---\nTitle = 乙")];

        assert!(written(&record, false).starts_with("local:a b = 甲\n  ---\n  Title = 乙\n"));
    }
}
