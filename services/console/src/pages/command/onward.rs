//! Where the user goes after a command.

use shiqu_domain::Command;
use shiqu_domain::access::Operation;
use shiqu_domain::custody::moves::MoveObjects;
use shiqu_domain::form::Parameter;
use shiqu_projections::queries::loans::GetLoan;
use shiqu_projections::queries::record::GetObject;

use crate::address::{self, Address};
use crate::values::Values;

// Commands call their subjects by the same names as these queries do. That lets the console find
// the subject of a command that it has never heard of.

/// The parameter by which a command names its one object.
pub const SUBJECT_NUMBER: Parameter = GetObject::number;
/// The parameter by which a command names its several objects.
pub const SUBJECT_NUMBERS: Parameter = MoveObjects::numbers;
/// The parameter by which a command names its loan, exhibition or stocktake.
pub const SUBJECT_ID: Parameter = GetLoan::id;

/// The page of what the command changes, or the home page if that is not known.
/// `values` is the form that the command was read from.
pub fn onward(command: &Command, values: &Values) -> Address {
    match command {
        Command::MoveObjects(command) => match command.numbers.as_slice() {
            // One line may list several.
            [only] if !only.contains([',', '，', '、', ';']) => address::Object::link(only),
            _ => address::Place::link(&command.to),
        },
        Command::AddPlace(_)
        | Command::UnmarkInstitution(_)
        | Command::RenamePlace(_)
        | Command::RetirePlace(_) => address::Custody::link(),
        Command::MergePlaces(command) => address::Place::link(&command.into),
        Command::MovePlace(command) => address::Place::link(&command.to),
        Command::OpenUse(_)
        | Command::ApproveUse(_)
        | Command::ExtendUse(_)
        | Command::ReturnUse(_)
        | Command::CancelUse(_) => address::Use::link(values.get(SUBJECT_ID)),
        Command::OpenDeposit(_) | Command::ExtendDeposit(_) | Command::ReturnDeposit(_) => {
            address::Deposit::link(values.get(SUBJECT_ID))
        }
        Command::AssignWork(_) => address::Worklist::link(),
        Command::SetPolicy(_) | Command::AddProfile(_) | Command::SetMuseum(_) => {
            address::Policy::link()
        }
        _ => page_of_subject(command.operation(), values),
    }
}

fn page_of_subject(operation: Operation, values: &Values) -> Address {
    let id = values.get(SUBJECT_ID);
    let number = values.get(SUBJECT_NUMBER);
    match operation {
        Operation::Administer => address::Users::link(),
        Operation::Lend if !id.is_empty() => address::Loan::link(id),
        Operation::Exhibit if !id.is_empty() => address::Exhibition::link(id),
        Operation::ManageCustody if !id.is_empty() => address::Stocktake::link(id),
        _ if !number.is_empty() => address::Object::link(number),
        _ => address::Home::link(),
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::access::AddUser;
    use shiqu_domain::command::IsCommand;
    use shiqu_domain::custody::deaccession::ProposeDeaccession;
    use shiqu_domain::custody::stocktake::CountObjects;
    use shiqu_domain::exhibition::AddVenue;
    use shiqu_domain::loan::ApproveLoan;
    use shiqu_domain::policy::SetPolicy;

    use super::*;

    fn after<C: IsCommand>(sent: &str) -> String {
        let values = Values::parse(sent.as_bytes());
        onward(&values.fill::<C>().unwrap().into(), &values).to_string()
    }

    #[test]
    fn a_command_leads_to_its_subject() {
        assert_eq!(after::<ApproveLoan>("id=L1"), "/loan?id=L1");
        assert_eq!(after::<AddVenue>("id=E1"), "/exhibition?id=E1");
        assert_eq!(after::<CountObjects>("id=S1"), "/stocktake?id=S1");
        assert_eq!(after::<ProposeDeaccession>("number=A"), "/object?number=A");
        assert_eq!(after::<AddUser>("name=li"), "/users");
        assert_eq!(after::<SetPolicy>(""), "/policy");
    }

    #[test]
    fn a_move_leads_to_its_one_object_or_else_to_the_place() {
        assert_eq!(after::<MoveObjects>("to=P&numbers=A"), "/object?number=A");
        assert_eq!(after::<MoveObjects>("to=P&numbers=A；B"), "/place?place=P");
    }

    #[test]
    fn a_command_without_a_known_subject_leads_home() {
        let page = page_of_subject(Operation::Conserve, &Values::default());
        assert_eq!(page.to_string(), "/");
    }
}
