//! What stands before the `=`: a term, and perhaps `[2]`, `[?]` or `@unit` after it.

use crate::error::Result;
use crate::language::{Lang, excerpt};
use crate::record::attributes;
use crate::record::profile::{GroupTerms, Profile, VRA3, VRA3_RELATION};
use crate::{field, fold, refuse};

const UNPAIRED_MARKS: [&str; 3] = ["?", "unpaired", "未配对"];

/// A spelling, taken apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spelled<'a> {
    /// The name or the label of a term.
    pub term: &'a str,
    /// The name of an attribute of that term.
    pub attribute: Option<&'static str>,
    /// The one occurrence that it means, counted from 1.
    pub occurrence: Option<usize>,
    /// It is a qualifier whose owner is not known.
    pub is_unpaired: bool,
}

/// The header of the column that holds a term's unpaired values.
pub fn unpaired_label(label: &str, lang: Lang) -> String {
    format!("{label}[{}]", lang.pick("unpaired", "未配对"))
}

impl<'a> Spelled<'a> {
    /// Reads `TERM`, `TERM[2]`, `TERM[?]`, `TERM@ATTRIBUTE` or `TERM[2]@ATTRIBUTE`.
    /// What is none of these is all taken for the term.
    pub fn of(spelling: &'a str) -> Self {
        let mut spelled = Self::default();
        spelled.term = spelled.take_brackets(spelling);
        if !spelling.starts_with(field::LOCAL)
            && let Some((term, attribute)) = spelled.term.split_once(['@', '＠'])
            && let Some(name) = attributes::named(attribute)
        {
            spelled.attribute = Some(name);
            spelled.term = spelled.take_brackets(term);
        }
        spelled
    }

    /// Notes what the brackets at the end of a text say, and gives the text before them.
    fn take_brackets(&mut self, text: &'a str) -> &'a str {
        let brackets = text.trim_end().strip_suffix([']', '］']);
        let Some((before, inside)) = brackets.and_then(|open| open.rsplit_once(['[', '［']))
        else {
            return text;
        };
        let inside = fold::fold(inside.trim());
        if UNPAIRED_MARKS.contains(&inside.as_str()) {
            self.is_unpaired = true;
        } else if let Ok(number) = inside.parse() {
            self.occurrence = Some(number);
        } else {
            return text;
        }
        before.trim_end()
    }

    /// The stored name of its term. Fails with `UNKNOWN_TERM` if the profile has none.
    pub fn stored_term(&self, profile: &Profile) -> Result<String> {
        let error = match profile.stored_name(self.term) {
            Ok(name) => return Ok(name),
            Err(error) => error,
        };
        if let Some(relation) = qualified_relation(profile, self.term) {
            return Ok(relation);
        }
        if let Some((term, attribute)) = self.term.split_once(['@', '＠'])
            && profile.resolve(Spelled::of(term).term).is_some()
        {
            let attribute = excerpt(attribute);
            refuse!(
                UnknownTerm,
                "VRA Core 4 has no attribute “{attribute}”; see `shiqu profile show vra4`",
                "VRA Core 4 中没有属性“{attribute}”；请查看 `shiqu profile show vra4`"
            );
        }
        Err(error)
    }

    /// The name under which it is given to an edit: `term`, or `term@attribute`.
    pub fn name_under(&self, term: &str) -> String {
        match self.attribute {
            Some(attribute) => format!("{term}@{attribute}"),
            None => term.to_owned(),
        }
    }
}

/// In VRA Core 3 any type of relation qualifies the category: `Relation.Part of`.
fn qualified_relation(profile: &Profile, spelling: &str) -> Option<String> {
    let (category, qualifier) = spelling.split_once(['.', '．'])?;
    let is_relation = profile.name == VRA3 && profile.resolve(category)?.name == VRA3_RELATION;
    let qualifier = qualifier.trim();
    (is_relation && !qualifier.is_empty()).then(|| format!("{VRA3_RELATION}.{qualifier}"))
}

/// Follows a list of terms, to know where 作者 is that of the 题识/标记 before it.
pub struct BareLabels<'a> {
    profile: &'a Profile,
    /// The element of the last term.
    open: Option<&'a GroupTerms>,
    /// A term of that element was called by its own name or label, and not only by an alias.
    is_named_in_full: bool,
}

impl<'a> BareLabels<'a> {
    /// At the start of a list.
    pub fn new(profile: &'a Profile) -> Self {
        Self {
            profile,
            open: None,
            is_named_in_full: false,
        }
    }

    /// The qualifier that a spelling means here, if it is a bare label of the open element.
    pub fn term_for(&self, spelling: &str) -> Option<&'a str> {
        let qualifiers = self.open?.qualifiers.iter();
        let mut terms = qualifiers.filter_map(|name| self.profile.term(name));
        let is_spelled = |label: &String| fold::key(label) == fold::key(spelling);
        let term = terms.find(|term| term.bare_labels.iter().any(is_spelled))?;
        // Where the standard lacks the qualifier, 位置 after a mere 铭文 is more likely the shelf.
        (term.standard || self.is_named_in_full).then_some(&term.name)
    }

    /// Moves past a stored term, which was spelled so.
    pub fn pass(&mut self, term: &str, spelling: &str) {
        let group = self.profile.group_of(term);
        if group != self.open {
            self.open = group;
            self.is_named_in_full = false;
        }
        if let Some(term) = group.and(self.profile.term(term)) {
            let mut words = term.labels.iter().chain([&term.name]);
            self.is_named_in_full |= words.any(|word| fold::key(word) == fold::key(spelling));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_occurrence_may_stand_before_or_after_the_attribute() {
        let expected = Spelled {
            term: "标题",
            attribute: Some("type"),
            occurrence: Some(2),
            is_unpaired: false,
        };
        for spelling in ["标题[2]@type", "标题@类别[2]", "标题［２］＠Type"] {
            assert_eq!(Spelled::of(spelling), expected, "{spelling}");
        }
    }

    #[test]
    fn the_header_of_unpaired_values_reads_back_in_either_language() {
        for lang in [Lang::En, Lang::Zh] {
            let header = unpaired_label("创作方式", lang);
            let spelled = Spelled::of(&header);
            assert!(spelled.is_unpaired);
            assert_eq!(spelled.term, "创作方式");
        }
    }

    #[test]
    fn other_brackets_and_other_uses_of_the_sign_are_part_of_the_term() {
        for spelling in ["尺寸[厘米]", "e@mail", "local:a@type"] {
            assert_eq!(Spelled::of(spelling).term, spelling);
        }
    }
}
