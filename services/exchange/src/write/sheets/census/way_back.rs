//! A census form that comes back to the register that wrote it.
//!
//! The form is coarser than a record: it has 丝 for 绢本, and a year for a day. It has no column in
//! which to say when it was exported, so a cell counts as unedited if the form would have it today.

use shiqu_domain::Field;
use shiqu_domain::profile::NUMBER;

use super::row;
use crate::sink::Record;
use crate::write::source::Item;

/// Only the census form has this column.
const KIND_OF_NUMBER: &str = "local:编号类型";
/// It counts the rows of one form.
const SERIAL: &str = "local:序号";
/// Each term that an import gives the form's cells, with the places of those cells, from 0.
const COLUMNS: [(&str, &[usize]); 22] = [
    (KIND_OF_NUMBER, &[1]),
    ("otherLocalNumber", &[3]),
    ("title", &[4]),
    ("formerTitle", &[5]),
    ("local:年代类型", &[6]),
    ("creationDate", &[6, 7, 8, 9, 10]),
    ("workType", &[11]),
    ("local:质地类别1", &[12]),
    ("local:质地类别2", &[13]),
    ("materials", &[14]),
    ("quantity", &[15]),
    ("dimensions", &[19]),
    ("mass", &[20]),
    ("level", &[23]),
    ("source", &[24]),
    ("levelOfCompleteness", &[25]),
    ("currentCondition", &[26]),
    ("priority", &[27]),
    ("accessionDate", &[28, 29]),
    ("creator", &[30]),
    ("editionType local:版本", &[31]),
    ("local:存卷", &[32]),
];
const OVERALL_SIZES: [(&str, usize); 3] = [("通长", 16), ("通宽", 17), ("通高", 18)];
/// Its unit is in the next.
const MASS: usize = 21;

/// The texts that an import would give a term from these cells of the form.
fn as_imported(term: &str, cells: &[String]) -> Vec<String> {
    let own = COLUMNS
        .iter()
        .filter(|(terms, _)| terms.split(' ').any(|own| own == term));
    let mut texts: Vec<_> = own
        .flat_map(|(_, places)| *places)
        .map(|place| cells[*place].clone())
        .collect();
    match term {
        "dimensions" => {
            texts.extend(OVERALL_SIZES.map(|(word, place)| format!("{word}{} cm", cells[place])))
        }
        "mass" => texts.push(format!("{} {}", cells[MASS], cells[MASS + 1])),
        _ => {}
    }
    texts
}

/// Whether a record was read from the census form.
pub fn is_of_census(record: &Record) -> bool {
    record
        .fields
        .iter()
        .any(|field| field.term == KIND_OF_NUMBER)
}

/// Takes out of such a record each term that says only what the form says of the `stored` one.
pub fn drop_unedited(record: &mut Record, stored: &Item) {
    let cells = row::of(stored, 0).cells;
    let is_in_form = |field: &Field| as_imported(&field.term, &cells).contains(&field.text);
    let edited: Vec<_> = record
        .fields
        .iter()
        .filter(|field| !is_in_form(field))
        .map(|field| field.term.clone())
        .collect();
    let stays =
        |term: &str| term == NUMBER || (term != SERIAL && edited.iter().any(|own| own == term));
    record.fields.retain(|field| stays(&field.term));
    record
        .remarks
        .blanks
        .columns
        .retain(|columns| stays(&columns.element));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{fields, outline, relic};
    use crate::write::testing::Export;

    #[test]
    fn an_edit_stays_even_if_another_cell_has_its_value() {
        let stored = fields(&[
            "materials=绢本",
            "quantity=1",
            "dimensions=通宽46 cm",
            "mass=2克",
        ]);
        let mut record = Record {
            row: 4,
            profile: relic(),
            fields: fields(&["local:序号=1", "materials=丝", "quantity=46", "mass=2 g"]),
            cells: Vec::new(),
            remarks: Default::default(),
        };

        drop_unedited(
            &mut record,
            &Export::default().with("relic", stored).items[0],
        );

        assert_eq!(outline(&record.fields), "quantity=46");
    }
}
