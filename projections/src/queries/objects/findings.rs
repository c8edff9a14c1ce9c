//! Holds records against the cataloguing rules of their profiles.

use shiqu_domain::access::Operation;
use shiqu_domain::booking::left_behind;
use shiqu_domain::catalogue::{check, relations, typed, vra4};
use shiqu_domain::{Field, Lookup, Object, Result, form};

use crate::objects::{COMPLETENESS, ORDER};
use crate::queries::{Context, Page, Query, given};
use crate::table::last_id;
use crate::{State, view};

form! {
    CheckRecords "Check records against the cataloguing rules", "按著录规则检查记录" {
        may number: Text =>
            "Registration number (default: every object)", "总登记号（默认检查全部藏品）";
    }
}

view! {
    /// A cataloguing rule that a record breaks.
    FindingRow {
        number: String => "Number", "总登记号";
        code: String => "Code", "代码";
        /// The term of the element that is wrong or missing.
        term: String;
        message: String => "Finding", "问题";
        clause: String => "Clause", "条款";
    }
}

/// The term of 展览时间.
const EXHIBITION_DATE: &str = "exhibitionDate";

/// The `relids` of a VRA 4 record that lead to no record.
fn unresolved_ids<'a>(
    state: &State<'_>,
    object: &Object,
    fields: &'a [Field],
) -> Result<Vec<&'a str>> {
    let roots = fields.iter().filter(|field| vra4::is_root(field));
    let mut unresolved = Vec::new();
    for relation in roots.flat_map(|root| vra4::elements(root, "relation")) {
        let ids = relation
            .attribute("relids")
            .unwrap_or_default()
            .split_whitespace();
        for (id, stated) in ids.zip(relations::of_element(object, relation)) {
            if state.related(&stated)?.is_none() {
                unresolved.push(id);
            }
        }
    }
    Ok(unresolved)
}

fn findings(context: &Context<'_>, object: &Object) -> Result<Vec<FindingRow>> {
    let state = context.state;
    let profile = state.profile(&object.profile)?;
    let mut fields = state.fields(object.id)?;
    // These are kept as entries, but are checked as fields.
    for mut element in typed::render(state, object)? {
        let is_date = |part: &mut Field| part.term == EXHIBITION_DATE;
        fields.extend(element.children.extract_if(.., is_date));
        if element.term == COMPLETENESS {
            fields.push(element);
        }
    }
    let row = |finding: check::Finding| FindingRow {
        number: object.number.clone(),
        code: finding.code.as_str().into(),
        term: finding.term,
        message: finding.message.get(context.lang).into(),
        clause: finding.clause,
    };
    let mut findings = check::record(&profile, object, &fields);
    for id in unresolved_ids(state, object, &fields)? {
        findings.push(check::unresolved(&profile, id));
    }
    let mut rows: Vec<_> = findings.into_iter().map(row).collect();
    rows.extend(left_behind(state, object)?.map(|problem| FindingRow {
        number: problem.object,
        code: problem.code.as_str().into(),
        message: problem.message.get(context.lang).into(),
        ..FindingRow::default()
    }));
    Ok(rows)
}

impl Query for CheckRecords {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<FindingRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let state = context.state;
        if let Some(number) = given(&self.number) {
            return context.list(findings(context, &state.numbered(number)?)?);
        }
        context.scan(ORDER.key(), |key, ()| {
            findings(context, &state.object(last_id(key))?)
        })
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::catalogue::LOCATION;

    use super::*;
    use crate::testing::Scene;

    #[test]
    fn a_move_supplies_the_location_that_a_record_lacked() {
        let mut scene = Scene::with_objects("A");
        let lacks_it = |scene: &Scene| {
            let terms = scene.list::<CheckRecords, _, _>("", |finding| finding.term);
            terms.iter().any(|term| term == LOCATION)
        };
        assert!(lacks_it(&scene));
        scene.given("MoveObjects numbers=A to=库房");
        assert!(!lacks_it(&scene));
    }
}
