//! Light harms paper and silk, so the policy limits the days on show within a window of days.

use crate::days::{Days, overlap};
use crate::decision::Decision;
use crate::error::{Problem, Result};
use crate::problem;
use crate::rules::sets::with_its_set;
use crate::state::entry::{Body, Entry};
use crate::state::object::Object;
use crate::state::policy;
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
    // Imported files end a permanent display in the year 3000.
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
/// counted: the one that ends with the showing, and the one that begins with it.
pub(crate) fn too_much_light(
    decision: &Decision<'_>,
    object: &Object,
    days: Days,
) -> Result<Option<Problem>> {
    let policy = decision.register.policy()?;
    let most = policy.get(policy::DISPLAY_DAYS);
    if most == 0 {
        return Ok(None);
    }
    let window_days = policy.get(policy::DISPLAY_WINDOW_DAYS).max(1) as i32;
    let (first, last) = days;
    let entries = with_its_set(decision.register, object, first.plus_days(1 - window_days))?;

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
