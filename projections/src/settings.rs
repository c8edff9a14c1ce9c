//! The collection as a whole: its name, holder, zone, keys, policy and own profiles.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use shiqu_domain::museum::Museum;
use shiqu_domain::policy::{Policy, SETTINGS};
use shiqu_domain::profile::{self, Profile};
use shiqu_domain::{Change, Event, Field, Lookup, Result};

use crate::State;
use crate::table::Table;

const COLLECTION: Table<Collection> = Table::new(b'$');
pub(crate) const MUSEUM: Table<Museum> = Table::new(b'@');
pub(crate) const POLICY: Table<Policy> = Table::new(b'%');
/// Name → the profile's file.
pub(crate) const PROFILES: Table<String> = Table::new(b'&');

/// What the first event says of the register, and the keys that have sealed it since.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Collection {
    /// The name under which it was opened.
    pub name: String,
    /// The first line of its checkpoints.
    pub origin: String,
    /// The zone in which its days are counted: an IANA name or a POSIX rule.
    pub time_zone: String,
    /// The position of each event that named a verifier key, and that key, the oldest first.
    pub keys: Vec<(u64, String)>,
}

impl Collection {
    /// Its time zone, or UTC if that cannot be read.
    pub fn zone(&self) -> TimeZone {
        TimeZone::get(&self.time_zone)
            .or_else(|_| TimeZone::posix(&self.time_zone))
            .unwrap_or(TimeZone::UTC)
    }
}

impl State<'_> {
    /// The collection, which is all empty before the first event.
    pub fn collection(&self) -> Result<Collection> {
        Ok(self.get(COLLECTION.key())?.unwrap_or_default())
    }

    /// The built-in profiles, then the museum's own by name.
    pub fn profiles(&self) -> Result<Vec<Arc<Profile>>> {
        let mut profiles = profile::built_in().to_vec();
        for source in self.values(PROFILES.key())? {
            profiles.push(parsed(source)?);
        }
        Ok(profiles)
    }
}

/// The profile in a file. A profile never changes once added, so each file is parsed once.
pub(crate) fn parsed(source: String) -> Result<Arc<Profile>> {
    static PARSED: LazyLock<Mutex<HashMap<String, Arc<Profile>>>> = LazyLock::new(Mutex::default);
    let mut parsed = PARSED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(profile) = parsed.get(&source) {
        return Ok(profile.clone());
    }
    let profile = Arc::new(Profile::parse_custom(&source)?);
    parsed.insert(source, profile.clone());
    Ok(profile)
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    match &event.change {
        Change::CollectionOpened {
            name,
            origin,
            time_zone,
            key,
        } => {
            let collection = Collection {
                name: name.clone(),
                origin: origin.clone(),
                time_zone: time_zone.clone(),
                keys: vec![(event.position, key.clone())],
            };
            state.put(COLLECTION.key(), &collection);
        }
        Change::KeyRotated { key, .. } => {
            let mut collection = state.collection()?;
            collection.keys.push((event.position, key.clone()));
            state.put(COLLECTION.key(), &collection);
        }
        Change::PolicySet { settings } => {
            let mut policy = state.policy()?;
            state.remember(event, replaced_settings(&policy, settings));
            policy.evolve(settings);
            state.put(POLICY.key(), &policy);
        }
        Change::MuseumNamed { .. } | Change::InstitutionMarked { .. } => {
            let mut museum = state.museum()?;
            state.remember(event, museum_as_fields(&museum.name, &museum.email));
            museum.evolve(&event.change);
            state.put(MUSEUM.key(), &museum);
        }
        Change::ProfileAdded { name, source } => state.put(PROFILES.key().text(name), source),
        _ => {}
    }
    Ok(())
}

/// The museum as fields, for showing what an event changed.
pub(crate) fn museum_as_fields(name: &str, email: &str) -> Vec<Field> {
    vec![Field::new("name", name), Field::new("email", email)]
}

/// The policy's values of the settings that `new` names, as fields.
fn replaced_settings(policy: &Policy, new: &[(String, u32)]) -> Vec<Field> {
    SETTINGS
        .iter()
        .filter(|setting| new.iter().any(|(name, _)| name == setting.name))
        .map(|setting| Field::new(setting.name, policy.get(*setting).to_string()))
        .collect()
}
