//! What earlier imports of the very same file made of its rows.

use std::collections::HashMap;

use shiqu_domain::event::{Digest, ImportedFile};
use shiqu_domain::{Change, ObjectId, Result};
use shiqu_projections::{Log, State};

/// The object that each row last brought in. `source` is the digest in the origins of its rows.
///
/// It reads the events of those imports, so a file that is new to the register costs nothing.
pub(super) fn objects_by_row(
    state: &State<'_>,
    log: &dyn Log,
    file: &ImportedFile,
    source: Digest<16>,
) -> Result<HashMap<u64, ObjectId>> {
    let mut objects = HashMap::new();
    // A batch ends with its revert, so several can span the same events.
    let mut unread = 0;
    for batch in state.batches_of(&file.sha256)? {
        if batch.created <= batch.reverted && batch.updated == 0 {
            continue;
        }
        for position in batch.first.max(unread)..=batch.last {
            if let Change::ObjectAccessioned { object, origin, .. }
            | Change::ObjectReinstated { object, origin, .. } =
                &log.event(position)?.lifted().change
                && let Some(origin) = origin.as_ref().filter(|origin| origin.file == source)
            {
                objects.insert(origin.row, *object);
            }
        }
        unread = unread.max(batch.last + 1);
    }
    Ok(objects)
}
