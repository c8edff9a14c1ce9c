//! Uses and deposits, and the entry that each leaves with its objects.

use shiqu_domain::entry::{Body, Entry};
use shiqu_domain::slip::{Series, Slip};
use shiqu_domain::{Event, Lookup, Result, t};

use crate::State;
use crate::table::{Key, Table};

/// Kind, id → the slip.
pub(crate) const SLIPS: Table<Slip> = Table::new(b'V');
/// Kind, id → the id as it is spelled. It has the slips that are active.
pub(crate) const ACTIVE_SLIPS: Table<String> = Table::new(b'v');

/// The start of the keys of one kind of slip.
pub(crate) fn of_series<V>(table: &Table<V>, series: Series) -> Key<V> {
    table.key().bytes(&[series as u8])
}

pub(crate) fn fold(state: &mut State<'_>, event: &Event) -> Result<()> {
    let Some((series, id)) = Slip::named_by(&event.change) else {
        return Ok(());
    };
    let Some(mut slip) = Slip::opened(event).or(state.find_slip(series, id)?) else {
        return Err(state.contradiction(t!("the slip “{id}” is missing", "缺少凭证“{id}”")));
    };
    slip.evolve(event);
    for (object, hold) in slip.holds_after(event) {
        // A replay of one object's past does not know the others on its slips.
        if state.find_object(object)?.is_some() {
            let entry = Entry::new(event, Body::Hold(hold));
            state.set_entry(
                object,
                Entry {
                    position: slip.position,
                    ..entry
                },
            )?;
        }
    }
    let active = of_series(&ACTIVE_SLIPS, series).sorted(id);
    if slip.is_active() {
        state.put(active, &slip.id);
    } else {
        state.delete(active);
    }
    state.put(of_series(&SLIPS, series).sorted(id), &slip);
    Ok(())
}
