//! Every address of the console. Paths and the names of parameters are part of a release: people
//! keep them as bookmarks.

use shiqu_domain::command::CommandKind;
use shiqu_domain::{Command, Position, Result};
use shiqu_projections::queries::audit::{ListDifferences, ListHistory};
use shiqu_projections::queries::conservation::ListWork;
use shiqu_projections::queries::custody::ListUnseen;
use shiqu_projections::queries::exhibitions::ListExhibitions;
use shiqu_projections::queries::loans::ListLoans;
use shiqu_projections::queries::objects::ListObjects;
use shiqu_projections::queries::slips::{ListDeposits, ListUses};
use shiqu_projections::queries::valuations::ListValuations;
use shiqu_registrar::GetAttachment;
use shiqu_registrar::access_record::ListAccess;
use shiqu_registrar::audit::ExportReport;
use shiqu_registrar::audit::receipt::Prove;
use shiqu_registrar::export::{Export, ExportCalendar, ExportTemplate};

use super::parameters::{Filled, FromAddress, FromQuery, addresses, no_such_page};
use super::url::Address;
use crate::values::Values;

// Accounts.
addresses! {
    /// Signing in with a password.
    SignIn at "/login", link(next: &str) {
        /// The address to go on to.
        next: String,
    }
    /// Choosing a password. The registrar makes the link.
    Welcome at "/welcome", link() {
        /// The secret of the invitation.
        key: String,
        /// The address to go on to.
        next: String,
    }
    /// Ending the session.
    SignOut at "/logout", link() {}
    /// Changing the language.
    Language at "/language", link(to: &str, next: &Address) {
        /// The tag of the language.
        to: String,
        /// The address to go back to.
        next: String,
    }
    /// Dismissing the banner about one's credentials.
    Dismiss at "/account/dismiss", link(through: Position, next: &Address) {
        /// The newest event that it showed.
        through: Position,
        /// The address to go back to.
        next: String,
    }
    /// Setting up one's own second factor.
    SecondFactor at "/account/second-factor", link() {}
    /// Changing one's own password.
    Password at "/password", link() {
        /// The address to go on to.
        next: String,
    }
}

// Objects.
addresses! {
    /// What is due, overdue and urgent.
    Home at "/", link() {
        /// What the search box starts with.
        prefilled: Values,
    }
    /// Listing and searching objects.
    Search at "/objects", link() {
        /// The words and the chosen facets.
        filter: Filled<ListObjects>,
    }
    /// All that the register says of an object.
    Object at "/object", link(number: &str) {
        /// Its registration number.
        number: String,
    }
    /// An object's record, for paper.
    RecordSheet at "/object/sheet", link(number: &str) {
        /// Its registration number.
        number: String,
    }
    /// An object's assessments and treatments, for paper.
    ConditionReport at "/object/condition", link(number: &str) {
        /// Its registration number.
        number: String,
    }
    /// An object's events.
    ObjectHistory at "/object/history", link(number: &str) {
        /// Its registration number.
        number: String,
        /// Which of its events.
        filter: Filled<ListHistory>,
    }
    /// The form for a new record.
    Accession at "/accession", link() {
        /// The profile, and what the inputs start with.
        prefilled: Values,
    }
    /// The form that amends a record.
    Edit at "/edit", link(number: &str) {
        /// The object's registration number.
        number: String,
    }
    /// The form that attaches files.
    Attach at "/attach", link() {
        /// The object or the loan, and what the inputs start with.
        prefilled: Values,
    }
    /// One attached file.
    Attachment at "/file", link() {
        /// Whose file, and which.
        wanted: Filled<GetAttachment>,
    }
}

// Imports.
addresses! {
    /// The upload form, and earlier imports.
    Import at "/import", link() {
        /// What the inputs start with.
        prefilled: Values,
    }
    /// The latest run of an upload.
    ImportJob at "/import/job", link(id: &str) {
        /// The job's id.
        id: String,
    }
    /// The rows that the latest run refused, as CSV.
    RefusedRows at "/import/refused", link(id: &str) {
        /// The job's id.
        id: String,
    }
    /// Undoing an import.
    UndoImport at "/import/revert", link(batch: &str) {
        /// The import's batch.
        batch: String,
        /// What the inputs start with.
        prefilled: Values,
    }
}

// Loans, exhibitions, the store and conservation.
addresses! {
    /// The list of loans.
    Loans at "/loans", link() {
        /// Which loans.
        filter: Filled<ListLoans>,
    }
    /// One loan.
    Loan at "/loan", link(id: &str) {
        /// The loan's id.
        id: String,
    }
    /// A loan's objects, for signing when they change hands.
    Handover at "/loan/handover", link(id: &str) {
        /// The loan's id.
        id: String,
    }
    /// Loans and exhibitions along the months.
    Calendar at "/calendar", link(months: i64) {
        /// How far from the present it looks; negative is earlier.
        months: i64,
    }
    /// The list of exhibitions.
    Exhibitions at "/exhibitions", link() {
        /// Which exhibitions.
        filter: Filled<ListExhibitions>,
    }
    /// One exhibition.
    Exhibition at "/exhibition", link(id: &str) {
        /// The exhibition's id.
        id: String,
    }
    /// Places, stocktakes and pending deaccessions.
    Custody at "/custody", link() {}
    /// What is in a place.
    Place at "/place", link(place: &str) {
        /// The place, with `/` between its levels.
        place: String,
    }
    /// One stocktake.
    Stocktake at "/stocktake", link(id: &str) {
        /// The stocktake's id.
        id: String,
    }
    /// What has not been seen for longest.
    Unseen at "/custody/unseen", link() {
        /// Which place, if not all.
        filter: Filled<ListUnseen>,
    }
    /// The uses (提用).
    Uses at "/uses", link() {
        /// Which of them.
        filter: Filled<ListUses>,
    }
    /// One use.
    Use at "/use", link(id: &str) {
        /// The use's id.
        id: String,
    }
    /// The deposits (暂存).
    Deposits at "/deposits", link() {
        /// Which of them.
        filter: Filled<ListDeposits>,
    }
    /// One deposit.
    Deposit at "/deposit", link(id: &str) {
        /// The number of its receipt.
        id: String,
    }
    /// The valuations of one object, or of all.
    Valuations at "/objects/valuations", link() {
        /// Whose.
        filter: Filled<ListValuations>,
    }
    /// The next free number of a series.
    NextNumber at "/objects/next-number", link() {
        /// The start of its numbers.
        series: String,
        /// The profile of the record that is to have it.
        profile: String,
    }
    /// What to treat first.
    Worklist at "/worklist", link() {
        /// Which list, and which part of it.
        filter: Filled<ListWork>,
    }
    /// The open treatments.
    Treatments at "/treatments", link() {}
}

// Audit and settings.
addresses! {
    /// The log of events.
    Log at "/audit", link() {
        /// Which events.
        filter: Filled<ListHistory>,
    }
    /// One event.
    Event at "/audit/event", link(position: Position) {
        /// Its position.
        position: Position,
    }
    /// What changed between two moments.
    Compare at "/audit/compare", link() {
        /// The moments. Without the earlier one, only the form is shown.
        filter: Filled<ListDifferences>,
    }
    /// Verification, and what an auditor takes away.
    Proof at "/audit/verify", link() {}
    /// Sign-ins, failures, denials and exports.
    AccessRecord at "/audit/access", link() {
        /// Which entries.
        filter: Filled<ListAccess>,
    }
    /// The list of users.
    Users at "/users", link() {
        /// The user to offer for a one-time link.
        prefilled: Values,
    }
    /// The policy and the profiles.
    Policy at "/policy", link() {}
}

// Downloads.
addresses! {
    /// Records, in an exchange format.
    DownloadExport at "/download/export", link() {
        /// The format, and which records.
        wanted: Filled<Export>,
    }
    /// A blank sheet for a profile.
    DownloadTemplate at "/download/template", link() {
        /// Which profile.
        wanted: Filled<ExportTemplate>,
    }
    /// The loans, as iCalendar.
    DownloadCalendar at "/download/calendar", link() {
        /// The request, which has no parameters.
        wanted: Filled<ExportCalendar>,
    }
    /// The auditor's report.
    DownloadReport at "/download/report", link() {
        /// The period.
        wanted: Filled<ExportReport>,
    }
    /// A receipt.
    DownloadReceipt at "/download/receipt", link() {
        /// The event or the object.
        wanted: Filled<Prove>,
    }
    /// The signed checkpoint.
    DownloadCheckpoint at "/download/checkpoint", link() {}
    /// The verifier key.
    DownloadKey at "/download/key", link() {}
    /// The whole log, as a zipped bundle.
    DownloadBundle at "/download/bundle", link() {}
}

/// The form of any command, at `/do/NAME`.
#[derive(Debug)]
pub struct CommandForm {
    /// The command that the path names.
    pub kind: &'static CommandKind,
    /// What the inputs start with.
    pub prefilled: Values,
}

impl CommandForm {
    const PREFIX: &str = "/do/";

    /// A link to a command's empty form.
    pub fn link(kind: &CommandKind) -> Address {
        Address::new([Self::PREFIX, kind.form.name].concat())
    }
}

impl FromAddress for CommandForm {
    const PATH: &str = "/do/{command}";

    /// This is the one place where the console finds a command by its name.
    fn from_address(address: &Address) -> Result<Self> {
        let name = address.path().strip_prefix(Self::PREFIX);
        let kind = Command::KINDS
            .iter()
            .find(|kind| Some(kind.form.name) == name)
            .ok_or_else(no_such_page)?;
        Ok(Self {
            kind,
            prefilled: address.query().clone(),
        })
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::{Code, Lang};

    use super::*;

    fn read<A: FromAddress>(address: impl ToString) -> Result<A> {
        A::from_address(&Address::of(&address.to_string().parse().unwrap()))
    }

    #[test]
    fn a_page_reads_what_its_link_says() {
        let page: Place = read(Place::link("书画库/甲架 1&2")).unwrap();
        assert_eq!(page.place, "书画库/甲架 1&2");
        assert_eq!(read::<Calendar>(Calendar::link(-6)).unwrap().months, -6);
    }

    #[test]
    fn unknown_names_are_ignored_and_missing_values_are_empty() {
        let page: Loans = read("/loans?overdue=on&colour=red").unwrap();
        assert!(page.filter.request.overdue);
        assert!(!page.filter.request.active);
        assert_eq!(read::<Calendar>("/calendar").unwrap().months, 0);
    }

    #[test]
    fn a_bad_number_is_refused_in_the_users_language() {
        let error = read::<Event>("/audit/event?position=-1").unwrap_err();
        assert_eq!(error.code(), Code::InvalidInput);
        assert_eq!(
            error.message(Lang::Zh),
            "网址中的 position：“-1”不是有效的数字"
        );
    }

    #[test]
    fn every_command_has_a_form_and_nothing_else_has() {
        for kind in Command::KINDS {
            let page: CommandForm = read(CommandForm::link(kind)).unwrap();
            assert_eq!(page.kind.form.name, kind.form.name);
        }
        let error = read::<CommandForm>("/do/Fly").unwrap_err();
        assert_eq!(error.code(), Code::NotFound);
    }
}
