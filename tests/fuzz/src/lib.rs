//! What the fuzzer feeds its input to. No parser may panic, and each keeps a promise of its own.

use shiqu_domain::{Event, Lang, dates, profile};
use shiqu_exchange::{bundle, vra3};
use shiqu_journal::block::Block;
use shiqu_journal::keys::{Checkpoint, VerifierKey};

fn records(text: &str) -> Vec<Vec<shiqu_domain::Field>> {
    let mut parser = vra3::Parser::new(
        profile::built_in_named(profile::VRA3)
            .expect("built in")
            .clone(),
    );
    let mut parsed: Vec<_> = text
        .split('\n')
        .filter_map(|line| parser.line(1, line))
        .collect();
    parsed.extend(parser.finish());
    parsed
        .into_iter()
        .filter_map(|found| {
            if let vra3::Parsed::Record(_, fields) = found {
                Some(fields)
            } else {
                None
            }
        })
        .collect()
}

pub fn parse(bytes: &[u8]) {
    if let Ok(block) = Block::decode(bytes) {
        assert_eq!(block.encode(), bytes);
        block
            .leaves
            .iter()
            .for_each(|leaf| drop(bundle::line(&leaf.0)));
    }
    if let Ok(line) = bundle::line(bytes) {
        assert_eq!(
            bundle::open_line(line.as_bytes())
                .ok()
                .map(|(_, event)| event),
            Event::decode(bytes).ok()
        );
    }
    drop(bundle::open_line(bytes));
    let Ok(text) = std::str::from_utf8(bytes) else {
        return;
    };
    drop((Checkpoint::parse(text), VerifierKey::parse(text)));
    let span = dates::read(text);
    assert!(
        span.earliest_year()
            .zip(span.latest_year())
            .is_none_or(|(first, last)| first <= last && first != 0 && last != 0)
    );
    drop((span.edtf(), span.exact_day(), dates::read_accession(text)));
    for fields in records(text) {
        let mut written = Vec::new();
        vra3::write(
            &mut written,
            profile::built_in_named(profile::VRA3).expect("built in"),
            &fields,
            Lang::Zh,
            false,
        )
        .expect("written");
        assert_eq!(records(&String::from_utf8_lossy(&written)), [fields]);
    }
}

#[cfg(test)]
mod tests {
    /// Inputs that once broke a parser.
    const FOUND: &[&[u8]] = &[b"Title = a \n  b"];

    #[test]
    fn what_was_found_stays_mended() {
        FOUND.iter().for_each(|bytes| super::parse(bytes));
    }
}
