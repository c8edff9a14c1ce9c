//! Stocktakes (盘点): count a place, compare with the register, and have a second person sign.

use std::collections::BTreeSet;

use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::language::{Label, Lang};
use crate::rules::moves::{destination, known_place};
use crate::rules::order;
use crate::state::object::Object;
use crate::state::stocktake::{Stage, Stocktake};
use crate::stored::entry::Kind;
use crate::{form, number, problem, refuse};

form! {
    /// It covers the place and every place inside it.
    OpenStocktake "Open a stocktake", "开始盘点" {
        need id: Text => "Stocktake id", "盘点编号";
        need place: Text => "Place", "库位";
    }
    CountObjects "Record objects as seen", "登记盘点到的藏品" {
        need id: Text => "Stocktake id", "盘点编号";
        may place: Text => "Where they were seen (default: the stocktake's place)",
            "实际所在库位（默认为盘点的库位）";
        need numbers: List => "Registration numbers", "总登记号";
    }
    /// It fixes the result, whatever moves later.
    CloseStocktake "Close a stocktake", "结束盘点" {
        need id: Text => "Stocktake id", "盘点编号";
    }
    /// It makes the findings true: what was not found is missing, and what was found elsewhere has
    /// moved. Nobody who opened, counted or closed it may sign.
    SignStocktake "Sign off a stocktake", "签核盘点" {
        need id: Text => "Stocktake id", "盘点编号";
    }
    /// It is for one that is not signed, and whose findings are not to count.
    CancelStocktake "Cancel a stocktake", "取消盘点" {
        need id: Text => "Stocktake id", "盘点编号";
    }
}

fn stocktake_at_stage(decision: &Decision<'_>, id: &str, stage: Stage) -> Result<Stocktake> {
    let stocktake = decision.register.stocktake(id)?;
    if stocktake.stage != stage {
        let en = stocktake.stage.code();
        let zh = stocktake.stage.label().get(Lang::Zh);
        refuse!(
            WrongState,
            "that cannot be done while the stocktake {id} is {en}",
            "盘点 {id} 处于“{zh}”状态，不能执行此操作"
        );
    }
    Ok(stocktake)
}

/// If the command corrects an event, takes back that count, which must still stand.
fn void_corrected_count(decision: &mut Decision<'_>, id: &str) -> Result<()> {
    let Some(event) = decision.corrects else {
        return Ok(());
    };
    let mut counted = decision.register.counted(id)?;
    counted.retain(|(_, _, position)| *position == event);
    for (object, ..) in &counted {
        decision.emit(Change::voiding(*object, Kind::Count, event));
    }
    if counted.is_empty() {
        refuse!(
            NotFound,
            "event {event} is no standing count of the stocktake {id}",
            "事件 {event} 不是盘点 {id} 现有的登记"
        );
    }
    Ok(())
}

/// A warning for each set that is counted without any of its parts.
fn sets_without_parts(counted: &[Object]) -> Vec<Problem> {
    let with_a_part = BTreeSet::from_iter(counted.iter().filter_map(|object| object.set));
    let sets = counted
        .iter()
        .filter(|object| !object.parts.is_empty() && !with_a_part.contains(&object.id));
    sets.map(|set| {
        problem!(
            set.number,
            PartsLeft,
            "its parts are counted by their own numbers; one that is not will be missing",
            "分件须按各自的号逐件盘点；未盘点的分件将记为未见"
        )
    })
    .collect()
}

impl OpenStocktake {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let id = number::checked(&self.id)?;
        if decision.register.find_stocktake(id)?.is_some() {
            refuse!(
                AlreadyExists,
                "there is a stocktake “{id}” already",
                "已有盘点“{id}”"
            );
        }
        let place = known_place(decision.register, &self.place)?;
        decision.emit(Change::StocktakeOpened {
            id: id.into(),
            place,
        });
        Ok(())
    }
}

impl CountObjects {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let stocktake = stocktake_at_stage(decision, &self.id, Stage::Open)?;
        let place = if self.place.trim().is_empty() {
            stocktake.place
        } else {
            destination(decision, &self.place)?
        };
        void_corrected_count(decision, &stocktake.id)?;
        decision.check_follows(&[(order::START, stocktake.opened)]);
        let (objects, problems) = decision.all_known(&self.numbers);
        Error::unless_empty(problems)?;
        decision.warnings.extend(sets_without_parts(&objects));
        decision.emit(Change::ObjectsCounted {
            id: stocktake.id,
            place,
            objects: objects.iter().map(|object| object.id).collect(),
        });
        Ok(())
    }
}

impl CloseStocktake {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let stocktake = stocktake_at_stage(decision, &self.id, Stage::Open)?;
        decision.check_follows(&[
            (order::START, stocktake.opened),
            (
                Label("the last count", "最后一次点数"),
                stocktake.last_counted,
            ),
        ]);
        let tally = stocktake.result_on(decision.register, decision.on, decision.today)?;
        decision.emit(Change::StocktakeClosed {
            id: stocktake.id,
            found: tally.found,
            misplaced: tally.misplaced,
            missing: tally.missing,
        });
        Ok(())
    }
}

impl SignStocktake {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let stocktake = stocktake_at_stage(decision, &self.id, Stage::Closed)?;
        let id = stocktake.id.clone();
        if stocktake.taken_by.iter().any(|name| name == decision.actor) {
            refuse!(
                SelfApproval,
                "you took part in the stocktake {id}; another user must sign it",
                "您参与了盘点 {id}，须由另一位用户签核"
            );
        }
        decision.check_follows(&[(Label("the close", "结束盘点"), stocktake.closed)]);
        decision.emit(Change::StocktakeSigned { id });
        stocktake.apply_findings(decision)
    }
}

impl CancelStocktake {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let stocktake = decision.register.stocktake(&self.id)?;
        if stocktake.stage != Stage::Closed {
            stocktake_at_stage(decision, &self.id, Stage::Open)?;
        }
        decision.check_follows(&[(order::START, stocktake.opened)]);
        decision.emit(Change::StocktakeCancelled { id: stocktake.id });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;
    use crate::stored::identity::ObjectId;

    fn open(place: &str) -> OpenStocktake {
        OpenStocktake {
            id: "S1".into(),
            place: place.into(),
        }
    }

    fn count(place: &str, numbers: &[&str]) -> CountObjects {
        CountObjects {
            id: "S1".into(),
            place: place.into(),
            numbers: texts(numbers),
        }
    }

    fn close() -> CloseStocktake {
        CloseStocktake { id: "S1".into() }
    }

    fn sign() -> SignStocktake {
        SignStocktake { id: "S1".into() }
    }

    fn closed(found: u64, misplaced: &[ObjectId], missing: &[ObjectId]) -> Change {
        Change::StocktakeClosed {
            id: "S1".into(),
            found,
            misplaced: misplaced.to_vec(),
            missing: missing.to_vec(),
        }
    }

    fn given_a_stocktake() -> Scenario {
        given_objects().and(open("Store"))
    }

    #[test]
    fn a_stocktake_is_of_a_place_that_exists() {
        let history = given_objects();
        history.when(open("store")).then([Change::StocktakeOpened {
            id: "S1".into(),
            place: "Store".into(),
        }]);
        history.when(open("Attic")).then_refused(Code::NotFound);
    }

    #[test]
    fn an_id_is_used_once() {
        given_a_stocktake()
            .when(open("Store"))
            .then_refused(Code::AlreadyExists);
    }

    #[test]
    fn objects_are_seen_at_the_stocktakes_place_unless_another_is_named() {
        let counted = |place: &str| Change::ObjectsCounted {
            id: "S1".into(),
            place: place.into(),
            objects: vec![A],
        };
        let history = given_a_stocktake();
        history.when(count("", &["A"])).then([counted("Store")]);
        history
            .when(count("store/1", &["A"]))
            .then([counted("Store/1")]);
    }

    #[test]
    fn an_unknown_number_stops_the_whole_count() {
        given_a_stocktake()
            .when(count("", &["A", "Z"]))
            .then_refused_for("Z", Code::NotFound);
    }

    #[test]
    fn closing_tells_found_from_misplaced_from_missing() {
        given_objects()
            .and(move_to("Store/1", &["A", "B"]))
            .and(open("Store"))
            .and(count("Store", &["A"]))
            .and(count("Store/2", &["B"]))
            .when(close())
            .then([closed(1, &[B], &[C])]);
    }

    #[test]
    fn what_is_on_loan_or_has_left_is_never_missing_and_is_misplaced_if_seen() {
        let history = given_a_stocktake()
            .and(accession_part("A-1", "A"))
            .and_all(lent("L1", "2024-06-01", "2024-06-30", &["A"]))
            .and_all(deaccessioned("B"));
        history.when(close()).then([closed(0, &[], &[C])]);
        history
            .and(count("", &["A", "B"]))
            .when(close())
            .then([closed(0, &[A, B], &[C])]);
    }

    #[test]
    fn the_result_is_fixed_once_it_is_closed() {
        let history = given_a_stocktake()
            .and(close())
            .and(move_to("Hall", &["A"]));
        let stocktake = history.register().stocktake("S1").unwrap();
        let result = stocktake.result_on(history.register(), day(TODAY), day(TODAY));
        assert_eq!(result.unwrap().missing, [A, B, C]);
    }

    #[test]
    fn a_correction_takes_the_place_of_the_count_that_it_names() {
        let history = given_a_stocktake().and(count("", &["A"]));
        let mistake = history.last_position();
        let corrected = history.and(count("", &["B"]).correcting(mistake));
        corrected.when(close()).then([closed(1, &[], &[A, C])]);
        corrected
            .when(count("", &["C"]).correcting(mistake))
            .then_refused(Code::NotFound)
            .saying("no standing count");
    }

    #[test]
    fn the_steps_come_in_order() {
        given_a_stocktake()
            .when(sign().by(COLLEAGUE))
            .then_refused(Code::WrongState);

        let history = given_a_stocktake().and(close());
        history
            .when(count("", &["A"]))
            .then_refused(Code::WrongState);
        history.when(close()).then_refused(Code::WrongState);
    }

    #[test]
    fn nobody_who_opened_counted_or_closed_it_signs() {
        let history = given_a_stocktake()
            .and(count("", &["A"]).by(COLLEAGUE))
            .and(close().by(CONSERVATOR));
        for user in [MANAGER, COLLEAGUE, CONSERVATOR] {
            history
                .when(sign().by(user))
                .then_refused(Code::SelfApproval);
        }
        history.when(sign().by(ADMIN)).then_accepted();
    }

    #[test]
    fn a_cancelled_stocktake_cannot_be_signed() {
        given_a_stocktake()
            .and(close())
            .and(CancelStocktake { id: "S1".into() })
            .when(sign().by(COLLEAGUE))
            .then_refused(Code::WrongState);
    }

    #[test]
    fn its_steps_warn_if_they_are_dated_before_the_last() {
        let history = given_a_stocktake();
        for step in [count("", &["A"]).on("2024-06-14"), close().on("2024-06-14")] {
            history.when(step).then_warned(Code::OutOfOrder);
        }
    }

    #[test]
    fn counting_a_set_alone_says_that_its_parts_are_not_counted() {
        let history = given_a_stocktake().and(accession_part("A-1", "A"));
        history
            .when(count("", &["A"]))
            .then_warned_for("A", Code::PartsLeft);
        history
            .when(count("", &["A", "A-1"]))
            .then_warned_of_all(&[]);
    }
}
