//! Files that leave the register: records in every format, templates and the loan calendar.

mod calendar;
mod download;
mod records;
mod request;

use std::path::PathBuf;

use shiqu_domain::access::Operation;
use shiqu_domain::form::Request;
use shiqu_domain::{Code, Lang, Problem, Result, form, t};
use shiqu_exchange::crosswalk::Lost;
use shiqu_exchange::write::grid::{Book, Csv};
use shiqu_exchange::write::{sheets, standards};
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::loans::Note;

pub use self::calendar::ExportCalendar;
use self::download::Draft;
pub use self::download::{Download, FileInfo};
pub(crate) use self::records::Records;
pub use self::request::{Export, Format, Labels};
use crate::{Caller, Registrar};

form! {
    ExportTemplate "Write a blank XLSX template", "生成空白的 XLSX 模板" {
        need name: Text => "Profile", "著录规范";
    }
}

/// How records are written.
struct Layout {
    format: Format,
    /// The language of the headers and labels.
    lang: Lang,
    /// The caller asked for that language, so labels that were typed in another are replaced.
    relabel: bool,
    reciprocals: bool,
    /// Where a workbook's rows wait.
    scratch: PathBuf,
}

impl Layout {
    /// Gives the terms that the format has no place for, and adds to `warnings` the values.
    fn write(
        &self,
        records: &Records<'_>,
        out: &mut Draft,
        warnings: &mut Vec<Problem>,
    ) -> Result<Vec<String>> {
        let lang = self.lang;
        let mut lost = Lost::new();
        match self.format {
            Format::Vra4 => lost = standards::vra4(records, self.reciprocals, out)?,
            Format::Vra3 => lost = standards::vra3(records, lang, self.relabel, out)?,
            Format::DublinCore => lost = standards::dublin_core(records, out)?,
            Format::Jsonl => records.write_json_lines(out)?,
            Format::Csv => {
                let mut csv = Csv::new(out)?;
                sheets::records(records, lang, &mut csv)?;
                csv.finish()?;
            }
            Format::Xlsx => {
                let mut book = Book::spooling_in(&self.scratch)?;
                book.sheet(lang.pick("Records", "藏品"))?;
                sheets::records(records, lang, &mut book)?;
                book.finish(out)?;
            }
            Format::Census => {
                let mut book = Book::spooling_in(&self.scratch)?;
                let census = sheets::census(records, &mut book)?;
                book.finish(out)?;
                lost = census.lost;
                warnings.extend(census.warnings);
            }
            Format::Ledger => {
                let mut book = Book::spooling_in(&self.scratch)?;
                book.sheet("总登记账")?;
                sheets::ledger(records, lang, &mut book)?;
                book.finish(out)?;
            }
        }
        Ok(lost.into_iter().collect())
    }
}

fn storage_places_warning() -> Problem {
    let message = t!(
        "this file may give storage places as the repository; name the museum with \
         `shiqu museum set --name NAME`, and exports give that name instead",
        "此文件可能把库位写作收藏单位；请用 `shiqu museum set --name 名称` 设置收藏单位，\
         此后导出的文件将改写该名称，不再含库位"
    );
    Problem::new(Code::StoragePlacesExported, message)
}

impl Registrar {
    /// The records that the request chooses, as of the moment that `scope` names. It blocks.
    ///
    /// Any user may ask, and a viewer's export lacks what a viewer may not see. It fails if a
    /// number is unknown, or if a filter is set for the past, which search does not know.
    pub fn export(&self, caller: &Caller, request: &Export, scope: &Scope) -> Result<Download> {
        self.authorise(caller, Operation::ReadCatalogue)?;
        request.validate()?;
        let format = Format::parse(&request.format, "format")?;
        let labels = Labels::parse_optional(&request.labels, "labels")?;
        let layout = Layout {
            format,
            lang: labels.map_or(caller.lang, Labels::lang),
            relabel: labels.is_some(),
            reciprocals: request.reciprocals,
            scratch: self.node.scratch(),
        };

        let mut draft = self.draft()?;
        let mut warnings = Vec::new();
        let lost = self.within(caller, scope, None, |context| {
            let records = Records::seen_in(context, request.chosen(context)?).stamped()?;
            let lost = layout.write(&records, &mut draft, &mut warnings)?;
            if records.gave_storage_places() {
                warnings.push(storage_places_warning());
            }
            Ok(lost)
        })?;

        let mut download =
            self.hand_out(caller, draft, format.file_name(), Operation::ReadCatalogue)?;
        download.info.lost = lost;
        download.info.warnings = Vec::from_iter(Note::all(&warnings, caller.lang));
        Ok(download)
    }

    /// A blank workbook for importing records of one profile. Any user may ask. It blocks.
    pub fn export_template(
        &self,
        caller: &Caller,
        request: &ExportTemplate,
        _: &Scope,
    ) -> Result<Download> {
        self.authorise(caller, Operation::ReadCatalogue)?;
        let profile = self.profile(request.name.trim())?;
        let mut book = Book::spooling_in(&self.node.scratch())?;
        sheets::template(&profile, caller.lang, &mut book)?;
        let mut draft = self.draft()?;
        book.finish(&mut draft)?;
        let name = format!("{}.xlsx", profile.name);
        Download::finish(draft, &name, Operation::ReadCatalogue)
    }
}
