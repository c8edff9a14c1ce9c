//! The auditor's report for a period, as a workbook with a sheet for each thing to look at.

use shiqu_domain::access::Operation;
use shiqu_domain::{Change, Event, Label, Result, form};
use shiqu_exchange::write::grid::{Book, Grid};
use shiqu_projections::Log;
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::audit::{HistoryRow, is_back_dated};
use shiqu_projections::queries::loans::{ListLoans, LoanRow};
use shiqu_projections::view::View;

use crate::export::Download;
use crate::{Caller, Registrar, from_journal};

form! {
    ExportReport "Write the auditor's report for a period, as XLSX", "生成一段时期的审计报告（XLSX）" {
        may from: Text => "From this position, time or date", "自此序号、时间或日期起";
        may to: Text => "Up to this position, time or date", "至此序号、时间或日期止";
    }
}

const SHEETS: [Label; 6] = [
    Label("Accessions", "入藏"),
    Label("Deaccessions", "注销"),
    Label("Changes of grade", "级别变更"),
    Label("Corrections", "更正"),
    Label("Back-dated entries", "补记条目"),
    Label("Users and policy", "用户与规则"),
];

/// The sheets, among [`SHEETS`], on which an event stands.
fn belongs(event: &Event, zone: &jiff::tz::TimeZone) -> [bool; SHEETS.len()] {
    use Change::*;
    let change = &event.change;
    [
        matches!(change, ObjectAccessioned { .. } | ObjectReinstated { .. }),
        matches!(
            change,
            DeaccessionProposed { .. }
                | DeaccessionApproved { .. }
                | DeaccessionDeclined { .. }
                | ObjectWithdrawn { .. }
        ),
        matches!(change, ObjectAmended { terms, .. } if terms.iter().any(|term| term == "level")),
        event.corrects.is_some() || matches!(change, ObjectRenumbered { .. }),
        is_back_dated(event, zone),
        matches!(
            change,
            UserAdded { .. }
                | RoleChanged { .. }
                | UserDisabled { .. }
                | UserEnabled { .. }
                | TokenIssued { .. }
                | TokensRevoked { .. }
                | PasswordChanged { .. }
                | PolicySet { .. }
                | ProfileAdded { .. }
                | KeyRotated { .. }
                | StreamRepaired { .. }
        ),
    ]
}

fn add<V: View>(book: &mut Book, row: Option<&V>, caller: &Caller) -> Result<()> {
    let row = row
        .map(serde_json::to_value)
        .transpose()
        .map_err(shiqu_domain::Error::storage)?;
    let cells: Vec<_> = V::COLUMNS
        .iter()
        .map(|column| {
            row.as_ref()
                .map_or(column.label.get(caller.lang).into(), |row| {
                    column.text(row, caller.lang)
                })
        })
        .collect();
    book.row(&cells.iter().map(String::as_str).collect::<Vec<_>>())
}

impl Registrar {
    pub fn export_report(
        &self,
        caller: &Caller,
        request: &ExportReport,
        _: &Scope,
    ) -> Result<Download> {
        self.authorise(caller, Operation::Audit)?;
        let (mut book, lang) = (Book::default(), caller.lang);
        let last = self.within(caller, &Scope::default(), None, |context| {
            let ((first, last), mut sheets) = (
                context.period(&request.from, &request.to)?,
                SHEETS.map(|_| Vec::new()),
            );
            for leaf in self.node.archive.leaves(first, last) {
                let event = Event::decode(&leaf.map_err(from_journal)?)?;
                sheets
                    .iter_mut()
                    .zip(belongs(&event, context.zone))
                    .filter(|(_, belongs)| *belongs)
                    .for_each(|(sheet, _)| sheet.push(event.position));
            }
            book.sheet(lang.pick("Summary", "概要"))?;
            book.row(&[
                lang.pick("Collection", "登记簿"),
                &context.state.collection()?.origin,
            ])?;
            book.row(&[
                lang.pick("Period", "期间"),
                &format!("{} – {}", request.from, request.to),
            ])?;
            book.row(&[
                lang.pick("Events", "事件序号"),
                &format!("{first} – {last}"),
            ])?;
            book.row(&[
                lang.pick("Root at its end", "期末根哈希"),
                &self
                    .node
                    .archive
                    .root(last)
                    .map_err(from_journal)?
                    .to_string(),
            ])?;
            SHEETS.iter().zip(&sheets).try_for_each(|(name, events)| {
                book.row(&[name.get(lang), &events.len().to_string()])
            })?;
            for (name, positions) in SHEETS.iter().zip(sheets) {
                book.sheet(name.get(lang))?;
                add::<HistoryRow>(&mut book, None, caller)?;
                for position in positions {
                    add(
                        &mut book,
                        Some(&HistoryRow::new(
                            context.state,
                            &self.node.events().event(position)?,
                            context.zone,
                            lang,
                        )?),
                        caller,
                    )?;
                }
            }
            Ok(last)
        })?;
        book.sheet(lang.pick("Overdue loans", "逾期借展"))?;
        add::<LoanRow>(&mut book, None, caller)?;
        let mut scope = Scope {
            as_of: if last == 0 {
                "0".into()
            } else {
                request.to.clone()
            },
            ..Scope::default()
        };
        loop {
            let page = self.ask(
                caller,
                &ListLoans {
                    overdue: true,
                    ..ListLoans::default()
                },
                &scope,
            )?;
            page.rows
                .iter()
                .try_for_each(|loan| add(&mut book, Some(loan), caller))?;
            if page.next_page_token.is_empty() {
                return self.download("audit-report.xlsx", Operation::Audit, |out| {
                    book.finish(out).map(|()| Vec::new())
                });
            }
            scope.page_token = page.next_page_token;
        }
    }
}
