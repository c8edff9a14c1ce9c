//! The pages, a module for each part of the work, and the route to each.

mod access_record;
mod account;
mod attachments;
mod calendar;
mod command;
mod conservation;
mod custody;
mod description;
mod downloads;
mod exhibitions;
mod home;
mod import;
mod imprint;
mod listing;
mod loans;
mod log;
mod object;
mod policy;
mod proof;
mod record;
mod recorded;
mod search;
mod second_factor;
mod slips;
mod users;

use crate::routes::Routes;

/// Routes each handler by the address that it takes; `address/pages.rs` has their paths.
pub fn routes() -> Routes {
    Routes::default()
        // Accounts.
        .get(account::sign_in_form)
        .post(account::sign_in)
        .get(account::welcome_form)
        .post(account::accept_invitation)
        .post(account::sign_out)
        .post(account::dismiss)
        .get(account::change_language)
        .show(account::password_form)
        .post(account::change_password)
        .show(second_factor::form)
        .post(second_factor::set)
        // Objects.
        .show(home::home)
        .show(search::search)
        .show(object::object)
        .show(object::record_sheet)
        .show(object::valuations)
        .show(record::next_number)
        .show(record::accession_form)
        .post(record::accession)
        .show(record::edit_form)
        .post(record::edit)
        .show(attachments::attach_form)
        .post(attachments::attach)
        .get(downloads::attachment)
        // Any command.
        .show(command::form)
        .post(command::submit)
        // Imports.
        .show(import::upload::form)
        .post(import::upload::upload)
        .show(import::job::latest_run)
        .post(import::job::run_again)
        .show(import::job::refused_rows)
        .show(import::undo::form)
        .post(import::undo::undo)
        // Loans and exhibitions.
        .show(loans::loans)
        .show(loans::loan)
        .show(loans::handover)
        .show(exhibitions::exhibitions)
        .show(exhibitions::exhibition)
        .show(calendar::calendar)
        // The store and conservation.
        .show(custody::custody)
        .show(custody::place)
        .show(custody::stocktake)
        .show(custody::unseen)
        .show(slips::uses)
        .show(slips::one_use)
        .show(slips::deposits)
        .show(slips::deposit)
        .show(conservation::worklist)
        .show(conservation::treatments)
        .show(conservation::condition_report)
        // Audit.
        .show(log::log)
        .show(log::object_history)
        .show(log::event)
        .show(log::compare)
        .get(access_record::access_record)
        .show(proof::proof)
        .post(proof::verify)
        // Settings.
        .show(users::users)
        .post(users::invite)
        .show(policy::policy)
        .post(policy::set_policy)
        // Downloads.
        .show(downloads::export)
        .show(downloads::template)
        .show(downloads::calendar)
        .show(downloads::report)
        .show(downloads::receipt)
        .show(downloads::checkpoint)
        .show(downloads::key)
        .show(downloads::bundle)
}
