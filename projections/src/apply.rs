//! Hands each event to every fold.

use shiqu_domain::{Event, Result, refuse};

use crate::{State, access, custody, exhibitions, history, loans, objects, settings};

impl State<'_> {
    /// Folds the next event into every read model. It takes the event as it was stored, and
    /// runs no rule.
    ///
    /// It fails if the event is not the next, or names something that the register lacks. The state
    /// must then be dropped, since it may hold a part of the event.
    pub fn apply(&mut self, event: &Event) -> Result<()> {
        let position = event.position;
        let last = self.position();
        if !self.partial && position != last + 1 {
            refuse!(
                StorageFailed,
                "event {position} cannot follow event {last}",
                "事件 {position} 不能紧接在事件 {last} 之后"
            );
        }
        self.totals.position = position;
        self.totals.recorded_at = event.recorded_at;

        // No fold sees a variant that a later one has replaced.
        let event = &*event.lifted();
        settings::fold(self, event)?;
        access::fold(self, event)?;
        custody::fold(self, event)?;
        exhibitions::fold(self, event)?;
        objects::fold(self, event)?;
        loans::fold(self, event)?;
        history::fold(self, event)
    }
}
