//! Reads a profile's TOML file.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use serde::Deserialize;

use super::model::{Crosswalk, Labels, Obligation, Profile, Shape, Term};
use crate::error::Result;
use crate::record::vra4::Path;
use crate::{error, fold, refuse};

pub const RELIC: &str = include_str!("../../../profiles/relic.toml");

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: String,
    labels: Labels,
    #[serde(default)]
    standard: String,
    extends: Option<String>,
    /// For terms that state none.
    #[serde(default)]
    obligation: Obligation,
    uri_prefix: Option<String>,
    /// Lines of `CLAUSE ELEMENT QUALIFIER…` that pick, order and number the terms.
    #[serde(default)]
    outline: Vec<String>,
    #[serde(default)]
    terms: Vec<Stated>,
}

/// A new term, or the changes to an inherited one.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stated {
    name: String,
    labels: Option<Labels>,
    parent: Option<String>,
    obligation: Option<Obligation>,
    repeatable: Option<bool>,
    values: Option<Vec<String>>,
    schemes: Option<Vec<String>>,
    uri: Option<String>,
    aliases: Option<Vec<String>>,
    clause: Option<String>,
    form: Option<Shape>,
    means: Option<String>,
    vra4: Option<String>,
    restricted: Option<bool>,
    crosswalk: Option<Crosswalk>,
}

fn indexed(file: File, terms: Vec<Term>) -> Profile {
    let by_name = terms
        .iter()
        .enumerate()
        .map(|(index, term)| (term.name.clone(), index))
        .collect();
    Profile {
        name: file.name,
        labels: file.labels,
        standard: file.standard,
        terms,
        by_name,
        by_spelling: HashMap::new(),
    }
}

fn without_register_terms(
    source: &str,
    base: impl Fn(&str) -> Result<Arc<Profile>>,
) -> Result<Profile> {
    let mut file: File = toml::from_str(source).map_err(|cause| {
        error!(
            InvalidInput,
            "the profile file is not valid: {cause}", "著录规范文件有误：{cause}"
        )
    })?;
    let name = &file.name;
    if name.is_empty() || name.len() > 40 || !name.chars().all(|c| c.is_alphanumeric() || c == '-')
    {
        refuse!(
            InvalidInput,
            "name: “{name}” must be a short word of letters, digits and -",
            "name：“{name}”应为由文字、数字和 - 组成的短词"
        );
    }
    let base = file.extends.as_deref().map(base).transpose()?;
    let mut terms: Vec<Term> = base
        .iter()
        .flat_map(|base| &base.terms)
        .filter(|term| term.standard)
        .cloned()
        .collect();
    if let Some(base) = base.filter(|_| file.standard.is_empty()) {
        file.standard.clone_from(&base.standard);
    }
    for stated in std::mem::take(&mut file.terms) {
        state(&mut terms, stated, &file)?;
    }
    if !file.outline.is_empty() {
        terms = outlined(&terms, &file.outline)?;
    }
    Ok(indexed(file, terms))
}

/// The core elements alone, for other files to extend.
pub fn core() -> Arc<Profile> {
    static CORE: LazyLock<Arc<Profile>> = LazyLock::new(|| {
        Arc::new(
            without_register_terms(RELIC, |_| unreachable!("relic extends nothing"))
                .expect("relic is valid"),
        )
    });
    CORE.clone()
}

fn state(terms: &mut Vec<Term>, stated: Stated, file: &File) -> Result<()> {
    let name = stated.name;
    let index = match terms.iter().position(|term| term.name == name) {
        Some(index) => index,
        None => {
            if stated.labels.is_none()
                || fold::key(&name).is_empty()
                || name.starts_with(crate::field::LOCAL)
            {
                refuse!(
                    InvalidInput,
                    "the new term “{name}” needs a plain name and its three labels",
                    "新术语“{name}”需要一个普通名称和三种标签"
                );
            }
            let parent = stated.parent.as_deref().unwrap_or_default();
            let last_sibling = terms
                .iter()
                .rposition(|term| term.name == parent || term.parent == parent);
            let index = match last_sibling {
                _ if parent.is_empty() => terms.len(),
                // VRA 4 nests deeper than one level, and its file is in order already.
                Some(_) if name.starts_with(parent) && name.contains(['.', '@']) => terms.len(),
                Some(index) => index + 1,
                None => refuse!(
                    InvalidInput,
                    "{name}: its parent {parent} is not defined before it",
                    "{name}：其上级 {parent} 未在此前定义"
                ),
            };
            let uri = file
                .uri_prefix
                .as_ref()
                .map(|prefix| format!("{prefix}{name}"))
                .unwrap_or_default();
            let (obligation, means) = (
                file.obligation,
                if file.name == super::model::DEFAULT {
                    name.clone()
                } else {
                    String::new()
                },
            );
            terms.insert(
                index,
                Term {
                    name,
                    obligation,
                    repeatable: true,
                    uri,
                    means,
                    standard: true,
                    ..Term::default()
                },
            );
            index
        }
    };
    let term = &mut terms[index];
    macro_rules! take {
        ($($part:ident),+) => { $(if let Some(value) = stated.$part { term.$part = value; })+ };
    }
    take!(
        labels, parent, obligation, repeatable, values, schemes, uri, aliases, clause, form, means,
        vra4, restricted, crosswalk
    );
    if !term.vra4.is_empty() && Path::parse(&term.vra4).is_none() {
        let (name, path) = (&term.name, &term.vra4);
        refuse!(
            InvalidInput,
            "{name}: “{path}” is not a path in a VRA Core 4 record",
            "{name}：“{path}”不是 VRA Core 4 记录中的路径"
        );
    }
    Ok(())
}

fn outlined(terms: &[Term], outline: &[String]) -> Result<Vec<Term>> {
    let mut picked: Vec<Term> = Vec::new();
    for line in outline {
        let mut words = line.split_whitespace();
        let (clause, mut element) = (words.next().unwrap_or_default(), "");
        for (index, word) in words.enumerate() {
            let (name, stated_clause) = word
                .split_once('=')
                .map_or((word, None), |(name, clause)| (name, Some(clause)));
            let Some(term) = terms.iter().find(|term| term.name == name) else {
                refuse!(
                    InvalidInput,
                    "outline: no term is called {name}",
                    "outline：没有名为 {name} 的术语"
                );
            };
            let numbered = if index == 0 {
                clause.to_owned()
            } else {
                format!("{clause}.{index}")
            };
            picked.push(Term {
                parent: element.into(),
                clause: stated_clause.map_or(numbered, Into::into),
                ..term.clone()
            });
            element = if index == 0 { name } else { element };
        }
    }
    Ok(picked)
}

impl Profile {
    pub(super) fn parse(source: &str, base: impl Fn(&str) -> Result<Arc<Profile>>) -> Result<Self> {
        static REGISTER: LazyLock<Profile> = LazyLock::new(|| {
            without_register_terms(include_str!("../../../profiles/register.toml"), |_| {
                Ok(core())
            })
            .expect("register is valid")
        });
        let mut profile = without_register_terms(source, base)?;
        for term in &REGISTER.terms {
            // VRA's own `source` is a citation, and has nothing to do with acquisition.
            if profile.term(&term.name).is_none() && !(profile.is_vra() && term.parent == "source")
            {
                let added = Term {
                    standard: false,
                    obligation: Obligation::Optional,
                    clause: String::new(),
                    ..term.clone()
                };
                profile
                    .by_name
                    .insert(added.name.clone(), profile.terms.len());
                profile.terms.push(added);
            }
        }
        profile.index_spellings(&REGISTER);
        Ok(profile)
    }

    /// Earlier spellings win: the standard's own names and labels, then aliases, then the words of
    /// the core term that a term stands for.
    fn index_spellings(&mut self, register: &Profile) {
        let core = core();
        let mut spellings = HashMap::new();
        let mut add = |word: &String, index| {
            spellings.entry(fold::key(word)).or_insert(index);
        };
        let named = || {
            self.terms
                .iter()
                .enumerate()
                .filter(|(_, term)| !term.is_attribute())
        };
        for (index, term) in named() {
            [&term.name]
                .into_iter()
                .chain(&term.labels)
                .for_each(|word| add(word, index));
        }
        for (index, term) in named().filter(|(_, term)| term.standard) {
            term.aliases.iter().for_each(|word| add(word, index));
        }
        for (index, term) in named() {
            let kin = core.term(&term.means).into_iter().chain(
                register
                    .term(&term.name)
                    .filter(|kin| kin.labels == term.labels),
            );
            kin.flat_map(|kin| {
                [&kin.name]
                    .into_iter()
                    .chain(&kin.labels)
                    .chain(&kin.aliases)
            })
            .for_each(|word| add(word, index));
        }
        spellings.remove("");
        self.by_spelling = spellings;
    }
}
