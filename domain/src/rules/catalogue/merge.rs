//! Two records of one object become one, on the word of two people.

use std::collections::BTreeSet;

use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::language::Text;
use crate::record::summary;
use crate::rules::order;
use crate::state::deaccession::Pending;
use crate::state::entry::{Body, Entry};
use crate::state::object::{Object, Standing};
use crate::state::stocktake::Stocktake;
use crate::{form, problem, refuse};

form! {
    /// The record that stays keeps its own fields, and gains the other's numbers, entries and
    /// history. A second person approves it, and it cannot be taken back.
    MergeObjects "Propose to merge two records of one object", "提出合并重复记录" {
        need number: Text => "Number of the record that goes", "被合并记录的总登记号";
        need into: Text => "Number of the record that stays", "保留记录的总登记号";
    }
    ApproveMerge "Approve a merge of records", "批准合并记录" {
        need number: Text => "Number of the record that goes", "被合并记录的总登记号";
    }
    DeclineMerge "Decline a merge of records", "驳回合并记录" {
        need number: Text => "Number of the record that goes", "被合并记录的总登记号";
    }
}

/// Refuses records that cannot become one, and warns of what only the one that goes says.
fn check(decision: &mut Decision<'_>, going: &Object, staying: &Object) -> Result<()> {
    if going.id == staying.id {
        refuse!(
            InvalidInput,
            "the two numbers are of one record already",
            "这两个号已属于同一条记录"
        );
    }
    let mut problems = Vec::new();
    for object in [going, staying] {
        if object.standing != Standing::Held {
            problems.push(problem!(
                object.number,
                WrongState,
                "it is not in the collection",
                "不是本馆在藏的藏品"
            ));
        }
    }
    problems.extend(open_business(decision, going)?);
    Error::unless_empty(problems)?;
    warn_of_differences(decision, going, staying)
}

/// Whatever still names the record that goes would lose its object.
fn open_business(decision: &Decision<'_>, going: &Object) -> Result<Option<Problem>> {
    if going.set.is_some() || !going.parts.is_empty() {
        return Ok(Some(problem!(
            going.number,
            WrongState,
            "it is a set or a part, so it must be the record that stays",
            "该记录是套件或分件，只能作为保留的记录"
        )));
    }
    let is_history =
        |entry: &Entry| matches!(&entry.body, Body::Showing(showing) if showing.history);
    let is_booked = !decision
        .register
        .booked_since(going.id, decision.today)?
        .iter()
        .all(is_history);
    let is_counted = |stocktake: &Stocktake| -> Result<bool> {
        let counted = decision.register.counted(&stocktake.id)?;
        Ok(counted.iter().any(|(object, ..)| *object == going.id))
    };
    let mut is_open = is_booked || going.treatment.is_some() || going.deaccession.is_some();
    for stocktake in decision.register.unsigned_stocktakes()? {
        is_open |= is_counted(&stocktake)?;
    }
    Ok(is_open.then(|| {
        problem!(
            going.number,
            WrongState,
            "a loan, use, exhibition, treatment, stocktake or deaccession of it is open; \
             end that, or make this the record that stays",
            "尚有未办结的借展、提用、展览、修复、盘点或注销；请先办结，或改为保留此记录"
        )
    }))
}

fn warn_of_differences(
    decision: &mut Decision<'_>,
    going: &Object,
    staying: &Object,
) -> Result<()> {
    let register = decision.register;
    let statements = |object: &Object| -> Result<BTreeSet<(String, String)>> {
        let profile = register.profile(&object.profile)?;
        let fields = register.fields(object.id)?;
        let values = summary::values(&profile, &fields).into_iter();
        Ok(values
            .map(|value| (value.name.to_string(), value.field.deep_text()))
            .collect())
    };
    let kept = statements(staying)?;
    let mut terms = Vec::from_iter(
        statements(going)?
            .difference(&kept)
            .map(|(term, _)| term.clone()),
    );
    terms.dedup();
    if terms.is_empty() {
        return Ok(());
    }
    let profile = register.profile(&going.profile)?;
    let Text { en, zh } = Text::each(|lang| {
        Vec::from_iter(terms.iter().map(|term| profile.label_of(term, lang))).join(", ")
    });
    let other = &staying.number;
    decision.warnings.push(problem!(
        going.number,
        ValuesDropped,
        "{other} does not have what it says under {en}; that stays only in the history, \
         unless {other} is amended",
        "其{zh}的内容在 {other} 中没有；如不修改 {other}，这些内容只保留在变更历史中"
    ));
    Ok(())
}

impl MergeObjects {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let going = decision.register.numbered(&self.number)?;
        let staying = decision.register.numbered(&self.into)?;
        if going.merge.is_some() {
            let problem = problem!(
                going.number,
                WrongState,
                "its merge is proposed already; see `shiqu object approve-merge`",
                "已有待批的合并申请；请先批准或驳回（`shiqu object approve-merge`）"
            );
            return Err(problem.into());
        }
        check(decision, &going, &staying)?;
        decision.emit(Change::MergeProposed {
            object: going.id,
            into: staying.id,
        });
        decision.await_approval(&format!("object approve-merge {}", going.number));
        Ok(())
    }
}

/// A merge that awaits its decision.
struct Proposed {
    going: Object,
    staying: Object,
    pending: Pending,
}

fn proposed(decision: &mut Decision<'_>, number: &str) -> Result<Proposed> {
    let going = decision.register.numbered(number)?;
    let Some((into, pending)) = going.merge.clone() else {
        let problem = problem!(
            going.number,
            WrongState,
            "no merge of it into another record is proposed",
            "没有将其并入其他记录的待批申请"
        );
        return Err(problem.into());
    };
    decision.check_follows(&[(order::PROPOSAL, pending.on)]);
    Ok(Proposed {
        going,
        staying: decision.register.object(into)?,
        pending: *pending,
    })
}

impl ApproveMerge {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let Proposed {
            going,
            staying,
            pending,
        } = proposed(decision, &self.number)?;
        decision.check_is_second_to(&pending.by)?;
        check(decision, &going, &staying)?;
        decision.emit(Change::RecordsMerged {
            object: going.id,
            into: staying.id,
        });
        Ok(())
    }
}

impl DeclineMerge {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let Proposed { going, staying, .. } = proposed(decision, &self.number)?;
        decision.emit(Change::MergeDeclined {
            object: going.id,
            into: staying.id,
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;
    use crate::rules::stocktake::{CloseStocktake, CountObjects, OpenStocktake, SignStocktake};

    fn merge(number: &str, into: &str) -> MergeObjects {
        MergeObjects {
            number: number.into(),
            into: into.into(),
        }
    }

    fn approval(number: &str) -> ApproveMerge {
        ApproveMerge {
            number: number.into(),
        }
    }

    #[test]
    fn the_record_that_stays_gains_the_numbers_and_the_entries() {
        let proposed = given_objects()
            .and(assess("A", "urgent"))
            .and(merge("A", "B"));
        proposed
            .when(approval("A"))
            .then_refused(Code::SelfApproval);

        let merged = proposed.and(approval("A").by(COLLEAGUE));
        let object = merged.register().numbered("A").unwrap();
        assert_eq!(object.id, B);
        assert_eq!(object.former_numbers, ["A"]);
        assert!(object.condition.priority().is_some());
        merged
            .when(accession("A"))
            .then_refused_for("A", Code::NumberTaken);
        merged
            .when(merge("A", "B"))
            .then_refused(Code::InvalidInput);
    }

    #[test]
    fn what_only_the_record_that_goes_says_is_named() {
        given_objects()
            .and(grade_one("A"))
            .when(merge("A", "B"))
            .then_warned_of_all(&[("A", Code::ValuesDropped), ("", Code::ApprovalRequired)]);
    }

    #[test]
    fn a_record_with_open_business_does_not_go_though_that_came_after_the_proposal() {
        given_objects()
            .and(merge("A", "B"))
            .and(request("L1", "2024-07-01", "2024-07-31", &["A"]))
            .when(approval("A").by(COLLEAGUE))
            .then_refused_for("A", Code::WrongState);
    }

    #[test]
    fn two_records_are_not_merged_into_each_other() {
        given_objects()
            .and(merge("A", "B"))
            .and(merge("B", "A"))
            .and(approval("A").by(COLLEAGUE))
            .when(approval("B").by(COLLEAGUE))
            .then_refused_for("A", Code::WrongState);
    }

    #[test]
    fn an_object_that_was_counted_is_not_missing_because_its_double_was() {
        let id = || "S1".to_owned();
        let signed = given_objects()
            .and(OpenStocktake {
                id: id(),
                place: "Store".into(),
            })
            .and(CountObjects {
                id: id(),
                place: String::new(),
                numbers: texts(&["A"]),
            })
            .and(CloseStocktake { id: id() })
            .and(SignStocktake { id: id() }.by(COLLEAGUE));
        assert_eq!(signed.whereabouts("B", TODAY), "missing");

        let merged = signed.and(merge("B", "A")).and(approval("B").by(COLLEAGUE));
        assert_eq!(merged.whereabouts("A", TODAY), "stored");
    }
}
