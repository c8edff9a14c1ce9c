//! Hands each event to every fold.

use shiqu_domain::{Event, Result, refuse};

use crate::{
    State, access, custody, exhibitions, history, loans, objects, places, settings, slips,
};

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
        places::fold(self, event)?;
        custody::fold(self, event)?;
        exhibitions::fold(self, event)?;
        objects::fold(self, event)?;
        loans::fold(self, event)?;
        slips::fold(self, event)?;
        history::fold(self, event)
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::{Change, Code};

    use crate::testing::Scene;

    #[test]
    fn an_event_out_of_turn_is_refused_and_is_no_damage() {
        let scene = Scene::new();
        let mut event = scene.next_event(Change::PlaceAdded {
            place: "库房".into(),
        });
        event.position += 1;
        let error = scene.state().apply(&event).unwrap_err();
        assert_eq!(error.code(), Code::StorageFailed);
    }

    #[test]
    fn an_event_about_something_that_the_projections_lack_is_damage() {
        let scene = Scene::new();
        for change in [
            Change::ObjectWithdrawn { object: 99 },
            Change::UserDisabled { name: "X".into() },
            Change::ExhibitionCancelled { id: "X".into() },
            Change::LoanCancelled {
                id: "X".into(),
                objects: Vec::new(),
            },
        ] {
            let error = scene.state().apply(&scene.next_event(change)).unwrap_err();
            assert_eq!(error.code(), Code::ProjectionsDamaged, "{error}");
        }
    }
}
