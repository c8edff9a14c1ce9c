//! Reads a profile's TOML file.

use std::collections::HashMap;

use serde::Deserialize;

use super::groups;
use super::model::{Crosswalk, DEFAULT, Labels, Obligation, Profile, Shape, Term};
use crate::error::{Error, Result};
use crate::record::vra4_path::Path;
use crate::{error, field, fold, refuse};

const LONGEST_NAME_BYTES: usize = 40;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: String,
    labels: Labels,
    #[serde(default)]
    standard: String,
    /// The profile whose standard terms it starts from.
    extends: Option<String>,
    /// For terms that state none.
    #[serde(default)]
    obligation: Obligation,
    /// A new term's `uri` is this and its name.
    uri_prefix: Option<String>,
    /// Lines of `CLAUSE ELEMENT QUALIFIER…` that pick, order and number the terms.
    #[serde(default)]
    outline: Vec<String>,
    #[serde(default)]
    terms: Vec<StatedTerm>,
}

/// A new term, or the changes to an inherited one.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StatedTerm {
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
    group: Option<String>,
    heads: Option<String>,
    bare_labels: Option<Vec<String>>,
}

/// The profile that a file states, without the register's own terms and with nothing indexed.
/// `base` finds the profile that it extends.
pub fn read(source: &str, base: impl Fn(&str) -> Result<&'static Profile>) -> Result<Profile> {
    let mut file: File = toml::from_str(source).map_err(|cause| malformed(source, &cause))?;
    check_name(&file.name)?;

    let mut terms = Vec::new();
    if let Some(name) = &file.extends {
        let base = base(name)?;
        terms.extend(base.terms.iter().filter(|term| term.standard).cloned());
        if file.standard.is_empty() {
            file.standard.clone_from(&base.standard);
        }
    }
    let mut restrictions = HashMap::new();
    for stated in std::mem::take(&mut file.terms) {
        restrictions.extend(stated.restricted.map(|is_on| (stated.name.clone(), is_on)));
        let index = match terms.iter().position(|term| term.name == stated.name) {
            Some(index) => index,
            None => insert_new_term(&mut terms, &stated, &file)?,
        };
        stated.apply_to(&mut terms[index])?;
    }
    for term in &terms {
        groups::check(term, &terms)?;
    }
    if !file.outline.is_empty() {
        terms = outlined(&terms, &file.outline)?;
    }
    pass_restrictions_on(&mut terms, restrictions);

    let names = terms.iter().map(|term| term.name.clone());
    Ok(Profile {
        name: file.name,
        labels: file.labels,
        standard: file.standard,
        by_name: names.zip(0..).collect(),
        by_spelling: HashMap::new(),
        groups: Vec::new(),
        by_member: HashMap::new(),
        terms,
    })
}

/// Restricts each qualifier of a term that the file restricts, unless it states otherwise itself.
fn pass_restrictions_on(terms: &mut [Term], mut stated: HashMap<String, bool>) {
    loop {
        let inherits = |term: &&mut Term| {
            let owners = [&term.parent, &term.group];
            !stated.contains_key(&term.name)
                && owners.iter().any(|owner| stated.get(*owner) == Some(&true))
        };
        let Some(heir) = terms.iter_mut().find(inherits) else {
            return;
        };
        heir.restricted = true;
        stated.insert(heir.name.clone(), true);
    }
}

fn malformed(source: &str, cause: &toml::de::Error) -> Error {
    let offset = cause.span().map_or(0, |span| span.start);
    let line = 1 + source
        .bytes()
        .take(offset)
        .filter(|byte| *byte == b'\n')
        .count();
    let detail = cause.message();
    error!(
        InvalidInput,
        "the profile file is not valid: {cause}",
        "著录规范文件第 {line} 行有误：写法不合 TOML 格式，或键名、取值不对（{detail}）"
    )
}

fn check_name(name: &str) -> Result<()> {
    let is_plain = name
        .chars()
        .all(|character| character.is_alphanumeric() || character == '-');
    if name.is_empty() || name.len() > LONGEST_NAME_BYTES || !is_plain {
        refuse!(
            InvalidInput,
            "name: “{name}” must be a short word of letters, digits and -",
            "name：“{name}”应为由文字、数字和 - 组成的短词"
        );
    }
    Ok(())
}

/// Adds a term with the file's defaults, and gives its index.
fn insert_new_term(terms: &mut Vec<Term>, stated: &StatedTerm, file: &File) -> Result<usize> {
    let name = &stated.name;
    if stated.labels.is_none() || fold::key(name).is_empty() || name.starts_with(field::LOCAL) {
        refuse!(
            InvalidInput,
            "the new term “{name}” needs a plain name and its three labels",
            "新术语“{name}”需要一个普通名称和三种标签"
        );
    }
    let mut term = Term {
        name: name.clone(),
        obligation: file.obligation,
        repeatable: true,
        standard: true,
        ..Term::default()
    };
    if let Some(prefix) = &file.uri_prefix {
        term.uri = format!("{prefix}{name}");
    }
    // The core terms stand for themselves.
    if file.name == DEFAULT {
        term.means = name.clone();
    }
    let index = place_for(terms, name, stated.parent.as_deref().unwrap_or_default())?;
    terms.insert(index, term);
    Ok(index)
}

/// An element goes at the end, and a qualifier after the last of its element's.
fn place_for(terms: &[Term], name: &str, parent: &str) -> Result<usize> {
    if parent.is_empty() {
        return Ok(terms.len());
    }
    let is_of_parent = |term: &Term| term.name == parent || term.parent == parent;
    let Some(last_of_parent) = terms.iter().rposition(is_of_parent) else {
        refuse!(
            InvalidInput,
            "{name}: its parent {parent} is not defined before it",
            "{name}：其上级 {parent} 未在此前定义"
        );
    };
    // VRA 4 nests deeper than one level, and its file is in order already.
    if name.starts_with(parent) && name.contains(['.', '@']) {
        return Ok(terms.len());
    }
    Ok(last_of_parent + 1)
}

impl StatedTerm {
    /// Overwrites each part of the term that the file states.
    fn apply_to(self, term: &mut Term) -> Result<()> {
        fn overwrite<T>(part: &mut T, stated: Option<T>) {
            if let Some(value) = stated {
                *part = value;
            }
        }
        overwrite(&mut term.labels, self.labels);
        overwrite(&mut term.parent, self.parent);
        overwrite(&mut term.obligation, self.obligation);
        overwrite(&mut term.repeatable, self.repeatable);
        overwrite(&mut term.values, self.values);
        overwrite(&mut term.schemes, self.schemes);
        overwrite(&mut term.uri, self.uri);
        overwrite(&mut term.aliases, self.aliases);
        overwrite(&mut term.clause, self.clause);
        overwrite(&mut term.form, self.form);
        overwrite(&mut term.means, self.means);
        overwrite(&mut term.vra4, self.vra4);
        overwrite(&mut term.restricted, self.restricted);
        overwrite(&mut term.crosswalk, self.crosswalk);
        overwrite(&mut term.group, self.group);
        overwrite(&mut term.heads, self.heads);
        overwrite(&mut term.bare_labels, self.bare_labels);

        let name = &term.name;
        let path = &term.vra4;
        if !path.is_empty() && Path::parse(path).is_none() {
            refuse!(
                InvalidInput,
                "{name}: “{path}” is not a path in a VRA Core 4 record",
                "{name}：“{path}”不是 VRA Core 4 记录中的路径"
            );
        }
        Ok(())
    }
}

/// The terms that the outline names, in its order and under its clauses.
///
/// Qualifiers are numbered under their element's clause, unless one is written `NAME=CLAUSE`.
fn outlined(terms: &[Term], outline: &[String]) -> Result<Vec<Term>> {
    let mut picked = Vec::new();
    for line in outline {
        let mut words = line.split_whitespace();
        let element_clause = words.next().unwrap_or_default();
        let mut element = "";
        for (index, word) in words.enumerate() {
            let is_element = index == 0;
            let (name, clause) = match word.split_once('=') {
                Some((name, clause)) => (name, clause.to_owned()),
                None if is_element => (word, element_clause.to_owned()),
                None => (word, format!("{element_clause}.{index}")),
            };
            let Some(term) = terms.iter().find(|term| term.name == name) else {
                refuse!(
                    InvalidInput,
                    "outline: no term is called {name}",
                    "outline：没有名为 {name} 的术语"
                );
            };
            picked.push(Term {
                parent: element.to_owned(),
                clause,
                ..term.clone()
            });
            if is_element {
                element = name;
            }
        }
    }
    Ok(picked)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_dates_and_the_region_beside_a_restricted_place_or_source_stay_public() {
        let relic = crate::record::profile::built_in_named("relic").unwrap();
        for name in ["geographicLocation", "accessionDate", "entryDate"] {
            assert!(!relic.restricts(name), "{name}");
        }
    }
}
