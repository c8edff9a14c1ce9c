//! One record as a row of the census form. Each step adds the cells under one heading.

use shiqu_domain::catalogue::Grade;
use shiqu_domain::catalogue::measurements::{self, Dimension};
use shiqu_domain::catalogue::summary::{self, Summary, Value};
use shiqu_domain::condition::{Completeness, Priority};
use shiqu_domain::profile::NUMBER;
use shiqu_domain::{Field, Label, Lang, dates, field, fold};

use super::lists::{self, List};
use crate::write::source::Item;

/// A period whose name has one of these is counted by archaeology.
const ARCHAEOLOGICAL: [&str; 5] = ["石器时代", "青铜时代", "铁器时代", "铜石并用", "文化"];

/// The columns for periods under 年代, after the one for their kind.
const PERIOD_COLUMNS: usize = 3;
const OVERALL_SIZES: [(&str, Dimension); 3] = [
    ("通长", Dimension::Length),
    ("通宽", Dimension::Width),
    ("通高", Dimension::Height),
];

#[derive(Default)]
pub(super) struct Row {
    pub cells: Vec<String>,
    /// The name of a column, with a value that is not in it.
    pub misfits: Vec<(&'static str, String)>,
    /// The terms for which there is no column.
    pub lost: Vec<String>,
}

pub(super) fn of(item: &Item, serial: u64) -> Row {
    let mut values = summary::values(&item.profile, &item.fields);
    values.retain(|value| {
        !value.field.text.trim().is_empty() || value.name == "exhibitionOrLoanHistory"
    });
    let mut builder = Builder {
        item,
        values,
        summary: Summary::of(&item.profile, &item.fields),
        row: Row::default(),
    };
    builder.take(&[NUMBER, "local:序号"]);
    builder.push(serial.to_string());
    builder.add_numbers_and_names();
    builder.add_dates();
    builder.add_class();
    builder.add_materials();
    builder.add_quantity();
    builder.add_sizes();
    builder.add_mass();
    builder.add_listed_by("文物级别", lists::GRADES, "level", |text| {
        Some(Grade::read(text)?.label())
    });
    builder.add_listed("文物来源", lists::SOURCES, &["transferMode", "source"]);
    builder.add_listed_by(
        "完残程度",
        lists::COMPLETENESS,
        "levelOfCompleteness",
        |text| Some(Completeness::read(text)?.label()),
    );
    builder.add_text(&["currentCondition"]);
    builder.add_state();
    builder.add_accession();
    builder.add_text(&["creator"]);
    builder.add_text(&["editionType", "editionTypeStatement", "local:版本"]);
    builder.add_text(&["local:存卷"]);
    let lost = builder
        .values
        .into_iter()
        .map(|value| value.name.into_owned());
    Row {
        lost: lost.collect(),
        ..builder.row
    }
}

struct Builder<'a> {
    item: &'a Item,
    /// Those that no column has taken yet.
    values: Vec<Value<'a>>,
    summary: Summary<'a>,
    row: Row,
}

impl<'a> Builder<'a> {
    /// Takes the fields that have, or mean, one of the terms.
    fn take_fields(&mut self, terms: &[&str]) -> Vec<&'a Field> {
        let is_vra = self.item.profile.is_vra();
        let is_wanted = |value: &mut Value<'_>| match value.term {
            // VRA's `source` is no acquisition.
            Some(term) if term.standard && is_vra => terms.contains(&term.means.as_str()),
            Some(term) => {
                terms.contains(&term.means.as_str()) || terms.contains(&term.name.as_str())
            }
            None => terms.contains(&value.name.as_ref()),
        };
        self.values
            .extract_if(.., is_wanted)
            .map(|value| value.field)
            .collect()
    }

    /// Their separate values, without the vocabularies that they name.
    fn take(&mut self, terms: &[&str]) -> Vec<&'a str> {
        let profile = &self.item.profile;
        let mut texts = Vec::new();
        for field in self.take_fields(terms) {
            let term = profile.term(&field.term);
            texts.extend(
                field::values(&field.text)
                    .map(|text| term.map_or(text, |term| term.without_scheme(text))),
            );
        }
        texts
    }

    fn push(&mut self, cell: impl Into<String>) {
        self.row.cells.push(cell.into());
    }

    fn misfit(&mut self, column: &'static str, text: &str) {
        self.row.misfits.push((column, text.to_owned()));
    }

    fn add_text(&mut self, terms: &[&str]) {
        let texts = self.take(terms);
        self.push(texts.join(field::SEPARATOR));
    }

    /// The first of `texts` that the list has. Those that mean anything else do not fit.
    fn listed(&mut self, column: &'static str, list: List, texts: &[&str]) -> Option<&'static str> {
        let found = texts.iter().find_map(|text| list.find(text));
        for text in texts
            .iter()
            .filter(|text| found.is_none() || list.find(text) != found)
        {
            self.misfit(column, text);
        }
        found
    }

    fn add_listed(&mut self, column: &'static str, list: List, terms: &[&str]) {
        let texts = self.take(terms);
        let found = self.listed(column, list, &texts);
        self.push(found.unwrap_or_default());
    }

    /// As [`Self::add_listed`], for a term whose other words the register knows itself.
    fn add_listed_by(
        &mut self,
        column: &'static str,
        list: List,
        term: &str,
        read: fn(&str) -> Option<Label>,
    ) {
        let usual = |text: &'a str| read(text).map_or(text, |label| label.get(Lang::Zh));
        let texts: Vec<_> = self.take(&[term]).into_iter().map(usual).collect();
        let found = self.listed(column, list, &texts);
        self.push(found.unwrap_or_default());
    }

    fn add_numbers_and_names(&mut self) {
        let kinds = self.take(&["local:编号类型"]);
        let kind = self.listed("编号类型", lists::NUMBER_KINDS, &kinds);
        self.push(kind.unwrap_or(lists::NUMBER_KINDS.nth(0)));
        self.push(&self.item.object.number);
        self.add_text(&["otherLocalNumber"]);
        let title = self.summary.title;
        for other in self
            .take_fields(&["title"])
            .iter()
            .filter(|other| other.text.trim() != title)
        {
            self.misfit("名称", &other.text);
        }
        self.push(title);
        self.add_text(&["formerTitle"]);
    }

    /// A period goes under 年代, and whatever names a year under 具体年代.
    fn add_dates(&mut self) {
        let stated_kind = self.take(&["local:年代类型"]).first().copied();
        let is_period = |text: &&str| {
            let name = text.split(['(', '（']).next().unwrap_or_default();
            name.contains(fold::is_han)
                && (name.ends_with("世纪")
                    || !name.contains(|one: char| one == '年' || one.is_numeric()))
        };
        let (mut periods, mut exact): (Vec<_>, Vec<_>) = self
            .take(&["creationDate"])
            .into_iter()
            .partition(is_period);
        exact.extend(periods.drain(periods.len().min(PERIOD_COLUMNS)..));
        let mut periods: Vec<String> = periods.into_iter().map(Into::into).collect();
        if periods.is_empty() {
            periods.extend(self.century());
        }
        let kind = match periods.first() {
            Some(period) if period.contains("世纪") => "公历纪年",
            Some(period) if ARCHAEOLOGICAL.iter().any(|word| period.contains(word)) => "考古学年代",
            // 江户时代 is a period of history, but not of China's.
            Some(period) if period.contains("时代") && !dates::read(period).is_known() => "",
            Some(period) if dates::read(period).is_known() => "中国历史学年代",
            _ => "",
        };
        self.push(stated_kind.unwrap_or(kind));
        periods.resize(PERIOD_COLUMNS, String::new());
        self.row.cells.extend(periods);
        // A book may be dated by its edition alone.
        let made = self.summary.made();
        let year = made.vague_day().filter(|_| exact.is_empty());
        self.push(year.map_or(exact.join(field::SEPARATOR), |day| {
            format!("{}年", day.year())
        }));
    }

    /// The one century of the common era in which it was made.
    /// As an import reads it, 1900 opens one.
    fn century(&self) -> Option<String> {
        let made = self.summary.made();
        let of = |year: i64| (year > 0).then(|| year / 100 + 1);
        let century = of(made.earliest_year()?)?;
        (of(made.latest_year()?)? == century).then(|| format!("公元{century}世纪"))
    }

    fn add_class(&mut self) {
        let mut texts = self.take(&["SACHclassification"]);
        texts.extend(self.take(&["workType"]));
        let by_profile = match self.item.profile.name.as_str() {
            "painting" => lists::CLASSES.find("绘画"),
            "ancient-book" => lists::CLASSES.find("古籍"),
            _ => None,
        };
        let found = self
            .listed("文物类别", lists::CLASSES, &texts)
            .or(by_profile);
        self.push(found.unwrap_or_default());
    }

    /// The two kinds follow from the materials, if all of those are known.
    fn add_materials(&mut self) {
        let stated = [
            self.take(&["local:质地类别1"]),
            self.take(&["local:质地类别2"]),
        ];
        let texts = self.take(&["materials"]);
        let mut materials = Vec::new();
        let mut is_all = true;
        for text in texts.iter().flat_map(|text| text.split([',', '，', '、'])) {
            match lists::ORGANIC
                .find(text)
                .or_else(|| lists::INORGANIC.find(text))
            {
                Some(material) if materials.contains(&material) => {}
                Some(material) => materials.push(material),
                None => {
                    is_all = false;
                    self.misfit("质地", text.trim());
                }
            }
        }
        let organic = materials
            .iter()
            .filter(|one| lists::ORGANIC.find(one).is_some())
            .count();
        let places = match (organic, materials.len() - organic) {
            (0, 0) => None,
            (1, 0) => Some([0, 0]),
            (0, 1) => Some([0, 1]),
            (_, 0) => Some([1, 2]),
            (0, _) => Some([1, 3]),
            _ => Some([1, 4]),
        };
        for (index, list) in [lists::MAKE_UPS, lists::MATERIAL_KINDS]
            .into_iter()
            .enumerate()
        {
            let derived = places
                .filter(|_| is_all)
                .map(|places| list.nth(places[index]));
            let stated = stated[index].iter().find_map(|text| list.find(text));
            self.push(derived.or(stated).unwrap_or_default());
        }
        self.push(materials.join(","));
    }

    fn add_quantity(&mut self) {
        let text = self.take(&["quantity"]).join(field::SEPARATOR);
        let count = text.trim_end_matches(|last: char| fold::is_han(last) || last == ' ');
        let is_count = count.parse::<u64>().is_ok();
        if !is_count && !text.is_empty() {
            self.misfit("实际数量", &text);
        }
        self.push(if is_count { count } else { "" });
    }

    /// A value that is only an overall size goes into that column, and any other under 具体尺寸.
    fn add_sizes(&mut self) {
        let mut overall = [const { String::new() }; 3];
        let mut texts = Vec::new();
        for field in self.take_fields(&["dimensions", "measurements"]) {
            let measured = measurements::of_field(field).measurements;
            let mut is_in_column = false;
            for ((word, dimension), cell) in OVERALL_SIZES.iter().zip(&mut overall) {
                let is_overall = |one: &&measurements::Measurement| {
                    one.dimension == *dimension && one.extent == "通"
                };
                if let Some(size) = measured.iter().find(is_overall).filter(|_| cell.is_empty()) {
                    *cell = size.standard_value().to_string();
                    is_in_column = field.text == format!("{word}{cell} cm");
                }
            }
            let unit = field.attribute("unit").unwrap_or_default();
            texts.extend(
                (!is_in_column).then(|| format!("{} {unit}", field.text).trim().to_owned()),
            );
        }
        // A flat census sheet has these very columns, and no unit above them.
        for ((word, _), cell) in OVERALL_SIZES.iter().zip(&mut overall) {
            if cell.is_empty() {
                *cell = self
                    .take(&[&format!("{}{word}", field::LOCAL)])
                    .join(field::SEPARATOR);
            }
        }
        self.row.cells.extend(overall);
        self.push(texts.join(field::SEPARATOR));
    }

    fn add_mass(&mut self) {
        let mut range = None;
        let mut mass = None;
        for field in self.take_fields(&["mass"]) {
            let measured = measurements::of_field(field).measurements;
            let is_range =
                |range: &&str| range.replace(' ', "") == fold::fold(&field.text).replace(' ', "");
            match (lists::MASS_RANGES.values().find(is_range), &measured[..]) {
                (Some(stated), _) => range = Some(stated),
                (None, [only]) if mass.is_none() && only.dimension == Dimension::Weight => {
                    mass = Some(only.clone())
                }
                _ => self.misfit("具体质量", &field.text),
            }
        }
        let by_mass = mass.as_ref().map(|mass| {
            let passed = lists::MASS_LIMITS
                .iter()
                .filter(|limit| mass.standard_value() >= **limit);
            lists::MASS_RANGES.nth(passed.count())
        });
        self.push(range.or(by_mass).unwrap_or_default());
        let (value, unit) = match mass {
            Some(mass) if mass.unit.symbol == "kg" => (mass.value.to_string(), "kg"),
            Some(mass) => (mass.standard_value().to_string(), "g"),
            None => (String::new(), ""),
        };
        self.push(value);
        self.push(unit);
    }

    fn add_state(&mut self) {
        let wording = self.take(&["priority"]).join(field::SEPARATOR);
        let ranked = Priority::rank(&wording).ok().map(Priority::wording);
        self.push(lists::STATES.find(&wording).or(ranked).unwrap_or_default());
    }

    fn add_accession(&mut self) {
        let mut period = None;
        let mut year = None;
        for text in self.take(&["accessionDate"]) {
            if let Some(listed) = lists::ACCESSION_PERIODS.find(text) {
                period = Some(listed);
                continue;
            }
            let span = dates::read_accession(text);
            let own_year = span
                .earliest_year()
                .filter(|first| span.latest_year() == Some(*first) && !span.circa);
            let own_period = accession_period(&span);
            if own_year.is_none() && own_period.is_none() {
                self.misfit("入藏时间范围", text);
            }
            year = year.or(own_year);
            period = period.or(own_period);
        }
        self.push(period.unwrap_or_default());
        self.push(year.map(|year| year.to_string()).unwrap_or_default());
    }
}

/// The period that holds all of a span. 1949 alone lies in two.
fn accession_period(span: &dates::Span) -> Option<&'static str> {
    const STARTS: [(i64, u32); 4] = [(1949, 10), (1966, 0), (1977, 0), (2001, 0)];
    let (first, last) = (span.first_day()?, span.last_day()?);
    let place = |month: (i64, u32)| STARTS.iter().filter(|start| month >= **start).count();
    let last_month = if last.month() == 0 { 12 } else { last.month() };
    let earliest = place((first.year(), first.month()));
    (earliest == place((last.year(), last_month))).then(|| lists::ACCESSION_PERIODS.nth(earliest))
}

#[cfg(test)]
mod tests;
