//! The fields of one side row that together tell of one occasion.

use shiqu_domain::catalogue::LOCATION;
use shiqu_domain::catalogue::summary::DAY_ATTRIBUTE;
use shiqu_domain::catalogue::typed::{CONDITION_PARTS, EXHIBITION};
use shiqu_domain::{Field, dates, field, fold};

/// The headers under which a side row says when it happened, as [`fold::key`] gives them.
const DATE_HEADERS: [&str; 10] = [
    "date",
    "movedate",
    "datemoved",
    "transdate",
    "surveydate",
    "日期",
    "时间",
    "移动日期",
    "移库日期",
    "入库日期",
];

/// Makes one exhibition of a link and the exhibition that it points to. They are one as long as no
/// part stands in both. The exhibitions end up last.
pub(super) fn merge_exhibitions(fields: &mut Vec<Field>) {
    let is_in_parts = |field: &Field| field.term == EXHIBITION && field.text.is_empty();
    let exhibitions: Vec<_> = fields.extract_if(.., |field| is_in_parts(field)).collect();
    for exhibition in exhibitions {
        match fields.last_mut() {
            Some(last) if is_in_parts(last) && !share_a_part(last, &exhibition) => {
                last.children.extend(exhibition.children);
            }
            _ => fields.push(exhibition),
        }
    }
}

fn share_a_part(one: &Field, other: &Field) -> bool {
    let mut parts = other.children.iter();
    parts.any(|part| one.child(&part.term).is_some())
}

/// Makes one move, and one assessment, of a side row that is dated or is one of several for its
/// object. Otherwise its columns count as the object's own.
pub(super) fn group_occasions(fields: &mut Vec<Field>, is_one_of_several: bool) {
    let date = fields.iter().find(|field| dates_the_row(field)).cloned();
    if date.is_none() && !is_one_of_several {
        return;
    }
    let has_move = group(fields, LOCATION, &[LOCATION], date.as_ref());
    let has_assessment = group(fields, CONDITION_PARTS[0], &CONDITION_PARTS, date.as_ref());
    if let Some(date) = date
        && (has_move || has_assessment)
    {
        fields.retain(|field| *field != date);
    }
}

fn dates_the_row(field: &Field) -> bool {
    let Some(header) = field.term.strip_prefix(field::LOCAL) else {
        return false;
    };
    DATE_HEADERS.contains(&fold::key(header).as_str())
        && dates::read_occasion(&field.text).vague_day().is_some()
}

/// Moves the fields of `part_terms` into one field of `term`, and says whether there were any. What
/// a table further down has grouped already stays as it is.
fn group(fields: &mut Vec<Field>, term: &str, part_terms: &[&str], date: Option<&Field>) -> bool {
    let is_part =
        |field: &mut Field| part_terms.contains(&field.term.as_str()) && field.children.is_empty();
    let parts: Vec<_> = fields.extract_if(.., is_part).collect();
    if parts.is_empty() {
        return false;
    }
    let mut occasion = Field::new(term, "");
    occasion.children = parts;
    if let Some(date) = date {
        occasion.set_attribute(DAY_ATTRIBUTE, &date.text);
    }
    fields.push(occasion);
    true
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{fields, outline, parent};

    fn grouped(row: &[&str], is_one_of_several: bool) -> String {
        let mut row = fields(row);
        group_occasions(&mut row, is_one_of_several);
        outline(&row)
    }

    #[test]
    fn a_dated_row_is_a_move_and_an_assessment_on_that_day() {
        assert_eq!(
            grouped(
                &[
                    "local:日期=2001-02-03",
                    "currentLocation=一库",
                    "priority=急"
                ],
                false
            ),
            "currentLocation[date=2001-02-03](currentLocation=一库), \
             currentCondition[date=2001-02-03](priority=急)"
        );
    }

    #[test]
    fn a_row_dated_by_a_period_is_an_occasion_only_among_several() {
        let row = ["local:日期=1990年代", "currentLocation=一库"];

        assert_eq!(
            grouped(&row, false),
            "local:日期=1990年代, currentLocation=一库"
        );
        assert_eq!(
            grouped(&row, true),
            "local:日期=1990年代, currentLocation(currentLocation=一库)"
        );
    }

    #[test]
    fn a_date_that_dates_no_occasion_stays_a_field() {
        assert_eq!(
            grouped(&["local:Date=2001-02-03"], true),
            "local:Date=2001-02-03"
        );
    }

    #[test]
    fn exhibitions_are_one_until_a_part_comes_again() {
        let mut row = ["exhibitionId=E1", "venue=北京", "venue=上海"]
            .map(|part| parent(EXHIBITION, fields(&[part])))
            .to_vec();

        merge_exhibitions(&mut row);

        assert_eq!(
            outline(&row).replace(EXHIBITION, "shown"),
            "shown(exhibitionId=E1, venue=北京), shown(venue=上海)"
        );
    }
}
