//! A profile and its terms.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::language::{Lang, Text, excerpt};
use crate::words::{Choice, InWords};
use crate::{error, field, fold};

/// The profile of a record that names none: the core elements of every relic.
pub const DEFAULT: &str = "relic";
/// The name of the profile for VRA Core 3.
pub const VRA3: &str = "vra3";
/// The name of the profile for VRA Core 4, whose records are trees.
pub const VRA4: &str = "vra4";
/// The term of the registration number.
pub const NUMBER: &str = "generalRegistrationNumber";
/// VRA Core 3's category whose qualifiers are open: each names a type of relation.
pub(crate) const VRA3_RELATION: &str = "relation";

/// Whether a standard requires a term.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Obligation {
    /// 必备.
    Mandatory,
    /// 有则必备: required where it applies.
    Conditional,
    /// 可选.
    #[default]
    Optional,
}

impl InWords for Obligation {
    fn in_words(&self, _: &[Choice], lang: Lang) -> String {
        let word = match self {
            Self::Mandatory => lang.pick("Mandatory", "必备"),
            Self::Conditional => lang.pick("If applicable", "有则必备"),
            Self::Optional => lang.pick("Optional", "可选"),
        };
        word.to_owned()
    }
}

/// The shape of a term's values, which picks the check and the input box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shape {
    /// A short text.
    #[default]
    Text,
    /// A text of several lines.
    Prose,
    /// A date in any form that the date reader knows.
    Date,
    /// One exact day.
    Day,
    /// GB/T 7408, where `YY` is a century and `YYY` a decade.
    AccessionDate,
    /// `YYYY`, `YYYY-MM`, `YYYY-MM-DD` or `present`, as VRA Core 4 indexes dates.
    VraDate,
    /// A code of ISO 639-2.
    Language,
    /// `INSTITUTION-NUMBER-VIEW-SERIAL`, as the painting rules name a digital object.
    DigitalIdentifier,
    /// An address on the web.
    Link,
}

impl Shape {
    /// Whether a cataloguer types the date freely. VRA's indexed dates are not so.
    pub fn is_date(self) -> bool {
        matches!(self, Self::Date | Self::Day | Self::AccessionDate)
    }
}

/// What other standards call a term. Each is empty where that standard has no such term.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Crosswalk {
    /// In VRA Core 2.
    pub vra2: String,
    /// In VRA Core 3.
    pub vra3: String,
    /// In Categories for the Description of Works of Art.
    pub cdwa: String,
    /// In Dublin Core.
    pub dc: String,
    /// In Cataloging Cultural Objects.
    pub cco: String,
}

/// Simplified Chinese, traditional Chinese, English.
pub type Labels = [String; 3];

fn label_in(labels: &Labels, lang: Lang) -> &str {
    let [simplified, _traditional, english] = labels;
    lang.pick(english, simplified)
}

/// An element of a standard, a qualifier of one, or an attribute in VRA 4.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Term {
    /// What its fields are stored under.
    pub name: String,
    /// What people call it.
    pub labels: Labels,
    /// The name of the element that it qualifies. Empty for an element.
    pub parent: String,
    /// Whether a record must have it.
    pub obligation: Obligation,
    /// Whether a record may have more than one value of it.
    pub repeatable: bool,
    /// The standard's list of values. It is advice: another value is kept, with a warning.
    pub values: Vec<String>,
    /// The vocabularies whose name may open a value.
    pub schemes: Vec<String>,
    /// Its identifier in the standard, or empty.
    pub uri: String,
    /// Other words for it, such as the headers that museums use.
    pub aliases: Vec<String>,
    /// The number of its clause in the standard, or empty.
    pub clause: String,
    /// The shape of its values.
    pub form: Shape,
    /// The core term that it stands for in lists and search.
    pub means: String,
    /// Where it goes in a VRA Core 4 record, through which every crosswalk passes.
    pub vra4: String,
    /// Hidden from viewers.
    pub restricted: bool,
    /// False for the terms that the register adds to every profile.
    pub standard: bool,
    /// Its names in other standards.
    pub crosswalk: Crosswalk,
    /// The term to whose values its own belong, as a 创作方式 does to one 创作者. Empty for most.
    pub group: String,
    /// The term in whose stead it can head a group, as a personal name can for a creator.
    pub heads: String,
    /// What it is called right after another term of its group, such as 作者 after a 题识/标记.
    pub bare_labels: Vec<String>,
}

/// The terms of an element that repeats together with its qualifiers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroupTerms {
    /// Each value of one of these opens a group. There is at least one.
    pub heads: Vec<String>,
    /// Each value of these belongs to one group. They are in the profile's order.
    pub qualifiers: Vec<String>,
}

impl GroupTerms {
    /// A term that has no qualifiers.
    pub(crate) fn alone(term: &str) -> Self {
        Self {
            heads: vec![term.to_owned()],
            qualifiers: Vec::new(),
        }
    }

    /// Its first head, by which it is known.
    pub fn name(&self) -> &str {
        &self.heads[0]
    }

    /// Whether a term of the element is a qualifier, and not a head.
    pub fn is_qualifier(&self, term: &str) -> bool {
        self.qualifiers.iter().any(|qualifier| qualifier == term)
    }
}

impl Term {
    /// What to call it in `lang`.
    pub fn label(&self, lang: Lang) -> &str {
        label_in(&self.labels, lang)
    }

    /// Whether it is an attribute of VRA 4, named `ELEMENT@ATTRIBUTE` or `@ATTRIBUTE`.
    pub fn is_attribute(&self) -> bool {
        self.name.contains('@')
    }

    /// Whether `；` separates its values. In prose and in a title it is punctuation.
    fn takes_a_list(&self) -> bool {
        self.form != Shape::Prose && self.means != "title"
    }

    /// The value without the vocabulary that it may open with, as in `中国文物分类主题词表:纸`.
    pub fn without_scheme<'a>(&self, value: &'a str) -> &'a str {
        match value.split_once([':', '：']) {
            Some((scheme, rest)) if self.schemes.iter().any(|known| known == scheme.trim()) => {
                rest.trim()
            }
            _ => value,
        }
    }
}

/// The terms that a record may use.
#[derive(Debug)]
pub struct Profile {
    /// What records and commands name it by.
    pub name: String,
    /// What people call it.
    pub labels: Labels,
    /// The standard whose clauses the terms cite.
    pub standard: String,
    /// In the order of the standard, each qualifier after its element.
    pub terms: Vec<Term>,
    /// The index in `terms` of each term's name.
    pub(super) by_name: HashMap<String, usize>,
    /// The index in `terms` of each folded name, label and alias.
    pub(super) by_spelling: HashMap<String, usize>,
    pub(super) groups: Vec<GroupTerms>,
    /// The index in `groups` of each head and qualifier.
    pub(super) by_member: HashMap<String, usize>,
}

impl Profile {
    /// What to call it in `lang`.
    pub fn label(&self, lang: Lang) -> &str {
        label_in(&self.labels, lang)
    }

    /// Whether it is VRA Core 3 or 4.
    pub fn is_vra(&self) -> bool {
        self.name == VRA3 || self.name == VRA4
    }

    /// The term stored under exactly this name.
    pub fn term(&self, name: &str) -> Option<&Term> {
        self.by_name.get(name).map(|index| &self.terms[*index])
    }

    /// Whether the term with this stored name is hidden from viewers.
    pub fn restricts(&self, name: &str) -> bool {
        self.term(name).is_some_and(|term| term.restricted)
    }

    /// The term that a person means by a name, a label or an alias, in either script and any case.
    pub fn resolve(&self, spelling: &str) -> Option<&Term> {
        if let Some(term) = self.term(spelling)
            && !term.is_attribute()
        {
            return Some(term);
        }
        let index = self.by_spelling.get(&fold::key(spelling))?;
        Some(&self.terms[*index])
    }

    /// The stored name for a term as a person spelled it; `local:…` passes as it is.
    /// Fails with `UNKNOWN_TERM` if the profile has no such term.
    pub fn stored_name(&self, spelling: &str) -> Result<String> {
        if let Some(header) = spelling.strip_prefix(field::LOCAL)
            && !header.trim().is_empty()
        {
            return Ok(spelling.to_owned());
        }
        if let Some(term) = self.resolve(spelling) {
            return Ok(term.name.clone());
        }
        let typed = excerpt(spelling);
        let profile = &self.name;
        Err(error!(
            UnknownTerm,
            "the profile {profile} has no term “{typed}”; see `shiqu profile show {profile}`, \
             or write local:{typed} for a field of your own",
            "著录规范 {profile} 中没有“{typed}”；请查看 `shiqu profile show {profile}`，\
             或写作 local:{typed} 作为本地字段"
        ))
    }

    /// What to call a stored term. A local field is called by its header.
    pub fn label_of<'a>(&'a self, name: &'a str, lang: Lang) -> &'a str {
        match self.term(name) {
            Some(term) => term.label(lang),
            None => name.strip_prefix(field::LOCAL).unwrap_or(name),
        }
    }

    /// [`Self::label_of`] in both languages, for a message.
    pub fn labels_of(&self, name: &str) -> Text {
        Text::each(|lang| self.label_of(name, lang).to_owned())
    }

    /// The elements that repeat together with their qualifiers. VRA 4 has none: it is a tree.
    pub fn groups(&self) -> &[GroupTerms] {
        &self.groups
    }

    /// The element of which a stored term is a head or a qualifier.
    pub fn group_of(&self, term: &str) -> Option<&GroupTerms> {
        let term = match self.relation_named_by(term) {
            Some(_) => VRA3_RELATION,
            None => term,
        };
        self.by_member.get(term).map(|index| &self.groups[*index])
    }

    /// The `Part of` of VRA Core 3's `relation.Part of`. `None` for any other stored term.
    pub fn relation_named_by<'a>(&self, term: &'a str) -> Option<&'a str> {
        let (category, qualifier) = term.split_once('.')?;
        let is_open = self.name == VRA3 && category == VRA3_RELATION && self.term(term).is_none();
        is_open.then_some(qualifier)
    }

    /// Whether `；` separates the values of a stored term. In VRA and in a local field it does not.
    pub fn takes_a_list(&self, term: &str) -> bool {
        !self.is_vra() && self.term(term).is_some_and(Term::takes_a_list)
    }

    /// The standard's elements, without their qualifiers.
    pub fn elements(&self) -> impl Iterator<Item = &Term> {
        self.terms
            .iter()
            .filter(|term| term.standard && term.parent.is_empty() && !term.is_attribute())
    }

    /// Where a stored term stands in the standard's order. Local fields come last.
    pub fn rank(&self, name: &str) -> usize {
        self.by_name.get(name).copied().unwrap_or(usize::MAX)
    }
}
