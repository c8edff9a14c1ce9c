//! The record that an exported row was made from.

use shiqu_domain::catalogue::import::Baseline;
use shiqu_domain::{Lookup, Result, refuse};
use shiqu_exchange::read::Stamp;
use shiqu_projections::{Log, State};

/// The stamped record as it was exported, or `None` if that was from another register.
///
/// It fails if this register does not have that history, as after a restore from an older backup.
pub(super) fn baseline(
    state: &State<'_>,
    log: &dyn Log,
    stamp: &Stamp,
) -> Result<Option<Baseline>> {
    if stamp.origin != state.collection()?.origin {
        return Ok(None);
    }
    let position = stamp.position;
    let is_in_log = stamp.object <= position && position <= state.position();
    let Some(object) = state.find_object(stamp.object)?.filter(|_| is_in_log) else {
        refuse!(
            ChangedSince,
            "the row was exported at position {position} of a history that this register does not \
             have; clear its shiqu:exported to import it as any other row",
            "此行导出于序号 {position}，而本登记簿没有这段历史；清空此行的 shiqu:exported 后可按普通的行导入"
        );
    };
    // An exhibition is amended without an event of its objects.
    let exported = if object.changed <= position && !object.has_showings {
        state.exported(object, !stamp.is_public)?
    } else {
        let past = state.past_of(log, object.id, position)?;
        past.exported(past.object(object.id)?, !stamp.is_public)?
    };
    Ok(Some(Baseline {
        fields: exported.fields,
        standing: exported.object.standing,
    }))
}
