//! What did not fit the census form, gathered by column so that a large export stays readable.

use std::collections::BTreeMap;

use shiqu_domain::language::excerpt;
use shiqu_domain::{Code, Problem, t};

use super::row::Row;

/// So many records are named for each column.
const NAMED_RECORDS: usize = 50;

/// Some of the records of which one thing is to be said.
#[derive(Default)]
struct Records {
    named: Vec<String>,
    count: usize,
}

impl Records {
    fn add(&mut self, name: impl FnOnce() -> String) {
        self.count += 1;
        if self.named.len() < NAMED_RECORDS {
            self.named.push(name());
        }
    }

    fn listed(&self) -> String {
        let more = if self.count > self.named.len() {
            ", …"
        } else {
            ""
        };
        self.named.join(", ") + more
    }
}

#[derive(Default)]
pub(super) struct Misfits {
    /// By the column's place and name.
    unlisted: BTreeMap<(usize, &'static str), Records>,
    blank: BTreeMap<(usize, &'static str), Records>,
    left_out: Records,
}

impl Misfits {
    pub fn left_out(&mut self, number: &str) {
        self.left_out.add(|| number.to_owned());
    }

    /// Takes one row, whose columns have these `names`. A required one starts with `*`.
    pub fn add(&mut self, number: &str, names: &[&'static str], row: &Row) {
        for (place, (name, cell)) in names.iter().zip(&row.cells).enumerate() {
            let column = (place, name.trim_start_matches('*'));
            let mut misfits = row
                .misfits
                .iter()
                .filter(|(own, _)| *own == column.1)
                .peekable();
            if misfits.peek().is_none() && cell.is_empty() && name.starts_with('*') {
                self.blank
                    .entry(column)
                    .or_default()
                    .add(|| number.to_owned());
            }
            for (_, text) in misfits {
                self.unlisted
                    .entry(column)
                    .or_default()
                    .add(|| format!("{number} “{}”", excerpt(text)));
            }
        }
    }

    pub fn into_warnings(self) -> Vec<Problem> {
        let mut warnings = Vec::new();
        for ((_, column), records) in self.unlisted {
            let (count, listed) = (records.count, records.listed());
            let message = t!(
                "{column}: the form has no place for these values, \
                 which are left out ({count}): {listed}",
                "{column}：以下 {count} 个值不符合普查表的要求，未填入：{listed}"
            );
            warnings.push(Problem::new(Code::DoesNotFit, message));
        }
        for ((_, column), records) in self.blank {
            let (count, listed) = (records.count, records.listed());
            let message = t!(
                "{column}: the form requires it, and these records do not say ({count}): {listed}",
                "{column}：此项必填，以下 {count} 条记录没有相应内容：{listed}"
            );
            warnings.push(Problem::new(Code::RecordIncomplete, message));
        }
        if self.left_out.count > 0 {
            let (count, listed) = (self.left_out.count, self.left_out.listed());
            let message = t!(
                "these objects are not in the collection, and are left out ({count}): {listed}",
                "以下 {count} 件藏品不在藏，未列入：{listed}"
            );
            warnings.push(Problem::new(Code::DoesNotFit, message));
        }
        warnings
    }
}
