//! What an import tells its caller. Like warnings are gathered, so that 16,000 of them stay readable.

use std::collections::HashMap;

use shiqu_domain::catalogue::import::Outcome;
use shiqu_domain::{Code, Field, Lang, Position, Problem, Text, t};
use shiqu_projections::history::Batch;
use shiqu_projections::view;

const DISTINCT_WARNINGS: usize = 2_000;
const LISTED_ROWS: usize = 250;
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
        position: u64;
        dry_run: bool;
        warnings: Vec<RowNote>;
        /// The term that was chosen for each column.
        mapping: Vec<ColumnRow>;
        /// The first records, in a dry run.
        samples: Vec<SampleRow>;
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
        file: String;
        row: u64;
        profile: String;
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

struct Gathered {
    file: String,
    first: Problem,
    rows: Vec<u64>,
    count: u64,
}

#[derive(Default)]
pub(super) struct Builder {
    outcomes: [u64; 3],
    pub refused: u64,
    pub columns: Vec<ColumnRow>,
    pub samples: Vec<SampleRow>,
    warnings: Vec<Gathered>,
    by_wording: HashMap<(String, &'static str, String), usize>,
}

/// The message without the number that opens it.
fn wording(problem: &Problem, lang: Lang) -> &str {
    let message = problem.message.get(lang);
    message
        .strip_prefix(&problem.object)
        .map_or(message, |rest| rest.trim_start_matches([':', '：', ' ']))
}

impl Builder {
    pub fn count(&mut self, outcome: Outcome) {
        self.outcomes[outcome as usize] += 1;
    }

    pub fn warn(&mut self, file: &str, row: u64, mut problem: Problem) {
        let mut key = (
            file.to_owned(),
            problem.code.as_str(),
            wording(&problem, Lang::En).to_owned(),
        );
        if self.warnings.len() >= DISTINCT_WARNINGS && !self.by_wording.contains_key(&key) {
            (key.2, problem) = (
                String::new(),
                Problem::new(
                    problem.code,
                    t!("more warnings of this kind", "还有同类警告"),
                ),
            );
        }
        let at = *self.by_wording.entry(key).or_insert(self.warnings.len());
        if at == self.warnings.len() {
            self.warnings.push(Gathered {
                file: file.into(),
                first: problem,
                rows: Vec::new(),
                count: 0,
            });
        }
        let gathered = &mut self.warnings[at];
        gathered.count += 1;
        gathered
            .rows
            .extend((gathered.rows.len() < LISTED_ROWS).then_some(row));
    }

    pub fn finish(
        mut self,
        head: Position,
        batch: Option<Batch>,
        dry_run: bool,
        lang: Lang,
    ) -> ImportReport {
        let note = |Gathered {
                        file,
                        first,
                        rows,
                        count,
                    }: Gathered| {
            let mut note = RowNote {
                count,
                ..RowNote::new(&file, rows[0], &first, lang)
            };
            if count > 1 {
                let named = rows
                    .iter()
                    .take(NAMED_ROWS)
                    .map(u64::to_string)
                    .chain((rows.len() > NAMED_ROWS).then(|| "…".into()))
                    .collect::<Vec<_>>()
                    .join(", ");
                let said = wording(&first, lang);
                note.message = Text::get(
                    &t!(
                        "{said} ({count} rows: {named})",
                        "{said}（共 {count} 行：{named}）"
                    ),
                    lang,
                )
                .into();
            }
            RowNote { rows, ..note }
        };
        self.warnings
            .sort_by_key(|gathered| gathered.first.code != Code::DuplicateNumber);
        // A command that is repeated under its id reports all that it did, in both runs.
        let [created, updated, unchanged] = self.outcomes;
        let (all_created, all_updated) = batch
            .as_ref()
            .map_or((created, updated), |batch| (batch.created, batch.updated));
        ImportReport {
            position: batch.as_ref().map_or(head, |batch| batch.last),
            batch: batch.map(|batch| batch.id),
            created: all_created,
            updated: all_updated,
            unchanged: (created + updated + unchanged).saturating_sub(all_created + all_updated),
            refused_count: self.refused,
            dry_run,
            warnings: self.warnings.into_iter().map(note).collect(),
            mapping: self.columns,
            samples: self.samples,
        }
    }
}
