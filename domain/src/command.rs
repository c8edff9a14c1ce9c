//! Every command that a caller can give, and the right that each needs.

use crate::access::{self, Operation};
use crate::catalogue::commands as catalogue;
use crate::custody::{deaccession, moves, stocktake};
use crate::form::{Form, Request};
use crate::{
    Day, Decision, Position, Result, condition, correction, error, exhibition, limits, loan,
    policy, profile, provenance, refuse, treatment,
};

macro_rules! commands {
    ($($operation:ident: $($module:ident::$name:ident),+;)+) => {
        #[derive(Clone, Debug, serde::Serialize)]
        pub enum Command { $($($name($module::$name),)+)+ }

        $($(impl From<$module::$name> for Command {
            fn from(command: $module::$name) -> Self {
                Self::$name(command)
            }
        })+)+

        impl Command {
            /// Each command's form, and the right that it needs.
            pub const ALL: &[(Form, Operation)] = &[$($((<$module::$name as Request>::FORM, Operation::$operation),)+)+];

            /// Reads a command from its form's name and its parameters.
            pub fn from_json(name: &str, parameters: serde_json::Value) -> Result<Self> {
                let read = match name {
                    $($(stringify!($name) => serde_json::from_value(parameters).map(Self::$name),)+)+
                    _ => refuse!(NotFound, "there is no command {name}", "没有命令 {name}"),
                };
                read.map_err(|cause| error!(InvalidInput, "{name}: {cause}", "{name}：{cause}"))
            }

            pub fn name(&self) -> &'static str {
                match self { $($(Self::$name(_) => stringify!($name),)+)+ }
            }

            pub fn operation(&self) -> Operation {
                match self { $($(Self::$name(_))|+ => Operation::$operation,)+ }
            }

            fn decide_checked(&self, decision: &mut Decision<'_>) -> Result<()> {
                match self { $($(Self::$name(command) => command.validate().and_then(|()| command.decide(decision)),)+)+ }
            }
        }
    };
}

commands! {
    Catalogue: catalogue::AccessionObject, catalogue::AmendObject, catalogue::RenumberObject,
        provenance::AddProvenance, provenance::RecordAcquisition;
    Annotate: correction::VoidEntry, condition::FileReport, treatment::ApproveTreatment;
    ManageCustody: moves::AddPlace, moves::MoveObjects, stocktake::OpenStocktake, stocktake::CountObjects,
        stocktake::CloseStocktake, stocktake::SignStocktake, deaccession::ProposeDeaccession,
        deaccession::ApproveDeaccession, deaccession::DeclineDeaccession;
    Lend: loan::RequestLoan, loan::AmendLoan, loan::ApproveLoan, loan::DeclineLoan, loan::CancelLoan,
        loan::DispatchLoan, loan::ExtendLoan, loan::ReturnLoan, loan::RecordPastLoan, loan::ReceiveLoan;
    Exhibit: exhibition::CreateExhibition, exhibition::AmendExhibition, exhibition::CancelExhibition,
        exhibition::AddVenue, exhibition::AddExhibits, exhibition::WithdrawExhibits, exhibition::RotateExhibit;
    Conserve: condition::RecordCondition, treatment::ProposeTreatment, treatment::StartTreatment,
        treatment::CompleteTreatment, treatment::CancelTreatment;
    Administer: access::AddUser, access::ChangeRole, access::DisableUser, access::EnableUser, access::IssueToken,
        access::RevokeTokens, policy::SetPolicy, profile::AddProfile;
}

/// What every write carries beside its own parameters.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Meta {
    /// The same id returns the first result. Empty lets the server choose one.
    pub command_id: String,
    pub reason: String,
    /// The day on which it happened; empty is today.
    pub on: String,
    /// The position of the event that this corrects, or 0.
    pub corrects: Position,
}

impl Meta {
    pub fn validate(&self) -> Result<()> {
        let most = limits::REASON_CHARS;
        if self.reason.chars().count() > most {
            refuse!(
                LimitExceeded,
                "the reason is longer than {most} characters",
                "原因说明超过 {most} 个字符"
            );
        }
        if !self.command_id.is_empty() {
            crate::number::checked(&self.command_id)?;
        }
        Ok(())
    }

    /// Sets the decision's day and the event that it corrects.
    pub fn apply(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (on, today) = (
            Day::parse_optional(&self.on, "on")?.unwrap_or(decision.today),
            decision.today,
        );
        if on > today {
            refuse!(
                InvalidInput,
                "on: {on} is in the future; today is {today}",
                "on：{on} 是未来的日期，今天是 {today}"
            );
        }
        decision.on = on;
        decision.corrects = Some(self.corrects).filter(|position| *position > 0);
        if decision.corrects.is_some() && self.reason.trim().is_empty() {
            refuse!(
                ReasonRequired,
                "a correction needs a reason",
                "更正必须说明原因"
            );
        }
        Ok(())
    }
}

impl Command {
    /// Adds to `decision` the facts that follow from the command, or refuses it. No fact means that
    /// there is nothing to change.
    pub fn decide(&self, meta: &Meta, decision: &mut Decision<'_>) -> Result<()> {
        meta.apply(decision)?;
        if decision.corrects.is_some() && !self.can_correct() {
            refuse!(
                InvalidInput,
                "this command cannot correct an event; amend the record, or use `shiqu object correct`",
                "此命令不能用于更正事件；请修改记录，或使用 `shiqu object correct`"
            );
        }
        self.decide_checked(decision)
    }

    fn can_correct(&self) -> bool {
        use Command::*;
        matches!(
            self,
            AmendObject(_)
                | RenumberObject(_)
                | RecordAcquisition(_)
                | AddProvenance(_)
                | VoidEntry(_)
                | RecordCondition(_)
                | FileReport(_)
                | MoveObjects(_)
                | CountObjects(_)
                | AmendLoan(_)
                | CancelLoan(_)
                | ExtendLoan(_)
                | ReturnLoan(_)
                | AmendExhibition(_)
        )
    }
}
