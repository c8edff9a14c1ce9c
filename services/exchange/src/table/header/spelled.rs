//! Headers that name more than a term: `title@type`, and `创作方式[未配对]`.

use shiqu_domain::Result;
use shiqu_domain::catalogue::edit::{Spelled, can_be_unpaired};
use shiqu_domain::catalogue::typed;
use shiqu_domain::profile::{NUMBER, Profile};

use super::recognition::recognise;

/// What a header says of its cells.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Named {
    /// A stored term, or `TERM@ATTRIBUTE`.
    pub name: String,
    /// They are qualifiers whose owners are not known.
    pub is_unpaired: bool,
}

impl Named {
    pub(super) fn term(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            is_unpaired: false,
        }
    }

    /// `None` unless the header names an attribute of a known term, or its unpaired values.
    pub fn by_header(profile: &Profile, header: &str) -> Option<Self> {
        let spelled = Spelled::of(header);
        if spelled.attribute.is_none() && !spelled.is_unpaired {
            return None;
        }
        Self::of(profile, &spelled, &recognise(profile, spelled.term)?.name)
    }

    /// What `--map` names. Fails with `UNKNOWN_TERM` if the profile lacks it.
    pub(super) fn by_mapping(profile: &Profile, spelling: &str) -> Result<Self> {
        let spelled = Spelled::of(spelling);
        let is_more = spelled.attribute.is_some() || spelled.is_unpaired;
        if is_more
            && let Some(term) = profile.resolve(spelled.term)
            && let Some(named) = Self::of(profile, &spelled, &term.name)
        {
            return Ok(named);
        }
        profile.stored_name(spelling).map(Self::term)
    }

    /// A typed element becomes an event, which has no attributes.
    fn of(profile: &Profile, spelled: &Spelled<'_>, term: &str) -> Option<Self> {
        let name = spelled.name_under(term);
        let is_field = term != NUMBER && !typed::is_typed(term);
        let is_unpaired = spelled.is_unpaired;
        (is_field && (!is_unpaired || can_be_unpaired(profile, &name)))
            .then_some(Self { name, is_unpaired })
    }
}
