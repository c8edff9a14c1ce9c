//! What a crosswalk could not carry.

use std::collections::BTreeSet;

/// The terms that a target had no place for: stored terms of the source, or dotted names of VRA
/// Core 4 such as `agent.role`. An export names them, so that nothing is dropped in silence.
pub type Lost = BTreeSet<String>;
