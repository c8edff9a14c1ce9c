//! Whether an exhibition is still on, and which of its days a command means.

use crate::decision::Decision;
use crate::error::Result;
use crate::refuse;
use crate::state::exhibition::Exhibition;
use crate::time::{Day, Period};

/// The exhibition, unless it was cancelled.
pub(super) fn uncancelled(decision: &Decision<'_>, id: &str) -> Result<Exhibition> {
    let exhibition = decision.register.exhibition(id)?;
    if exhibition.cancelled {
        refuse!(
            WrongState,
            "the exhibition {id} was cancelled",
            "展览 {id} 已取消"
        );
    }
    Ok(exhibition)
}

/// The part of the exhibition's period that `from` and `to` pick. An end that is not given is the
/// exhibition's own. It fails if they lie outside an exhibition whose days are known.
pub(super) fn part_of_period(
    exhibition: &Exhibition,
    from: Option<Day>,
    to: Option<Day>,
) -> Result<Period> {
    let whole = &exhibition.details.period;
    let (Some(first), Some(last)) = (from.or(whole.from), to.or(whole.to)) else {
        // Only history lacks an end.
        return Ok(Period {
            from,
            to,
            text: whole.text.clone(),
        });
    };
    if from.is_none() && to.is_none() {
        return Ok(whole.clone());
    }
    if let Some((opens, closes)) = whole.days()
        && (first < opens || first > closes || last > closes)
    {
        refuse!(
            InvalidInput,
            "the exhibition runs from {opens} to {closes}; the dates must lie within that",
            "展期为 {opens} 至 {closes}，日期须在此范围内"
        );
    }
    Period::exact(first, last)
}

/// Warns of a step that is dated after the end of an exhibition that books its objects.
pub(super) fn check_is_not_over(decision: &mut Decision<'_>, exhibition: &Exhibition) {
    if !exhibition.history {
        decision.check_is_by(exhibition.details.period.to);
    }
}
