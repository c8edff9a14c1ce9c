//! Holds the projections of the fixtures in `tests/formats/` to the digests in `pins.txt`.
//!
//! A node rebuilds its projections only when [`VERSION`] changes. If a fold changed and the version
//! did not, an old folder and a new one would answer differently about the same log.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sha2::{Digest, Sha256};
use shiqu_domain::Event;

use crate::{Store, VERSION, search};

const PINS: &str = include_str!("../pins.txt");
const DIGEST_BYTES: usize = 8;
const ADVICE: &str = "Leave the pins as they are. Raise VERSION in projections/src/store.rs, so \
    that stored projections are rebuilt, then run this test again for the pins to add.";

/// One line of `pins.txt`.
struct Pin {
    version: u32,
    folder: String,
    digests: Digests,
    /// A digest of this pin and of the seal before it.
    seal: String,
}

#[derive(PartialEq)]
struct Digests {
    /// Of every key and value.
    store: String,
    /// Of what the search index is given for every object.
    index: String,
}

impl Pin {
    fn read(line: &str) -> Self {
        let words: Vec<_> = line.split_whitespace().collect();
        let [version, folder, store, index, seal] = words[..] else {
            panic!("“{line}” is not a pin");
        };
        Self {
            version: version.parse().unwrap(),
            folder: folder.into(),
            digests: Digests {
                store: store.into(),
                index: index.into(),
            },
            seal: seal.into(),
        }
    }

    /// Its line, without the seal.
    fn statement(&self) -> String {
        let Digests { store, index } = &self.digests;
        format!("{} {} {store} {index}", self.version, self.folder)
    }

    fn seal_after(&self, previous: Option<&Pin>) -> String {
        let mut hasher = Hasher::default();
        hasher.add(previous.map_or("", |pin| &pin.seal));
        hasher.add(self.statement());
        hasher.finish()
    }
}

#[derive(Default)]
struct Hasher(Sha256);

impl Hasher {
    /// The length goes in too, so that no two lists of parts give the same bytes.
    fn add(&mut self, part: impl AsRef<[u8]>) {
        self.0.update((part.as_ref().len() as u64).to_be_bytes());
        self.0.update(part);
    }

    fn finish(self) -> String {
        hex::encode(&self.0.finalize()[..DIGEST_BYTES])
    }
}

fn pins() -> Vec<Pin> {
    PINS.lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .map(Pin::read)
        .collect()
}

fn formats() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/formats")
}

fn fixture_folders() -> Vec<String> {
    let mut names = Vec::new();
    for entry in formats().read_dir().unwrap() {
        let entry = entry.unwrap();
        if entry.path().is_dir() {
            names.push(entry.file_name().into_string().unwrap());
        }
    }
    assert!(!names.is_empty(), "there are no fixtures");
    names.sort();
    names
}

fn events_of(folder: &str) -> Vec<Event> {
    let path = formats().join(folder).join("bundle/events.jsonl");
    let event = |line: &str| {
        let line: serde_json::Value = serde_json::from_str(line).unwrap();
        let leaf = BASE64_STANDARD.decode(line["bytes"].as_str().unwrap());
        Event::decode(&leaf.unwrap()).unwrap()
    };
    let lines = std::fs::read_to_string(path).unwrap();
    lines.lines().map(event).collect()
}

fn digests_of(events: &[Event], events_per_commit: usize) -> Digests {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    for batch in events.chunks(events_per_commit) {
        let mut state = store.state().unwrap();
        for event in batch {
            state.apply(event).unwrap();
        }
        store.commit(&state.into_changes()).unwrap();
    }

    let state = store.state().unwrap();
    let mut stored = Hasher::default();
    let mut add_pair = |key: &[u8], value: &[u8]| {
        stored.add(key);
        stored.add(value);
        Ok(true)
    };
    state.scan_bytes(&[], &[], &mut add_pair).unwrap();

    let mut indexed = Hasher::default();
    let add_document = |object| {
        indexed.add(search::given_to_index(&state, &object));
        Ok(())
    };
    state.each_object(add_document).unwrap();

    Digests {
        store: stored.finish(),
        index: indexed.finish(),
    }
}

// A digest that differs from its pin is never printed, so that it cannot be pasted over the pin.
#[test]
fn the_projections_of_the_fixtures_change_only_with_the_version() {
    let mut pins = pins();
    let mut lines_to_add = Vec::new();
    for folder in fixture_folders() {
        let digests = digests_of(&events_of(&folder), 1);
        let is_current = |pin: &&Pin| pin.version == VERSION && pin.folder == folder;
        if let Some(pin) = pins.iter().find(is_current) {
            assert!(
                digests.store == pin.digests.store,
                "tests/formats/{folder} is folded into other keys or values. {ADVICE}"
            );
            assert!(
                digests.index == pin.digests.index,
                "tests/formats/{folder} gives the search index other documents. {ADVICE}"
            );
            continue;
        }
        let mut pin = Pin {
            version: VERSION,
            folder,
            digests,
            seal: String::new(),
        };
        pin.seal = pin.seal_after(pins.last());
        lines_to_add.push(format!("{} {}", pin.statement(), pin.seal));
        pins.push(pin);
    }
    assert!(
        lines_to_add.is_empty(),
        "Add to the end of projections/pins.txt:\n{}",
        lines_to_add.join("\n")
    );
}

#[test]
fn pins_are_only_added() {
    let pins = pins();
    let mut previous = None;
    for pin in &pins {
        assert!(
            pin.seal == pin.seal_after(previous),
            "The pin “{}” was edited, or one before it was removed. {ADVICE}",
            pin.statement()
        );
        previous = Some(pin);
    }
    let mut versions: Vec<_> = pins.iter().map(|pin| pin.version).collect();
    versions.dedup();
    assert_eq!(
        versions,
        Vec::from_iter(1..=VERSION),
        "Every version up to VERSION keeps its pins, in order."
    );
}

#[test]
fn the_projections_do_not_depend_on_where_the_commits_fall() {
    for folder in fixture_folders() {
        let events = events_of(&folder);
        assert!(digests_of(&events, 1) == digests_of(&events, events.len()));
    }
}
