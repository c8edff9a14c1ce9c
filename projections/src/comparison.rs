//! Compares two sets of projections, such as a node's own and those of a fresh replay.

use shiqu_domain::{Lookup, Result};

use crate::State;
use crate::table::first_id;

const SHOWN_KEY_BYTES: usize = 40;

impl State<'_> {
    /// The first key whose value differs between two committed states, or that only one has. It is
    /// given in hexadecimal, with the number of the object that it concerns if there is one.
    pub fn first_difference(&self, other: &State<'_>) -> Result<Option<String>> {
        let Some(key) = self.first_differing_key(other)? else {
            return Ok(None);
        };
        let shown = hex::encode(&key[..key.len().min(SHOWN_KEY_BYTES)]);
        // The keys of most tables start with an object's id, after the table's letter.
        let id = first_id(key.get(1..).unwrap_or_default());
        Ok(Some(match self.find_object(id) {
            Ok(Some(object)) => format!("{shown}, {}", object.number),
            _ => shown,
        }))
    }

    fn first_differing_key(&self, other: &State<'_>) -> Result<Option<Vec<u8>>> {
        let mut theirs = other.committed(&[], None);
        let mut differing = None;
        self.scan_bytes(&[], &[], &mut |key, value| {
            match theirs.current() {
                Some(same) if same == (key, value) => theirs.advance(),
                Some((their_key, _)) => differing = Some(their_key.min(key).to_vec()),
                None => differing = Some(key.to_vec()),
            }
            Ok(differing.is_none())
        })?;
        let only_theirs = || theirs.current().map(|(key, _)| key.to_vec());
        Ok(differing.or_else(only_theirs))
    }
}

#[cfg(test)]
mod tests {

    use crate::testing::Scene;

    #[test]
    fn the_same_events_give_no_difference() {
        let one = Scene::with_objects("A B");
        let other = Scene::with_objects("A B");
        assert_eq!(one.state().first_difference(&other.state()), Ok(None));
    }

    #[test]
    fn a_difference_in_a_record_names_its_object_from_either_side() {
        let one = Scene::with_objects("A");
        let mut other = Scene::new();
        other.given("AccessionObject number=A title=鼎");
        let expected = Ok(Some("460000000000000003, A".to_owned()));
        assert_eq!(one.state().first_difference(&other.state()), expected);
        assert_eq!(other.state().first_difference(&one.state()), expected);
    }
}
