//! What the fuzzer feeds its input to. No parser may panic, and each keeps a promise of its own.

#![warn(missing_docs)]

use std::sync::Arc;

use shiqu_domain::profile::{self, Profile};
use shiqu_domain::{Change, Event, Field, Lang, dates};
use shiqu_exchange::{bundle, vra3};
use shiqu_journal::block::Block;
use shiqu_journal::keys::{Checkpoint, VerifierKey};

/// Gives the bytes to every parser of ours. It panics if one does, or breaks its promise.
pub fn parse(bytes: &[u8]) {
    a_block_encodes_as_it_came(bytes);
    a_bundles_line_gives_back_its_event(bytes);
    drop(bundle::check_line(bytes));
    let Ok(text) = std::str::from_utf8(bytes) else {
        return;
    };
    drop(Checkpoint::read(text));
    drop(VerifierKey::read(text));
    a_span_runs_forwards_and_has_no_year_zero(text);
    vra3_records_survive_being_written(text);
}

fn a_block_encodes_as_it_came(bytes: &[u8]) {
    let Ok(block) = Block::decode_up_to(Change::NEWEST_FORMAT, bytes) else {
        return;
    };
    assert_eq!(block.encode(), bytes);
    for leaf in &block.leaves {
        drop(bundle::line(&leaf.0));
    }
}

fn a_bundles_line_gives_back_its_event(leaf: &[u8]) {
    let Ok(line) = bundle::line(leaf) else {
        return;
    };
    let checked = bundle::check_line(line.as_bytes()).map(|line| line.event);
    assert_eq!(checked.ok(), Event::decode(leaf).ok());
}

fn a_span_runs_forwards_and_has_no_year_zero(text: &str) {
    let span = dates::read(text);
    if let Some(first) = span.earliest_year()
        && let Some(last) = span.latest_year()
    {
        assert!(first <= last);
        assert!(first != 0 && last != 0);
    }
    if let Some(edtf) = span.edtf() {
        assert_eq!(dates::read(&edtf).edtf(), Some(edtf));
    }
    // These promise only not to panic.
    let _ = span.exact_day();
    let _ = dates::read_accession(text);
}

fn vra3_records_survive_being_written(text: &str) {
    for fields in vra3_records(text) {
        let mut written = Vec::new();
        vra3::write(&mut written, vra3_profile(), &fields, Lang::Zh, false).expect("written");
        assert_eq!(vra3_records(&String::from_utf8_lossy(&written)), [fields]);
    }
}

fn vra3_profile() -> &'static Arc<Profile> {
    profile::built_in_named(profile::VRA3).expect("built in")
}

fn vra3_records(text: &str) -> Vec<Vec<Field>> {
    let mut parser = vra3::Parser::new(vra3_profile().clone());
    let mut parsed = Vec::new();
    for line in text.split('\n') {
        parsed.extend(parser.line(1, line));
    }
    parsed.extend(parser.finish());
    let fields = |found| match found {
        vra3::Parsed::Record(_, fields) => Some(fields),
        _ => None,
    };
    parsed.into_iter().filter_map(fields).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vra3_value_with_a_space_before_its_line_break_survives_being_written() {
        let text = "Title = a \n  b";
        assert_eq!(vra3_records(text).len(), 1);
        parse(text.as_bytes());
    }
}
