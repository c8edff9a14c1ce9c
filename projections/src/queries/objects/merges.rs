//! The merges of records that await approval.

use shiqu_domain::access::Operation;
use shiqu_domain::{Lookup, Result, form};

use crate::objects::MERGING;
use crate::queries::{Context, Page, Query};
use crate::table::last_id;
use crate::view;

form! {
    ListMerges "List the merges of records that await approval", "列出待批准的记录合并" {}
}

view! {
    /// A merge that awaits approval.
    MergeRow {
        number: String => "Record that goes", "被合并的记录";
        title: String => "Its title", "其名称";
        into: String => "Record that stays", "保留的记录";
        into_title: String => "Its title", "其名称";
        reason: String => "Reason", "原因";
        proposed_by: String => "Proposed by", "提出人";
    }
}

impl Query for ListMerges {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<MergeRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.scan(MERGING.key(), |key, ()| {
            let going = context.state.object(last_id(key))?;
            let Some((into, pending)) = going.merge else {
                return Ok(None);
            };
            let staying = context.state.object(into)?;
            Ok(Some(MergeRow {
                number: going.number,
                title: going.title,
                into: staying.number,
                into_title: staying.title,
                reason: pending.reason,
                proposed_by: pending.by,
            }))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::queries::audit::ListHistory;
    use crate::queries::objects::ListObjects;
    use crate::queries::record::GetObject;
    use crate::testing::Scene;

    #[test]
    fn a_merged_record_leaves_the_lists_and_its_history_and_its_past_are_kept() {
        let mut scene = Scene::with_objects("A1 B1");
        let proposed = scene.given(
            "RecordCondition number=A1 priority=urgent
             CreateExhibition id=E title=展 from=2010-01-01 to=2010-02-01 numbers=A1
             MergeObjects number=A1 into=B1",
        );
        assert_eq!(scene.ask::<ListMerges>("").rows[0].into, "B1");
        scene.given("ApproveMerge number=A1 by=other");

        assert!(scene.ask::<ListMerges>("").rows.is_empty());
        let found = scene.ask::<ListObjects>("text=A1").rows;
        assert_eq!(Vec::from_iter(found.iter().map(|row| &row.number)), ["B1"]);
        assert_eq!(scene.state().totals().by_priority, [1, 0, 0, 0]);
        assert_eq!(scene.ask::<GetObject>("number=A1").exhibitions.len(), 1);
        let history = scene.ask::<ListHistory>("number=B1").rows;
        assert_eq!(
            history
                .iter()
                .filter(|row| row.r#type == "ObjectAccessioned")
                .count(),
            2
        );

        let past = scene
            .state()
            .past_of(&scene.log, scene.object("B1").id, proposed)
            .unwrap();
        assert_eq!(past.numbered("A1").unwrap().number, "A1");
    }
}
