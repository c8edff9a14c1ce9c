//! Which columns a table of records has. They are known only once every record has been seen.

use std::collections::HashMap;
use std::sync::Arc;

use shiqu_domain::Lang;
use shiqu_domain::catalogue::typed::{EXHIBITION, EXHIBITION_PARTS};
use shiqu_domain::profile::{NUMBER, Profile};

use super::heading::heading;
use crate::table::cell;
use crate::table::header::own_columns::CONTINUED;

/// The place of one value in a row. It spans several columns if some record's text is that long.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub term: String,
    /// Which of the term's values in a record, from 0.
    pub occurrence: usize,
}

/// One value of a record.
pub(super) struct Entry {
    pub slot: Slot,
    pub text: String,
}

/// Gathers the slots that the records need.
#[derive(Default)]
pub(super) struct Survey {
    order: Vec<Slot>,
    /// How many cells the longest text of each slot needs.
    widths: HashMap<Slot, usize>,
    profiles: Vec<Arc<Profile>>,
}

impl Survey {
    /// Takes one record. A new slot goes after the one that it follows in this record.
    pub fn add(&mut self, profile: Arc<Profile>, entries: &[Entry]) {
        let mut previous = None;
        for Entry { slot, text } in entries {
            let needed = cell::pieces(text).len();
            if let Some(width) = self.widths.get_mut(slot) {
                *width = needed.max(*width);
            } else {
                let after = self.order.iter().position(|known| Some(known) == previous);
                let index = after.map_or(0, |after| after + 1);
                self.order.insert(index, slot.clone());
                self.widths.insert(slot.clone(), needed);
            }
            previous = Some(slot);
        }
        if self.profiles.iter().all(|known| known.name != profile.name) {
            self.profiles.push(profile);
        }
    }

    /// Records of one profile get its standard's order, unless that is VRA, where the order of a
    /// record's fields says which belong together.
    pub fn into_columns(mut self, lang: Lang) -> Columns {
        if let [only] = &self.profiles[..]
            && !only.is_vra()
        {
            self.order.sort_by_key(|slot| rank(only, &slot.term));
        }
        let mut headers = Vec::new();
        let mut starts = HashMap::new();
        for slot in self.order {
            let start = headers.len();
            headers.push(heading(&slot.term, &self.profiles, lang).to_owned());
            headers.resize(start + self.widths[&slot], CONTINUED.to_owned());
            starts.insert(slot, start);
        }
        if headers.is_empty() {
            headers.push(lang.pick("Registration number", "总登记号").to_owned());
        }
        Columns { headers, starts }
    }
}

/// The number comes first, and the parts of each exhibition stay together.
fn rank(profile: &Profile, term: &str) -> usize {
    if term == NUMBER {
        return 0;
    }
    let is_exhibition_part = EXHIBITION_PARTS.contains(&term);
    let ranked = if is_exhibition_part { EXHIBITION } else { term };
    profile.rank(ranked).saturating_add(1)
}

/// The columns of a table.
pub(super) struct Columns {
    /// Never empty.
    pub headers: Vec<String>,
    /// The first column of each slot.
    starts: HashMap<Slot, usize>,
}

impl Columns {
    /// A surveyed record's cells, one for each header.
    pub fn row_of(&self, entries: &[Entry]) -> Vec<String> {
        let mut row = vec![String::new(); self.headers.len()];
        for Entry { slot, text } in entries {
            let Some(&start) = self.starts.get(slot) else {
                continue;
            };
            for (cell, piece) in row[start..].iter_mut().zip(cell::pieces(text)) {
                *cell = piece;
            }
        }
        row
    }
}
