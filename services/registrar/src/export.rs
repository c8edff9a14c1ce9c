//! Files that leave the register: records in every format, templates, the ledger and the loan calendar.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::relations::Stated;
use shiqu_domain::catalogue::{Grade, summary, typed};
use shiqu_domain::condition::Priority;
use shiqu_domain::form::Request;
use shiqu_domain::loan::Status;
use shiqu_domain::{Error, Lang, Lookup, Object, ObjectId, Result, form, vocabulary};
use shiqu_exchange::calendar;
use shiqu_exchange::write::grid::{Book, Csv};
use shiqu_exchange::write::{Item, Source, sheets, standards};
use shiqu_projections::queries::catalogue::ListObjects;
use shiqu_projections::queries::loans::{GetLoan, ListLoans};
use shiqu_projections::queries::{Context, Query, Scope};
use shiqu_projections::{State, view};

use crate::{Caller, Registrar};

vocabulary! {
    Format {
        Jsonl = "jsonl", "JSON Lines", "JSON Lines";
        Csv = "csv", "CSV", "CSV";
        Xlsx = "xlsx", "Excel workbook", "Excel 工作簿";
        Vra4 = "vra4", "VRA Core 4 XML", "VRA Core 4 XML";
        Vra3 = "vra3", "VRA Core 3 text", "VRA Core 3 文本";
        DublinCore = "dc", "Dublin Core XML", "都柏林核心 XML";
        Ledger = "ledger", "General register (总登记账), as XLSX", "总登记账（XLSX）";
    }
}

vocabulary! {
    Labels {
        English = "en", "English", "英文";
        Chinese = "zh", "Chinese", "中文" | "zh-CN" | "zh-TW";
    }
}

form! {
    Export "Export records", "导出记录" {
        need format: Choice<Format> => "Format", "格式";
        may labels: Choice<Labels> => "Language of the labels (default: yours)", "表头或标签的语言（默认与界面相同）";
        may reciprocals: Flag => "In VRA Core 4, also write the relations that other records state", "在 VRA Core 4 中同时写出由对方记录推得的关系";
        may text: Text => "Only records with these words", "仅含这些检索词的记录";
        may grade: Choice<Grade> => "Grade", "级别";
        may priority: Choice<Priority> => "Conservation priority", "保护优先等级";
        may work_type: Text => "Type", "类型";
        may creator: Text => "Creator", "创作者";
        may location: Text => "Location, with the places inside it", "所在位置，含其下级库位";
        may made: Text => "Made in, such as 明 or 1600..1650", "创作时间，如 明 或 1600..1650";
        may profile: Text => "Profile", "著录规范";
        may numbers: List => "Only these objects", "仅这些藏品";
    }
    ExportTemplate "Write a blank XLSX template", "生成空白的 XLSX 模板" {
        need name: Text => "Profile", "著录规范";
    }
    ExportCalendar "Write the loans as an iCalendar file", "将借展导出为 iCalendar 文件" {}
}

view! {
    /// What is known of a file before its bytes.
    FileInfo {
        /// A name to save it under.
        name: String;
        size: u64;
        /// The terms that the format has no place for.
        lost: Vec<String>;
    }
}

/// A finished file, open at its start. It is gone once it is closed.
pub struct Download {
    pub info: FileInfo,
    pub file: File,
    /// The right that its reader must keep while it is sent.
    pub operation: Operation,
}

struct Records<'a> {
    state: &'a State<'a>,
    privileged: bool,
    /// Absent for all of them.
    chosen: Option<Vec<ObjectId>>,
}

impl Records<'_> {
    fn each_object(&self, mut visit: impl FnMut(Object) -> Result<()>) -> Result<()> {
        match &self.chosen {
            None => self.state.each_object(visit),
            Some(ids) => ids
                .iter()
                .try_for_each(|id| self.state.find_object(*id)?.map_or(Ok(()), &mut visit)),
        }
    }
}

impl Source for Records<'_> {
    fn each(&self, visit: &mut dyn FnMut(Item) -> Result<()>) -> Result<()> {
        self.each_object(|object| {
            let (profile, mut fields) = (
                self.state.profile(&object.profile)?,
                typed::render(self.state, &object)?,
            );
            fields.retain(|field| self.privileged || field.term != "currentCondition");
            fields.splice(1..1, self.state.fields(object.id)?);
            if !self.privileged {
                summary::redact(&profile, &mut fields);
            }
            visit(Item {
                object,
                profile,
                fields,
            })
        })
    }

    fn related(&self, stated: &Stated) -> Result<Option<ObjectId>> {
        Ok(self.state.related(stated)?.map(|object| object.id))
    }

    fn reciprocals(&self, item: &Item) -> Result<Vec<(String, ObjectId, String)>> {
        let derived = self
            .state
            .relations(&item.object, &item.fields)?
            .into_iter()
            .filter(|relation| relation.derived);
        derived
            .map(|relation| {
                Ok((
                    relation.kind,
                    self.state
                        .numbered(&relation.number.unwrap_or_default())?
                        .id,
                    relation.title,
                ))
            })
            .collect()
    }
}

/// Every record as `object show` gives it, a line each.
pub(crate) fn json_lines(state: &State<'_>, out: &mut dyn Write) -> Result<()> {
    write_lines(
        &Records {
            state,
            privileged: true,
            chosen: None,
        },
        out,
    )
}

fn write_lines(records: &Records<'_>, out: &mut dyn Write) -> Result<()> {
    records.each_object(|object| {
        serde_json::to_writer(
            &mut *out,
            &records.state.record(&object, records.privileged)?,
        )
        .map_err(Error::storage)?;
        Ok(writeln!(out)?)
    })
}

impl Export {
    fn chosen(&self, context: &Context<'_>) -> Result<Option<Vec<ObjectId>>> {
        let Self {
            text,
            grade,
            priority,
            work_type,
            creator,
            location,
            made,
            profile,
            ..
        } = self.clone();
        let criteria = ListObjects {
            text,
            grade,
            priority,
            work_type,
            creator,
            location,
            made,
            profile,
        }
        .criteria(context.privileged)?;
        let found = criteria
            .map(|criteria| context.index()?.find(&criteria, &[], usize::MAX))
            .transpose()?;
        let found = found.map(|found| found.into_iter().map(|(id, _)| id).collect::<Vec<_>>());
        let mut named = Vec::new();
        for number in &self.numbers {
            let id = context.state.numbered(number)?.id;
            named.extend(
                (!named.contains(&id) && found.as_ref().is_none_or(|found| found.contains(&id)))
                    .then_some(id),
            );
        }
        Ok(if self.numbers.is_empty() {
            found
        } else {
            Some(named)
        })
    }
}

pub(crate) type Out = BufWriter<File>;

impl Registrar {
    /// Has `write` fill a file, so that a failure shows before any of it is sent.
    pub(crate) fn download(
        &self,
        name: &str,
        operation: Operation,
        write: impl FnOnce(&mut Out) -> Result<Vec<String>>,
    ) -> Result<Download> {
        let mut out =
            BufWriter::with_capacity(1 << 18, tempfile::tempfile_in(self.node.scratch())?);
        let lost = write(&mut out)?;
        let mut file = out.into_inner().map_err(Error::storage)?;
        file.rewind()?;
        Ok(Download {
            info: FileInfo {
                name: name.into(),
                size: file.metadata()?.len(),
                lost,
            },
            file,
            operation,
        })
    }

    /// It blocks. A viewer's export lacks what a viewer may not see.
    pub fn export(&self, caller: &Caller, request: &Export, scope: &Scope) -> Result<Download> {
        self.authorise(caller, Operation::ReadCatalogue)?;
        request.validate()?;
        let (format, labels) = (
            Format::parse(&request.format, "format")?,
            Labels::parse_optional(&request.labels, "labels")?,
        );
        let lang = labels.map_or(caller.lang, |labels| {
            if labels == Labels::Chinese {
                Lang::Zh
            } else {
                Lang::En
            }
        });
        let name = [
            "records.jsonl",
            "records.csv",
            "records.xlsx",
            "records.vra4.xml",
            "records.vra3.txt",
            "records.dc.xml",
            "ledger.xlsx",
        ][format as usize];
        let write = |context: &Context<'_>, out: &mut Out| {
            let (records, mut book) = (
                Records {
                    state: context.state,
                    privileged: context.privileged,
                    chosen: request.chosen(context)?,
                },
                Book::default(),
            );
            match format {
                Format::Vra4 => return standards::vra4(&records, request.reciprocals, out),
                Format::Vra3 => return standards::vra3(&records, lang, labels.is_some(), out),
                Format::DublinCore => return standards::dublin_core(&records, out),
                Format::Jsonl => write_lines(&records, out)?,
                Format::Csv => Csv::new(out).and_then(|mut csv| {
                    sheets::records(&records, lang, &mut csv).and_then(|()| csv.finish())
                })?,
                Format::Xlsx => book
                    .sheet(lang.pick("Records", "藏品"))
                    .and_then(|()| sheets::records(&records, lang, &mut book))
                    .and_then(|()| book.finish(out))?,
                Format::Ledger => book
                    .sheet("总登记账")
                    .and_then(|()| sheets::ledger(&records, lang, &mut book))
                    .and_then(|()| book.finish(out))?,
            }
            Ok(Default::default())
        };
        self.download(name, Operation::ReadCatalogue, |out| {
            self.within(caller, scope, None, |context| {
                Ok(write(context, out)?.into_iter().collect())
            })
        })
    }

    pub fn export_template(
        &self,
        caller: &Caller,
        request: &ExportTemplate,
        _: &Scope,
    ) -> Result<Download> {
        self.authorise(caller, Operation::ReadCatalogue)?;
        let (profile, mut book) = (
            self.node.read(|state| state.profile(request.name.trim()))?,
            Book::default(),
        );
        sheets::template(&profile, caller.lang, &mut book)?;
        self.download(
            &format!("{}.xlsx", profile.name),
            Operation::ReadCatalogue,
            |out| book.finish(out).map(|()| Vec::new()),
        )
    }

    /// The loans that are planned or running.
    pub fn export_calendar(
        &self,
        caller: &Caller,
        _: &ExportCalendar,
        scope: &Scope,
    ) -> Result<Download> {
        self.authorise(caller, Operation::ReadRegister)?;
        let (mut scope, mut bookings) = (
            Scope {
                page_token: String::new(),
                ..scope.clone()
            },
            Vec::new(),
        );
        loop {
            let next = self.within(caller, &scope, None, |context| {
                let page = ListLoans {
                    active: true,
                    ..ListLoans::default()
                }
                .answer(context)?;
                for id in page.rows.into_iter().map(|loan| loan.id) {
                    let loan = GetLoan { id }.answer(context)?;
                    bookings.extend(loan.from.zip(loan.to).map(|days| {
                        calendar::Booking {
                            summary: format!("{} · {}", loan.id, loan.borrower),
                            description: loan
                                .objects
                                .iter()
                                .map(|object| format!("{} {}", object.number, object.title))
                                .collect::<Vec<_>>()
                                .join("\n"),
                            confirmed: loan.status != Some(Status::Requested),
                            id: loan.id.clone(),
                            days,
                        }
                    }));
                }
                Ok(page.next_page_token)
            })?;
            if next.is_empty() {
                break;
            }
            scope.page_token = next;
        }
        let origin = self.node.read(|state| state.collection())?.origin;
        self.download("loans.ics", Operation::ReadRegister, |out| {
            Ok(
                calendar::write(out, &origin, crate::node::now(), &bookings)
                    .map(|()| Vec::new())?,
            )
        })
    }
}
