//! One element of a record, as its groups.

use crate::field::{self, Field};
use crate::record::attributes::{self, GROUP_ATTRIBUTE, NO_GROUP};
use crate::record::profile::{GroupTerms, Profile, Shape};

/// One field of a head, with the qualifiers that belong to it.
///
/// The head may be a list, `甲；乙`. [`Grouping::separated`] then makes a group of each value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Group {
    /// Absent where only qualifiers were given, such as a digital object's link.
    pub head: Option<Field>,
    /// In the profile's order. None is blank.
    pub qualifiers: Vec<Field>,
}

/// All that a record says of one element. No field has the attribute `group`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Grouping {
    /// In the record's order. None is empty.
    pub groups: Vec<Group>,
    /// The qualifiers of which nobody has said whose they are.
    pub unpaired: Vec<Field>,
}

/// The fields of a record that are heads or qualifiers of one element.
pub fn members<'a>(
    profile: &'a Profile,
    terms: &'a GroupTerms,
    fields: &'a [Field],
) -> impl Iterator<Item = &'a Field> {
    fields
        .iter()
        .filter(|field| is_member(profile, terms, field))
}

pub(super) fn is_member(profile: &Profile, terms: &GroupTerms, field: &Field) -> bool {
    let name = profile
        .group_of(&field.term)
        .map_or(field.term.as_str(), GroupTerms::name);
    name == terms.name() || terms.is_qualifier(&field.term)
}

/// Whether a stored field says that its owner is not known. Older ones do not say so.
pub fn is_unpaired(field: &Field) -> bool {
    field.attribute(GROUP_ATTRIBUTE) == Some(NO_GROUP)
}

/// The field, saying that its owner is not known.
pub fn mark_unpaired(mut field: Field) -> Field {
    field.set_attribute(GROUP_ATTRIBUTE, NO_GROUP);
    field
}

fn with_text(field: &Field, text: &str) -> Field {
    Field {
        term: field.term.clone(),
        text: text.to_owned(),
        attributes: field.attributes.clone(),
        children: Vec::new(),
    }
}

/// A field for each value of a list. Any other field stays whole, unless it is blank.
pub(crate) fn separate_values(profile: &Profile, field: &Field) -> Vec<Field> {
    texts_of(profile, field)
        .into_iter()
        .map(|text| with_text(field, text))
        .collect()
}

pub(super) fn texts_of<'a>(profile: &Profile, field: &'a Field) -> Vec<&'a str> {
    if profile.takes_a_list(&field.term) {
        field::values(&field.text).collect()
    } else if field.text.is_empty() {
        Vec::new()
    } else {
        vec![&field.text]
    }
}

/// A link or a number is of one thing, so one of them cannot serve a list of names.
fn names_one_thing(profile: &Profile, term: &str) -> bool {
    profile.term(term).is_some_and(|term| {
        matches!(term.form, Shape::Link | Shape::DigitalIdentifier) || term.vra4.ends_with("@refid")
    })
}

impl Group {
    /// Its head, then its qualifiers.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.head.iter().chain(&self.qualifiers)
    }

    /// The text by which to call it: its head's, or else its first qualifier's.
    pub fn name(&self) -> &str {
        self.fields().next().map_or("", |field| &field.text)
    }

    /// Its qualifiers of one term.
    pub fn qualifiers_of<'a>(&'a self, term: &'a str) -> impl Iterator<Item = &'a Field> {
        self.qualifiers
            .iter()
            .filter(move |field| field.term == term)
    }

    /// Its head or, without one, a first qualifier that it has once.
    fn lead(&self) -> Option<&Field> {
        let first = self.fields().next()?;
        (self.qualifiers_of(&first.term).count() <= 1).then_some(first)
    }

    /// The values of its lead. Prose is a list only beside another list of the same length.
    fn lead_values(&self, profile: &Profile) -> Vec<&str> {
        let Some(lead) = self.lead() else {
            return Vec::new();
        };
        let as_list: Vec<_> = field::values(&lead.text).collect();
        let is_as_long = |other: &Field| {
            other.term != lead.term && texts_of(profile, other).len() == as_list.len()
        };
        if as_list.len() > 1 && self.qualifiers.iter().any(is_as_long) {
            return as_list;
        }
        texts_of(profile, lead)
    }

    /// What each of the `count` values of its lead has of one qualifier. `None` if that is
    /// doubtful.
    fn shares(&self, profile: &Profile, term: &str, count: usize) -> Option<Vec<Option<Field>>> {
        let fields: Vec<_> = self.qualifiers_of(term).collect();
        let mut places = Vec::new();
        for field in fields {
            let texts = field.text.split(field::SEPARATOR).map(str::trim);
            let place = |text: &str| (!text.is_empty()).then(|| with_text(field, text));
            if profile.takes_a_list(term) {
                places.extend(texts.map(place));
            } else {
                places.push(Some(field.clone()));
            }
        }
        if places.len() == 1 && !names_one_thing(profile, term) {
            return Some(vec![places.remove(0); count]);
        }
        // A blank in a list keeps its place, unless it is only a stray separator.
        if places.len() != count {
            places.retain(Option::is_some);
        }
        (places.len() == count).then_some(places)
    }

    /// Takes out the qualifiers that cannot be shared among the values of its lead.
    pub(super) fn take_doubtful(&mut self, profile: &Profile) -> Vec<Field> {
        let count = self.lead_values(profile).len();
        if count <= 1 {
            return Vec::new();
        }
        let mut doubtful = self.qualifier_terms();
        doubtful.retain(|term| self.shares(profile, term, count).is_none());
        let is_doubtful = |field: &mut Field| doubtful.contains(&field.term);
        self.qualifiers.extract_if(.., is_doubtful).collect()
    }

    /// Each once, and without that of its lead.
    fn qualifier_terms(&self) -> Vec<String> {
        let lead = self.lead().map(|lead| &lead.term);
        let mut terms: Vec<_> = self
            .qualifiers
            .iter()
            .map(|field| field.term.clone())
            .collect();
        terms.dedup();
        terms.retain(|term| Some(term) != lead);
        terms
    }

    /// A group for each value of its lead, in which no field is a list.
    fn separated(&self, profile: &Profile) -> Vec<Self> {
        let values = self.lead_values(profile);
        let (Some(lead), 2..) = (self.lead(), values.len()) else {
            let separate = |field| separate_values(profile, field);
            return vec![Self {
                head: self.head.iter().flat_map(separate).next(),
                qualifiers: self.qualifiers.iter().flat_map(separate).collect(),
            }];
        };
        let mut groups = vec![Self::default(); values.len()];
        for (group, text) in groups.iter_mut().zip(&values) {
            match self.head {
                Some(_) => group.head = Some(with_text(lead, text)),
                None => group.qualifiers.push(with_text(lead, text)),
            }
        }
        for term in self.qualifier_terms() {
            let shares = self
                .shares(profile, &term, values.len())
                .unwrap_or_default();
            for (group, share) in groups.iter_mut().zip(shares) {
                group.qualifiers.extend(share);
            }
        }
        groups
    }
}

impl Grouping {
    /// The same, with a group for each value of a head and a field for each value of a qualifier.
    pub fn separated(&self, profile: &Profile) -> Self {
        let separate = |field| separate_values(profile, field);
        Self {
            groups: self
                .groups
                .iter()
                .flat_map(|group| group.separated(profile))
                .collect(),
            unpaired: self.unpaired.iter().flat_map(separate).collect(),
        }
    }

    /// Whether the two state the same, however their values are spread over fields.
    pub(crate) fn means_the_same_as(&self, other: &Self, profile: &Profile) -> bool {
        self == other || self.meaning(profile) == other.meaning(profile)
    }

    fn meaning(&self, profile: &Profile) -> Self {
        let mut meaning = self.separated(profile);
        meaning
            .unpaired
            .sort_by_key(|field| profile.rank(&field.term));
        let grouped = meaning.groups.iter_mut();
        let grouped = grouped.flat_map(|group| group.head.iter_mut().chain(&mut group.qualifiers));
        for field in grouped.chain(&mut meaning.unpaired) {
            field.attributes.retain(attributes::is_stated);
            field
                .attributes
                .sort_by(|one, other| one.name.cmp(&other.name));
        }
        meaning
    }

    /// Drops what is blank, orders the qualifiers, and unpairs those that a list cannot share.
    pub(crate) fn tidy(&mut self, profile: &Profile) {
        let is_blank = |field: &Field| texts_of(profile, field).is_empty();
        for group in &mut self.groups {
            group.head.take_if(|head| is_blank(head));
            group.qualifiers.retain(|field| !is_blank(field));
            group
                .qualifiers
                .sort_by_key(|field| profile.rank(&field.term));
            self.unpaired.extend(group.take_doubtful(profile));
        }
        self.groups.retain(|group| group.fields().next().is_some());
        self.unpaired.retain(|field| !is_blank(field));
    }
}
