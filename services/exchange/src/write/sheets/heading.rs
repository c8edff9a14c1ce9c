//! The header of a term's column, chosen so that an import reads it back as that term.

use std::sync::Arc;

use shiqu_domain::profile::Profile;
use shiqu_domain::{Lang, field, fold};

use crate::table::header::own_columns::OWN_PREFIX;
use crate::table::header::recognition::recognise;
use crate::table::header::spelled::Named;

/// The term's label if that is safe under all of `profiles`, or else the stored term itself.
pub(super) fn heading<'a>(term: &'a str, profiles: &'a [Arc<Profile>], lang: Lang) -> &'a str {
    let label = match term.strip_prefix(field::LOCAL) {
        Some(name) => is_read_as_local(name, profiles).then_some(name),
        None => safe_label(term, profiles, lang),
    };
    label.unwrap_or(term)
}

fn is_read_as_local(name: &str, profiles: &[Arc<Profile>]) -> bool {
    let is_known = |profile: &Arc<Profile>| {
        recognise(profile, name).is_some()
            || Named::by_header(profile, name).is_some()
            || is_bare_label(profile, name)
    };
    !name.starts_with(OWN_PREFIX)
        && !name.starts_with(field::LOCAL)
        && !profiles.iter().any(is_known)
}

/// Whether the header would mean a qualifier if it came to stand after that qualifier's element.
fn is_bare_label(profile: &Profile, header: &str) -> bool {
    let key = fold::key(header);
    let mut labels = profile.terms.iter().flat_map(|term| &term.bare_labels);
    labels.any(|label| fold::key(label) == key)
}

/// The label in the first profile that has the term, if all that have it read it as that term.
fn safe_label<'a>(term: &'a str, profiles: &'a [Arc<Profile>], lang: Lang) -> Option<&'a str> {
    let mut owners = profiles
        .iter()
        .filter(|profile| profile.term(term).is_some())
        .peekable();
    let label = owners.peek().copied()?.label_of(term, lang);
    let reads_back = |profile: &Arc<Profile>| {
        recognise(profile, label).is_some_and(|read| read.name == term)
            && !is_bare_label(profile, label)
    };
    owners.all(reads_back).then_some(label)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{built_in, relic};

    #[test]
    fn a_local_field_keeps_its_prefix_only_where_its_name_would_mean_something_else() {
        let profiles = [relic()];

        assert_eq!(heading("local:箱号", &profiles, Lang::Zh), "箱号");
        for term in [
            "local:名称",
            "local:shiqu:profile",
            "local:local:箱号",
            "local:字体",
            "local:名称@type",
        ] {
            assert_eq!(heading(term, &profiles, Lang::Zh), term);
        }
    }

    #[test]
    fn a_label_is_used_only_if_every_profile_with_the_term_reads_it_back() {
        let one = [relic()];
        let both = [relic(), built_in("vra3").unwrap()];

        assert_eq!(heading("source", &one, Lang::En), "Acquisition");
        assert_eq!(heading("source", &both, Lang::En), "source");
    }
}
