//! Which columns a table of records has. They are known only once every record has been seen.
//!
//! Each block of an element has the same columns: its head, then its qualifiers, each followed by
//! its attributes. A blank cell then keeps its place, and no qualifier can change its owner.

use std::collections::HashMap;
use std::sync::Arc;

use shiqu_domain::Lang;
use shiqu_domain::catalogue::attributes;
use shiqu_domain::catalogue::edit::unpaired_label;
use shiqu_domain::catalogue::typed::{EXHIBITION, EXHIBITION_PARTS};
use shiqu_domain::profile::{NUMBER, Profile};

use super::entries::{Block, Entry, Slot};
use super::heading::heading;
use crate::table::cell;
use crate::table::header::own_columns::CONTINUED;

/// Gathers the blocks and the slots that the records need.
#[derive(Default)]
pub(super) struct Survey {
    order: Vec<Block>,
    /// For each block, the slots that some record fills, and the cells that the longest text needs.
    widths: HashMap<Block, HashMap<Slot, usize>>,
    profiles: Vec<Arc<Profile>>,
}

impl Survey {
    /// Takes one record. A new block goes after the one that it follows in this record, and after
    /// the earlier ones of its element.
    pub fn add(&mut self, profile: Arc<Profile>, entries: Vec<Entry>) {
        let mut previous = None;
        for Entry { block, slot, text } in entries {
            if !self.widths.contains_key(&block) {
                let is_before = |known: &Block| {
                    Some(known) == previous.as_ref() || known.element == block.element
                };
                let index = self
                    .order
                    .iter()
                    .rposition(is_before)
                    .map_or(0, |before| before + 1);
                self.order.insert(index, block.clone());
            }
            let width = self
                .widths
                .entry(block.clone())
                .or_default()
                .entry(slot)
                .or_default();
            *width = cell::pieces(&text).len().max(*width);
            previous = Some(block);
        }
        if self.profiles.iter().all(|known| known.name != profile.name) {
            self.profiles.push(profile);
        }
    }

    /// The slots that any block of this one's element has, in their order. Each value of a term
    /// gets all the attributes that any has.
    fn slots_of(&self, block: &Block) -> Vec<Slot> {
        let is_alike = |other: &Block| {
            other.element == block.element && other.is_unpaired == block.is_unpaired
        };
        let alike = self.widths.iter().filter(|(other, _)| is_alike(other));
        let used: Vec<_> = alike.flat_map(|(_, slots)| slots.keys()).collect();
        let mut slots = Vec::new();
        for value in used.iter().filter(|slot| slot.attribute.is_empty()) {
            for other in used.iter().filter(|other| other.term == value.term) {
                let attribute = other.attribute.clone();
                slots.push(Slot {
                    attribute,
                    ..(*value).clone()
                });
            }
        }
        slots.sort_by_key(|slot| {
            (
                slot.rank,
                slot.term.clone(),
                slot.repeat,
                slot.attribute.clone(),
            )
        });
        slots.dedup();
        slots
    }

    /// Records of one profile get its standard's order, unless that is VRA, where the order is the
    /// cataloguer's.
    pub fn into_columns(mut self, lang: Lang) -> Columns {
        if let [only] = &self.profiles[..]
            && !only.is_vra()
        {
            self.order.sort_by_key(|block| rank(only, block));
        }
        let mut headers = Vec::new();
        let mut starts: HashMap<Block, HashMap<Slot, usize>> = HashMap::new();
        let mut slots = HashMap::new();
        for block in &self.order {
            let slots = slots
                .entry((&block.element, block.is_unpaired))
                .or_insert_with(|| self.slots_of(block));
            for slot in slots.iter() {
                let start = headers.len();
                let width = self.widths[block].get(slot).copied().unwrap_or(1);
                headers.push(self.header(block, slot, lang));
                headers.resize(start + width, CONTINUED.to_owned());
                starts
                    .entry(block.clone())
                    .or_default()
                    .insert(slot.clone(), start);
            }
        }
        if headers.is_empty() {
            headers.push(lang.pick("Registration number", "总登记号").to_owned());
        }
        Columns { headers, starts }
    }

    fn header(&self, block: &Block, slot: &Slot, lang: Lang) -> String {
        let (term, attribute) =
            attributes::split(&slot.term).unwrap_or((&slot.term, &slot.attribute));
        let mut header = heading(term, &self.profiles, lang).to_owned();
        if !attribute.is_empty() {
            header = format!("{header}@{attribute}");
        }
        if block.is_unpaired && slot.attribute.is_empty() {
            header = unpaired_label(&header, lang);
        }
        header
    }
}

/// The number comes first, the parts of each exhibition stay together, and unpaired qualifiers
/// follow the groups of their element.
fn rank(profile: &Profile, block: &Block) -> (usize, bool) {
    let term = match block.element.as_str() {
        NUMBER => return (0, false),
        part if EXHIBITION_PARTS.contains(&part) => EXHIBITION,
        term => profile.group_of(term).map_or(term, |terms| terms.name()),
    };
    (profile.rank(term).saturating_add(1), block.is_unpaired)
}

/// The columns of a table.
pub(super) struct Columns {
    /// Never empty.
    pub headers: Vec<String>,
    /// The first column of each slot of each block.
    starts: HashMap<Block, HashMap<Slot, usize>>,
}

impl Columns {
    /// A surveyed record's cells, one for each header.
    pub fn row_of(&self, entries: &[Entry]) -> Vec<String> {
        let mut row = vec![String::new(); self.headers.len()];
        for Entry { block, slot, text } in entries {
            let Some(&start) = self.starts.get(block).and_then(|starts| starts.get(slot)) else {
                continue;
            };
            for (cell, piece) in row[start..].iter_mut().zip(cell::pieces(text)) {
                *cell = piece;
            }
        }
        row
    }
}
