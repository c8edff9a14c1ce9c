//! Reads records from a bundle, so that an auditor need not take the server's word for them.

use std::io::Write;
use std::path::Path;

use shiqu_domain::{Code, Error, Event, Lookup, Result};
use shiqu_projections::past::Limit;

use super::files::{CHECKPOINT, Lines};
use crate::audit::{line, receipt};
use crate::chain::Fault;
use crate::export::Records;
use crate::projected::{self, Scratch};

fn failed(fault: Fault) -> Error {
    Error::new(Code::VerificationFailed, fault.message)
}

/// The leaf of a line, unless its event lies past `limit`.
fn leaf_within(limit: Limit, text: Result<Vec<u8>, Fault>) -> Result<Option<Vec<u8>>> {
    let opened = line::open(&text.map_err(failed)?);
    let opened = opened.map_err(|cause| Error::new(Code::VerificationFailed, cause))?;
    let Some(event) = opened.event else {
        return Err(Error::new(Code::VerificationFailed, line::unknown_kind()));
    };
    Ok(is_within(limit, &event).then_some(opened.leaf))
}

fn is_within(limit: Limit, event: &Event) -> bool {
    match limit {
        Limit::Position(position) => event.position <= position,
        Limit::Moment(moment) => event.recorded_at <= moment,
    }
}

/// Writes the record of the object `number`, or of all if that is blank, as it stood at `as_of`: a
/// line of JSON each. It blocks, and needs room in the system's temporary folder.
///
/// It checks no seal, so call [`verify`](super::verify) first.
pub fn replay(folder: &Path, as_of: &str, number: &str, out: &mut dyn Write) -> Result<()> {
    let mut lines = Lines::open(folder).map_err(failed)?;
    let scratch = Scratch::new(&std::env::temp_dir())?;
    let mut replay_lines = |count: usize, limit: Limit| {
        let lines = lines.by_ref().take(count);
        let leaves = lines.map_while(|text| leaf_within(limit, text).transpose());
        // A replay looks ahead, and must not read on once the limit is passed.
        projected::replay(&scratch.store, leaves.fuse(), drop)
    };

    // The first event names the time zone in which `as_of` is read.
    replay_lines(1, Limit::Position(1))?;
    let zone = scratch.store.state()?.collection()?.zone();
    let size = receipt::size_of(&std::fs::read_to_string(folder.join(CHECKPOINT))?);
    let limit = Limit::read(as_of, "as_of", size, &zone)?;
    replay_lines(usize::MAX, limit)?;

    let state = scratch.store.state()?;
    let chosen = match number.trim() {
        "" => None,
        _ => Some(vec![state.numbered(number)?.id]),
    };
    let then = match limit {
        Limit::Moment(moment) => moment,
        Limit::Position(_) => state.totals().recorded_at,
    };
    Records::in_full(&state, chosen, then.day(&zone)).write_json_lines(out)
}
