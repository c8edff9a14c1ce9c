//! One statement about who held an object.

use serde::{Deserialize, Serialize};

use crate::language::Lang;
use crate::{dates, vocabulary};

vocabulary! {
    /// How sure a statement of provenance is.
    Certainty {
        Certain = "certain", "Certain", "确定";
        Probable = "probable", "Probable", "很可能";
        Possible = "possible", "Possible", "存疑";
    }
}

/// One statement of provenance. With a holder it is a link of the chain; without, free text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ownership {
    /// The statement in words.
    pub text: String,
    /// The person or institution that had the object.
    pub holder: String,
    /// When the holding began, as typed, in any form that the date reader knows.
    pub from: String,
    /// When it ended, likewise.
    pub to: String,
    /// How the holder came by it.
    pub transfer: String,
    /// The evidence for the statement.
    pub source: String,
    /// How sure it is, if that was said.
    pub certainty: Option<Certainty>,
}

impl Ownership {
    /// The statement in one piece of text, for formats that have no chain.
    pub fn summary(&self) -> String {
        if self.holder.is_empty() {
            return self.text.clone();
        }
        let years = if self.from.is_empty() && self.to.is_empty() {
            String::new()
        } else {
            format!("{}–{}", self.from, self.to)
        };
        let doubt = match self.certainty {
            None | Some(Certainty::Certain) => "",
            Some(doubt) => doubt.label().get(Lang::Zh),
        };
        let mut parts: Vec<&str> = vec![
            &self.holder,
            &years,
            &self.transfer,
            doubt,
            &self.source,
            &self.text,
        ];
        parts.retain(|part| !part.is_empty());
        parts.join("，")
    }

    /// The first and last year of the holding, as far as they are known.
    pub fn years(&self) -> (Option<i64>, Option<i64>) {
        (
            dates::read_occasion(&self.from).earliest_year(),
            dates::read_occasion(&self.to).latest_year(),
        )
    }
}
