//! Typed tables in one ordered key space. A table's first byte is its name.

use std::marker::PhantomData;

use shiqu_domain::{Day, number};

/// The length of an id or a position in a key.
pub(crate) const ID_BYTES: usize = size_of::<u64>();
const USUAL_KEY_BYTES: usize = 32;
/// UTF-8 never holds this byte, so no text's key starts that of a longer text.
const END_OF_TEXT: u8 = 0xFF;

/// A key, or the start of several, whose values are of type `V`. Each method adds a part.
pub(crate) struct Key<V> {
    pub bytes: Vec<u8>,
    value: PhantomData<V>,
}

/// The keys that start with one letter, whose values are of type `V`.
///
/// The comment on each table lists the parts of its keys, and after an arrow its value.
pub(crate) struct Table<V> {
    letter: u8,
    value: PhantomData<V>,
}

impl<V> Table<V> {
    /// Lower case and upper case are different tables. No two tables may share a letter.
    pub const fn new(letter: u8) -> Self {
        Self {
            letter,
            value: PhantomData,
        }
    }

    /// The start of all its keys, which is the whole key in a table of one value.
    pub fn key(&self) -> Key<V> {
        let mut bytes = Vec::with_capacity(USUAL_KEY_BYTES);
        bytes.push(self.letter);
        Key {
            bytes,
            value: PhantomData,
        }
    }
}

impl<V> Key<V> {
    pub fn bytes(mut self, bytes: &[u8]) -> Self {
        self.bytes.extend_from_slice(bytes);
        self
    }

    /// An id or a position, in numerical order.
    pub fn id(self, id: u64) -> Self {
        self.bytes(&id.to_be_bytes())
    }

    /// A day, in the order of the calendar. An unknown one comes first.
    pub fn day(self, day: Option<Day>) -> Self {
        self.bytes(&Day::sort_key(day))
    }

    /// Exact text.
    pub fn text(self, text: &str) -> Self {
        self.bytes(text.as_bytes()).bytes(&[END_OF_TEXT])
    }

    /// A number, id or name, in which width, case and spaces do not count.
    pub fn name(self, name: &str) -> Self {
        self.text(&number::key(name))
    }

    /// A name in natural order. `01` and `1` sort together, so its exact form follows.
    pub fn sorted(self, name: &str) -> Self {
        self.bytes(&number::sort_key(name)).name(name)
    }
}

/// The id or position with which these bytes of a key start, or 0 if they are too few.
pub(crate) fn first_id(key: &[u8]) -> u64 {
    key.first_chunk()
        .map_or(0, |bytes| u64::from_be_bytes(*bytes))
}

/// The id or position with which a key ends, or 0 if it is too short.
pub(crate) fn last_id(key: &[u8]) -> u64 {
    key.last_chunk()
        .map_or(0, |bytes| u64::from_be_bytes(*bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    const TABLE: Table<()> = Table::new(b'z');

    #[test]
    fn a_names_key_is_not_the_start_of_a_longer_names() {
        let longer = TABLE.key().name("A1").bytes;
        assert!(!longer.starts_with(&TABLE.key().name("A").bytes));
        assert_eq!(longer, TABLE.key().name("ａ１").bytes);
    }

    #[test]
    fn sorted_names_are_in_natural_order_and_stay_apart() {
        let key = |name| TABLE.key().sorted(name).bytes;
        assert!(key("L2") < key("L10"));
        assert_ne!(key("L01"), key("L1"));
    }
}
