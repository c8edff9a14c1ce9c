//! Random steps of the procedures beside loans and exhibitions.

use serde_json::Value;
use shiqu_domain::{Change, Day, Lookup};

use super::{Generator, NUMBERS, Step};
use crate::{items, text_of};

impl Generator<'_> {
    /// As [`Generator::line`]. `one` is any object, and `on` today or a day just before.
    pub(super) fn procedure(&mut self, step: Step, one: &str, on: Day) -> Option<String> {
        let position = self.scene.state.position();
        let due = self.day_after(self.scene.today, 8);
        let place = format!("库{}", self.random.below(3));
        Some(match step {
            Step::OpenUse => {
                let purpose = self.random.pick(&["research", "conservation"]);
                format!(
                    "OpenUse id=U{position} purpose={purpose} by=某 due={due} numbers={one} on={on}"
                )
            }
            Step::ApproveUse => format!(
                "ApproveUse id={} by=other",
                self.id_at("ListUses", "requested")?
            ),
            Step::ExtendUse => format!(
                "ExtendUse id={} due={due} by=other",
                self.id_at("ListUses", "open")?
            ),
            Step::ReturnUse => format!("ReturnUse id={} on={on}", self.id_at("ListUses", "open")?),
            Step::CancelUse => format!(
                "CancelUse id={} reason=误",
                self.id_at("ListUses", "requested")?
            ),
            Step::OpenDeposit => {
                format!(
                    "OpenDeposit id=D{position} owner=某 purpose=offer due={due} place={place}/架 titles=卷 on={on}"
                )
            }
            Step::ReturnDeposit => format!(
                "ReturnDeposit id={} on={on}",
                self.id_at("ListDeposits", "open")?
            ),
            Step::AccessionEntry => {
                format!(
                    "AccessionEntry number={}-1 to=新{position}",
                    self.id_at("ListDeposits", "open")?
                )
            }
            Step::ProposeTreatment => format!("ProposeTreatment number={one} plan=补"),
            Step::ApproveTreatment => {
                format!("ApproveTreatment number={}", self.treated_at("proposed")?)
            }
            Step::StartTreatment => format!(
                "StartTreatment number={} on={on}",
                self.treated_at("approved")?
            ),
            Step::CompleteTreatment => {
                format!(
                    "CompleteTreatment number={} priority=stable on={on}",
                    self.treated_at("started")?
                )
            }
            Step::FileReport => {
                let is_lost = self
                    .scene
                    .state
                    .numbered(one)
                    .is_ok_and(|object| object.is_lost());
                let kind = if is_lost {
                    "found"
                } else {
                    *self.random.pick(&["loss", "damage", "damage"])
                };
                format!("FileReport number={one} kind={kind} text=报 on={on}")
            }
            Step::OpenStocktake => format!("OpenStocktake id=S{position} place={place} on={on}"),
            Step::CountObjects => format!(
                "CountObjects id={} numbers={one} on={on}",
                self.stocktake_at("open")?
            ),
            Step::CloseStocktake => format!("CloseStocktake id={}", self.stocktake_at("open")?),
            Step::SignStocktake => format!(
                "SignStocktake id={} by=other on={on}",
                self.stocktake_at("closed")?
            ),
            Step::ChangePlace => match self.random.below(4) {
                3 => format!("AddPlace place={place}/架"),
                0 => format!("MovePlace place={place}/架 to=外库{position}"),
                1 => format!("MergePlaces place={place}/架 into={place}"),
                _ => format!("RenamePlace place={place}/架 to=架{position}"),
            },
            Step::CorrectMove => self.correct_last_move(one)?,
            Step::CancelExhibition => format!(
                "CancelExhibition id={}",
                self.row_of("ListExhibitions current=", "id", |_| true)?
            ),
            Step::ReinstateExhibition => {
                let id = self.row_of("ListExhibitions", "id", |row| row["cancelled"] == true)?;
                format!("ReinstateExhibition id={id} reason=误")
            }
            Step::ReinstateLoan => {
                format!("ReinstateLoan id={} reason=误", self.loan(&["cancelled"])?)
            }
            Step::ProposeDeaccession => {
                format!("ProposeDeaccession number={one} disposal=lost grounds=失 with_parts=")
            }
            Step::ApproveDeaccession => {
                format!(
                    "ApproveDeaccession number={} by=other",
                    self.row_of("ListDeaccessions", "number", |_| true)?
                )
            }
            Step::ReverseDeaccession => {
                let number =
                    self.row_of("ListObjects", "number", |row| row["deaccessioned"] == true)?;
                format!("ReverseDeaccession number={number} reason=找回 with_parts=")
            }
            Step::MergeObjects => {
                let is_acquired = |row: &Value| text_of(&row["number"]).starts_with('新');
                format!(
                    "MergeObjects number={} into={one}",
                    self.row_of("ListObjects", "number", is_acquired)?
                )
            }
            Step::ApproveMerge => {
                format!(
                    "ApproveMerge number={} by=other",
                    self.row_of("ListMerges", "number", |_| true)?
                )
            }
            Step::AssignWork => format!(
                "AssignWork numbers={one} assignee=员{}",
                self.random.below(3)
            ),
            Step::AddValuation => {
                format!("AddValuation number={one} amount=1 purpose=market valuer=某 on={on}")
            }
            _ => unreachable!("{step:?} is drawn beside the loans"),
        })
    }

    fn correct_last_move(&mut self, blind: &str) -> Option<String> {
        let events = self.scene.log.0.iter().rev();
        let mut moves = events.filter(|event| matches!(event.change, Change::ObjectMoved { .. }));
        // The two may be of one command, and then the correction is accepted.
        let last = moves.next()?;
        let before = moves.next()?;
        let object = self.scene.state.object(before.change.objects()[0]).unwrap();
        let number = if self.is_blind() {
            blind
        } else {
            &object.number
        };
        let position = last.position;
        Some(format!(
            "MoveObjects numbers={number} to=库0 reason=误 corrects={position}"
        ))
    }

    /// One key of one of the rows of a list that `fits`.
    fn row_of(&mut self, list: &str, key: &str, fits: impl Fn(&Value) -> bool) -> Option<String> {
        let answer = self.scene.ask(list);
        let rows: Vec<_> = items(&answer["rows"])
            .iter()
            .filter(|row| fits(row))
            .collect();
        let row = self.one_of(&rows)?;
        Some(
            if self.is_blind() {
                NUMBERS[2]
            } else {
                text_of(&row[key])
            }
            .to_owned(),
        )
    }

    fn id_at(&mut self, list: &str, status: &str) -> Option<String> {
        self.row_of(list, "id", |row| row["status"] == status)
    }

    fn stocktake_at(&mut self, stage: &str) -> Option<String> {
        self.row_of("ListStocktakes", "id", |row| row["stage"] == stage)
    }

    fn treated_at(&mut self, stage: &str) -> Option<String> {
        self.row_of("ListTreatments", "number", |row| row["stage"] == stage)
    }
}
