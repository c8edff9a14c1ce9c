//! What one header means once its notes are weighed. A note that is not understood leaves the
//! column without a term.

use shiqu_domain::profile::{NUMBER, Profile, Term};
use shiqu_domain::{field, fold};

use super::affix::{Affix, dimension_ending, has_length};
use super::notes::{Parts, is_among, is_harmless, says_former};
use super::recognition::{is_generic, recognise};

/// The core terms whose values are people or bodies.
const PARTIES: &str = "creator ownerOrAgent excavator curator publisher printer";
pub(super) const NAME_WORDS: &str = "name names 名称 姓名 名字";
const NUMBER_WORDS: &str = "no nr id number 号";

/// What a header comes to.
#[derive(Debug)]
pub(super) enum Meaning<'a> {
    Term(&'a Term),
    /// It would be `term`, but for `note`.
    Unclear {
        term: &'a Term,
        note: String,
    },
    Unknown,
}

impl<'a> Meaning<'a> {
    pub fn of(profile: &'a Profile, header: &str) -> Self {
        let Some(term) = recognise(profile, header) else {
            return Self::Unknown;
        };
        if profile.resolve(header).is_some() {
            return Self::Term(term);
        }
        let parts = Parts::of(header);
        let mut meaning = by_halves(profile, &parts, term);
        for note in &parts.notes {
            if let Self::Term(term) = meaning {
                meaning = with_note(profile, &parts, term, note);
            }
        }
        meaning
    }

    pub fn term(&self) -> Option<&'a Term> {
        match self {
            Self::Term(term) => Some(term),
            _ => None,
        }
    }
}

/// The term of a header whose name alone has none: `时间（入藏）`, `姓名（捐赠人）` or `高（cm）`.
pub(super) fn by_notes<'a>(profile: &'a Profile, header: &str) -> Option<&'a Term> {
    if header.starts_with(field::LOCAL) {
        return None;
    }
    let parts = Parts::of(header);
    if is_dimension(profile, &parts) {
        return profile.resolve("dimensions").filter(|_| !profile.is_vra());
    }
    match &parts.notes[..] {
        [note] => combined(profile, &parts, note),
        _ => None,
    }
}

pub(super) fn is_party(term: &Term) -> bool {
    is_among(PARTIES, &term.means)
}

/// `高（cm）`, or `尺寸（cm） 高`.
fn is_dimension(profile: &Profile, parts: &Parts) -> bool {
    let Some(word) = dimension_ending(&parts.name) else {
        return false;
    };
    let group = fold::key(parts.name.strip_suffix(word).unwrap_or_default());
    let is_of_size = profile
        .resolve(&group)
        .is_some_and(|term| term.means == "dimensions");
    (group.is_empty() || is_of_size) && parts.notes.len() == 1 && has_length(parts)
}

/// Weighs the half of a name that did not give `term`. It is most often a translation.
fn by_halves<'a>(profile: &'a Profile, parts: &Parts, term: &'a Term) -> Meaning<'a> {
    if profile.resolve(&parts.name).is_some() {
        return Meaning::Term(term);
    }
    let other = parts.other_half();
    if profile.resolve(&parts.chinese_half()).is_some() {
        return match says_former(&other) {
            true => former(profile, term, &other),
            false => Meaning::Term(term),
        };
    }
    // In `拍摄时间 Date` the half that we know says too little.
    let is_vague = is_generic(&other) || parts.notes.iter().any(|note| is_generic(note));
    if is_vague {
        let note = parts.name.clone();
        return Meaning::Unclear { term, note };
    }
    Meaning::Term(term)
}

fn with_note<'a>(profile: &'a Profile, parts: &Parts, term: &'a Term, note: &str) -> Meaning<'a> {
    if Affix::default().take(note, term) {
        return Meaning::Term(term);
    }
    if let Some(other) = combined(profile, parts, note) {
        return Meaning::Term(other);
    }
    if let Some(kind) = profile
        .resolve(note)
        .filter(|kind| term.name == "title" && kind.parent == term.name)
    {
        return Meaning::Term(kind);
    }
    if says_former(note) {
        return former(profile, term, note);
    }
    if is_harmless(note) || is_other_word_for(profile, parts, term, note) {
        return Meaning::Term(term);
    }
    let note = note.to_owned();
    Meaning::Unclear { term, note }
}

/// `日期（入藏）` is 入藏日期, and `Name (donor)` is the donor.
fn combined<'a>(profile: &'a Profile, parts: &Parts, note: &str) -> Option<&'a Term> {
    let whose = || {
        let party = profile.resolve(note).filter(|term| is_party(term));
        party.filter(|_| is_among(NAME_WORDS, &fold::key(&parts.name)))
    };
    if fold::key(note).is_empty() || fold::key(&parts.name).is_empty() {
        return None;
    }
    profile
        .resolve(&format!("{note}{}", parts.name))
        .or_else(whose)
}

fn former<'a>(profile: &'a Profile, term: &'a Term, note: &str) -> Meaning<'a> {
    let earlier = match term.means.as_str() {
        _ if term.name == NUMBER => profile.resolve("otherLocalNumber"),
        "title" => profile.resolve("formerTitle"),
        _ => None,
    };
    let note = note.to_owned();
    earlier.map_or(Meaning::Unclear { term, note }, Meaning::Term)
}

/// Whether the note names the same thing again, as a translation does.
fn is_other_word_for(profile: &Profile, parts: &Parts, term: &Term, note: &str) -> bool {
    let is_same = |named: &Term| named.means == term.means;
    let is_its_name = is_party(term) && is_among(NAME_WORDS, &fold::key(note));
    if is_its_name || profile.resolve(note).is_some_and(is_same) {
        return true;
    }
    let is_translation = note.contains(fold::is_han) != parts.name.contains(fold::is_han);
    if !is_translation {
        return false;
    }
    // A plain word in the other language only repeats what the name says better.
    if is_generic(note) && !is_generic(&parts.name) {
        return true;
    }
    let words = || note.split([' ', '/', '_']).map(fold::key);
    let named: Vec<_> = words().filter_map(|word| profile.resolve(&word)).collect();
    let is_number_word = |word: String| is_among(NUMBER_WORDS, &word) || word.ends_with('号');
    let has_own_word = !named.is_empty() || (term.name == NUMBER && words().any(is_number_word));
    has_own_word && named.into_iter().all(is_same)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::relic;

    /// The term, `?` if a note is not understood, or nothing.
    fn meant(header: &str) -> String {
        let profile = relic();
        match Meaning::of(&profile, header) {
            Meaning::Term(term) => term.name.clone(),
            Meaning::Unclear { .. } => "?".into(),
            Meaning::Unknown => by_notes(&profile, header)
                .map(|term| term.name.clone())
                .unwrap_or_default(),
        }
    }

    #[test]
    fn a_note_that_changes_nothing_leaves_the_term() {
        for header in [
            "名称（必填）",
            "名称 (Name of object)",
            "Title(s)",
            "名称（现）",
            "Heading (题名)",
        ] {
            assert_eq!(meant(header), "title", "{header}");
        }
        assert_eq!(meant("总登记号（Reg. No.）"), NUMBER);
        assert_eq!(meant("捐赠人 (Name)"), "ownerOrAgent");
    }

    #[test]
    fn a_note_can_make_it_another_term() {
        for (header, term) in [
            ("总登记号（旧）", "otherLocalNumber"),
            ("总登记号 Old No.", "otherLocalNumber"),
            ("Title (former)", "formerTitle"),
            ("名称（原名）", "formerTitle"),
            ("日期（入藏）", "accessionDate"),
            ("时间（出土）", "excavationDate"),
            ("Name (donor)", "ownerOrAgent"),
            ("名称（捐赠人）", "ownerOrAgent"),
            ("Name (artist)", "creator"),
            ("高（cm）", "dimensions"),
        ] {
            assert_eq!(meant(header), term, "{header}");
        }
    }

    #[test]
    fn a_note_that_is_not_understood_takes_the_term_away() {
        for header in [
            "位置（原）",
            "Name (lender)",
            "日期（修复）",
            "名称 (Name of donor)",
            "重量（含盒）",
            "拍摄时间 Date",
        ] {
            assert_eq!(meant(header), "?", "{header}");
        }
        assert_eq!(meant("高（约）"), "");
    }
}
