//! Reads measurements from a text such as `画心纵104.7厘米，横25.8厘米` or `27.0×20.0cm`.
//!
//! The text is cut at its numbers. Each number takes its unit from what follows it, and its
//! dimension and extent from what stands before it.

use std::sync::LazyLock;

use regex::Regex;

use super::compound::added_up;
use super::extents::{is_horizontal, is_own, is_whole, measures_something_else};
use super::model::{Dimension, Measurement, Unit};
use super::words::{dimension_ending, dimension_named, dimensions_listed, unit_opening};
use crate::fold;
use crate::pattern::pattern;

/// Longer text is prose.
const LONGEST_BYTES: usize = 2_000;
const LARGEST_VALUE: f64 = 1e9;
const LONGEST_EXTENT_BYTES: usize = 30;
const TIMES: [char; 4] = ['x', '×', '*', '✕'];
const BREAKS: [char; 7] = [',', ';', '、', '。', '\n', '(', ')'];
/// Between two numbers, these make a range or something else that is no one value.
const JOINERS: [&str; 9] = ["-", "~", "—", "–", "至", "到", "/", ".", "to"];
/// After a number, these make it a bound.
const VAGUE_AFTER: [&str; 7] = ["以上", "以下", "以内", "余", "多", "+", "±"];
const VAGUE_BEFORE: [&str; 9] = ["<", ">", "≤", "≥", "于", "不足", "超过", "±", "-"];
/// What may stand between a dimension and its number.
const FILLERS: [&str; 9] = [":", "=", ".", "各", "均", "约", "为", "ca", "approx"];
/// The dimensions of a chain of numbers, each with the word that named it.
type Order = Vec<(Dimension, &'static str)>;

/// One number of the text.
#[derive(Debug, Default)]
struct Item<'a> {
    /// The text between the item before it and its number.
    before: &'a str,
    value: f64,
    unit: Option<Unit>,
    dimension: Option<Dimension>,
    /// It was called D, which is a depth beside a width and may else be a diameter.
    is_called_d: bool,
    extent: String,
    /// The dimensions of the chain that it ends, as in `45×120厘米（宽×高）`.
    names_after: Order,
    /// Only its place in a pair of numbers makes it the height or the width.
    is_assumed: bool,
    /// It is an end of a range, a bound, or a conversion in brackets.
    is_void: bool,
    /// Some word follows it that may be a unit which is not converted, such as 尺 or dpi.
    has_other_unit: bool,
}

impl Item<'_> {
    fn follows_times(&self) -> bool {
        self.before
            .trim_start_matches([' ', '.'])
            .starts_with(TIMES)
    }

    fn name(&mut self, (dimension, word): (Dimension, &str)) {
        self.dimension = Some(dimension);
        self.is_called_d = word == "d";
    }
}

/// The measurements of a text, and whether it has a number that lacks any unit.
pub(super) fn read(text: &str) -> (Vec<Measurement>, bool) {
    if text.len() > LONGEST_BYTES {
        return (Vec::new(), false);
    }
    let mut folded = added_up(&fold::fold(text));
    let common_unit = take_common_unit(&mut folded);
    let mut items = items_of(&folded);
    // An order at the end of the text is that of each chain before it too.
    let mut order = items
        .last()
        .map(|last| last.names_after.clone())
        .unwrap_or_default();
    for chain in items.chunk_by_mut(|_, next| next.follows_times()) {
        name_chain(chain, &mut order);
    }
    void_doubtful_pairs(&mut items);
    void_ranges(&mut items);
    pass_extents_on(&mut items);
    let were_bare: Vec<_> = items.iter().map(|item| item.unit.is_none()).collect();
    share_units(&mut items);
    for (item, was_bare) in items.iter_mut().zip(were_bare) {
        if was_bare && !item.has_other_unit && common_unit.is_some() {
            // In 高1.2 宽80厘米（单位：米） the height has two readings.
            let is_agreed = item.unit.is_none() || item.unit == common_unit;
            item.unit = common_unit.filter(|_| is_agreed);
        }
    }

    let has_width = items
        .iter()
        .any(|item| item.dimension == Some(Dimension::Width));
    let has_any_unit = items
        .iter()
        .any(|item| item.unit.is_some() || item.has_other_unit);
    let lacks_unit = |item: &Item<'_>| {
        item.unit.is_none()
            && !item.has_other_unit
            && (!has_any_unit || (item.dimension.is_some() && !item.is_void))
    };
    let measure = |item: &Item<'_>| {
        let unit = item.unit?;
        let dimension = item
            .dimension
            .or(unit.is_of_mass.then_some(Dimension::Weight))?;
        let is_sure = !item.is_void && (has_width || !item.is_called_d);
        Measurement::new(dimension, &item.extent, item.value, unit).filter(|_| is_sure)
    };
    let measurements = items.iter().filter_map(measure).collect();
    let any_lacks_unit = items.iter().any(lacks_unit);
    (measurements, any_lacks_unit)
}

/// Takes out a unit that is said for the whole text: `尺寸（毫米）：…`, or `…（单位：厘米）`.
fn take_common_unit(text: &mut String) -> Option<Unit> {
    static STATED: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"^[^0-9(]*(\(([^()]+)\))|(\(?(?:单位:?|units?:)\s*([a-z\p{Han}]+)\)?)")
    });
    if !text.contains(['(', '单']) {
        return None;
    }
    let found = STATED.captures(text)?;
    let word = found.get(2).or(found.get(4))?.as_str();
    let (unit, _) = unit_opening(word).filter(|(_, rest)| rest.is_empty())?;
    let place = found.get(1).or(found.get(3))?.range();
    text.replace_range(place, "");
    Some(unit)
}

/// A number with its thousands, its decimals, its exponent or its fraction: `1,200.5`, `8 1/2`.
pub(super) fn value_of(text: &str) -> Option<f64> {
    let found = NUMBER.captures(text)?;
    if found.get_match().len() != text.len() {
        return None;
    }
    let part = |index| {
        found
            .get(index)?
            .as_str()
            .replace(',', "")
            .parse::<f64>()
            .ok()
    };
    let value = match (part(2), part(3)) {
        (Some(above), Some(below)) if above < below => part(1)? + above / below,
        (None, None) => part(1)?,
        _ => return None,
    };
    (value < LARGEST_VALUE).then_some(value)
}

static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"((?:[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?)(?: ([0-9]{1,2})[/⁄]([0-9]{1,2}))?",
    )
});

fn items_of(text: &str) -> Vec<Item<'_>> {
    let mut items = Vec::new();
    let mut rest = text;
    while let Some(number) = NUMBER.find(rest) {
        // Nearly every number is plain, and needs no second look by the pattern.
        let plain = number
            .as_str()
            .parse()
            .ok()
            .filter(|value| *value < LARGEST_VALUE);
        let value = plain.or_else(|| value_of(number.as_str()));
        let mut item = Item {
            before: &rest[..number.start()],
            value: value.unwrap_or_default(),
            is_void: value.is_none(),
            ..Item::default()
        };
        rest = read_after(&mut item, &rest[number.end()..]);
        items.push(item);
    }
    items
}

/// Takes the unit and the `(H)` or `high` that follow a number, and gives the text after them.
fn read_after<'a>(item: &mut Item<'_>, text: &'a str) -> &'a str {
    static NAME_AFTER: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"^\.?\s*(?:\(([a-z\p{Han}]+)\.?\)|(high|wide|deep|thick|long)\b)")
    });
    let spaced = text.trim_start_matches(' ');
    let in_brackets = || {
        let (unit, rest) = unit_opening(spaced.strip_prefix('(')?)?;
        Some((unit, rest.strip_prefix(')')?))
    };
    let mut rest = text;
    if let Some((unit, after)) = unit_opening(spaced).or_else(in_brackets) {
        item.unit = Some(unit);
        rest = after;
    } else {
        let word = &spaced[..spaced
            .find(|next: char| !next.is_alphabetic())
            .unwrap_or(spaced.len())];
        let names_next = dimension_ending(word).is_some()
            && !word.starts_with(['尺', '寸', '丈', '分', '斤', '两']);
        item.has_other_unit = !word.is_empty() && word != "x" && !names_next;
        // The ml of `500ml 高20` is no part of what follows.
        let after = &spaced[word.len()..];
        if item.has_other_unit
            && after
                .strip_prefix(' ')
                .is_some_and(|next| next.starts_with(fold::is_han))
        {
            rest = after;
        }
    }
    if rest.contains(|next: char| next == '(' || next.is_ascii_alphabetic())
        && let Some(found) = NAME_AFTER.captures(rest)
        && let Some(named) = found
            .iter()
            .skip(1)
            .flatten()
            .find_map(|word| dimension_named(word.as_str()))
    {
        item.name(named);
        rest = &rest[found[0].len()..];
    }
    let inside = rest.trim_start_matches([' ', '.', ',', '(']);
    let (words, after) = inside.split_once([')', ';', '。']).unwrap_or((inside, ""));
    // With a colon or a number after them, they are of the next chain.
    let opens_next = after
        .trim_start()
        .starts_with(|next: char| next == ':' || next.is_ascii_digit());
    if let Some(names) = dimensions_listed(words, &TIMES).filter(|_| !opens_next) {
        item.names_after = names;
        rest = after;
    }
    item.is_void |= VAGUE_AFTER
        .iter()
        .any(|word| rest.trim_start().starts_with(word));
    rest
}

/// The text before a number, without what stands between its dimension and it.
fn without_fillers(mut text: &str) -> &str {
    loop {
        text = text.trim_end();
        match FILLERS.iter().find_map(|filler| text.strip_suffix(filler)) {
            Some(shorter) => text = shorter,
            None => return text,
        }
    }
}

/// The order in `宽×高 画心`, as a column's header leaves it, and the words after it.
fn order_before_extent(before: &str) -> Option<(Order, &str)> {
    if !before.contains(TIMES) {
        return None;
    }
    let mut marks = before.rmatch_indices([' ', ':']);
    marks.find_map(|(offset, mark)| {
        let head = before[..offset].trim_end_matches(')');
        let listed = head.rsplit(BREAKS).next().unwrap_or_default();
        Some((
            dimensions_listed(listed, &TIMES)?,
            &before[offset + mark.len()..],
        ))
    })
}

/// Names one number, or several with `×` between them. A chain that states no order has `order`,
/// and one that does leaves its own there.
fn name_chain(chain: &mut [Item<'_>], order: &mut Order) {
    // 长×宽×高 before the first number names them all.
    let mut before = without_fillers(chain[0].before);
    let mut names = std::mem::take(&mut chain[chain.len() - 1].names_after);
    if let Some((listed, rest)) = order_before_extent(before) {
        *order = listed;
        before = rest;
    }
    if let Some((outside, inside)) = before
        .strip_suffix(')')
        .and_then(|open| open.rsplit_once('('))
        && let Some(listed) = dimensions_listed(inside, &TIMES)
    {
        names = listed;
        before = outside;
    }
    let are_listed = !names.is_empty();
    while let Some((dimension, word, rest)) = dimension_ending(before).filter(|_| !are_listed) {
        names.insert(0, (dimension, word));
        before = rest.trim_end();
        match before.strip_suffix(TIMES) {
            Some(rest) => before = rest.trim_end(),
            None => break,
        }
    }
    let is_vague = names.is_empty() && VAGUE_BEFORE.iter().any(|word| before.ends_with(word));
    let is_conversion = names.is_empty() && before.trim_start_matches([' ', '.']) == "(";
    // 长宽各20 has one number for two dimensions.
    let names_another = |extent: &str| {
        extent.ends_with(['长', '宽', '高', '纵', '横'])
            && names
                .first()
                .is_some_and(|(first, _)| *first != Dimension::Diameter)
    };
    let extent = extent_in(before)
        .filter(|extent| !measures_something_else(extent) && !names_another(extent));
    for item in &mut chain[1..] {
        let own = without_fillers(item.before)
            .trim_start_matches([' ', '.'])
            .trim_start_matches(TIMES)
            .trim();
        match dimension_named(own) {
            Some(named) => item.name(named),
            None => item.is_void |= !own.is_empty(),
        }
    }
    let count = chain.len();
    let is_unnamed = chain.iter().all(|item| item.dimension.is_none());
    let is_flat = extent.is_some_and(is_horizontal);
    if names.len() > 1 && (are_listed || extent == Some("")) {
        order.clone_from(&names);
    } else if names.is_empty() && count > 1 && is_unnamed && !is_flat {
        names.clone_from(order);
    }
    match names[..] {
        _ if names.len() == count => chain
            .iter_mut()
            .zip(&names)
            .for_each(|(item, named)| item.name(*named)),
        [first] if chain[1..].iter().all(|item| item.dimension.is_some()) => chain[0].name(first),
        // Two are the height and the width. Three may be 长×宽×高 as well as height, width and depth.
        [] if count == 2 && is_unnamed && !is_flat => {
            chain.iter_mut().for_each(|item| item.is_assumed = true);
            chain[0].dimension = Some(Dimension::Height);
            chain[1].dimension = Some(Dimension::Width);
        }
        _ => {}
    }
    let last_unit = chain[count - 1].unit;
    let has_other_unit = chain[count - 1].has_other_unit;
    // The 口 of 口径20×高5 is only the diameter's, and that of 口长20×宽5 is the width's too.
    let is_shared = extent.is_none_or(|extent| !is_own(extent));
    for (index, item) in chain.iter_mut().enumerate() {
        item.is_void |= is_vague || is_conversion || extent.is_none();
        let is_its_width = is_flat && item.dimension == Some(Dimension::Width);
        if index == 0 || is_shared || is_its_width {
            item.extent = extent.unwrap_or_default().to_owned();
        }
        if item.unit.is_none() && !item.has_other_unit {
            item.unit = last_unit;
            item.has_other_unit = has_other_unit;
        }
    }
}

/// The words that name the part which was measured. `None` if they are too many to be a name.
fn extent_in(before: &str) -> Option<&str> {
    let clause = without_fillers(before);
    let in_brackets = clause
        .strip_suffix(')')
        .and_then(|open| open.rsplit('(').next());
    let words = in_brackets.unwrap_or_else(|| clause.rsplit(BREAKS).next().unwrap_or_default());
    let words = words.trim_matches(|character: char| !character.is_alphanumeric());
    let words = without_fillers(words.strip_suffix("尺寸").unwrap_or(words));
    (words.len() <= LONGEST_EXTENT_BYTES).then_some(words)
}

/// Beside a height that is named, as in 30×20，高5厘米, a pair may be a length and a width.
fn void_doubtful_pairs(items: &mut [Item<'_>]) {
    let names_height = |is_wanted: fn(&str) -> bool| {
        items.iter().any(|item| {
            item.dimension == Some(Dimension::Height) && !item.is_assumed && is_wanted(&item.extent)
        })
    };
    let of_any_part = names_height(str::is_empty);
    let of_whole = names_height(is_whole);
    for item in items.iter_mut().filter(|item| item.is_assumed) {
        item.is_void |= of_any_part || (of_whole && is_whole(&item.extent));
    }
}

fn void_ranges(items: &mut [Item<'_>]) {
    for index in 1..items.len() {
        let between = items[index].before.trim();
        // In 1,50 the comma may be a decimal one, and in 5 ft 3 in neither number is the whole.
        let is_joined =
            JOINERS.contains(&between) && (items[index - 1].unit.is_none() || between != ".");
        let runs_on = items[index].dimension.is_none()
            && (between.is_empty() || (between == "," && items[index - 1].unit.is_none()));
        if is_joined || runs_on {
            // The numbers before a range may share its unit.
            items[index - 1].unit = items[index - 1].unit.or(items[index].unit);
            items[index - 1].is_void = true;
            items[index].is_void = true;
        }
    }
}

/// In 画心纵30厘米，横20厘米 the width is that of the 画心 too. A dimension that comes again is not.
///
/// In 通长20、柄长9、宽4.5厘米 the width may be the handle's or the whole's, so it gives no number.
fn pass_extents_on(items: &mut [Item<'_>]) {
    pass_on_to_widths(items);
    let mut extent = String::new();
    let mut seen = Vec::new();
    let mut of_whole = Vec::new();
    let mut is_heading = false;
    for item in items {
        let is_mass = item.unit.is_some_and(|unit| unit.is_of_mass);
        // The 射程 of 射程300米 names a quantity, and no part.
        if item.dimension.is_none() && !item.follows_times() {
            continue;
        }
        if is_mass || is_own(&item.extent) {
            if !is_mass && extent.is_empty() {
                of_whole.push(item.dimension);
            }
            // In 大：高7，口径18厘米 the mouth is that of the larger piece.
            let is_under_heading = is_heading && !item.before.contains([':', ';', '。', '\n']);
            if !is_mass
                && is_under_heading
                && !is_whole(&extent)
                && item.extent.chars().count() == 1
            {
                item.extent = format!("{extent} {}", item.extent);
            }
            continue;
        }
        let is_passed_on = item.extent.is_empty() && !seen.contains(&item.dimension);
        if item.extent != extent && !is_passed_on {
            extent.clone_from(&item.extent);
            seen.clear();
            is_heading = item.before.contains([':', ';', '。', '\n']);
        }
        if is_whole(&extent) {
            of_whole.push(item.dimension);
        } else if is_passed_on && !is_heading && !of_whole.is_empty() {
            item.is_void |= !of_whole.contains(&item.dimension) && !item.before.contains('横');
        } else if is_passed_on && !is_heading {
            item.is_void |= !goes_on_with_part(&extent, &seen, item.dimension);
        }
        item.extent.clone_from(&extent);
        seen.push(item.dimension);
    }
}

/// Whether a dimension that names no part is surely of the part before it, which has had those
/// `seen`. The 宽 of 盖长9，宽4 is. The 长 of 刃宽4，长50 and the 高 of 印面长2，宽2，高4 may not be.
fn goes_on_with_part(extent: &str, seen: &[Option<Dimension>], next: Option<Dimension>) -> bool {
    use Dimension::{Height, Length, Width};
    match (seen, next) {
        ([Some(Height | Length)], Some(Width)) => true,
        ([Some(Width)], Some(Height)) | ([_, _, ..], _) => !extent.ends_with(['面', '刃']),
        _ => false,
    }
}

/// In 口长17、宽12厘米 the width is the mouth's.
fn pass_on_to_widths(items: &mut [Item<'_>]) {
    for index in 1..items.len() {
        let (earlier, later) = items.split_at_mut(index);
        let length = &earlier[index - 1];
        let width = &mut later[0];
        if length.dimension == Some(Dimension::Length)
            && width.dimension == Some(Dimension::Width)
            && width.extent.is_empty()
            && is_horizontal(&length.extent)
        {
            width.extent.clone_from(&length.extent);
        }
    }
}

/// In 高12、口径8厘米 the unit is said once, after the last of a run.
fn share_units(items: &mut [Item<'_>]) {
    for index in (1..items.len()).rev() {
        let (earlier, later) = items.split_at_mut(index);
        let item = &mut earlier[index - 1];
        let next = &later[0];
        let is_one_run = !next.before.contains([';', '。', '\n'])
            && next.dimension.is_some()
            && (next.dimension != item.dimension || next.extent != item.extent);
        let fits = next
            .unit
            .is_some_and(|unit| unit.is_of_mass == (item.dimension == Some(Dimension::Weight)));
        if item.unit.is_none()
            && !item.has_other_unit
            && item.dimension.is_some()
            && is_one_run
            && fits
        {
            item.unit = next.unit;
        }
    }
}
