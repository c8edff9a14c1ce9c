//! What an import tells its caller. Like warnings are gathered, so that thousands stay readable.

use std::collections::HashMap;

use shiqu_domain::catalogue::import::Outcome;
use shiqu_domain::language::without_place;
use shiqu_domain::{Code, Field, Lang, Moment, Position, Problem, t};
use shiqu_projections::history::Batch;
use shiqu_projections::view;

/// Past this many wordings, new ones are gathered by their file and code alone.
const DISTINCT_WARNINGS: usize = 2_000;
/// The rows in [`RowNote::rows`].
const LISTED_ROWS: usize = 250;
/// Half of what a gRPC message holds.
const REPLACEMENT_BYTES: usize = 2 << 20;
/// An estimate of what a [`Replacement`] takes beside its two values.
const REPLACEMENT_OVERHEAD_BYTES: usize = 200;
/// The rows in the message of a gathered warning.
const NAMED_ROWS: usize = 8;

view! {
    /// The result of an import. Its refused rows were sent before it.
    ImportReport {
        /// Absent if nothing was written.
        batch: Option<String> => "Batch", "批次";
        created: u64 => "Created", "新建";
        updated: u64 => "Updated", "更新";
        unchanged: u64 => "Unchanged", "未变";
        refused_count: u64 => "Refused", "拒绝";
        /// The batch's last event or, without a batch, the log's.
        position: u64;
        /// The counts say what would happen, and nothing was written.
        dry_run: bool;
        /// Like warnings are gathered into one. Those of repeated numbers come first.
        warnings: Vec<RowNote>;
        /// The term that was chosen for each column.
        mapping: Vec<ColumnRow>;
        /// The first records, in a dry run.
        samples: Vec<SampleRow>;
        /// In a dry run, the stored values that would be replaced, as far as they fit in 2 MiB.
        replacements: Vec<Replacement>;
        /// How many there are in all.
        replacement_count: u64;
    }
    /// A stored value that an update would replace.
    Replacement {
        /// The name of the file that has the new one.
        file: String;
        row: u64 => "Row", "行";
        number: String => "Number", "总登记号";
        /// Its stored term.
        term: String;
        label: String => "Term", "著录项";
        old: String => "Stored", "原值";
        new: String => "In the file", "新值";
        set_by: String => "Last set by", "最后填写人";
        set_at: Moment => "When", "填写时间";
        /// The event that set it.
        position: u64;
    }
    /// A refusal or a warning about a row.
    RowNote {
        file: String => "File", "文件";
        /// As a spreadsheet shows it, or the line on which a record starts; 0 is the whole file.
        row: u64 => "Row", "行";
        code: String => "Code", "代码";
        message: String => "Message", "说明";
        /// How many rows have this same warning.
        count: u64;
        /// The first 250 of them.
        rows: Vec<u64>;
    }
    /// A column and the term that it goes to.
    ColumnRow {
        file: String => "File", "文件";
        header: String => "Column", "列";
        term: String => "Term", "术语";
    }
    /// A record as it was read.
    SampleRow {
        /// The name of the file that holds it.
        file: String;
        /// As a spreadsheet shows it, or the line on which the record starts.
        row: u64;
        /// The name of the profile by which it was read.
        profile: String;
        /// Under their stored terms.
        fields: Vec<Field>;
    }
}

impl RowNote {
    pub(super) fn new(file: &str, row: u64, problem: &Problem, lang: Lang) -> Self {
        Self {
            file: file.into(),
            row,
            code: problem.code.as_str().into(),
            message: problem.message.get(lang).into(),
            count: 1,
            rows: vec![row],
        }
    }
}

/// What warnings must share to be gathered.
#[derive(PartialEq, Eq, Hash)]
struct Likeness {
    file: String,
    code: &'static str,
    wording: String,
}

/// Like warnings, of at least one row.
struct Gathered {
    file: String,
    first: Problem,
    rows: Vec<u64>,
    count: u64,
}

impl Gathered {
    fn into_note(self, lang: Lang) -> RowNote {
        let mut note = RowNote::new(&self.file, self.rows[0], &self.first, lang);
        if self.count > 1 {
            note.message = self.message_for_all(lang);
        }
        note.count = self.count;
        note.rows = self.rows;
        note
    }

    fn message_for_all(&self, lang: Lang) -> String {
        let first_rows = self.rows.iter().take(NAMED_ROWS);
        let mut named: Vec<_> = first_rows.map(u64::to_string).collect();
        if self.rows.len() > NAMED_ROWS {
            named.push("…".into());
        }
        let named = named.join(", ");
        let said = wording(&self.first, lang);
        let count = self.count;
        let message = t!(
            "{said} ({count} rows: {named})",
            "{said}（共 {count} 行：{named}）"
        );
        message.get(lang).into()
    }
}

/// The message without the registration number that opens it.
fn wording(problem: &Problem, lang: Lang) -> &str {
    without_place(problem.message.get(lang), &problem.object)
}

/// An [`ImportReport`] in the making.
#[derive(Default)]
pub(super) struct Tally {
    created: u64,
    updated: u64,
    unchanged: u64,
    pub refused: u64,
    pub columns: Vec<ColumnRow>,
    pub samples: Vec<SampleRow>,
    replacements: Vec<Replacement>,
    replacement_count: u64,
    replacement_bytes: usize,
    warnings: Vec<Gathered>,
    /// Indexes into `warnings`.
    by_likeness: HashMap<Likeness, usize>,
}

impl Tally {
    pub fn count(&mut self, outcome: Outcome) {
        match outcome {
            Outcome::Created => self.created += 1,
            Outcome::Updated => self.updated += 1,
            Outcome::Unchanged => self.unchanged += 1,
        }
    }

    pub fn replace(&mut self, replacement: Replacement) {
        self.replacement_count += 1;
        self.replacement_bytes +=
            replacement.old.len() + replacement.new.len() + REPLACEMENT_OVERHEAD_BYTES;
        if self.replacement_bytes <= REPLACEMENT_BYTES {
            self.replacements.push(replacement);
        }
    }

    pub fn warn(&mut self, file: &str, row: u64, mut problem: Problem) {
        let mut likeness = Likeness {
            file: file.to_owned(),
            code: problem.code.as_str(),
            wording: wording(&problem, Lang::En).to_owned(),
        };
        if self.warnings.len() >= DISTINCT_WARNINGS && !self.by_likeness.contains_key(&likeness) {
            likeness.wording.clear();
            let message = t!("more warnings of this kind", "还有同类警告");
            problem = Problem::new(problem.code, message);
        }
        let index = *self.by_likeness.entry(likeness).or_insert_with(|| {
            self.warnings.push(Gathered {
                file: file.into(),
                first: problem,
                rows: Vec::new(),
                count: 0,
            });
            self.warnings.len() - 1
        });
        let gathered = &mut self.warnings[index];
        gathered.count += 1;
        if gathered.rows.len() < LISTED_ROWS {
            gathered.rows.push(row);
        }
    }

    /// `head` is the log's last event, and `batch` what the log holds of this import, if anything.
    pub fn finish(
        mut self,
        head: Position,
        batch: Option<Batch>,
        dry_run: bool,
        lang: Lang,
    ) -> ImportReport {
        self.warnings.sort_by_key(|gathered| {
            !matches!(
                gathered.first.code,
                Code::DuplicateNumber | Code::NumbersAlike
            )
        });
        let warnings = self.warnings.into_iter();
        let mut report = ImportReport {
            batch: None,
            created: self.created,
            updated: self.updated,
            unchanged: self.unchanged,
            refused_count: self.refused,
            position: head,
            dry_run,
            warnings: warnings.map(|gathered| gathered.into_note(lang)).collect(),
            mapping: self.columns,
            samples: self.samples,
            replacements: self.replacements,
            replacement_count: self.replacement_count,
        };
        // A command that is repeated under its id reports all that it did, in both runs.
        if let Some(batch) = batch {
            let accepted = self.created + self.updated + self.unchanged;
            report.batch = Some(batch.id);
            report.created = batch.created;
            report.updated = batch.updated;
            report.unchanged = accepted.saturating_sub(batch.created + batch.updated);
            report.position = batch.last;
        }
        report
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::{Moment, problem};

    use super::*;

    fn warnings(tally: Tally, lang: Lang) -> Vec<RowNote> {
        tally.finish(0, None, false, lang).warnings
    }

    fn filler(number: &str) -> Problem {
        problem!(number, FillerValue, "it says nothing", "内容无意义")
    }

    #[test]
    fn a_lone_warning_keeps_the_number_of_its_object() {
        let mut tally = Tally::default();
        tally.warn("a.csv", 2, filler("A"));
        assert_eq!(warnings(tally, Lang::En)[0].message, "A: it says nothing");
    }

    #[test]
    fn like_warnings_of_one_file_are_gathered() {
        let mut tally = Tally::default();
        tally.warn("a.csv", 2, filler("A"));
        tally.warn("b.csv", 3, filler("B"));
        tally.warn("a.csv", 4, filler("C"));

        let notes = warnings(tally, Lang::Zh);

        assert_eq!(notes.len(), 2);
        assert_eq!(notes[0].message, "内容无意义（共 2 行：2, 4）");
        assert_eq!(notes[1].file, "b.csv");
    }

    #[test]
    fn a_warning_of_many_rows_counts_all_and_lists_the_first() {
        let mut tally = Tally::default();
        for row in 1..=300 {
            tally.warn("a.csv", row, filler("A"));
        }

        let note = &warnings(tally, Lang::En)[0];

        assert_eq!(
            note.message,
            "it says nothing (300 rows: 1, 2, 3, 4, 5, 6, 7, 8, …)"
        );
        assert_eq!(note.count, 300);
        assert_eq!(note.rows.len(), LISTED_ROWS);
    }

    #[test]
    fn wordings_past_the_limit_are_gathered_by_their_code() {
        let mut tally = Tally::default();
        for row in 0..DISTINCT_WARNINGS as u64 + 3 {
            tally.warn("a.csv", row, problem!("A", DateForm, "{row}", "{row}"));
        }

        let notes = warnings(tally, Lang::En);

        assert_eq!(notes.len(), DISTINCT_WARNINGS + 1);
        assert_eq!(notes[DISTINCT_WARNINGS].count, 3);
    }

    #[test]
    fn repeated_numbers_are_told_first() {
        let mut tally = Tally::default();
        tally.warn("a.csv", 2, filler("A"));
        tally.warn("a.csv", 3, problem!("A", DuplicateNumber, "twice", "重复"));
        assert_eq!(warnings(tally, Lang::En)[0].code, "DUPLICATE_NUMBER");
    }

    #[test]
    fn a_repeated_command_reports_what_both_runs_did() {
        let mut second_run = Tally::default();
        for outcome in [Outcome::Unchanged, Outcome::Unchanged, Outcome::Created] {
            second_run.count(outcome);
        }
        let both_runs = Batch {
            id: "b1".into(),
            actor: "admin".into(),
            recorded_at: Moment(0),
            files: Vec::new(),
            first: 4,
            last: 6,
            created: 2,
            updated: 0,
            reverted: 0,
        };

        let report = second_run.finish(9, Some(both_runs), false, Lang::En);

        assert_eq!(report.created, 2);
        assert_eq!(report.unchanged, 1);
        assert_eq!(report.position, 6);
    }
}
