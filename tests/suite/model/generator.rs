//! Random commands that mostly fit the register as it stands, so that the rules have the last word.

mod procedures;

use shiqu_domain::entry::Kind;
use shiqu_domain::{Change, Day, Lookup, ObjectId};
use shiqu_tests::Random;

use crate::scene::Scene;

/// The objects that commands name. `A-1` is a part of `A`.
pub const NUMBERS: [&str; 4] = ["A", "B", "C", "A-1"];
/// One choice in so many is made without a look at the register.
const BLIND_ONE_IN: u64 = 10;

/// A kind of command that is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    RequestLoan,
    ApproveLoan,
    DispatchLoan,
    AmendLoan,
    ExtendLoan,
    ReturnOne,
    ReturnAll,
    CorrectReturn,
    CancelLoan,
    CreateExhibition,
    AmendExhibition,
    RotateExhibit,
    AddExhibits,
    RecordCondition,
    MoveObjects,
    AmendObject,
    RenumberObject,
    VoidEntry,
    OpenUse,
    ApproveUse,
    ExtendUse,
    ReturnUse,
    CancelUse,
    OpenDeposit,
    ReturnDeposit,
    AccessionEntry,
    ProposeTreatment,
    ApproveTreatment,
    StartTreatment,
    CompleteTreatment,
    FileReport,
    OpenStocktake,
    CountObjects,
    CloseStocktake,
    SignStocktake,
    ChangePlace,
    CorrectMove,
    CancelExhibition,
    ReinstateExhibition,
    ReinstateLoan,
    ProposeDeaccession,
    ApproveDeaccession,
    ReverseDeaccession,
    MergeObjects,
    ApproveMerge,
    AssignWork,
    AddValuation,
}

impl Step {
    pub const ALL: [Self; 47] = [
        Self::RequestLoan,
        Self::ApproveLoan,
        Self::DispatchLoan,
        Self::AmendLoan,
        Self::ExtendLoan,
        Self::ReturnOne,
        Self::ReturnAll,
        Self::CorrectReturn,
        Self::CancelLoan,
        Self::CreateExhibition,
        Self::AmendExhibition,
        Self::RotateExhibit,
        Self::AddExhibits,
        Self::RecordCondition,
        Self::MoveObjects,
        Self::AmendObject,
        Self::RenumberObject,
        Self::VoidEntry,
        Self::OpenUse,
        Self::ApproveUse,
        Self::ExtendUse,
        Self::ReturnUse,
        Self::CancelUse,
        Self::OpenDeposit,
        Self::ReturnDeposit,
        Self::AccessionEntry,
        Self::ProposeTreatment,
        Self::ApproveTreatment,
        Self::StartTreatment,
        Self::CompleteTreatment,
        Self::FileReport,
        Self::OpenStocktake,
        Self::CountObjects,
        Self::CloseStocktake,
        Self::SignStocktake,
        Self::ChangePlace,
        Self::CorrectMove,
        Self::CancelExhibition,
        Self::ReinstateExhibition,
        Self::ReinstateLoan,
        Self::ProposeDeaccession,
        Self::ApproveDeaccession,
        Self::ReverseDeaccession,
        Self::MergeObjects,
        Self::ApproveMerge,
        Self::AssignWork,
        Self::AddValuation,
    ];

    /// Those that claim an object's days, and so can meet another claim.
    pub const BOOKING: [Self; 8] = [
        Self::OpenUse,
        Self::RequestLoan,
        Self::AmendLoan,
        Self::ExtendLoan,
        Self::CreateExhibition,
        Self::AmendExhibition,
        Self::RotateExhibit,
        Self::AddExhibits,
    ];

    /// How often it is tried, against the others. A loan must take three steps before it can come
    /// back, so those come more often than the ones that undo them.
    fn weight(self) -> usize {
        match self {
            Self::RequestLoan | Self::ApproveLoan | Self::DispatchLoan => 4,
            Self::AmendLoan | Self::ExtendLoan | Self::ReturnOne | Self::ReturnAll => 2,
            Self::ReturnUse
            | Self::CompleteTreatment
            | Self::CountObjects
            | Self::ReverseDeaccession
            | Self::ApproveDeaccession
            | Self::MoveObjects => 3,
            Self::OpenUse
            | Self::ApproveUse
            | Self::CancelUse
            | Self::CreateExhibition
            | Self::RotateExhibit => 2,
            _ => 1,
        }
    }
}

/// Draws the next command of a scene.
pub struct Generator<'a> {
    pub scene: &'a Scene,
    pub random: &'a mut Random,
}

impl Generator<'_> {
    /// A command as a scene reads it, and its kind.
    pub fn draw(&mut self) -> (Step, String) {
        let weighted: Vec<_> = Step::ALL
            .into_iter()
            .flat_map(|step| std::iter::repeat_n(step, step.weight()))
            .collect();
        loop {
            let step = *self.random.pick(&weighted);
            if let Some(line) = self.line(step) {
                return (step, line);
            }
        }
    }

    /// Nothing, if the register has nothing that such a command could be about.
    fn line(&mut self, step: Step) -> Option<String> {
        let position = self.scene.state.position();
        let one = self.number();
        let other = self.number();
        let from = self.day_after(self.scene.today.plus_days(-5), 40);
        let to = self.day_after(from, 10);
        let on = self.day_after(self.scene.today.plus_days(-2), 3);
        Some(match step {
            Step::RequestLoan => format!(
                "RequestLoan id=L{position} borrower=甲馆 borrower_kind=state \
                 from={from} to={to} numbers={one},{other}"
            ),
            Step::ApproveLoan => format!("ApproveLoan id={} by=other", self.loan(&["requested"])?),
            Step::DispatchLoan => format!("DispatchLoan id={} on={on}", self.loan(&["approved"])?),
            Step::AmendLoan => {
                let id = self.loan(&["requested", "approved"])?;
                let start = self.scene.state.loan(&id).unwrap().terms.period.from?;
                let to = self.day_after(start, 15);
                format!("AmendLoan id={id} to={to} numbers={one}")
            }
            Step::ExtendLoan => {
                let id = self.loan(&["approved", "dispatched"])?;
                let end = self.scene.state.loan(&id).unwrap().terms.period.to?;
                let to = self.day_after(end.plus_days(-2), 15);
                format!("ExtendLoan id={id} to={to}")
            }
            Step::ReturnOne => {
                let id = self.loan(&["dispatched"])?;
                let lent = self.number_among(&self.scene.state.loan(&id).unwrap().objects())?;
                format!("ReturnLoan id={id} numbers={lent} on={on} condition=裂 damaged=")
            }
            Step::ReturnAll => format!("ReturnLoan id={}", self.loan(&["dispatched"])?),
            Step::CorrectReturn => self.correct_last_return()?,
            Step::CancelLoan => format!("CancelLoan id={}", self.loan(&["requested", "approved"])?),
            Step::CreateExhibition => {
                format!(
                    "CreateExhibition id=E{position} title=展 from={from} to={to} numbers={one}"
                )
            }
            Step::AmendExhibition => format!("AmendExhibition id={} to={to}", self.exhibition()?),
            Step::RotateExhibit => self.rotate_exhibit(other)?,
            Step::AddExhibits => self.add_exhibit(other)?,
            Step::RecordCondition => {
                let priority = self
                    .random
                    .pick(&["urgent", "repair", "repair", "stable", "stable"]);
                format!("RecordCondition number={one} priority={priority} on={on}")
            }
            Step::MoveObjects => {
                let store = self.random.below(3);
                format!("MoveObjects numbers={one},{other} to=库{store}/架 on={on}")
            }
            Step::AmendObject => {
                let grade = self.random.pick(&["二级", "三级", ""]);
                format!("AmendObject number={one} 级别={grade} 相关文物识别号={other}")
            }
            Step::RenumberObject => format!("RenumberObject number={one} to={one}改{position}"),
            Step::VoidEntry => self.void_entry()?,
            _ => self.procedure(step, one, on)?,
        })
    }

    fn correct_last_return(&mut self) -> Option<String> {
        for event in self.scene.log.0.iter().rev() {
            if let Change::LoanReturned { id, .. } = &event.change {
                let lent = self.number_among(&self.scene.state.loan(id).unwrap().objects())?;
                let position = event.position;
                return Some(format!(
                    "ReturnLoan id={id} numbers={lent} reason=误 corrects={position}"
                ));
            }
        }
        None
    }

    fn rotate_exhibit(&mut self, replacement: &str) -> Option<String> {
        let id = self.exhibition()?;
        let out = self.number_among(&self.scene.state.exhibited(&id).unwrap())?;
        let period = self.scene.state.exhibition(&id).unwrap().details.period;
        let from = self.day_after(period.from?, 5);
        Some(format!(
            "RotateExhibit id={id} out={out} replacement={replacement} from={from}"
        ))
    }

    /// For the rest of the exhibition, from one of its first days.
    fn add_exhibit(&mut self, number: &str) -> Option<String> {
        let id = self.exhibition()?;
        let period = self.scene.state.exhibition(&id).unwrap().details.period;
        let from = self.day_after(period.from?, 3);
        Some(format!("AddExhibits id={id} from={from} numbers={number}"))
    }

    fn void_entry(&mut self) -> Option<String> {
        let number = *self.random.pick(&NUMBERS);
        let object = self.scene.state.numbered(number).unwrap();
        let kind = *self
            .random
            .pick(&[Kind::Assessment, Kind::Move, Kind::Showing]);
        let position = if self.is_blind() {
            self.scene.state.position() - self.random.below(4)
        } else {
            let entries = self.scene.state.entries(object.id, kind).unwrap();
            self.one_of(&entries)?.position
        };
        Some(format!(
            "VoidEntry number={number} by=other reason=误 corrects={position}"
        ))
    }

    fn is_blind(&mut self) -> bool {
        self.random.below(BLIND_ONE_IN) == 0
    }

    fn one_of<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        if items.is_empty() {
            return None;
        }
        Some(self.random.pick(items))
    }

    /// One of so many days, of which `first` is the first.
    fn day_after(&mut self, first: Day, days: u64) -> Day {
        first.plus_days(self.random.below(days) as i32)
    }

    fn number(&mut self) -> &'static str {
        if self.is_blind() {
            return "unknown";
        }
        NUMBERS[self.random.index(NUMBERS.len())]
    }

    fn number_among(&mut self, objects: &[ObjectId]) -> Option<String> {
        if self.is_blind() {
            return Some(self.number().into());
        }
        let id = *self.one_of(objects)?;
        Some(self.scene.state.object(id).unwrap().number)
    }

    /// The id of a loan that has one of these statuses.
    fn loan(&mut self, statuses: &[&str]) -> Option<String> {
        let status = if self.is_blind() {
            ""
        } else {
            *self.random.pick(statuses)
        };
        let line = format!("ListLoans status={status}");
        let ids = self.scene.column(&line, "id");
        self.one_of(&ids).cloned()
    }

    /// The id of an exhibition that is running or planned.
    fn exhibition(&mut self) -> Option<String> {
        let line = if self.is_blind() {
            "ListExhibitions"
        } else {
            "ListExhibitions current="
        };
        let ids = self.scene.column(line, "id");
        self.one_of(&ids).cloned()
    }
}
