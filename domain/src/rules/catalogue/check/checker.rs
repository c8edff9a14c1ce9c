//! Gathers findings, each under its term and clause.

use crate::error::Code;
use crate::language::Text;
use crate::record::profile::{self, Profile};

/// A rule that a record breaks.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The kind of rule.
    pub code: Code,
    /// The stored name of the term that breaks it.
    pub term: String,
    /// The standard and its clause.
    pub clause: String,
    /// What is wrong, opening with the term's label.
    pub message: Text,
}

pub(super) struct Checker<'a> {
    pub profile: &'a Profile,
    pub findings: Vec<Finding>,
}

impl<'a> Checker<'a> {
    pub fn new(profile: &'a Profile) -> Self {
        Self {
            profile,
            findings: Vec::new(),
        }
    }

    pub fn report(&mut self, code: Code, name: &str, message: Text) {
        let message = Text::each(|lang| {
            let label = self.profile.label_of(name, lang);
            let colon = lang.pick(": ", "：");
            format!("{label}{colon}{}", message.get(lang))
        });
        self.findings.push(Finding {
            code,
            term: name.to_owned(),
            clause: self.clause_of(name),
            message,
        });
    }

    fn clause_of(&self, name: &str) -> String {
        let profile = self.profile;
        match profile.term(name) {
            Some(term) if !term.clause.is_empty() => {
                format!("{} {}", profile.standard, term.clause)
            }
            // A term that a museum added stands in no standard.
            Some(_) if profile::built_in_named(&profile.name).is_none() => {
                format!("{} {name}", profile.name)
            }
            _ => format!("{} {name}", profile.standard),
        }
    }
}
