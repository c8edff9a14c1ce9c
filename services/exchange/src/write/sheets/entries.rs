//! A record as the values of a row, each with the place that it needs.

use std::collections::HashMap;

use shiqu_domain::catalogue::groups::{Group, Grouping, is_unpaired};
use shiqu_domain::catalogue::typed::{EXHIBITION, EXHIBITION_PARTS};
use shiqu_domain::catalogue::{Standing, attributes, summary, vra4};
use shiqu_domain::profile::{self, GroupTerms, Profile};
use shiqu_domain::{Error, Field, Result, field};

use crate::table::header::own_columns::{EXPORTED, PROFILE, SET, STANDING, TREE};
use crate::write::source::{Item, Source};

/// The values of a VRA Core 4 tree that also get columns, where they can be read and edited.
const SHOWN_OF_TREE: [&str; 6] = [
    "title",
    "agent.name",
    "date.display",
    "worktype",
    "material",
    "description",
];

/// The columns of one occurrence of an element, which stand together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Block {
    /// The term, or the one that heads its group.
    pub element: String,
    /// Which of the element's occurrences in a record, from 0.
    pub occurrence: usize,
    /// It holds one qualifier whose owner is not known.
    pub is_unpaired: bool,
}

/// One column of a block. It spans several if some record's text is that long.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub term: String,
    /// 0 for a head, and otherwise one more than the qualifier's place among those of its element.
    pub rank: usize,
    /// Which of the group's values of this term, from 0.
    pub repeat: usize,
    /// The attribute of that value which it holds, or empty for the value itself.
    pub attribute: String,
}

/// One text of a record.
pub(super) struct Entry {
    pub block: Block,
    pub slot: Slot,
    pub text: String,
}

/// The record's values, in the order in which it wants its columns.
pub(super) fn entries_of(item: &Item, source: &dyn Source) -> Result<Vec<Entry>> {
    let Item {
        profile, fields, ..
    } = item;
    let element_of = |field: &'_ Field| {
        profile
            .group_of(&field.term)
            .map_or(field.term.clone(), |terms| terms.name().to_owned())
    };
    // An element goes into columns whole or not at all, so that its groups stay as they are.
    let unfit: Vec<_> = fields
        .iter()
        .filter(|field| !fits_columns(profile, field))
        .map(element_of)
        .collect();
    let mut qualified = Grouping::all_stored(profile, fields);
    let mut entries = Entries::default();
    let mut as_json = Vec::new();
    for field in fields {
        let element = element_of(field);
        if profile.name == profile::VRA4 && vra4::is_root(field) {
            entries.add_shown_of_tree(profile, field);
            as_json.push(field);
        } else if field.term == EXHIBITION && !field.children.is_empty() {
            entries.add_exhibition(field);
        } else if unfit.contains(&element) {
            as_json.push(field);
        } else if let Some((terms, grouping)) = qualified
            .iter_mut()
            .find(|(terms, _)| terms.name() == element)
        {
            entries.add_groups(terms, std::mem::take(grouping));
        } else {
            let block = entries.next_block(&element, is_unpaired(field));
            entries.add_field(&block, field, 0, 0);
        }
    }
    if !as_json.is_empty() {
        let json = serde_json::to_string(&as_json).map_err(Error::internal)?;
        entries.add_text(TREE, json);
    }
    if let Some(set) = source.set_number(item)? {
        entries.add_text(SET, set);
    }
    if item.object.standing != Standing::Held {
        entries.add_text(STANDING, item.object.standing.code().to_owned());
    }
    entries.add_text(PROFILE, profile.name.clone());
    if let Some(stamp) = source.stamp(item) {
        entries.add_text(EXPORTED, stamp.to_string());
    }
    Ok(entries.entries)
}

/// What does not would come back as a local field, as an unlisted qualifier of VRA Core 3 would.
fn fits_columns(profile: &Profile, field: &Field) -> bool {
    let mut names = attributes::stated(field).map(|attribute| attribute.name.as_str());
    if field.term.starts_with(field::LOCAL) {
        return field.children.is_empty() && names.next().is_none();
    }
    let term = attributes::split(&field.term).map_or(field.term.as_str(), |(term, _)| term);
    profile.term(term).is_some()
        && (field.children.is_empty() || field.term == EXHIBITION)
        && names.all(|name| attributes::named(name) == Some(name))
}

#[derive(Default)]
struct Entries {
    entries: Vec<Entry>,
    /// How many blocks each element has, of groups and of unpaired qualifiers.
    counts: HashMap<(String, bool), usize>,
}

impl Entries {
    fn next_block(&mut self, element: &str, is_unpaired: bool) -> Block {
        let count = self
            .counts
            .entry((element.to_owned(), is_unpaired))
            .or_default();
        *count += 1;
        Block {
            element: element.to_owned(),
            occurrence: *count - 1,
            is_unpaired,
        }
    }

    fn add_text(&mut self, term: &str, text: String) {
        let block = self.next_block(term, false);
        self.add_field(&block, &Field::new(term, text), 0, 0);
    }

    /// Its text, then each of its attributes.
    fn add_field(&mut self, block: &Block, field: &Field, rank: usize, repeat: usize) {
        let stated = attributes::stated(field).map(|one| (one.name.as_str(), &one.value));
        for (attribute, text) in [("", &field.text)].into_iter().chain(stated) {
            self.entries.push(Entry {
                block: block.clone(),
                slot: Slot {
                    term: field.term.clone(),
                    rank,
                    repeat,
                    attribute: attribute.to_owned(),
                },
                text: text.clone(),
            });
        }
    }

    fn add_groups(&mut self, terms: &GroupTerms, grouping: Grouping) {
        let blank = Field::new(terms.name(), "");
        let is_sole = grouping.groups.len() == 1;
        for Group { head, qualifiers } in grouping.groups {
            let block = self.next_block(terms.name(), false);
            self.add_field(&block, head.as_ref().unwrap_or(&blank), 0, 0);
            for (index, term) in terms.qualifiers.iter().enumerate() {
                let of_term = qualifiers.iter().filter(|field| field.term == *term);
                for (repeat, field) in of_term.enumerate() {
                    self.add_field(&block, field, index + 1, repeat);
                }
            }
            // In a lone block without a head, a qualifier that repeats would open a second group.
            if is_sole
                && head.is_none()
                && qualifiers
                    .windows(2)
                    .any(|pair| pair[0].term == pair[1].term)
            {
                self.add_text(terms.name(), String::new());
            }
        }
        for field in grouping.unpaired {
            let block = self.next_block(&field.term, true);
            self.add_field(&block, &field, 0, 0);
        }
    }

    fn add_shown_of_tree(&mut self, profile: &Profile, root: &Field) {
        for value in summary::values(profile, std::slice::from_ref(root)) {
            let text = value.field.text.trim();
            if SHOWN_OF_TREE.contains(&value.name.as_ref()) && !text.is_empty() {
                self.add_text(&value.name, text.to_owned());
            }
        }
    }

    /// Every part gets a cell, even an empty one: an import joins the nth column of each.
    fn add_exhibition(&mut self, exhibition: &Field) {
        for part in EXHIBITION_PARTS {
            self.add_text(part, exhibition.child_text(part).to_owned());
        }
        if !exhibition.text.is_empty() {
            self.add_text(EXHIBITION, exhibition.text.clone());
        }
    }
}
