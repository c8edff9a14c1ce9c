//! Events and sealed logs for tests.

use shiqu_domain::event::Digest;
use shiqu_domain::{Change, Event, Moment, Position};

/// An event of the administrator's, with nothing to say but its change.
pub fn event(position: Position, change: Change) -> Event {
    Event {
        position,
        recorded_at: Moment(0),
        on: None,
        actor: "admin".into(),
        command_id: format!("command-{position}"),
        command_digest: Digest([0; 16]),
        reason: String::new(),
        batch: String::new(),
        corrects: None,
        change,
    }
}
