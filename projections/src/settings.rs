//! The collection as a whole: its name, zone, policy and own profiles.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use shiqu_domain::policy::{Policy, SETTINGS};
use shiqu_domain::profile::Profile;
use shiqu_domain::{Change, Event, Field, Lookup, Result};

use crate::State;
use crate::table::Table;

const COLLECTION: Table<Collection> = Table::new(b'$');
pub(crate) const POLICY: Table<Policy> = Table::new(b'%');
/// Name → the profile's file.
pub(crate) const PROFILES: Table<String> = Table::new(b'&');

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Collection {
    pub name: String,
    /// The first line of its checkpoints.
    pub origin: String,
    pub time_zone: String,
    /// Each verifier key with the position of the event that named it, the oldest first.
    pub keys: Vec<(u64, String)>,
}

impl Collection {
    pub fn zone(&self) -> TimeZone {
        TimeZone::get(&self.time_zone)
            .or_else(|_| TimeZone::posix(&self.time_zone))
            .unwrap_or(TimeZone::UTC)
    }
}

impl State<'_> {
    pub fn collection(&self) -> Result<Collection> {
        Ok(self.get(COLLECTION.key())?.unwrap_or_default())
    }
}

/// A profile never changes once added, so its file is parsed once.
pub(crate) fn parsed(source: String) -> Result<Arc<Profile>> {
    static PARSED: LazyLock<Mutex<HashMap<String, Arc<Profile>>>> = LazyLock::new(Mutex::default);
    let mut parsed = PARSED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(profile) = parsed.get(&source) {
        return Ok(profile.clone());
    }
    let profile = Arc::new(Profile::parse_custom(&source)?);
    Ok(parsed.entry(source).or_insert(profile).clone())
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    match &event.change {
        Change::CollectionOpened {
            name,
            origin,
            time_zone,
            key,
        } => {
            let keys = vec![(event.position, key.clone())];
            state.put(
                COLLECTION.key(),
                &Collection {
                    name: name.clone(),
                    origin: origin.clone(),
                    time_zone: time_zone.clone(),
                    keys,
                },
            );
        }
        Change::KeyRotated { key, .. } => {
            let mut collection = state.collection()?;
            collection.keys.push((event.position, key.clone()));
            state.put(COLLECTION.key(), &collection);
        }
        Change::PolicySet { settings } => {
            let mut policy = state.policy()?;
            let changed = SETTINGS
                .iter()
                .filter(|setting| settings.iter().any(|(name, _)| name == setting.name));
            state.remember(
                event,
                changed
                    .map(|setting| Field::new(setting.name, policy.get(*setting).to_string()))
                    .collect(),
            );
            policy.evolve(settings);
            state.put(POLICY.key(), &policy);
        }
        Change::ProfileAdded { name, source } => state.put(PROFILES.key().text(name), source),
        _ => {}
    }
    Ok(())
}
