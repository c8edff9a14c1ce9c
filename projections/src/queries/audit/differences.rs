//! What the register said differently at two moments.

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::{Standing, typed};
use shiqu_domain::entry::Kind;
use shiqu_domain::{Field, Lang, Lookup, ObjectId, Position, Result, form, refuse};

use super::filter::object_named;
use crate::State;
use crate::queries::describe::{self, Difference};
use crate::queries::{Context, Page, Query};
use crate::table::last_id;

/// The term under which an object's standing is compared.
const STANDING: &str = "standing";
/// The entries that no typed element tells of. Each is compared under the code of its kind.
const COMPARED_KINDS: &[Kind] = &[
    Kind::Booking,
    Kind::Use,
    Kind::Deposit,
    Kind::Count,
    Kind::Handover,
    Kind::Valuation,
    Kind::Treatment,
    Kind::Report,
    Kind::Attachment,
];

form! {
    /// Objects come in the order in which they first changed.
    ListDifferences "Compare two moments", "比较两个时点" {
        may number: Text =>
            "Registration number (default: the whole collection)", "总登记号（默认全部藏品）";
        need from: Text => "The earlier position, time or date", "较早的序号、时间或日期";
        may to: Text => "The later one (default now)", "较晚的序号、时间或日期（默认现在）";
    }
}

/// Everything that the register said about the object at a position, as fields.
fn said(context: &Context<'_>, id: ObjectId, position: Position) -> Result<Vec<Field>> {
    let past = context.state.past_of(context.log, id, position)?;
    let object = match past.find_object(id)? {
        Some(object) if object.standing != Standing::Withdrawn => object,
        _ => return Ok(Vec::new()),
    };
    let mut fields = typed::render(&past, &object)?;
    fields.extend(past.fields(id)?);
    fields.push(Field::new(
        STANDING,
        object.standing.label().get(context.lang),
    ));
    for entry in past.all_entries(id)? {
        if COMPARED_KINDS.contains(&entry.kind()) {
            let text = describe::entry(&past, &entry.body, context.lang)?;
            fields.push(Field::new(entry.kind().code(), text));
        }
    }
    Ok(fields)
}

/// The label of a term that [`said`] made up. No profile has one, so its label is still its name.
fn own_label(difference: &Difference, lang: Lang) -> Option<&'static str> {
    if difference.term == STANDING {
        return Some(lang.pick("Standing", "状态"));
    }
    let kind = Kind::ALL
        .iter()
        .find(|kind| kind.code() == difference.label)?;
    Some(kind.label().get(lang))
}

fn compare(
    context: &Context<'_>,
    id: ObjectId,
    from: Position,
    to: Position,
) -> Result<Vec<Difference>> {
    let object = context.state.object(id)?;
    let profile = context.state.profile(&object.profile)?;
    let before = said(context, id, from)?;
    let after = said(context, id, to)?;
    let mut differences = describe::differences(&profile, &before, &after, context.lang);
    for difference in &mut differences {
        difference.number = object.number.clone();
        if let Some(label) = own_label(difference, context.lang) {
            difference.label = label.into();
        }
    }
    Ok(differences)
}

fn first_event_after(state: &State<'_>, id: ObjectId, after: Position) -> Result<Option<Position>> {
    let mut first = None;
    state.each_event_of(id, after + 1, |position| {
        first = Some(position);
        Ok(false)
    })?;
    Ok(first)
}

impl Query for ListDifferences {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<Difference>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let from = context.until(&self.from, "from")?;
        let to = context.until(&self.to, "to")?;
        if from > to {
            refuse!(
                InvalidInput,
                "from (event {from}) is after to (event {to})",
                "from（事件 {from}）晚于 to（事件 {to}）"
            );
        }
        if let Some(id) = object_named(context.state, &self.number)? {
            return context.list(compare(context, id, from, to)?);
        }
        let first = last_id(&context.cursor()?).max(from + 1);
        let mut page = context.empty_page();
        for position in first..=to {
            let mut rows = Vec::new();
            for id in context.log.event(position)?.change.objects() {
                // Each object is compared once, at its first event of the period.
                if first_event_after(context.state, id, from)? == Some(position) {
                    rows.extend(compare(context, id, from, to)?);
                }
            }
            if !page.offer(&position.to_be_bytes(), rows) {
                break;
            }
        }
        Ok(page)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn each_changed_object_is_compared_once_between_the_two_ends() {
        let mut scene = Scene::with_objects("A B C");
        let from = scene.state().position();
        scene.given(
            "AmendObject number=B title=鼎
             AmendObject number=C title=簋
             FileReport number=A kind=damage text=受潮
             AmendObject number=B title=尊
             AmendObject number=C title=器",
        );
        let line = |row: Difference| {
            format!(
                "{} {}: {} → {}",
                row.number, row.label, row.before, row.after
            )
        };
        assert_eq!(
            scene.list::<ListDifferences, _, _>(&format!("from={from}"), line),
            ["B Title: 器 → 尊", "A Report:  → Damage · 受潮"]
        );
    }
}
