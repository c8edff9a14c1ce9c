//! The auditor's report for a period, as a workbook with a sheet for each thing to look at.

use std::collections::BTreeSet;

use jiff::tz::TimeZone;
use shiqu_domain::access::Operation;
use shiqu_domain::{Change, Event, Label, Lang, Position, Result, form};
use shiqu_exchange::write::grid::{Book, Grid};
use shiqu_projections::queries::audit::{HistoryRow, is_back_dated};
use shiqu_projections::queries::loans::{ListLoans, LoanRow};
use shiqu_projections::queries::{Context, Scope};
use shiqu_projections::view::Row;

use super::approvals::{DoubtedApproval, doubts_about};
use crate::export::Download;
use crate::{Caller, Registrar, from_journal};

form! {
    ExportReport "Write the auditor's report for a period, as XLSX",
        "生成一段时期的审计报告（XLSX）"
    {
        may from: Text => "From this position, time or date", "自此序号、时间或日期起";
        may to: Text => "Up to this position, time or date", "至此序号、时间或日期止";
    }
}

/// A thing to look at. An event may stand on the sheets of several.
struct Topic {
    name: Label,
    includes: fn(&Event, &TimeZone) -> bool,
}

const APPROVALS: Label = Label("Approvals on new credentials", "新签发凭据后的批准");

const TOPICS: [Topic; 6] = [
    Topic {
        name: Label("Accessions", "入藏"),
        includes: |event, _| is_accession(&event.change),
    },
    Topic {
        name: Label("Deaccessions", "注销"),
        includes: |event, _| is_deaccession(&event.change),
    },
    Topic {
        name: Label("Changes of grade", "级别变更"),
        includes: |event, _| is_change_of_grade(&event.change),
    },
    Topic {
        name: Label("Corrections", "更正"),
        includes: |event, _| is_correction(event),
    },
    Topic {
        name: Label("Back-dated entries", "补记条目"),
        includes: is_back_dated,
    },
    Topic {
        name: Label("Users and policy", "用户与规则"),
        includes: |event, _| is_administration(&event.change),
    },
];

fn is_accession(change: &Change) -> bool {
    matches!(
        change,
        Change::ObjectAccessioned { .. }
            | Change::ObjectReinstated { .. }
            | Change::ObjectAcquired { .. }
    )
}

fn is_deaccession(change: &Change) -> bool {
    matches!(
        change,
        Change::DeaccessionProposed { .. }
            | Change::DeaccessionApproved { .. }
            | Change::DeaccessionDeclined { .. }
            | Change::PastDeaccessionRecorded { .. }
            | Change::ReversalProposed { .. }
            | Change::ReversalDeclined { .. }
            | Change::DeaccessionReversed { .. }
    )
}

fn is_change_of_grade(change: &Change) -> bool {
    const GRADE_TERM: &str = "level";
    match change {
        Change::ObjectAmended { terms, .. } => terms.iter().any(|term| term == GRADE_TERM),
        _ => false,
    }
}

fn is_correction(event: &Event) -> bool {
    event.corrects.is_some()
        || matches!(
            event.change,
            Change::ObjectRenumbered { .. }
                | Change::ObjectWithdrawn { .. }
                | Change::RecordsMerged { .. }
                | Change::LoanReinstated { .. }
                | Change::ExhibitionReinstated { .. }
                | Change::DeaccessionReversed { .. }
        )
}

fn is_administration(change: &Change) -> bool {
    change.user().is_some()
        || matches!(
            change,
            Change::PolicySet { .. }
                | Change::ProfileAdded { .. }
                | Change::KeyRotated { .. }
                | Change::StreamRepaired { .. }
        )
}

/// The events of the period that belong to one topic.
struct Sheet {
    topic: Topic,
    positions: Vec<Position>,
}

/// The report's workbook, in its reader's language.
struct Report {
    book: Book,
    lang: Lang,
    /// They are found with the other events, and have the last sheet.
    approvals: Vec<DoubtedApproval>,
}

impl Report {
    /// Starts a sheet, with the headings of `R` as its first row.
    fn start_table<R: Row>(&mut self, name: Label) -> Result<()> {
        self.book.sheet(name.get(self.lang))?;
        let columns = R::columns().iter();
        let headings: Vec<_> = columns.map(|column| column.label.get(self.lang)).collect();
        self.book.row(&headings)
    }

    fn add_row<R: Row>(&mut self, row: &R) -> Result<()> {
        let columns = R::columns().iter();
        let texts: Vec<_> = columns.map(|column| column.text(row, self.lang)).collect();
        let cells: Vec<_> = texts.iter().map(String::as_str).collect();
        self.book.row(&cells)
    }

    fn add_fact(&mut self, name: Label, value: &str) -> Result<()> {
        self.book.row(&[name.get(self.lang), value])
    }

    fn add_events(&mut self, sheet: Sheet, context: &Context<'_>) -> Result<()> {
        self.start_table::<HistoryRow>(sheet.topic.name)?;
        for position in sheet.positions {
            let event = context.log.event(position)?;
            let row = HistoryRow::new(context.state, &event, context.zone, self.lang)?;
            self.add_row(&row)?;
        }
        Ok(())
    }
}

impl Registrar {
    /// The report for a period, whose ends may be left open. It needs the right to audit, and fails
    /// if the period ends before it starts. It blocks.
    pub fn export_report(
        &self,
        caller: &Caller,
        request: &ExportReport,
        _: &Scope,
    ) -> Result<Download> {
        self.authorise(caller, Operation::Audit)?;
        let mut report = Report {
            book: Book::spooling_in(&self.node.scratch())?,
            lang: caller.lang,
            approvals: Vec::new(),
        };
        let last = self.within(caller, &Scope::default(), None, |context| {
            self.report_events(&mut report, request, context)
        })?;
        let end_of_period = if last == 0 { "0" } else { &request.to };
        self.report_overdue_loans(&mut report, caller, end_of_period)?;
        report.start_table::<DoubtedApproval>(APPROVALS)?;
        for approval in std::mem::take(&mut report.approvals) {
            report.add_row(&approval)?;
        }

        let mut draft = self.draft()?;
        report.book.finish(&mut draft)?;
        self.hand_out(caller, draft, "audit-report.xlsx", Operation::Audit)
    }

    /// Adds the summary and a sheet for each topic, and gives the period's last position.
    fn report_events(
        &self,
        report: &mut Report,
        request: &ExportReport,
        context: &Context<'_>,
    ) -> Result<Position> {
        let (first, last) = context.period(&request.from, &request.to)?;
        let mut sheets = TOPICS.map(|topic| Sheet {
            topic,
            positions: Vec::new(),
        });
        for leaf in self.node.archive.leaves(first, last) {
            let event = Event::decode(&leaf.map_err(from_journal)?)?;
            let event = event.lifted();
            report.approvals.extend(doubts_about(&event, context)?);
            for sheet in &mut sheets {
                if (sheet.topic.includes)(&event, context.zone) {
                    sheet.positions.push(event.position);
                }
            }
        }

        let origin = context.state.collection()?.origin;
        let period = format!("{} – {}", request.from, request.to);
        let root = self.node.archive.root(last).map_err(from_journal)?;
        report.book.sheet(context.lang.pick("Summary", "概要"))?;
        report.add_fact(Label("Collection", "登记簿"), &origin)?;
        report.add_fact(Label("Period", "期间"), &period)?;
        report.add_fact(Label("Events", "事件序号"), &format!("{first} – {last}"))?;
        report.add_fact(Label("Root at its end", "期末根哈希"), &root.to_string())?;
        for sheet in &sheets {
            report.add_fact(sheet.topic.name, &sheet.positions.len().to_string())?;
        }
        let doubted: BTreeSet<_> = report.approvals.iter().map(|row| row.position).collect();
        report.add_fact(APPROVALS, &doubted.len().to_string())?;

        for sheet in sheets {
            report.add_events(sheet, context)?;
        }
        Ok(last)
    }

    fn report_overdue_loans(
        &self,
        report: &mut Report,
        caller: &Caller,
        as_of: &str,
    ) -> Result<()> {
        report.start_table::<LoanRow>(Label("Overdue loans", "逾期借展"))?;
        let overdue = ListLoans {
            overdue: true,
            ..ListLoans::default()
        };
        let mut scope = Scope {
            as_of: as_of.into(),
            ..Scope::default()
        };
        loop {
            let page = self.ask(caller, &overdue, &scope)?;
            for loan in &page.rows {
                report.add_row(loan)?;
            }
            if page.next_page_token.is_empty() {
                return Ok(());
            }
            scope.page_token = page.next_page_token;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audit::samples::event;

    fn sheets_of(event: &Event) -> Vec<&'static str> {
        let topics = TOPICS.iter();
        let including = topics.filter(|topic| (topic.includes)(event, &TimeZone::UTC));
        including.map(|topic| topic.name.0).collect()
    }

    fn amendment_of(term: &str) -> Event {
        let change = Change::ObjectAmended {
            object: 4,
            terms: vec![term.into()],
            fields: Vec::new(),
            origin: None,
        };
        event(5, change)
    }

    #[test]
    fn an_amendment_is_reported_only_if_it_touches_the_grade() {
        assert_eq!(sheets_of(&amendment_of("level")), ["Changes of grade"]);
        assert_eq!(sheets_of(&amendment_of("name")), [""; 0]);
    }

    #[test]
    fn an_event_stands_on_every_sheet_that_it_concerns() {
        let correction = Event {
            corrects: Some(4),
            ..amendment_of("level")
        };
        assert_eq!(sheets_of(&correction), ["Changes of grade", "Corrections"]);
    }

    #[test]
    fn an_undone_import_is_a_correction_and_no_deaccession() {
        let withdrawal = event(5, Change::ObjectWithdrawn { object: 4 });
        assert_eq!(sheets_of(&withdrawal), ["Corrections"]);
    }
}
