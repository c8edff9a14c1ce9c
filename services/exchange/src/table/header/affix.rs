//! What a header adds to each of its cells: a unit, an era, or what was measured.

use shiqu_domain::catalogue::measurements::is_measured;
use shiqu_domain::profile::Term;
use shiqu_domain::{dates, field, fold};

use super::notes::{Parts, is_among};

const LENGTHS: &str = "厘米 公分 毫米 米 分米 英寸 英尺 尺 寸 cm mm m in inch inches ft feet";
const SAME_LENGTHS: [&str; 3] = ["厘米 公分 cm", "毫米 mm", "英寸 in inch inches"];
const MASSES: &str = "克 千克 公斤 毫克 吨 克拉 斤 两 钱 磅 盎司 g kg mg t ct lb lbs oz gram grams";
const MONEY: &str = "\
    元 千元 万元 亿元 万 人民币 人民币元 人民币万元 美元 万美元 港元 港币 欧元 英镑 日元 新台币 \
    cny rmb usd eur gbp jpy hkd twd chf cad aud yuan dollars $ us$ £ € ¥";
const COUNTS: &str = "件 套 册 卷 张 幅 枚 函 页 个 组 pcs pieces items vols volumes";
const UNIT_OPENINGS: [&str; 6] = ["单位:", "单位", "units:", "unit:", "in ", "以"];
const DIMENSIONS: &str = "\
    长 宽 高 厚 深 纵 横 径 长度 宽度 高度 厚度 通长 通宽 通高 直径 口径 底径 足径 腹径 \
    length width height depth diameter thickness l w h d";
const EXTENTS: &str = "画心 画芯 含框 带框 连框 装裱 版框 开本 framed unframed image sheet overall";
/// These open a word that may follow a number without a unit: 余, 左右, 以上, or the next dimension.
const AFTER_A_BARE_NUMBER: &str = "余多左以不长宽高厚深纵横径口底腹足通重";
const TIMES: [char; 3] = ['×', 'x', '*'];
const BEFORE_COMMON_ERA: &str = "公元前 西元前 前";
const COMMON_ERA: &str = "公元 西元 公历 公元纪年 年 年份 ad ce year";
/// No reign has lasted so long, so a higher number is a year of the common era.
const LONGEST_ERA_YEARS: u32 = 200;

#[derive(Clone, Debug, PartialEq)]
enum Era {
    /// It goes before a cell's first digit, as 公元前 does.
    Before(String),
    /// It goes after the last, as BCE does.
    After(String),
    /// The cell counts its years, as under 民国.
    Reign(String),
}

/// What is added to the cells of one column. By default that is nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::table) struct Affix {
    /// The part that was measured.
    extent: String,
    /// What a cell's bare numbers are, such as 通高 or 长×宽.
    dimensions: String,
    unit: String,
    era: Option<Era>,
}

impl Affix {
    /// All that a header adds to values of `term`.
    pub(super) fn of(header: &str, term: &Term) -> Self {
        let parts = Parts::of(header);
        let mut affix = Self::default();
        for note in &parts.notes {
            affix.take(note, term);
        }
        if parts.name.contains(fold::is_han) {
            affix.take(&parts.other_half(), term);
        }
        if is_measured(term)
            && let Some(word) = dimension_ending(&parts.name)
        {
            affix.dimensions = word.to_owned();
        }
        affix
    }

    /// Takes in a note about values of `term`, and says whether it was understood.
    pub(super) fn take(&mut self, note: &str, term: &Term) -> bool {
        if term.form.is_date() {
            return self.take_era(note);
        }
        if let Some(unit) = unit_named(note, units_of(term)) {
            self.unit = unit;
            return true;
        }
        let key = fold::key(note);
        if term.means == "quantity" {
            return key == "件套";
        }
        if !is_measured(term) {
            return false;
        }
        if is_among(EXTENTS, &key) {
            self.extent = note.to_owned();
        } else if fold::fold(note)
            .split(TIMES)
            .all(|word| is_among(DIMENSIONS, word.trim()))
        {
            self.dimensions = note.to_owned();
        } else {
            // 长×宽 cm is two notes.
            let Some((first, last)) = note.rsplit_once([' ', '/']) else {
                return false;
            };
            return self.take(first.trim(), term) && self.take(last, term);
        }
        true
    }

    fn take_era(&mut self, note: &str) -> bool {
        let key = fold::key(note);
        let is_reign = || {
            let span = dates::read(&format!("{note}二年"));
            note.chars().all(fold::is_han)
                && span.is_known()
                && span.earliest_year() == span.latest_year()
        };
        self.era = Some(match key.as_str() {
            "" => return false,
            key if is_among(COMMON_ERA, key) => return true,
            key if is_among(BEFORE_COMMON_ERA, key) => Era::Before("公元前".into()),
            "距今" => Era::Before(key),
            "bc" | "bce" | "bp" => Era::After(key.to_uppercase()),
            _ if is_reign() => Era::Reign(note.to_owned()),
            _ => return false,
        });
        true
    }

    /// Whether its header says what was measured.
    pub fn names_a_size(&self) -> bool {
        !self.dimensions.is_empty() && !fold::fold(&self.dimensions).contains(TIMES)
    }

    /// The same, with a unit from a cell of its own. `None` if that cell holds no unit.
    pub fn with_unit(&self, cell: &str) -> Option<Self> {
        Some(Self {
            unit: unit_named(cell, &[LENGTHS, MASSES])?,
            ..self.clone()
        })
    }

    /// The cell as it would be written without its header. A value that has no number, or has a
    /// unit or an era of its own, keeps that.
    pub fn apply(&self, cell: String) -> String {
        // `#DIV/0!` is a spreadsheet's error, and no number.
        if *self == Self::default() || cell.starts_with('#') {
            return cell;
        }
        let values = cell.split(field::SEPARATOR).map(|value| match &self.era {
            Some(era) => era.apply(value.trim()),
            None => self.measured(value.trim()),
        });
        Vec::from_iter(values).join(field::SEPARATOR)
    }

    fn measured(&self, value: &str) -> String {
        if !value.contains(char::is_numeric) {
            return value.to_owned();
        }
        let mut text = value.to_owned();
        if !self.unit.is_empty() && !has_unit(value) {
            if let Some(end) = end_of_last_bare_number(value, &self.unit) {
                text.insert_str(end, &format!(" {}", self.unit));
            }
        } else if is_among(LENGTHS, &self.unit) && has_bare_size(value, &self.unit) {
            let is_chinese = value.contains(fold::is_han);
            text += &if is_chinese {
                format!("（单位：{}）", self.unit)
            } else {
                format!(" (unit: {})", self.unit)
            };
        }
        // 各132 and 约30 say no more of what was measured than a bare number does.
        let opening = fold::key(value.split(char::is_numeric).next().unwrap_or_default());
        let names_its_own = DIMENSIONS.split(' ').any(|word| opening.ends_with(word));
        let has_times = |text: &str| fold::fold(text).contains(TIMES);
        // An order such as 宽×高 counts for any chain further on, too.
        if !names_its_own || (has_times(&self.dimensions) && has_times(value)) {
            text = after_word(&self.dimensions, text);
        }
        after_word(&self.extent, text)
    }
}

impl Era {
    fn apply(&self, value: &str) -> String {
        let folded = fold::fold(value).replace('.', "");
        let marks = ["公元", "西元", "前", "距今", "bc", "ad", "ce", "bp"];
        let mut words = folded.split(|character: char| !character.is_ascii_alphabetic());
        let has_era = words.any(|word| marks.contains(&word) || word == "bce")
            || marks[..4].iter().any(|mark| folded.contains(mark));
        match (self, value.find(char::is_numeric)) {
            _ if has_era => value.to_owned(),
            (Self::Before(era), Some(start)) => {
                format!("{}{era}{}", &value[..start], &value[start..])
            }
            (Self::Before(era), None) if starts_with_numeral(value) => format!("{era}{value}"),
            (Self::After(era), Some(_)) => format!("{value} {era}"),
            (Self::Reign(era), _) => in_reign(era, value),
            _ => value.to_owned(),
        }
    }
}

fn starts_with_numeral(value: &str) -> bool {
    value.starts_with(|first| "元一二三四五六七八九十廿卅".contains(first))
        && (value.contains(['年', '纪'])
            || value
                .chars()
                .all(|one| "一二三四五六七八九十廿卅".contains(one)))
}

fn in_reign(era: &str, value: &str) -> String {
    let digits = value
        .split(|character: char| !character.is_ascii_digit())
        .next();
    let is_year_of_reign = match digits.and_then(|digits| digits.parse::<u32>().ok()) {
        Some(year) => year < LONGEST_ERA_YEARS,
        None => starts_with_numeral(value),
    };
    match is_year_of_reign {
        true if value.contains('年') => format!("{era}{value}"),
        true => format!("{era}{value}年"),
        false => value.to_owned(),
    }
}

fn after_word(word: &str, text: String) -> String {
    let is_one_chinese_word = word.chars().all(fold::is_han);
    let space = if is_one_chinese_word { "" } else { " " };
    format!("{word}{space}{text}")
}

fn units_of(term: &Term) -> &'static [&'static str] {
    match term.means.as_str() {
        "dimensions" => &[LENGTHS],
        "mass" => &[MASSES],
        "measurements" => &[LENGTHS, MASSES],
        "quantity" => &[COUNTS],
        _ if term.name == "valuation" => &[MONEY],
        _ => &[],
    }
}

/// The unit that a note such as `单位：cm` names, as it is to be written.
fn unit_named(note: &str, units: &[&str]) -> Option<String> {
    let folded = fold::fold(note);
    let opened = UNIT_OPENINGS
        .iter()
        .find_map(|opening| folded.strip_prefix(opening));
    let unit = opened
        .unwrap_or(&folded)
        .trim()
        .trim_end_matches(['.', '计']);
    let is_currency_code = units == [MONEY] && unit.len() == 3 && unit.is_ascii();
    let is_known = units.iter().any(|words| is_among(words, unit));
    is_known.then(|| {
        if is_currency_code {
            unit.to_uppercase()
        } else {
            unit.to_owned()
        }
    })
}

/// Where `unit` belongs. The numbers of `12开` and `1985年测` count something else, and that of 重350
/// is no length.
fn end_of_last_bare_number(value: &str, unit: &str) -> Option<usize> {
    let is_of_number = |one: char| one.is_numeric() || one == '.';
    let takes_unit = |end: &usize| {
        let (before, after) = value.split_at(*end);
        let next = after.trim_start().chars().next();
        let is_times = |one: char| fold::fold(one.encode_utf8(&mut [0; 4])).starts_with(TIMES);
        // What stands apart after 68×45 is a note on it.
        let ends_a_chain = before
            .trim_end_matches(is_of_number)
            .trim_end()
            .ends_with(is_times)
            && after.starts_with(char::is_whitespace);
        let counts_another = next.is_some_and(|next| {
            is_times(next)
                || (fold::is_han(next) && !AFTER_A_BARE_NUMBER.contains(next) && !ends_a_chain)
        });
        let word = before
            .trim_end_matches(is_of_number)
            .trim_end_matches([' ', ':', '：', '约', '量']);
        let is_mass = word.ends_with('重') && is_among(LENGTHS, unit);
        !after.starts_with(char::is_numeric)
            && !is_inside_a_decimal(after)
            && !counts_another
            && !is_mass
    };
    let digits = value
        .char_indices()
        .rev()
        .filter(|(_, one)| one.is_numeric());
    digits
        .map(|(start, digit)| start + digit.len_utf8())
        .find(takes_unit)
}

fn is_inside_a_decimal(after: &str) -> bool {
    after
        .strip_prefix('.')
        .is_some_and(|rest| rest.starts_with(char::is_numeric))
}

/// Whether a value names a size with no unit after it, as 高1.2 宽80厘米 does, and does not have
/// `unit` anywhere.
fn has_bare_size(value: &str, unit: &str) -> bool {
    let folded = fold::fold(value);
    let between = folded.split(|one: char| one.is_ascii_digit() || one == '.');
    let mut after_numbers = between.skip(1).filter(|text| !text.is_empty());
    let same = SAME_LENGTHS.iter().find(|words| is_among(words, unit));
    let is_followed_by_it = |text: &str| {
        let mut words = same.unwrap_or(&unit).split(' ');
        words.any(|word| text.trim_start().starts_with(word))
    };
    let is_bare = |text: &str| {
        let is_in_chain = text.trim_start().starts_with(TIMES);
        text.contains(char::is_alphabetic) && !is_in_chain && !has_unit(&format!("0{text}"))
    };
    !after_numbers.clone().any(is_followed_by_it) && after_numbers.any(is_bare)
}

/// Whether a unit follows some number, or a currency stands anywhere.
fn has_unit(value: &str) -> bool {
    let folded = fold::fold(value);
    let opens = |text: &str, unit: &str| {
        text.strip_prefix(unit).is_some_and(|rest| {
            !unit.is_ascii()
                || !rest.starts_with(|next: char| next.is_ascii_alphabetic() && next != 'x')
        })
    };
    let units = || {
        [LENGTHS, MASSES, MONEY, COUNTS, "\" ”"]
            .into_iter()
            .flat_map(|words| words.split(' '))
    };
    let mut after_numbers = folded
        .split(|character: char| character.is_ascii_digit())
        .skip(1);
    after_numbers.any(|rest| units().any(|unit| opens(rest.trim_start(), unit)))
        || MONEY.split(' ').any(|currency| opens(&folded, currency))
}

/// The 通高 of `外形尺寸 通高`, or of a name that is only that. One letter is too little.
pub(super) fn dimension_ending(name: &str) -> Option<&str> {
    let word = name.rsplit(' ').next()?.trim_start_matches('*');
    (word.len() > 1 && is_among(DIMENSIONS, &fold::key(word))).then_some(word)
}

/// Whether one of the notes is a unit of length.
pub(super) fn has_length(parts: &Parts) -> bool {
    parts
        .notes
        .iter()
        .any(|note| unit_named(note, &[LENGTHS]).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::relic;

    fn under(header: &str, term: &str, cell: &str) -> String {
        Affix::of(header, relic().term(term).unwrap()).apply(cell.into())
    }

    #[test]
    fn a_unit_goes_after_the_last_number_of_each_value_that_has_none() {
        for (header, term, cell, expected) in [
            ("重量（克）", "mass", "305", "305 克"),
            (
                "重量/g",
                "mass",
                "约305（残）；0.4kg",
                "约305 g（残）；0.4kg",
            ),
            ("Weight (in kg)", "mass", "不详", "不详"),
            ("估价（万元）", "valuation", "12.5", "12.5 万元"),
            ("Value (USD)", "valuation", "500；£300", "500 USD；£300"),
            (
                "尺寸（单位：厘米）",
                "dimensions",
                "纵90，横40",
                "纵90，横40 厘米",
            ),
            ("尺寸（长×宽 cm）", "dimensions", "30×20", "长×宽 30×20 cm"),
            ("规格（cm）", "dimensions", "68x45 镜片", "68x45 cm 镜片"),
            (
                "规格（cm）",
                "dimensions",
                "68×68 约4.2平尺",
                "68×68 cm 约4.2平尺",
            ),
            ("规格（cm）", "dimensions", "2×12开", "2×12开"),
            ("尺寸（画心，cm）", "dimensions", "纵9", "画心纵9 cm"),
            ("外形尺寸(cm) 通高", "dimensions", "5.2", "通高5.2 cm"),
        ] {
            assert_eq!(under(header, term, cell), expected, "{header}");
        }
    }

    #[test]
    fn an_era_is_read_with_the_cell_unless_that_has_its_own() {
        for (header, cell, expected) in [
            ("年代（公元前）", "1200", (Some(-1200), Some(-1200))),
            ("年代（公元前）", "1200-1100", (Some(-1200), Some(-1100))),
            ("年代（公元前）", "公元25年", (Some(25), Some(25))),
            ("Date (BCE)", "480", (Some(-480), Some(-480))),
            ("Date (B.C.)", "480-470", (Some(-480), Some(-470))),
            ("年代（民国）", "25", (Some(1936), Some(1936))),
            ("年代（民国）", "1936", (Some(1936), Some(1936))),
            ("年代（光绪）", "八年", (Some(1882), Some(1882))),
            ("年代（距今）", "1200", (None, None)),
            ("Date (BP)", "1200", (None, None)),
        ] {
            let span = dates::read(&under(header, "creationDate", cell));

            assert_eq!(
                (span.earliest_year(), span.latest_year()),
                expected,
                "{header} {cell}"
            );
        }
    }

    #[test]
    fn a_headers_unit_is_kept_beside_another_if_a_number_has_none() {
        let profile = relic();
        let term = profile.term("dimensions").unwrap();
        let under = |header, cell: &str| Affix::of(header, term).apply(cell.into());

        assert_eq!(
            under("尺寸（米）", "高1.2 宽80厘米"),
            "高1.2 宽80厘米（单位：米）"
        );
        assert_eq!(under("尺寸（米）", "纵30×横20厘米"), "纵30×横20厘米");
        assert_eq!(
            under("尺寸（宽×高）", "厚2cm，45×120cm"),
            "宽×高 厚2cm，45×120cm"
        );
        assert_eq!(under("纵（厘米）", "各132"), "纵各132 厘米");
        assert_eq!(under("尺寸（cm）", "高12、宽8厘米"), "高12、宽8厘米");
    }

    #[test]
    fn a_unit_goes_after_no_number_that_counts_something_else() {
        for (cell, expected) in [
            ("25×32（12开）", "25×32 cm（12开）"),
            ("纵30横40.5（1985年测）", "纵30横40.5 cm（1985年测）"),
            ("高12，重350.5", "高12 cm，重350.5"),
            ("16开", "16开"),
            ("高30左右", "高30 cm左右"),
        ] {
            assert_eq!(under("尺寸（cm）", "dimensions", cell), expected);
        }
    }
}
