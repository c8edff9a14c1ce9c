//! Every command that a caller can give, and the right that each needs.

use crate::decision::Decision;
use crate::error::Result;
use crate::form::{Arguments, Form, FromArguments, Request};
use crate::limits::REASON_CHARS;
use crate::rights::Operation;
use crate::rules::catalogue::commands as catalogue;
use crate::rules::loan::commands as loan;
use crate::rules::{
    access, assignment, condition, deaccession, exhibition, moves, museum, places, policy, profile,
    provenance, reversal, slip, stocktake, treatment, valuation, void_entry,
};
use crate::stored::identity::Position;
use crate::time::Day;
use crate::{number, refuse};

/// One kind of command, for the doors that serve them all alike.
#[derive(Clone, Copy, Debug)]
pub struct CommandKind {
    /// Its name, title and parameters.
    pub form: Form,
    /// The right that it needs.
    pub operation: Operation,
    /// Whether it can name, in [`Meta::corrects`], an earlier event that it corrects.
    pub can_correct: bool,
    /// Fills in a command of this kind.
    pub from_arguments: fn(&dyn Arguments) -> Result<Command>,
}

/// A request that is a [`Command`].
pub trait IsCommand: FromArguments + Into<Command> {
    /// Its line in the one list of commands.
    const KIND: &'static CommandKind;
}

/// Declares [`Command`]: each right, with the commands that need it.
/// `[corrects]` marks a command that can correct an event.
macro_rules! commands {
    ($($operation:ident {
        $($module:ident::$name:ident $([$corrects:ident])?,)+
    })+) => {
        /// A request to change the register, as it was typed.
        #[derive(Clone, Debug, serde::Serialize)]
        pub enum Command {$($(
            #[doc = concat!("See [`", stringify!($module), "::", stringify!($name), "`].")]
            $name($module::$name),
        )+)+}

        $($(
            impl From<$module::$name> for Command {
                fn from(command: $module::$name) -> Self {
                    Self::$name(command)
                }
            }

            impl IsCommand for $module::$name {
                const KIND: &'static CommandKind = &CommandKind {
                    form: Self::FORM,
                    operation: Operation::$operation,
                    can_correct: commands!(@can $($corrects)?),
                    from_arguments: |arguments| Self::from_arguments(arguments).map(Command::from),
                };
            }
        )+)+

        impl Command {
            /// Every kind of command.
            pub const KINDS: &[&CommandKind] = &[$($($module::$name::KIND,)+)+];

            /// Its form, its right and whether it can correct.
            pub fn kind(&self) -> &'static CommandKind {
                match self { $($(Self::$name(_) => $module::$name::KIND,)+)+ }
            }

            fn validate_and_decide(&self, decision: &mut Decision<'_>) -> Result<()> {
                match self {$($(
                    Self::$name(command) => {
                        command.validate()?;
                        command.decide(decision)
                    }
                )+)+}
            }
        }
    };
    (@can corrects) => { true };
    (@can) => { false };
}

commands! {
    Catalogue {
        catalogue::AccessionObject,
        catalogue::AmendObject [corrects],
        catalogue::RenumberObject [corrects],
        provenance::AddProvenance [corrects],
        provenance::RecordAcquisition [corrects],
    }
    Annotate {
        void_entry::VoidEntry [corrects],
        condition::FileReport [corrects],
        treatment::ApproveTreatment,
    }
    ManageCustody {
        moves::AddPlace,
        moves::MoveObjects [corrects],
        stocktake::OpenStocktake,
        stocktake::CountObjects [corrects],
        stocktake::CloseStocktake,
        stocktake::SignStocktake,
        deaccession::ProposeDeaccession,
        deaccession::ApproveDeaccession,
        deaccession::DeclineDeaccession,
    }
    Lend {
        loan::RequestLoan,
        loan::AmendLoan [corrects],
        loan::ApproveLoan,
        loan::DeclineLoan,
        loan::CancelLoan [corrects],
        loan::DispatchLoan,
        loan::ExtendLoan [corrects],
        loan::ReturnLoan [corrects],
        loan::RecordPastLoan,
        loan::ReceiveLoan,
    }
    Exhibit {
        exhibition::CreateExhibition,
        exhibition::AmendExhibition [corrects],
        exhibition::CancelExhibition,
        exhibition::AddVenue,
        exhibition::AddExhibits,
        exhibition::WithdrawExhibits,
        exhibition::RotateExhibit,
    }
    Conserve {
        condition::RecordCondition [corrects],
        treatment::ProposeTreatment,
        treatment::StartTreatment,
        treatment::CompleteTreatment,
        treatment::CancelTreatment,
    }
    Administer {
        access::AddUser,
        access::ChangeRole,
        access::DisableUser,
        access::EnableUser,
        access::IssueToken,
        access::RevokeTokens,
        policy::SetPolicy,
        profile::AddProfile,
    }
    // The log holds a hash of each command's index here and of its fields, so a new one goes at
    // the end, whatever its right.
    Administer {
        museum::SetMuseum,
    }
    ManageCustody {
        moves::UnmarkInstitution,
    }
    Administer {
        access::ResetSecondFactor,
    }
    ManageCustody {
        stocktake::CancelStocktake,
    }
    Annotate {
        assignment::AssignWork,
    }
    ManageCustody {
        slip::OpenUse,
        slip::ApproveUse,
        slip::ExtendUse,
        slip::ReturnUse,
        slip::CancelUse,
    }
    ManageCustody {
        slip::OpenDeposit,
        slip::ExtendDeposit,
        slip::ReturnDeposit,
    }
    Catalogue {
        slip::AccessionEntry,
    }
    Catalogue {
        valuation::AddValuation [corrects],
    }
    Lend {
        loan::InsureLoan,
    }
    ManageCustody {
        places::RenamePlace,
        places::MergePlaces,
        places::MovePlace,
        places::RetirePlace,
    }
    Lend {
        loan::ReinstateLoan,
    }
    Exhibit {
        exhibition::ReinstateExhibition,
    }
    Lend {
        loan::ApproveExtension,
        loan::DeclineExtension,
    }
    ManageCustody {
        reversal::ReverseDeaccession,
    }
    Catalogue {
        catalogue::MergeObjects,
        catalogue::ApproveMerge,
        catalogue::DeclineMerge,
    }
}

/// What every write carries beside its own parameters.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Meta {
    /// The same id returns the first result. Empty lets the server choose one.
    pub command_id: String,
    /// Why, in the user's words. A correction must have one.
    pub reason: String,
    /// The day on which it happened; empty is today.
    pub on: String,
    /// The position of the event that this corrects, or 0.
    pub corrects: Position,
}

impl Meta {
    /// Checks the reason and the id against their limits.
    pub fn validate(&self) -> Result<()> {
        if self.reason.chars().count() > REASON_CHARS {
            refuse!(
                LimitExceeded,
                "the reason is longer than {REASON_CHARS} characters",
                "原因说明超过 {REASON_CHARS} 个字符"
            );
        }
        if !self.command_id.is_empty() {
            number::checked(&self.command_id)?;
        }
        Ok(())
    }

    /// Sets the decision's day and the event that it corrects.
    /// Refuses a day in the future, and a correction without a reason.
    pub fn apply(&self, decision: &mut Decision<'_>) -> Result<()> {
        let today = decision.today;
        let on = Day::parse_optional(&self.on, "on")?.unwrap_or(today);
        if on > today {
            refuse!(
                InvalidInput,
                "on: {on} is in the future; today is {today}",
                "on：{on} 是未来的日期，今天是 {today}"
            );
        }
        decision.on = on;
        self.reason.trim().clone_into(&mut decision.reason);
        // Positions count from 1, so an absent one arrives as 0.
        decision.corrects = (self.corrects != 0).then_some(self.corrects);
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
    /// The name of its form and of its RPC.
    pub fn name(&self) -> &'static str {
        self.kind().form.name
    }

    /// The right that it needs.
    pub fn operation(&self) -> Operation {
        self.kind().operation
    }

    /// Adds to `decision` the facts that follow from the command, or refuses it.
    /// No fact means that there is nothing to change.
    pub fn decide(&self, meta: &Meta, decision: &mut Decision<'_>) -> Result<()> {
        meta.apply(decision)?;
        if decision.corrects.is_some() && !self.kind().can_correct {
            refuse!(
                InvalidInput,
                "this command cannot correct an event; \
                 amend the record, or use `shiqu object correct`",
                "此命令不能用于更正事件；请修改记录，或使用 `shiqu object correct`"
            );
        }
        self.validate_and_decide(decision)
    }
}
