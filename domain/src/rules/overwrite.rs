//! How a loan or an exhibition is amended: what is given replaces, and what is left blank stays.

use crate::error::Result;
use crate::time::{Day, Period};

/// Replaces `text` with what was typed, unless that is blank.
pub(super) fn overwrite(text: &mut String, typed: &str) {
    let typed = typed.trim();
    if !typed.is_empty() {
        typed.clone_into(text);
    }
}

/// Replaces the ends that are given, and drops the period's text, which spoke of the old ones.
///
/// It fails if the period would end before it starts.
pub(super) fn overwrite_period(
    period: &mut Period,
    from: Option<Day>,
    to: Option<Day>,
) -> Result<()> {
    if from.is_none() && to.is_none() {
        return Ok(());
    }
    let from = from.or(period.from);
    let to = to.or(period.to);
    *period = match (from, to) {
        (Some(from), Some(to)) => Period::exact(from, to)?,
        _ => Period {
            from,
            to,
            text: String::new(),
        },
    };
    Ok(())
}
