//! The 藏品总登记账: the same columns for every profile, for reading and not for import.

use shiqu_domain::catalogue::Standing;
use shiqu_domain::catalogue::summary::{self, Value};
use shiqu_domain::profile::{NUMBER, Term};
use shiqu_domain::time::day_text;
use shiqu_domain::{Label, Lang, Object, Result, field};

use crate::write::grid::interface::{Grid, as_cells};
use crate::write::source::Source;

struct Column {
    header: Label,
    /// The core terms whose values fill it.
    terms: &'static [&'static str],
}

const fn column(en: &'static str, zh: &'static str, terms: &'static [&'static str]) -> Column {
    Column {
        header: Label(en, zh),
        terms,
    }
}

const COLUMNS: [Column; 14] = [
    column("Accession date", "登记日期", &["accessionDate"]),
    column("Registration number", "总登记号", &[NUMBER]),
    column("Other numbers", "分类号", &["otherLocalNumber"]),
    column("Title", "名称", &["title"]),
    column("Creator", "作者", &["creator"]),
    column("Date", "时代", &["creationDate"]),
    column("Quantity", "数量", &["quantity"]),
    column(
        "Size and mass",
        "尺寸、重量",
        &["dimensions", "mass", "measurements"],
    ),
    column("Materials", "质地", &["materials"]),
    column(
        "Completeness",
        "完残情况",
        &["levelOfCompleteness", "currentCondition"],
    ),
    column("Grade", "级别", &["level"]),
    column(
        "Acquisition",
        "来源",
        &["transferMode", "ownerOrAgent", "source"],
    ),
    column("Entry date", "入馆日期", &["entryDate"]),
    column("Location", "存放位置", &["currentLocation"]),
];
const REMARKS: Label = Label("Remarks", "备注");

/// Writes the ledger's header in `lang`, and a row for each record. Its last column gives former
/// numbers, and the standing of an object that is not in the collection.
///
/// Fails as `source` or `grid` does.
pub fn ledger(source: &dyn Source, lang: Lang, grid: &mut dyn Grid) -> Result<()> {
    let mut headers = Vec::from(COLUMNS.map(|column| column.header.get(lang)));
    headers.push(REMARKS.get(lang));
    grid.row(&headers)?;
    source.each(&mut |item| {
        let values = summary::values(&item.profile, &item.fields);
        let mut row: Vec<_> = COLUMNS.iter().map(|column| column.text(&values)).collect();
        // The first column is the day of accession.
        if row[0].is_empty() {
            row[0] = day_text(item.object.accessioned_on);
        }
        row.push(remarks(&item.object, lang));
        grid.row(&as_cells(&row))
    })
}

impl Column {
    fn text(&self, values: &[Value<'_>]) -> String {
        let texts: Vec<_> = values
            .iter()
            .filter(|value| value.term.is_some_and(|term| self.takes(term)))
            .map(|value| value.field.deep_text())
            .filter(|text| !text.is_empty())
            .collect();
        texts.join(field::SEPARATOR)
    }

    /// A standard's term counts by what it means, since VRA's `source` is no acquisition. A term
    /// that the register adds to a profile counts by its name too.
    fn takes(&self, term: &Term) -> bool {
        self.terms.contains(&term.means.as_str())
            || (!term.standard && self.terms.contains(&term.name.as_str()))
    }
}

fn remarks(object: &Object, lang: Lang) -> String {
    let mut remarks = Vec::new();
    if !object.former_numbers.is_empty() {
        let formerly = lang.pick("Formerly", "原号");
        remarks.push(format!("{formerly} {}", object.former_numbers.join(", ")));
    }
    if object.standing != Standing::Held {
        remarks.push(object.standing.label().get(lang).to_owned());
    }
    remarks.join("; ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::fields;
    use crate::write::testing::Export;

    fn only_row(export: Export) -> String {
        let mut rows = Vec::new();
        ledger(&export, Lang::Zh, &mut rows).unwrap();
        rows.remove(1)
    }

    #[test]
    fn a_column_gathers_the_terms_that_mean_it_in_any_profile() {
        let record = fields(&["creator=甲", "creator.personalName=乙", "source=图录"]);

        let row = only_row(Export::default().with("vra3", record));

        assert_eq!(row, "||||甲；乙||||||||||");
    }

    #[test]
    fn the_remarks_give_former_numbers_and_a_standing_that_is_not_the_usual() {
        let mut export = Export::default().with("relic", Vec::new());
        export.items[0].object.former_numbers = vec!["A".into(), "B".into()];
        export.items[0].object.standing = Standing::Deaccessioned;

        assert!(only_row(export).ends_with("|原号 A, B; 已注销"));
    }

    #[test]
    fn the_day_of_the_accession_stands_where_the_record_gives_none() {
        let row_of = |record: &[&str]| {
            let mut export = Export::default().with("relic", fields(record));
            export.items[0].object.accessioned_on = shiqu_domain::Day::new(2024, 3, 1);
            only_row(export)
        };

        assert!(row_of(&[]).starts_with("2024-03-01|"));
        assert!(row_of(&["accessionDate=1985"]).starts_with("1985|"));
    }
}
