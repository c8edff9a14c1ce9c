//! A profile and its terms.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::language::{Lang, excerpt};
use crate::{error, field, fold};

pub const DEFAULT: &str = "relic";
pub const VRA3: &str = "vra3";
pub const VRA4: &str = "vra4";
/// The term of the registration number.
pub const NUMBER: &str = "generalRegistrationNumber";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Obligation {
    /// 必备.
    Mandatory,
    /// 有则必备: required where it applies.
    Conditional,
    #[default]
    Optional,
}

impl crate::words::InWords for Obligation {
    fn in_words(&self, _: &[crate::vocabulary::Choice], lang: Lang) -> String {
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
    #[default]
    Text,
    Prose,
    Date,
    /// One exact day.
    Day,
    /// GB/T 7408, where `YY` is a century and `YYY` a decade.
    AccessionDate,
    VraDate,
    Language,
    DigitalIdentifier,
    Link,
}

impl Shape {
    pub fn is_date(self) -> bool {
        matches!(self, Self::Date | Self::Day | Self::AccessionDate)
    }
}

/// What other standards call a term.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Crosswalk {
    pub vra2: String,
    pub vra3: String,
    pub cdwa: String,
    pub dc: String,
    pub cco: String,
}

/// Simplified Chinese, traditional Chinese, English.
pub type Labels = [String; 3];

#[derive(Clone, Debug, Default, Serialize)]
pub struct Term {
    pub name: String,
    pub labels: Labels,
    pub parent: String,
    pub obligation: Obligation,
    pub repeatable: bool,
    /// Advice, not a rule: another value is kept, with a warning.
    pub values: Vec<String>,
    pub schemes: Vec<String>,
    pub uri: String,
    pub aliases: Vec<String>,
    pub clause: String,
    pub form: Shape,
    /// The core term that it stands for in lists and search.
    pub means: String,
    /// Where it goes in a VRA Core 4 record, through which every crosswalk passes.
    pub vra4: String,
    /// Hidden from viewers.
    pub restricted: bool,
    /// False for the terms that the register adds to every profile.
    pub standard: bool,
    pub crosswalk: Crosswalk,
}

impl Term {
    pub fn label(&self, lang: Lang) -> &str {
        lang.pick(&self.labels[2], &self.labels[0])
    }

    pub fn is_attribute(&self) -> bool {
        self.name.contains('@')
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

#[derive(Debug)]
pub struct Profile {
    pub name: String,
    pub labels: Labels,
    /// The standard whose clauses the terms cite.
    pub standard: String,
    /// In the order of the standard, each qualifier after its element.
    pub terms: Vec<Term>,
    pub(super) by_name: HashMap<String, usize>,
    pub(super) by_spelling: HashMap<String, usize>,
}

impl Profile {
    pub fn label(&self, lang: Lang) -> &str {
        lang.pick(&self.labels[2], &self.labels[0])
    }

    pub fn is_vra(&self) -> bool {
        self.name == VRA3 || self.name == VRA4
    }

    /// The term stored under exactly this name.
    pub fn term(&self, name: &str) -> Option<&Term> {
        self.by_name.get(name).map(|index| &self.terms[*index])
    }

    /// The term that a person means by a name, a label or an alias, in either script and any case.
    pub fn resolve(&self, spelling: &str) -> Option<&Term> {
        let named = self.term(spelling).filter(|term| !term.is_attribute());
        named.or_else(|| {
            self.by_spelling
                .get(&fold::key(spelling))
                .map(|index| &self.terms[*index])
        })
    }

    /// The stored name for a TERM given by a person; `local:…` passes as it is.
    pub fn stored_name(&self, spelling: &str) -> Result<String> {
        if spelling
            .strip_prefix(field::LOCAL)
            .is_some_and(|name| !name.trim().is_empty())
        {
            return Ok(spelling.to_owned());
        }
        let (typed, profile) = (excerpt(spelling), &self.name);
        self.resolve(spelling).map(|term| term.name.clone()).ok_or_else(|| {
            error!(
                UnknownTerm,
                "the profile {profile} has no term “{typed}”; see `shiqu profile show {profile}`, or write local:{typed} for a field of your own",
                "著录规范 {profile} 中没有“{typed}”；请查看 `shiqu profile show {profile}`，或写作 local:{typed} 作为本地字段"
            )
        })
    }

    /// What to call a stored term.
    pub fn label_of<'a>(&'a self, name: &'a str, lang: Lang) -> &'a str {
        self.term(name)
            .map_or(name.strip_prefix(field::LOCAL).unwrap_or(name), |term| {
                term.label(lang)
            })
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
