//! How the rows of the registrar's answers become tables and facts.

mod meanings;

use shiqu_domain::access::Operation;
use shiqu_projections::view::{ColumnOf, Row};

use self::meanings::Meaning;
pub use self::meanings::Shown;
use crate::address;
use crate::components::{Cell, Facts, Style, Table};
use crate::reader::Reader;

/// A table's cell shows so many characters; the object's page has the rest.
const CELL_CHARS: usize = 240;

/// The columns of `R` in their order, without those that the page shows in another way.
pub fn all_but<R: Row>(left_out: &[ColumnOf<R>]) -> Vec<ColumnOf<R>> {
    let columns = R::columns().iter().copied();
    columns
        .filter(|column| !left_out.contains(column))
        .collect()
}

impl Reader {
    /// The rows under all of their columns, except those that are empty throughout.
    pub fn table<R: Shown>(&self, rows: &[R]) -> Table {
        self.table_of(R::columns(), rows)
    }

    /// The rows under these columns, except those that are empty throughout.
    pub fn table_of<R: Shown>(&self, columns: &[ColumnOf<R>], rows: &[R]) -> Table {
        let mut columns = columns.to_vec();
        columns.retain(|column| {
            rows.iter()
                .any(|row| !column.text(row, self.lang).is_empty())
        });
        let headings = columns.iter().map(|column| column.label.get(self.lang));
        let cells = rows.iter().map(|row| self.table_row(&columns, row));
        Table::new(self.lang, headings.collect(), cells.collect())
    }

    fn table_row<R: Shown>(&self, columns: &[ColumnOf<R>], row: &R) -> Vec<Cell> {
        let mut cells = Vec::new();
        for &column in columns {
            let mut cell = self.cell(column, row);
            if !R::NEVER_CUT.contains(&column)
                && let Some((end, _)) = cell.text.char_indices().nth(CELL_CHARS)
            {
                cell.text.replace_range(end.., "…");
            }
            cells.push(cell);
        }
        cells
    }

    /// These columns of one row, in full, beside their labels. Without a row there are none.
    pub fn facts<'a, R: Shown>(
        &self,
        columns: &[ColumnOf<R>],
        row: impl Into<Option<&'a R>>,
    ) -> Facts {
        let mut facts = Facts::default();
        if let Some(row) = row.into() {
            for &column in columns {
                facts.add(column.label.get(self.lang), self.cell(column, row));
            }
        }
        facts
    }

    /// A value with the link or the badge that its meaning calls for. No link leads to a page
    /// that the reader may not open.
    fn cell<R: Shown>(&self, column: ColumnOf<R>, row: &R) -> Cell {
        let cell = Cell::new(column.text(row, self.lang));
        if cell.text.is_empty() {
            return cell;
        }
        let mut meanings = row.meanings().into_iter();
        let Some((_, meaning)) = meanings.find(|(meant, _)| *meant == column) else {
            return cell;
        };
        match meaning {
            Meaning::Object(number) => cell.linked(self.object_link(number)).styled(Style::Short),
            Meaning::Objects([only]) => cell.linked(self.object_link(only)),
            Meaning::OwnId(page) => cell.linked(page).styled(Style::Short),
            Meaning::Loan(id) => cell.linked(address::Loan::link(id)),
            Meaning::Place(place) if self.may(Operation::ReadRegister) => {
                cell.linked(address::Place::link(place))
            }
            Meaning::Event(position) if self.may(Operation::Audit) => {
                cell.linked(address::Event::link(position))
            }
            Meaning::Objects(_) | Meaning::Place(_) | Meaning::Event(_) => cell,
            Meaning::Time(moment) => {
                let local = self.zone.to_datetime(moment.timestamp());
                Cell::new(local.strftime("%Y-%m-%d %H:%M").to_string())
            }
            Meaning::Badge(code) => cell.styled(Style::Badge(code)),
            Meaning::Alarm => cell.styled(Style::Badge("overdue")),
        }
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Moment;
    use shiqu_domain::access::Role;
    use shiqu_domain::condition::Priority;
    use shiqu_projections::queries::audit::HistoryRow;
    use shiqu_projections::queries::describe::Difference;
    use shiqu_projections::queries::objects::ObjectRow;

    use super::*;

    fn scroll() -> ObjectRow {
        ObjectRow {
            number: "A1".into(),
            priority: Some(Priority::Urgent),
            location: Some("Store".into()),
            ..ObjectRow::default()
        }
    }

    #[test]
    fn a_number_leads_to_its_object_and_a_priority_is_a_badge() {
        let reader = Reader::for_test(Role::Viewer);
        let number = reader.cell(ObjectRow::number, &scroll());
        assert_eq!(number.href.as_deref(), Some("/object?number=A1"));
        let priority = reader.cell(ObjectRow::priority, &scroll());
        assert_eq!(priority, Cell::new("Urgent").styled(Style::Badge("urgent")));
    }

    #[test]
    fn a_link_needs_the_right_to_its_page() {
        let place = |role| Reader::for_test(role).cell(ObjectRow::location, &scroll());
        assert_eq!(place(Role::Manager).href.unwrap(), "/place?place=Store");
        assert_eq!(place(Role::Viewer).href, None);

        let event = HistoryRow {
            position: 7,
            ..HistoryRow::default()
        };
        let position = |role| Reader::for_test(role).cell(HistoryRow::position, &event);
        assert_eq!(
            position(Role::Auditor).href.unwrap(),
            "/audit/event?position=7"
        );
        assert_eq!(position(Role::Manager).href, None);
    }

    #[test]
    fn an_events_objects_are_a_link_only_if_there_is_one() {
        let link = |numbers: &[&str]| {
            let event = HistoryRow {
                numbers: numbers.iter().map(|number| number.to_string()).collect(),
                ..HistoryRow::default()
            };
            let reader = Reader::for_test(Role::Auditor);
            reader.cell(HistoryRow::numbers, &event).href
        };
        assert_eq!(link(&["A1"]).unwrap(), "/object?number=A1");
        assert_eq!(link(&["A1", "A2"]), None);
    }

    #[test]
    fn a_time_is_shown_in_the_collections_zone() {
        let event = HistoryRow {
            recorded_at: Moment(0),
            ..HistoryRow::default()
        };
        let cell = Reader::for_test(Role::Auditor).cell(HistoryRow::recorded_at, &event);
        assert_eq!(cell.text, "1970-01-01 08:00");
    }

    #[test]
    fn a_column_that_is_empty_throughout_is_left_out() {
        let html = Reader::for_test(Role::Manager)
            .table(&[scroll()])
            .to_string();
        assert!(html.contains(">Location</th>"));
        assert!(!html.contains(">Creator</th>"));
    }

    #[test]
    fn long_text_is_cut_in_a_table_unless_it_is_evidence() {
        let long = "画".repeat(CELL_CHARS + 1);
        let change = Difference {
            label: long.clone(),
            before: long.clone(),
            ..Difference::default()
        };
        let columns = [Difference::label, Difference::before];
        let cells = Reader::for_test(Role::Auditor).table_row(&columns, &change);
        assert_eq!(cells[0].text, "画".repeat(CELL_CHARS) + "…");
        assert_eq!(cells[1].text, long);
    }
}
