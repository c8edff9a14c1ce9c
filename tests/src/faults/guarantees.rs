//! What must be true of the log, whatever broke while it was written.

use std::collections::{HashMap, HashSet};

use shiqu_domain::booking::{Days, overlap};
use shiqu_domain::{Change, Event, ObjectId, Position};

use super::clients::{Answer, ID_PREFIX};

/// Panics at the first guarantee that is broken. `answers` has every command of the clients, by id.
pub fn check(events: &[Event], answers: &HashMap<String, Answer>) {
    no_number_is_accessioned_twice(events);
    no_object_is_booked_twice(events);
    assert!(
        events.is_sorted_by_key(|event| event.recorded_at),
        "recorded time went back"
    );
    the_log_is_what_clients_were_told(events, answers);
}

fn no_number_is_accessioned_twice(events: &[Event]) {
    let mut numbers = HashSet::new();
    for event in events {
        if let Change::ObjectAccessioned { number, .. } = &event.change {
            assert!(numbers.insert(number), "{number} was accessioned twice");
        }
    }
}

fn no_object_is_booked_twice(events: &[Event]) {
    let mut bookings: HashMap<ObjectId, Vec<Days>> = HashMap::new();
    for event in events {
        let Change::LoanRequested { terms, objects, .. } = &event.change else {
            continue;
        };
        let days = terms.period.days().expect("a loan has dates");
        for object in objects {
            let booked = bookings.entry(*object).or_default();
            assert!(
                booked.iter().all(|other| overlap(*other, days).is_none()),
                "event {} books an object twice",
                event.position
            );
            booked.push(days);
        }
    }
}

/// An acknowledged command is in the log once, where its client was told; no other is there.
fn the_log_is_what_clients_were_told(events: &[Event], answers: &HashMap<String, Answer>) {
    let mut positions: HashMap<&str, Vec<Position>> = HashMap::new();
    for event in events {
        let of_command = positions.entry(&event.command_id).or_default();
        of_command.push(event.position);
    }
    for (id, answer) in answers {
        let expected = match answer {
            Answer::Acknowledged(position) => vec![*position],
            Answer::Refused => Vec::new(),
        };
        let found = positions.remove(id.as_str()).unwrap_or_default();
        assert_eq!(found, expected, "the command {id} was answered {answer:?}");
    }
    assert!(
        positions.keys().all(|id| !id.starts_with(ID_PREFIX)),
        "the log holds a command that no client finished"
    );
}
