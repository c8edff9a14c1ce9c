//! Finds a table's header, and chooses a term for each column.

use std::ops::RangeInclusive;

use shiqu_domain::profile::{NUMBER, Profile, Term};
use shiqu_domain::{Code, Problem, Result, field, fold, limits, refuse, t};

use super::{Row, Sheet};
use crate::read::{File, Options, Sink};

/// The columns that our own exports add.
pub const PROFILE: &str = "shiqu:profile";
pub const TREE: &str = "shiqu:record";
pub const REFUSAL: &str = "shiqu:refusal";
pub const CONTINUED: &str = "shiqu:continued";
/// As the term of a mapping, it leaves the column out.
pub const IGNORED: &str = "-";
const SEARCHED_ROWS: usize = 30;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Target {
    /// A stored term, and how many columns before this one have it too.
    Term(String, usize),
    Profile,
    /// Fields as JSON, for what a flat row cannot hold.
    Tree,
    /// The rest of a text that was too long for one cell.
    Continuation,
    Ignored,
}

pub(super) struct Header {
    pub names: Vec<String>,
    /// One row, or two where some headers span both.
    pub rows: RangeInclusive<u64>,
    number_column: Option<usize>,
}

pub(super) fn unnamed(column: usize) -> String {
    format!("{}column {}", field::LOCAL, column + 1)
}

/// The term that a header names: whole, without its brackets, or by its Chinese or its other half.
pub fn recognise<'a>(profile: &'a Profile, header: &str) -> Option<&'a Term> {
    if header.starts_with(field::LOCAL) {
        return None;
    }
    profile.resolve(header).or_else(|| {
        let folded = fold::fold(header);
        let (outside, inside) = folded.split_once(['(', '[', '【', '〔']).unwrap_or((&folded, ""));
        let half = |text: &str, han: bool| text.chars().filter(|c| fold::is_han(*c) == han).collect::<String>();
        // In `Title (题名)` the brackets hold the other language; in `Height (size)` they do not name the column.
        let translation = half(inside, !outside.chars().any(fold::is_han));
        [outside.to_owned(), half(outside, true), half(outside, false), translation]
            .iter()
            .find_map(|part| profile.resolve(part))
    })
}

fn mapped<'a>(options: &'a Options, header: &str) -> Option<&'a str> {
    let entry = options.map.iter().rev().find(|entry| entry.term.trim() == header);
    let alike = || {
        options
            .map
            .iter()
            .rev()
            .find(|entry| !fold::key(header).is_empty() && fold::key(&entry.term) == fold::key(header))
    };
    entry.or_else(alike).map(|entry| entry.text.trim())
}

/// How many different cells of a row are headers that we know.
pub(super) fn score<'a>(cells: impl Iterator<Item = &'a str>, options: &Options, profile: &Profile) -> usize {
    let is_known = |cell: &&str| {
        cell.len() < 200
            && (cell.starts_with("shiqu:") || mapped(options, cell).is_some() || recognise(profile, cell).is_some())
    };
    cells.filter(is_known).collect::<std::collections::BTreeSet<_>>().len()
}

/// In a table of exhibitions, plain words mean the exhibition's.
fn of_exhibition(header: &str) -> Option<&'static str> {
    let key = fold::key(header);
    let key = key.trim_start_matches("exhibition").trim_start_matches("exh");
    match key {
        "title" | "name" | "名称" => Some("exhibitionTitle"),
        "location" | "place" | "地点" => Some("venue"),
        "date" | "dates" | "时间" | "日期" => Some("exhibitionDate"),
        _ if ["begin", "start", "opening", "datebegin", "开始"].iter().any(|word| key.starts_with(word))
            || key == "from" =>
        {
            Some("exhibitionStart")
        }
        _ if ["end", "closing", "dateend", "结束"].iter().any(|word| key.starts_with(word)) || key == "to" => {
            Some("exhibitionEnd")
        }
        _ => None,
    }
}

/// A `--map` for a column that no table has is most likely a slip of the keyboard.
pub(super) fn check_map(
    names: &[&String],
    options: &Options,
    profile: &Profile,
    file: &File,
    sink: &mut dyn Sink,
) -> Result<()> {
    for entry in &options.map {
        if ![IGNORED, ""].contains(&entry.text.trim()) && !entry.text.starts_with("shiqu:") {
            profile.stored_name(entry.text.trim())?;
        }
        if !names.iter().any(|name| fold::key(name) == fold::key(&entry.term)) {
            let header = &entry.term;
            sink.warn(
                &file.name,
                0,
                Problem::new(
                    Code::UnknownTerm,
                    t!(
                        "the mapping names a column “{header}”, which the table lacks",
                        "映射中的列“{header}”在表中不存在"
                    ),
                ),
            );
        }
    }
    Ok(())
}

impl Header {
    /// The first row with the most known headers or, if none is known, the first of the widest.
    pub fn find(file: &File, sheet: &Sheet, options: &Options, profile: &Profile) -> Result<Self> {
        let mut rows: Vec<Row> = Vec::new();
        sheet.each_row(file, &mut |row| {
            rows.push(row);
            Ok(rows.len() < SEARCHED_ROWS && !matches!(sheet, Sheet::Json(_)))
        })?;
        let filled = |row: &Row| row.cells.iter().filter(|cell| !cell.is_empty()).count();
        let widest = rows.iter().map(filled).max().unwrap_or(0);
        // One known word in a title or in a record does not make it the header.
        let merit = |row: &Row| {
            (filled(row) * 2 > widest || filled(row) > 2, score(row.cells.iter().map(String::as_str), options, profile))
        };
        let first_wide = rows.iter().position(|row| filled(row) * 2 > widest);
        let best = (0..rows.len()).rev().max_by_key(|at| merit(&rows[*at]));
        let Some(at) =
            best.filter(|at| merit(&rows[*at]).1 > 1 || merit(&rows[*at]).1 * 3 >= filled(&rows[*at])).or(first_wide)
        else {
            refuse!(UnreadableFile, "the table is empty", "表格是空的");
        };
        rows[at].fault.take().map_or(Ok(()), Err)?;
        let (mut names, most, mut first) = (rows[at].cells.clone(), limits::TABLE_COLUMNS, rows[at].number);
        if let Some(above) =
            at.checked_sub(1).map(|above| &rows[above]).filter(|above| above.number + 1 == first && filled(above) > 1)
        {
            names.resize(names.len().max(above.cells.len()), String::new());
            for (name, upper) in
                names.iter_mut().zip(&above.cells).filter(|(name, upper)| name.is_empty() && !upper.is_empty())
            {
                name.clone_from(upper);
                first = above.number;
            }
        }
        if names.len() > most {
            refuse!(LimitExceeded, "the table has more than {most} columns", "表格超过 {most} 列");
        }
        let names = names.iter().map(|name| name.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        let mut header = Self { names, rows: first..=rows[at].number, number_column: None };
        header.number_column = header
            .targets(options, profile, false)?
            .iter()
            .position(|target| *target == Target::Term(NUMBER.into(), 0));
        Ok(header)
    }

    pub fn is_repeated_by(&self, cells: &[String]) -> bool {
        let same = |(name, cell): (&String, &String)| {
            name == cell || (name.len().abs_diff(cell.len()) < 4 && fold::key(name) == fold::key(cell))
        };
        cells.iter().filter(|cell| !cell.is_empty()).count() * 2 > self.names.len()
            && self.names.iter().zip(cells).filter(|(_, cell)| !cell.is_empty()).all(same)
    }

    /// Whether `text` stands where the row's number should be, or the row has no number.
    pub fn is_key_cell(&self, text: &str, cells: &[String]) -> bool {
        match self.number_column {
            Some(column) => cells.get(column).is_none_or(|number| number.is_empty() || number == text),
            None => cells.iter().filter(|cell| cell.chars().any(char::is_alphabetic)).count() == 1,
        }
    }

    pub fn targets(&self, options: &Options, profile: &Profile, is_side: bool) -> Result<Vec<Target>> {
        let auto = |name: &str| recognise(profile, name).map(|term| term.name.as_str());
        let about_exhibitions =
            is_side && self.names.iter().any(|name| matches!(auto(name), Some("exhibitionId" | "exhibitionTitle")));
        // A column called just "number" is often a row count, and gives way to one that says more.
        let sureness = |name: &str| match mapped(options, name) {
            Some(term) => 3 * u8::from(profile.resolve(term).is_some_and(|term| term.name == NUMBER)),
            None if auto(name) != Some(NUMBER) => 0,
            None => 2 - u8::from(["编号", "number"].contains(&fold::key(name).as_str())),
        };
        let surest = self.names.iter().map(|name| sureness(name)).max().unwrap_or(0);
        let mut targets: Vec<Target> = Vec::new();
        for (column, name) in self.names.iter().enumerate() {
            let term = match (mapped(options, name).unwrap_or(name), mapped(options, name)) {
                (PROFILE, _) => Err(Target::Profile),
                (TREE, _) => Err(Target::Tree),
                (CONTINUED, _) => Err(Target::Continuation),
                (REFUSAL, _) | (_, Some(IGNORED | "")) => Err(Target::Ignored),
                (_, Some(term)) => Ok(profile.stored_name(term)?),
                ("", None) => Ok(unnamed(column)),
                (_, None) if name.starts_with(field::LOCAL) => Ok(name.clone()),
                (_, None) => {
                    let known = of_exhibition(name).filter(|_| about_exhibitions).or(auto(name));
                    Ok(known
                        .filter(|term| *term != NUMBER || sureness(name) == surest)
                        .map_or(format!("{}{name}", field::LOCAL), Into::into))
                }
            };
            let nth = |term: &str| {
                targets.iter().filter(|earlier| matches!(earlier, Target::Term(same, _) if same == term)).count()
            };
            targets.push(term.map_or_else(|target| target, |term| Target::Term(term.clone(), nth(&term))));
        }
        Ok(targets)
    }

    pub fn described(&self, targets: &[Target]) -> Vec<(String, String)> {
        let term = |(name, target): (&String, &Target)| match target {
            Target::Term(term, _) => (name.clone(), term.clone()),
            Target::Ignored => (name.clone(), IGNORED.to_owned()),
            _ => (name.clone(), name.clone()),
        };
        self.names.iter().zip(targets).map(term).collect()
    }
}
