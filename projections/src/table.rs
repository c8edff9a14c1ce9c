//! Typed tables in one ordered key space. A table's first byte is its name.

use std::marker::PhantomData;

use shiqu_domain::number;

/// A key, or the start of several, whose values are of type `V`.
pub(crate) struct Key<V> {
    pub bytes: Vec<u8>,
    value: PhantomData<V>,
}

pub(crate) struct Table<V>(u8, PhantomData<V>);

impl<V> Table<V> {
    /// Lower case and upper case are different tables. No two tables may share a letter.
    pub const fn new(letter: u8) -> Self {
        Self(letter, PhantomData)
    }

    pub fn key(&self) -> Key<V> {
        let mut bytes = Vec::with_capacity(32);
        bytes.push(self.0);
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

    pub fn id(self, id: u64) -> Self {
        self.bytes(&id.to_be_bytes())
    }

    /// Exact text. UTF-8 never holds the byte that ends it.
    pub fn text(self, text: &str) -> Self {
        self.bytes(text.as_bytes()).bytes(&[0xFF])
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

/// The id or position with which a key ends.
pub(crate) fn last_id(key: &[u8]) -> u64 {
    key.last_chunk()
        .map_or(0, |bytes| u64::from_be_bytes(*bytes))
}
