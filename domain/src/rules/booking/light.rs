//! Light harms paper and silk, so the policy limits the days on show within a window of days.

use crate::days::{Days, overlap};
use crate::decision::Decision;
use crate::error::{Problem, Result};
use crate::problem;
use crate::rules::sets::with_its_set;
use crate::state::entry::{Body, Entry};
use crate::state::object::Object;
use crate::state::policy;
use crate::stored::identity::Position;
use crate::time::Day;

/// How many days within `window` the showings among `entries` cover. A day counts once, however
/// many cover it. History counts only up to today.
pub fn days_on_show(entries: &[Entry], window: Days, today: Day) -> u32 {
    let mut runs: Vec<Days> = entries
        .iter()
        .filter_map(|entry| shown_within(entry, window, today))
        .collect();
    runs.sort_unstable();

    let mut total = 0;
    let mut counted_until: Option<Day> = None;
    for (mut first, last) in runs {
        if let Some(until) = counted_until {
            first = first.max(until.plus_days(1));
        }
        total += length((first, last));
        counted_until = counted_until.max(Some(last));
    }
    total
}

fn shown_within(entry: &Entry, (first, mut last): Days, today: Day) -> Option<Days> {
    let Body::Showing(showing) = &entry.body else {
        return None;
    };
    // An imported file may end a permanent display in the year 3000.
    if showing.history {
        last = last.min(today);
    }
    overlap(showing.days()?, (first, last))
}

/// It is 0 if the last day is before the first.
fn length((first, last): Days) -> u32 {
    (first.days_until(last) + 1).max(0) as u32
}

/// A warning if showing the object on these days, too, passes the policy's limit. Two windows are
/// counted: the one that ends with the showing, and the one that begins with it. The showing that
/// the event at `replaced` made is not counted.
pub(crate) fn too_much_light(
    decision: &Decision<'_>,
    object: &Object,
    days: Days,
    replaced: Option<Position>,
) -> Result<Option<Problem>> {
    let policy = decision.register.policy()?;
    let most = policy.get(policy::DISPLAY_DAYS);
    if most == 0 {
        return Ok(None);
    }
    let window_days = policy.get(policy::DISPLAY_WINDOW_DAYS).max(1) as i32;
    let (first, last) = days;
    let mut entries = with_its_set(decision.register, object, first.plus_days(1 - window_days))?;
    entries.retain(|entry| Some(entry.position) != replaced);

    let total_within = |window: Days| {
        let booked = days_on_show(&entries, window, decision.today);
        let Some(added) = overlap(days, window) else {
            return booked;
        };
        let counted_twice = days_on_show(&entries, added, decision.today);
        booked + length(added) - counted_twice
    };
    let ending_with_it = total_within((last.plus_days(1 - window_days), last));
    let beginning_with_it = total_within((first, first.plus_days(window_days - 1)));
    let total = ending_with_it.max(beginning_with_it);
    if total <= most {
        return Ok(None);
    }
    Ok(Some(problem!(
        object.number,
        LightExposure,
        "it would be on show for {total} of {window_days} days; the policy's limit is {most}, \
         since light harms paper and silk",
        "{window_days} 天内将累计展出 {total} 天，超过规定的 {most} 天；光照会损伤纸绢"
    )))
}

#[cfg(test)]
mod tests {
    use crate::rules::exhibition::CreateExhibition;
    use crate::rules::scenario::*;

    fn show(from: &str, to: &str) -> CreateExhibition {
        exhibition("E2", from, to, &["A"])
    }

    /// From 1 January to 31 March 2025.
    fn given_ninety_days_on_show() -> Scenario {
        given_objects().and(exhibition("E1", "2025-01-01", "2025-03-31", &["A"]))
    }

    #[test]
    fn the_ninety_first_day_on_show_brings_a_warning() {
        let history = given_objects();
        history
            .when(show("2025-01-01", "2025-03-31"))
            .then_accepted();
        history
            .when(show("2025-01-01", "2025-04-01"))
            .then_warned_for("A", Code::LightExposure)
            .saying("91 of 365 days");
    }

    #[test]
    fn an_earlier_showing_counts_until_it_leaves_the_window() {
        let history = given_ninety_days_on_show();
        history
            .when(show("2025-12-31", "2025-12-31"))
            .then_warned_for("A", Code::LightExposure);
        history
            .when(show("2026-01-01", "2026-01-01"))
            .then_accepted();
    }

    #[test]
    fn a_later_showing_counts_too() {
        given_ninety_days_on_show()
            .when(show("2024-07-01", "2024-07-01"))
            .then_warned_for("A", Code::LightExposure);
    }

    #[test]
    fn a_part_was_on_show_whenever_its_set_was() {
        given_ninety_days_on_show()
            .and(accession_part("A-1", "A"))
            .when(exhibition("E2", "2025-05-01", "2025-05-01", &["A-1"]))
            .then_warned_for("A-1", Code::LightExposure);
    }

    #[test]
    fn history_counts_only_up_to_today_and_no_day_twice() {
        let permanent_display = |id: &str| CreateExhibition {
            history: true,
            ..exhibition(id, "2024-06-06", "3000-01-01", &["A"])
        };
        let history = given_objects()
            .and(permanent_display("H1"))
            .and(permanent_display("H2"));
        // 6 June to 3 September are 90 days.
        history
            .when(show("2024-06-10", "2024-09-03"))
            .then_accepted();
        history
            .when(show("2024-06-10", "2024-09-04"))
            .then_warned_for("A", Code::LightExposure)
            .saying("91 of 365 days");
    }

    #[test]
    fn the_policy_sets_the_limit_and_the_window_or_turns_the_warning_off() {
        given_objects()
            .and(set_policy(&["display-days=10", "display-window-days=20"]))
            .when(show("2025-01-01", "2025-01-31"))
            .then_warned_for("A", Code::LightExposure)
            .saying("20 of 20 days; the policy's limit is 10");
        given_objects()
            .and(set_policy(&["display-days=0"]))
            .when(show("2025-01-01", "2025-12-31"))
            .then_accepted();
    }
}
