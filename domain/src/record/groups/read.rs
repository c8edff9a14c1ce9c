//! Reads the fields of one element as groups.

use std::collections::BTreeMap;

use super::model::{Group, Grouping, is_unpaired, members, separate_values, texts_of};
use super::pairing::{Cell, Order, Pairing, are_heads_first, pair};
use crate::field::Field;
use crate::record::attributes::{self, GROUP_ATTRIBUTE};
use crate::record::profile::{GroupTerms, Profile};

impl Grouping {
    /// What a stored record says of one element. `fields` may be the whole record.
    pub fn stored(profile: &Profile, terms: &GroupTerms, fields: &[Field]) -> Self {
        let members = members(profile, terms, fields).cloned().collect();
        Self::read(profile, terms, members, Order::stored_under(profile))
    }

    /// Each element of a stored record that has a qualifier, with its terms.
    pub fn all_stored<'a>(profile: &'a Profile, fields: &[Field]) -> Vec<(&'a GroupTerms, Self)> {
        let is_qualified =
            |terms: &&GroupTerms| fields.iter().any(|field| terms.is_qualifier(&field.term));
        let qualified = profile.groups().iter().filter(is_qualified);
        qualified
            .map(|terms| (terms, Self::stored(profile, terms, fields)))
            .collect()
    }

    /// `members` are the fields of the element, blanks too, in an order that is worth `order`.
    pub(crate) fn read(
        profile: &Profile,
        terms: &GroupTerms,
        mut members: Vec<Field>,
        order: Order,
    ) -> Self {
        let is_set_aside =
            |field: &mut Field| is_unpaired(field) && terms.is_qualifier(&field.term);
        let unpaired = members.extract_if(.., is_set_aside).map(unmarked).collect();
        let mut grouping = Self {
            groups: Vec::new(),
            unpaired,
        };
        if members.iter().any(|field| mark_of(field).is_some()) {
            grouping.add_by_marks(terms, members);
        } else {
            let members = members.into_iter().map(unmarked).collect();
            grouping.add_by_order(profile, terms, members, order);
        }
        grouping.tidy(profile);
        grouping
    }

    fn add_by_marks(&mut self, terms: &GroupTerms, members: Vec<Field>) {
        let mut by_mark: BTreeMap<u64, Vec<Field>> = BTreeMap::new();
        let mut stray_heads = Vec::new();
        for field in members {
            match mark_of(&field) {
                Some(mark) => by_mark.entry(mark).or_default().push(unmarked(field)),
                None if terms.is_qualifier(&field.term) => self.unpaired.push(unmarked(field)),
                None => stray_heads.push(unmarked(field)),
            }
        }
        for fields in by_mark.into_values() {
            let is_qualifier = |field: &Field| terms.is_qualifier(&field.term);
            let (qualifiers, mut heads): (Vec<_>, Vec<_>) =
                fields.into_iter().partition(is_qualifier);
            // A program that knows nothing of marks may have replaced or repeated the head.
            let is_sure = heads.len() == 1 || (heads.is_empty() && stray_heads.is_empty());
            if is_sure {
                let head = heads.pop();
                self.groups.push(Group { head, qualifiers });
            } else {
                self.groups.extend(heads.into_iter().map(headed));
                self.unpaired.extend(qualifiers);
            }
        }
        self.groups.extend(stray_heads.into_iter().map(headed));
    }

    fn add_by_order(
        &mut self,
        profile: &Profile,
        terms: &GroupTerms,
        mut members: Vec<Field>,
        order: Order,
    ) {
        drop_other_kinds_of_head(terms, &mut members);
        let mut layout = Layout::of(profile, &members, |term| !terms.is_qualifier(term));
        if layout.needs_stand_in(order) {
            members.retain(|field| terms.is_qualifier(&field.term));
            let Some(stand_in) = stand_in(&members) else {
                return;
            };
            layout = Layout::of(profile, &members, |term| term == stand_in);
        }
        for head in &layout.heads {
            let field = members[head.place].clone();
            self.groups.push(if terms.is_qualifier(&field.term) {
                Group {
                    head: None,
                    qualifiers: vec![field],
                }
            } else {
                headed(field)
            });
        }
        let pairings = pair(&layout.heads, &layout.qualifiers, order);
        for (cells, pairing) in layout.qualifiers.iter().zip(pairings) {
            let fields = cells.iter().map(|cell| &members[cell.place]);
            match pairing {
                Pairing::ByField(owners) => {
                    for (field, owner) in fields.zip(owners) {
                        self.groups[owner].qualifiers.push(field.clone());
                    }
                }
                Pairing::ByValue => {
                    let mut values = fields.flat_map(|field| separate_values(profile, field));
                    for (group, head) in self.groups.iter_mut().zip(&layout.heads) {
                        group.qualifiers.extend(values.by_ref().take(head.values));
                    }
                }
                Pairing::Doubtful => self.unpaired.extend(fields.cloned()),
            }
        }
    }
}

/// Where the heads and the qualifiers of one element stand.
struct Layout {
    heads: Vec<Cell>,
    /// The cells of each qualifier.
    qualifiers: Vec<Vec<Cell>>,
}

impl Layout {
    fn of(profile: &Profile, members: &[Field], is_head: impl Fn(&str) -> bool) -> Self {
        let mut heads = Vec::new();
        let mut qualifiers: BTreeMap<&str, Vec<Cell>> = BTreeMap::new();
        for (place, field) in members.iter().enumerate() {
            let values = texts_of(profile, field).len();
            let cells = if is_head(&field.term) {
                &mut heads
            } else {
                qualifiers.entry(&field.term).or_default()
            };
            cells.push(Cell { place, values });
        }
        let qualifiers = qualifiers.into_values().collect();
        Self { heads, qualifiers }
    }

    /// Whether there is no head, nor a blank that marks where one would be.
    fn needs_stand_in(&self, order: Order) -> bool {
        let are_blank = self.heads.iter().all(|head| head.values == 0);
        let mark_nothing =
            order != Order::Typed && are_heads_first(&self.heads, &self.qualifiers, order);
        self.heads.is_empty() || (are_blank && mark_nothing)
    }
}

/// The qualifier that opens each group where there is no head: the first that has a value.
fn stand_in(members: &[Field]) -> Option<&str> {
    let mut filled: Vec<_> = members
        .iter()
        .filter(|field| !field.text.is_empty())
        .map(|field| field.term.as_str())
        .collect();
    filled.sort_unstable();
    filled.dedup();
    let mut terms = members.iter().map(|field| field.term.as_str());
    terms.find(|term| filled.contains(term))
}

/// A row may offer each kind of head, such as a personal and a corporate name. One that is left
/// blank beside another is no group of its own.
fn drop_other_kinds_of_head(terms: &GroupTerms, members: &mut Vec<Field>) {
    members.dedup_by(|next, kept| {
        let are_heads = !terms.is_qualifier(&next.term) && !terms.is_qualifier(&kept.term);
        let is_choice =
            are_heads && next.term != kept.term && (next.text.is_empty() || kept.text.is_empty());
        if is_choice && kept.text.is_empty() {
            std::mem::swap(next, kept);
        }
        is_choice
    });
}

fn mark_of(field: &Field) -> Option<u64> {
    field.attribute(GROUP_ATTRIBUTE)?.parse().ok()
}

fn unmarked(mut field: Field) -> Field {
    attributes::remove(&mut field, GROUP_ATTRIBUTE);
    field
}

fn headed(head: Field) -> Group {
    Group {
        head: Some(head),
        qualifiers: Vec::new(),
    }
}
