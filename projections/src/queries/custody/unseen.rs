//! What nobody has seen for longest.

use shiqu_domain::access::Operation;
use shiqu_domain::custody::moves::{is_within, known_place};
use shiqu_domain::custody::whereabouts::{Situation, presence};
use shiqu_domain::{Day, Lookup, Result, form};

use crate::custody::UNSEEN;
use crate::queries::{Context, Page, Query, given};
use crate::table::last_id;
use crate::view;

form! {
    /// An object is seen when it is counted, moved, assessed, found or comes back. Those that were
    /// never seen come first. What is on show, on loan, in use or in treatment is left out.
    ListUnseen "List what has not been seen for longest", "列出最久未见的藏品" {
        may place: Text => "Only in this place", "仅此库位";
    }
}

view! {
    /// An object, and when it was last seen.
    UnseenRow {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        location: String => "Location", "所在位置";
        /// Absent if no dated entry says that anybody saw it.
        last_seen: Option<Day> => "Last seen", "最后见到";
        whereabouts: Option<Situation> => "Whereabouts", "去向" in Situation::CHOICES;
    }
}

impl Query for ListUnseen {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<UnseenRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let Context { state, today, .. } = *context;
        let place = given(&self.place).map(|place| known_place(state, place));
        let place = place.transpose()?;
        context.scan(UNSEEN.key(), |key, ()| {
            let object = state.object(last_id(key))?;
            if place
                .as_ref()
                .is_some_and(|place| !is_within(object.place_text(), place))
            {
                return Ok(None);
            }
            let kind = presence(state, &object, today, today)?.map(|presence| presence.kind);
            if !matches!(kind, Some(Situation::Stored | Situation::Missing)) {
                return Ok(None);
            }
            Ok(Some(UnseenRow {
                location: object.place_text().into(),
                last_seen: object.last_seen(),
                whereabouts: kind,
                number: object.number,
                title: object.title,
            }))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn the_never_seen_come_first_and_then_the_longest_unseen() {
        let mut scene = Scene::with_complete_objects("A B C D E");
        scene.given(
            "OpenStocktake id=S place=库房 on=2024-01-01
             CountObjects id=S numbers=A on=2024-01-02
             RecordCondition number=B priority=stable on=2020-05-01
             MoveObjects numbers=D to=别处 on=2022-01-01
             CreateExhibition id=X title=展 from=2025-01-01 to=2025-02-01 numbers=E",
        );
        let listed = |filter| {
            let rows = scene.ask::<ListUnseen>(filter).rows;
            Vec::from_iter(rows.into_iter().map(|row| row.number))
        };
        assert_eq!(listed(""), ["C", "B", "D", "A"]);
        assert_eq!(listed("place=库房"), ["C", "B", "A"]);
    }
}
