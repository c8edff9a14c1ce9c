//! What an edit takes out of a record without having been told to.

use std::collections::{BTreeSet, HashMap};

use crate::field::{self, Field};
use crate::language::{Text, excerpt};
use crate::record::profile::Profile;
use crate::record::{attributes, summary};
use crate::t;

/// How many of them a warning names.
const MOST_NAMED: usize = 12;

/// One value or one attribute of a record.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Statement {
    term: String,
    attribute: Option<String>,
    text: String,
}

impl Statement {
    fn name(&self) -> String {
        match &self.attribute {
            Some(attribute) => format!("{}@{attribute}", self.term),
            None => self.term.clone(),
        }
    }
}

fn statements(profile: &Profile, fields: &[Field]) -> Vec<Statement> {
    let mut statements = Vec::new();
    for value in summary::values(profile, fields) {
        let statement = |attribute: Option<&str>, text: &str| Statement {
            term: value.name.to_string(),
            attribute: attribute.map(str::to_owned),
            text: text.trim().to_owned(),
        };
        if profile.takes_a_list(&value.name) {
            statements.extend(field::values(&value.field.text).map(|text| statement(None, text)));
        } else {
            statements.push(statement(None, &value.field.text));
        }
        statements.extend(
            attributes::stated(value.field).map(|one| statement(Some(&one.name), &one.value)),
        );
    }
    statements.retain(|statement| !statement.text.is_empty());
    statements
}

/// The values and attributes that went without having been named.
pub(super) struct Dropped(Vec<Statement>);

impl Dropped {
    /// What `old` has and `new` lacks, apart from that whose name is among the `given`.
    pub fn between(
        profile: &Profile,
        old: &[Field],
        new: &[Field],
        given: &BTreeSet<String>,
    ) -> Self {
        let mut kept: HashMap<Statement, usize> = HashMap::new();
        for statement in statements(profile, new) {
            *kept.entry(statement).or_default() += 1;
        }
        let mut dropped = statements(profile, old);
        dropped.retain(|statement| match kept.get_mut(statement) {
            Some(count @ 1..) => {
                *count -= 1;
                false
            }
            _ => !given.contains(&statement.name()),
        });
        Self(dropped)
    }

    /// Adds those of `other` that are not here.
    pub fn add(&mut self, mut other: Self) {
        other.0.retain(|statement| !self.0.contains(statement));
        self.0.append(&mut other.0);
    }

    /// `None` if nothing went.
    pub fn warning(&self, profile: &Profile) -> Option<Text> {
        let dropped = &self.0;
        if dropped.is_empty() {
            return None;
        }
        let Text { en, zh } = Text::each(|lang| {
            let mut named = Vec::new();
            for statement in dropped.iter().take(MOST_NAMED) {
                let mut label = profile.label_of(&statement.term, lang).to_owned();
                if let Some(attribute) = &statement.attribute {
                    label += &format!("@{}", attributes::label(attribute, lang));
                }
                named.push(format!("{label}={}", excerpt(&statement.text)));
            }
            if dropped.len() > MOST_NAMED {
                named.push("…".into());
            }
            named.join(lang.pick("; ", "；"))
        });
        Some(t!(
            "these went with the values that they belonged to: {en}. \
         TERM[N]=TEXT rewords one value and keeps its qualifiers",
            "以下内容已随其所属的值一并移除：{zh}。只改某个值的文字而保留其修饰词，请用 术语[序号]=文字"
        ))
    }
}
