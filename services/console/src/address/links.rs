//! Links to the pages whose parameters are those of a request.

use shiqu_domain::Position;
use shiqu_domain::attachment::AttachFile;
use shiqu_domain::catalogue::commands::AccessionObject;
use shiqu_domain::command::IsCommand;
use shiqu_domain::condition::Priority;
use shiqu_domain::custody::whereabouts::Situation;
use shiqu_domain::form::{Parameter, Request};
use shiqu_projections::queries::conservation::{List, ListWork};
use shiqu_projections::queries::exhibitions::ListExhibitions;
use shiqu_projections::queries::loans::ListLoans;
use shiqu_projections::queries::objects::ListObjects;
use shiqu_projections::queries::record::AttachmentRow;
use shiqu_registrar::GetAttachment;
use shiqu_registrar::audit::ExportReport;
use shiqu_registrar::audit::receipt::Prove;
use shiqu_registrar::export::{Export, ExportTemplate, Format};

use super::pages::{
    Accession, Attach, Attachment, CommandForm, DownloadExport, DownloadReceipt, DownloadReport,
    DownloadTemplate, Exhibitions, Loans, Search, Worklist,
};
use super::parameters::Filled;
use super::url::Address;
use crate::values::TICKED;

impl CommandForm {
    /// The form of the command `C`, with one of its parameters filled in.
    pub fn of<C: IsCommand>(parameter: Parameter, value: &str) -> Address {
        Self::link(C::KIND).with(parameter, value)
    }
}

impl Accession {
    /// The form with the terms of a profile.
    pub fn under(profile: &str) -> Address {
        Self::link().with(AccessionObject::profile, profile)
    }
}

impl Attach {
    /// The form that attaches files to an object.
    pub fn to_object(number: &str) -> Address {
        Self::link().with(AttachFile::number, number)
    }

    /// The form that attaches files to a loan.
    pub fn to_loan(id: &str) -> Address {
        Self::link().with(AttachFile::loan, id)
    }
}

impl Attachment {
    /// A file of an object.
    pub fn of_object(number: &str, file: &AttachmentRow) -> Address {
        Self::link()
            .with(GetAttachment::number, number)
            .with(GetAttachment::name, &file.sha256)
    }

    /// A file of a loan.
    pub fn of_loan(id: &str, file: &AttachmentRow) -> Address {
        Self::link()
            .with(GetAttachment::loan, id)
            .with(GetAttachment::name, &file.sha256)
    }
}

impl Loans {
    /// The loans that are planned or running.
    pub fn active() -> Address {
        Self::link().with(ListLoans::active, TICKED)
    }

    /// The loans that are due soon.
    pub fn due_soon() -> Address {
        Self::link().with(ListLoans::due_soon, TICKED)
    }

    /// The loans that are overdue.
    pub fn overdue() -> Address {
        Self::link().with(ListLoans::overdue, TICKED)
    }
}

impl Exhibitions {
    /// The exhibitions that are running or planned.
    pub fn current() -> Address {
        Self::link().with(ListExhibitions::current, TICKED)
    }
}

impl Search {
    /// What is missing.
    pub fn missing() -> Address {
        Self::link().with(ListObjects::whereabouts, Situation::Missing.code())
    }
}

impl Worklist {
    /// The objects of one priority.
    pub fn of_priority(priority: Priority) -> Address {
        Self::link().with(ListWork::priority, priority.code())
    }

    /// One of the lists beside the worklist proper.
    pub fn of_list(list: List) -> Address {
        Self::link().with(ListWork::list, list.code())
    }
}

impl DownloadExport {
    /// The records that a search found. An export takes a search's parameters by the same names.
    pub fn of(search: &Filled<ListObjects>, format: Format) -> Address {
        let mut link = Self::link();
        for &parameter in ListObjects::FORM.parameters {
            link = link.with(parameter, search.values.get(parameter));
        }
        link.with(Export::format, format.code())
    }
}

impl DownloadTemplate {
    /// The blank sheet of a profile.
    pub fn of(profile: &str) -> Address {
        Self::link().with(ExportTemplate::name, profile)
    }
}

impl DownloadReport {
    /// The report on a period, whose ends may be empty.
    pub fn of(from: &str, to: &str) -> Address {
        Self::link()
            .with(ExportReport::from, from)
            .with(ExportReport::to, to)
    }
}

impl DownloadReceipt {
    /// The receipt for every event of an object.
    pub fn of_object(number: &str) -> Address {
        Self::link().with(Prove::number, number)
    }

    /// The receipt for one event.
    pub fn of_event(position: Position) -> Address {
        Self::link().with(Prove::position, position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_export_knows_every_parameter_of_a_search() {
        let exported = Export::FORM.parameters;
        for searched in ListObjects::FORM.parameters {
            let is_known = exported.iter().any(|known| known.name == searched.name);
            assert!(is_known, "{}", searched.name);
        }
    }
}
