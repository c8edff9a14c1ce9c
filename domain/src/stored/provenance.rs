//! One statement about who held an object.

use serde::{Deserialize, Serialize};

use crate::{dates, vocabulary};

vocabulary! {
    Certainty {
        Certain = "certain", "Certain", "确定";
        Probable = "probable", "Probable", "很可能";
        Possible = "possible", "Possible", "存疑";
    }
}

/// One statement of provenance. With a holder it is a link of the chain; without, it is free text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ownership {
    pub text: String,
    pub holder: String,
    /// As typed, in any form that the date reader knows.
    pub from: String,
    pub to: String,
    /// How the holder came by it.
    pub transfer: String,
    pub source: String,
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
        let certainty = self
            .certainty
            .filter(|certainty| *certainty != Certainty::Certain)
            .map_or("", |word| word.label().1);
        let parts = [
            &self.holder,
            &years,
            &self.transfer,
            certainty,
            &self.source,
            &self.text,
        ];
        parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join("，")
    }

    /// The first and last year of the holding, as far as they are known.
    pub fn years(&self) -> (Option<i64>, Option<i64>) {
        (
            dates::read(&self.from).earliest_year(),
            dates::read(&self.to).latest_year(),
        )
    }
}
