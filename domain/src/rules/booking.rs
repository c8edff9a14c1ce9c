//! The rules that loans, exhibitions and treatments share: one place at a time, fit to travel, and light.

use crate::days::{Days, contains, overlap};
use crate::decision::Decision;
use crate::error::{Problem, Result};
use crate::lookup::Lookup;
use crate::problem;
use crate::state::entry::{Body, Entry};
use crate::state::object::{Object, Standing};
use crate::state::policy;
use crate::state::treatment::Stage;
use crate::stored::condition::Priority;
use crate::stored::entry::Kind;
use crate::stored::exhibition::Details;
use crate::stored::identity::ObjectId;
use crate::time::Day;

/// Who wants the object.
#[derive(Clone, Copy)]
pub enum Claim<'a> {
    Loan {
        id: &'a str,
        borrower: &'a str,
    },
    Exhibition {
        id: &'a str,
        details: &'a Details,
    },
    /// An exhibition that is moving its own showings.
    Reschedule {
        id: &'a str,
        details: &'a Details,
    },
    /// A treatment or a deaccession, which needs it at hand.
    InHouse,
}

/// The object, its set and its parts: a booking of one is a booking of the others.
fn kin(register: &dyn Lookup, object: &Object) -> Result<Vec<(ObjectId, String)>> {
    let other = |id: &ObjectId| Ok((*id, format!(" ({})", register.object(*id)?.number)));
    [Ok((object.id, String::new()))]
        .into_iter()
        .chain(object.set.iter().chain(&object.parts).map(other))
        .collect()
}

/// A problem for each other booking that has the object on one of these days.
pub fn clashes(
    decision: &Decision<'_>,
    object: &Object,
    claim: Claim<'_>,
    days: Days,
) -> Result<Vec<Problem>> {
    let (register, mut problems) = (decision.register, Vec::new());
    for (id, through) in kin(register, object)? {
        for entry in register.booked_since(id, days.0)? {
            let (en, zh, name, held) = match &entry.body {
                Body::Booking(booking) => {
                    let Some(held) = booking.days(decision.today) else {
                        continue;
                    };
                    let shared = match claim {
                        Claim::Loan { id, .. } => id == booking.loan,
                        Claim::Exhibition { details, .. } | Claim::Reschedule { details, .. } => {
                            details.is_held_by(&booking.loan, &booking.party, Some(days))
                                && contains(held, days)
                        }
                        Claim::InHouse => false,
                    };
                    if shared {
                        continue;
                    }
                    ("loan", "借展", &booking.loan, held)
                }
                Body::Showing(showing) if !showing.history => {
                    let Some(held) = showing.days() else { continue };
                    let shared = match claim {
                        Claim::Loan { id, borrower } => {
                            register.exhibition(&showing.id)?.details.is_held_by(
                                id,
                                borrower,
                                Some(held),
                            ) && contains(days, held)
                        }
                        Claim::Exhibition { id, .. } => id == showing.id && !through.is_empty(),
                        Claim::Reschedule { id, .. } => id == showing.id,
                        Claim::InHouse => false,
                    };
                    if shared {
                        continue;
                    }
                    ("exhibition", "展览", &showing.id, held)
                }
                _ => continue,
            };
            if overlap(held, days).is_some() {
                let (from, to) = held;
                problems.push(problem!(
                    object.number,
                    BookingOverlap,
                    "{en} {name}{through} has it from {from} to {to}; choose other dates, or end that first",
                    "{from} 至 {to} 已安排{zh} {name}{through}；请另选日期，或先结束该安排"
                ));
            }
        }
    }
    Ok(problems)
}

/// The loans and exhibitions that have the object on the decision's day.
pub(crate) fn elsewhere(decision: &Decision<'_>, object: &Object) -> Result<Vec<Problem>> {
    clashes(
        decision,
        object,
        Claim::InHouse,
        (decision.on, decision.today),
    )
}

/// A problem if the object is borrowed, and goes back to its owner before the last of these days.
pub(crate) fn due_back(
    decision: &Decision<'_>,
    object: &Object,
    days: Days,
) -> Result<Option<Problem>> {
    if object.standing != Standing::Borrowed {
        return Ok(None);
    }
    let ends_early = |entry: Entry| match entry.body {
        Body::Booking(loan) if loan.inward => loan
            .period
            .to
            .filter(|to| *to < days.1)
            .map(|to| (loan.loan, to)),
        _ => None,
    };
    Ok(decision
        .register
        .entries(object.id, Kind::Booking)?
        .into_iter()
        .find_map(ends_early)
        .map(|(loan, to)| {
            problem!(
                object.number,
                BookingOverlap,
                "it is borrowed only until {to}; extend the loan {loan} first",
                "借入期限至 {to} 为止；请先办理借展 {loan} 的延期"
            )
        }))
}

/// Why the object may not go out or on show, if there is a reason.
pub fn unfit(object: &Object) -> Option<Problem> {
    let number = &object.number;
    if object.is_lost() {
        Some(problem!(
            number,
            ConditionUnfit,
            "it is reported lost; report it found first",
            "已报丢失；找回后方可安排"
        ))
    } else if object
        .treatment
        .as_ref()
        .is_some_and(|open| open.stage == Stage::Started)
    {
        Some(problem!(
            number,
            ConditionUnfit,
            "it is under treatment; complete that first",
            "正在修复；完成后方可安排"
        ))
    } else if object.condition.priority() == Some(Priority::Urgent) {
        Some(problem!(
            number,
            ConditionUnfit,
            "it needs urgent repair; treat it and assess it again",
            "急需修复；须修复并重新评估后方可安排"
        ))
    } else {
        None
    }
}

/// Everything that stops the object from being booked for these days. What ails its set or its parts counts too.
pub(crate) fn obstacles(
    decision: &Decision<'_>,
    object: &Object,
    claim: Claim<'_>,
    days: Days,
) -> Result<Vec<Problem>> {
    let mut problems = clashes(decision, object, claim, days)?;
    problems.extend(unfit(object));
    for part in object.set.iter().chain(&object.parts) {
        problems.extend(
            Some(decision.register.object(*part)?)
                .filter(Object::is_in_care)
                .and_then(|part| unfit(&part)),
        );
    }
    Ok(problems)
}

/// The loans and showings of the object and of its set that end on this day or later.
pub fn with_its_set(register: &dyn Lookup, object: &Object, since: Day) -> Result<Vec<Entry>> {
    let mut entries = register.booked_since(object.id, since)?;
    entries.extend(
        object
            .set
            .map(|set| register.booked_since(set, since))
            .transpose()?
            .unwrap_or_default(),
    );
    Ok(entries)
}

/// Whether the object is away on a loan, alone or with its set.
pub fn is_out(register: &dyn Lookup, object: &Object) -> Result<bool> {
    let set = object.set.map(|set| register.object(set)).transpose()?;
    Ok(object.out_on.is_some() || set.is_some_and(|set| set.out_on.is_some()))
}

/// The days within `window` on which it is on show. History counts only up to today.
pub fn days_on_show(entries: &[Entry], window: Days, today: Day) -> u32 {
    let shown = |entry: &Entry| match &entry.body {
        Body::Showing(showing) if showing.history => {
            overlap(showing.days()?, (window.0, window.1.min(today)))
        }
        Body::Showing(showing) => overlap(showing.days()?, window),
        _ => None,
    };
    let mut runs: Vec<Days> = entries.iter().filter_map(shown).collect();
    runs.sort_unstable();
    let (mut total, mut counted_until) = (0, None);
    for (first, last) in runs {
        let first = counted_until.map_or(first, |until: Day| first.max(until.plus_days(1)));
        total += (first.days_until(last) + 1).max(0) as u32;
        counted_until = counted_until.max(Some(last));
    }
    total
}

/// A warning if showing it on these days, too, passes the policy's limit within any one window.
pub(crate) fn too_much_light(
    decision: &Decision<'_>,
    object: &Object,
    days: Days,
) -> Result<Option<Problem>> {
    let policy = decision.register.policy()?;
    let (most, window) = (
        policy.get(policy::DISPLAY_DAYS),
        policy.get(policy::DISPLAY_WINDOW_DAYS).max(1) as i32,
    );
    let entries = with_its_set(decision.register, object, days.0.plus_days(1 - window))?;
    let within = |window: Days| {
        let added = overlap(days, window).map_or(0, |added| {
            added.0.days_until(added.1) as u32 + 1 - days_on_show(&entries, added, decision.today)
        });
        days_on_show(&entries, window, decision.today) + added
    };
    let total = within((days.1.plus_days(1 - window), days.1))
        .max(within((days.0, days.0.plus_days(window - 1))));
    Ok((most > 0 && total > most).then(|| {
        problem!(
            object.number,
            LightExposure,
            "it would be on show for {total} of {window} days; the policy's limit is {most}, since light harms paper and silk",
            "{window} 天内将累计展出 {total} 天，超过规定的 {most} 天；光照会损伤纸绢"
        )
    }))
}
