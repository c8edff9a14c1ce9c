//! Finds a table's header, and chooses a term for each column.

pub(super) mod found;
pub(crate) mod mapping;
pub(crate) mod own_columns;
pub(crate) mod recognition;
pub(super) mod search;
pub(super) mod targets;
pub(super) mod two_rows;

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
    /// Those rows as they stand, by which a repeated header is known.
    cells: Vec<Vec<String>>,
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
        let (outside, inside) = folded
            .split_once(['(', '[', '【', '〔'])
            .unwrap_or((&folded, ""));
        let half = |text: &str, han: bool| {
            text.chars()
                .filter(|c| fold::is_han(*c) == han)
                .collect::<String>()
        };
        // In `Title (题名)` the brackets hold the other language; in `Height (size)` they do not name the column.
        let translation = half(inside, !outside.chars().any(fold::is_han));
        [
            outside.to_owned(),
            half(outside, true),
            half(outside, false),
            translation,
        ]
        .iter()
        .find_map(|part| profile.resolve(part))
    })
}

fn mapped<'a>(options: &'a Options, header: &str) -> Option<&'a str> {
    let entry = options
        .map
        .iter()
        .rev()
        .find(|entry| entry.term.trim() == header);
    let alike = || {
        options.map.iter().rev().find(|entry| {
            !fold::key(header).is_empty() && fold::key(&entry.term) == fold::key(header)
        })
    };
    entry.or_else(alike).map(|entry| entry.text.trim())
}

/// How many different cells of a row are headers that we know.
pub(super) fn score<'a>(
    cells: impl Iterator<Item = &'a str>,
    options: &Options,
    profile: &Profile,
) -> usize {
    let is_known = |cell: &&str| {
        cell.len() < 200
            && (cell.starts_with("shiqu:")
                || mapped(options, cell).is_some()
                || recognise(profile, cell).is_some())
    };
    cells
        .filter(is_known)
        .collect::<std::collections::BTreeSet<_>>()
        .len()
}

/// Whether a header means whatever its table or its group of columns is about.
fn is_plain(header: &str) -> bool {
    [
        "name", "date", "year", "type", "category", "number", "value", "日期", "类型", "类别",
        "编号",
    ]
    .contains(&fold::key(header).as_str())
}

/// The names of the columns, if `lower` divides some headers of `upper`, as 长, 宽 and 高 divide 尺寸.
fn divided(upper: &[String], lower: &[String], profile: &Profile) -> Option<Vec<String>> {
    let width = upper.len().max(lower.len());
    let [upper, lower] = [upper, lower].map(|row| {
        (0..=width)
            .map(|at| row.get(at).map_or("", String::as_str))
            .collect::<Vec<_>>()
    });
    let (mut names, mut group, mut whole, mut parts) = (Vec::new(), "", 0, 0);
    for column in 0..width {
        let (above, part) = (upper[column], lower[column]);
        if part.is_empty() || part == above {
            (group, whole) = ("", whole + usize::from(!above.is_empty()));
            names.push(above.to_owned());
            continue;
        }
        let opens =
            !above.is_empty() && upper[column + 1].is_empty() && !lower[column + 1].is_empty();
        group = if opens { above } else { group };
        let is_label =
            part.chars().count() <= 30 && !part.starts_with(|c: char| c.is_ascii_digit());
        (is_label && (opens || above.is_empty()) && !group.is_empty()).then_some(())?;
        parts += 1;
        let both = format!("{group} {part}");
        names.push(match () {
            () if profile.resolve(&both).is_some() => both,
            () if !is_plain(part) && recognise(profile, part).is_some() => part.to_owned(),
            () => format!("{}{both}", field::LOCAL),
        });
    }
    (whole > 0 && parts > 0).then_some(names)
}

/// In a table of exhibitions, plain words mean the exhibition's.
fn of_exhibition(header: &str) -> Option<&'static str> {
    let key = fold::key(header);
    let key = key
        .trim_start_matches("exhibition")
        .trim_start_matches("exh");
    match key {
        "title" | "name" | "名称" => Some("exhibitionTitle"),
        "location" | "place" | "地点" => Some("venue"),
        "date" | "dates" | "时间" | "日期" => Some("exhibitionDate"),
        _ if ["begin", "start", "opening", "datebegin", "开始"]
            .iter()
            .any(|word| key.starts_with(word))
            || key == "from" =>
        {
            Some("exhibitionStart")
        }
        _ if ["end", "closing", "dateend", "结束"]
            .iter()
            .any(|word| key.starts_with(word))
            || key == "to" =>
        {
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
        if !names
            .iter()
            .any(|name| fold::key(name) == fold::key(&entry.term))
        {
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
        // One known word in a title or in a record does not make it the header, and numbers speak for a record.
        let merit = |row: &Row| {
            let numbers = row
                .cells
                .iter()
                .filter(|cell| cell.parse::<u64>().is_ok())
                .count();
            let known = score(row.cells.iter().map(String::as_str), options, profile);
            (
                filled(row) * 2 > widest || filled(row) > 2,
                known.saturating_sub(numbers.min(2)),
            )
        };
        let first_wide = rows.iter().position(|row| filled(row) * 2 > widest);
        let best = (0..rows.len()).rev().max_by_key(|at| merit(&rows[*at]));
        let Some(at) = best
            .filter(|at| merit(&rows[*at]).1 > 1 || merit(&rows[*at]).1 * 3 >= filled(&rows[*at]))
            .or(first_wide)
        else {
            refuse!(UnreadableFile, "the table is empty", "表格是空的");
        };
        rows[at].fault.take().map_or(Ok(()), Err)?;
        let pair = |upper: usize| {
            let pair = rows.get(upper..upper + 2)?;
            (pair[0].number + 1 == pair[1].number
                && filled(&pair[0]) > 1
                && pair[1].fault.is_none())
            .then_some(pair)
        };
        let (above, below) = (at.checked_sub(1).and_then(pair), pair(at));
        let mut pairs = above.into_iter().chain(below);
        let (used, names) = match pairs
            .find_map(|pair| Some((pair, divided(&pair[0].cells, &pair[1].cells, profile)?)))
        {
            Some(found) => found,
            // A header that stands in the row above fills a gap.
            None => {
                let (mut used, mut names) = (&rows[at..=at], rows[at].cells.clone());
                if let Some(pair) = above {
                    names.resize(names.len().max(pair[0].cells.len()), String::new());
                    for (name, upper) in names.iter_mut().zip(&pair[0].cells) {
                        if name.is_empty() && !upper.is_empty() {
                            (*name, used) = (upper.clone(), pair);
                        }
                    }
                }
                (used, names)
            }
        };
        let most = limits::TABLE_COLUMNS;
        if names.len() > most {
            refuse!(
                LimitExceeded,
                "the table has more than {most} columns",
                "表格超过 {most} 列"
            );
        }
        let mut header = Self {
            names: names
                .iter()
                .map(|name| name.split_whitespace().collect::<Vec<_>>().join(" "))
                .collect(),
            rows: used[0].number..=used[used.len() - 1].number,
            cells: used.iter().map(|row| row.cells.clone()).collect(),
            number_column: None,
        };
        header.number_column = header
            .targets(options, profile, false)?
            .iter()
            .position(|target| *target == Target::Term(NUMBER.into(), 0));
        Ok(header)
    }

    pub fn is_repeated_by(&self, cells: &[String]) -> bool {
        let same = |(name, cell): (&String, &String)| {
            name == cell
                || (name.len().abs_diff(cell.len()) < 4 && fold::key(name) == fold::key(cell))
        };
        self.cells.iter().any(|row| row == cells)
            || (cells.iter().filter(|cell| !cell.is_empty()).count() * 2 > self.names.len()
                && self
                    .names
                    .iter()
                    .zip(cells)
                    .filter(|(_, cell)| !cell.is_empty())
                    .all(same))
    }

    /// Whether `text` stands where the row's number should be, or the row has no number.
    pub fn is_key_cell(&self, text: &str, cells: &[String]) -> bool {
        match self.number_column {
            Some(column) => cells
                .get(column)
                .is_none_or(|number| number.is_empty() || number == text),
            None => {
                cells
                    .iter()
                    .filter(|cell| cell.chars().any(char::is_alphabetic))
                    .count()
                    == 1
            }
        }
    }

    pub fn targets(
        &self,
        options: &Options,
        profile: &Profile,
        is_side: bool,
    ) -> Result<Vec<Target>> {
        let auto = |name: &str| recognise(profile, name).map(|term| term.name.as_str());
        let about_exhibitions = is_side
            && self
                .names
                .iter()
                .any(|name| matches!(auto(name), Some("exhibitionId" | "exhibitionTitle")));
        // A column called just "number" is often a row count, and gives way to one that says more.
        let sureness = |name: &str| match mapped(options, name) {
            Some(term) => {
                3 * u8::from(
                    profile
                        .resolve(term)
                        .is_some_and(|term| term.name == NUMBER),
                )
            }
            None if auto(name) != Some(NUMBER) => 0,
            None => 2 - u8::from(["编号", "number"].contains(&fold::key(name).as_str())),
        };
        let surest = self
            .names
            .iter()
            .map(|name| sureness(name))
            .max()
            .unwrap_or(0);
        // Beside a title, "Object name" says what kind of thing it is.
        let is_name = |name: &str| ["name", "objectname"].contains(&fold::key(name).as_str());
        let titled = self
            .names
            .iter()
            .any(|name| auto(name) == Some("title") && !is_name(name));
        let auto = |name: &str| match () {
            () if is_side && is_plain(name) => None,
            () if titled && is_name(name) => auto("workType").filter(|_| !is_plain(name)),
            () => auto(name),
        };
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
                    let known = of_exhibition(name)
                        .filter(|_| about_exhibitions)
                        .or(auto(name));
                    Ok(known
                        .filter(|term| *term != NUMBER || sureness(name) == surest)
                        .map_or(format!("{}{name}", field::LOCAL), Into::into))
                }
            };
            let nth = |term: &str| {
                targets
                    .iter()
                    .filter(|earlier| matches!(earlier, Target::Term(same, _) if same == term))
                    .count()
            };
            targets.push(term.map_or_else(
                |target| target,
                |term| Target::Term(term.clone(), nth(&term)),
            ));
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
