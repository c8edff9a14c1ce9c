//! The form of the first national census of movable relics (一普), which an import reads too.

mod lists;
mod misfits;
mod row;
mod way_back;

use shiqu_domain::catalogue::Standing;
use shiqu_domain::{Problem, Result};

use self::lists::List;
use self::misfits::Misfits;
pub use self::way_back::{drop_unedited, is_of_census};
use crate::crosswalk::Lost;
use crate::write::grid::book::Book;
use crate::write::grid::interface::{Grid, as_cells};
use crate::write::source::Source;

const NOTE: &str = "说明：带*的为必填";
const WHOLE: &[&str] = &[""];
/// Each heading, with a name for each column under it.
const HEADINGS: [(&str, &[&str]); 22] = [
    ("序号", WHOLE),
    ("*藏品编号", &["*编号类型", "*编号", "分类号"]),
    ("*名称", WHOLE),
    ("原名", WHOLE),
    ("*年代", &["", "", "", ""]),
    ("具体年代", WHOLE),
    ("*文物类别", WHOLE),
    ("*质地", &["*质地类别1", "*质地类别2", "*质地"]),
    ("*实际数量", WHOLE),
    ("外形尺寸(cm)", &["通长", "通宽", "通高"]),
    ("具体尺寸", WHOLE),
    ("质量", &["*质量范围", "具体质量", "单位"]),
    ("*文物级别", WHOLE),
    ("*文物来源", WHOLE),
    ("*完残程度", WHOLE),
    ("完残状况", WHOLE),
    ("保存状态", WHOLE),
    ("*入藏时间范围", WHOLE),
    ("入藏年度", WHOLE),
    ("著者", WHOLE),
    ("版本", WHOLE),
    ("存卷", WHOLE),
];
/// The columns that have drop-down lists.
const OFFERED: [(&str, &[List]); 12] = [
    ("*编号类型", &[lists::NUMBER_KINDS]),
    ("*文物类别", &[lists::CLASSES]),
    ("*质地类别1", &[lists::MAKE_UPS]),
    ("*质地类别2", &[lists::MATERIAL_KINDS]),
    ("*质地", &[lists::ORGANIC, lists::INORGANIC]),
    ("*质量范围", &[lists::MASS_RANGES]),
    ("单位", &[lists::MASS_UNITS]),
    ("*文物级别", &[lists::GRADES]),
    ("*文物来源", &[lists::SOURCES]),
    ("*完残程度", &[lists::COMPLETENESS]),
    ("保存状态", &[lists::STATES]),
    ("*入藏时间范围", &[lists::ACCESSION_PERIODS]),
];

/// What did not go into the form.
pub struct Census {
    /// The terms that it has no column for.
    pub lost: Lost,
    /// The values that its lists lack, and the required cells that stay blank, with their records.
    pub warnings: Vec<Problem>,
}

/// Adds to `book` the form, with a row for each object in the collection. It must be the book's
/// last sheet. A value that does not fit is left out, and never changed into one that does.
///
/// Fails as `source` or `book` does.
pub fn census(source: &dyn Source, book: &mut Book) -> Result<Census> {
    let names = column_names();
    let mut misfits = Misfits::default();
    let mut lost = Lost::new();
    let mut serial = 0;
    book.sheet("文物登记")?;
    book.form_header(NOTE, &HEADINGS)?;
    source.each(&mut |item| {
        if item.object.standing != Standing::Held {
            misfits.left_out(&item.object.number);
            return Ok(());
        }
        serial += 1;
        let row = row::of(&item, serial);
        misfits.add(&item.object.number, &names, &row);
        lost.extend(row.lost);
        book.row(&as_cells(&row.cells))
    })?;

    let mut offered = Vec::new();
    for (name, lists) in OFFERED {
        let values: Vec<String> = lists
            .iter()
            .flat_map(|list| list.values())
            .map(Into::into)
            .collect();
        offered.extend(
            names
                .iter()
                .position(|own| *own == name)
                .map(|column| (column, values)),
        );
    }
    book.offer(&Vec::from_iter(
        offered
            .iter()
            .map(|(column, values)| (*column, &values[..])),
    ))?;
    let warnings = misfits.into_warnings();
    Ok(Census { lost, warnings })
}

/// What each column is called. Of several under one name, only the first has it.
fn column_names() -> Vec<&'static str> {
    let mut names = Vec::new();
    for (heading, parts) in HEADINGS {
        names.push(if parts[0].is_empty() {
            heading
        } else {
            parts[0]
        });
        names.extend(&parts[1..]);
    }
    names
}
