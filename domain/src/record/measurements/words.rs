//! The words for units and dimensions, as they are after folding.

use std::sync::LazyLock;

use super::model::{Dimension, Unit};

const fn length(symbol: &'static str, size: f64) -> Unit {
    Unit {
        symbol,
        size,
        is_of_mass: false,
    }
}

const fn mass(symbol: &'static str, size: f64) -> Unit {
    Unit {
        symbol,
        size,
        is_of_mass: true,
    }
}

/// The old Chinese units, 尺 and 两, are not among them: their size changed with the dynasty.
const UNITS: [(Unit, &str); 11] = [
    (
        length("cm", 1.0),
        "厘米 公分 cm cms centimeter centimeters centimetre centimetres",
    ),
    (
        length("mm", 0.1),
        "毫米 公厘 mm millimeter millimeters millimetre millimetres",
    ),
    (length("m", 100.0), "米 公尺 m meter meters metre metres"),
    (length("in", 2.54), "英寸 in inch inches \" ” ′′"),
    (length("ft", 30.48), "英尺 ft foot feet"),
    (mass("g", 1.0), "克 公克 g gram grams"),
    (mass("kg", 1_000.0), "千克 公斤 kg kilogram kilograms"),
    (mass("ct", 0.2), "克拉 ct carat carats"),
    (mass("lb", 453.592_37), "磅 lb lbs"),
    (mass("oz", 28.349_523_125), "盎司 oz"),
    (mass("t", 1_000_000.0), "吨 t"),
];

const DIMENSIONS: [(Dimension, &str); 7] = [
    (Dimension::Height, "纵 高 高度 纵长 height h ht high"),
    (Dimension::Width, "横 宽 阔 宽度 横长 width w wide"),
    (
        Dimension::Depth,
        "厚 深 厚度 深度 depth thickness d deep thick",
    ),
    (Dimension::Length, "长 长度 边长 length l long"),
    (Dimension::Diameter, "径 直径 diameter diam dia φ ø ⌀"),
    (Dimension::Circumference, "周长 围 circumference"),
    (Dimension::Weight, "重 重量 质量 weight mass wt"),
];

/// Each word of a table with what it means, the longest first.
fn spellings<T: Copy>(table: &[(T, &'static str)]) -> Vec<(T, &'static str)> {
    let each = |(meaning, words): &(T, &'static str)| {
        let meaning = *meaning;
        words.split(' ').map(move |word| (meaning, word))
    };
    let mut spellings: Vec<_> = table.iter().flat_map(each).collect();
    spellings.sort_by_key(|(_, word)| std::cmp::Reverse(word.len()));
    spellings
}

fn is_latin(character: char) -> bool {
    character.is_ascii_alphabetic()
}

/// The unit that opens a text, and the text after it.
pub(super) fn unit_opening(text: &str) -> Option<(Unit, &str)> {
    static SPELLINGS: LazyLock<Vec<(Unit, &str)>> = LazyLock::new(|| spellings(&UNITS));
    let first = text.bytes().next();
    let mut likely = SPELLINGS
        .iter()
        .filter(|(_, word)| word.bytes().next() == first);
    let (unit, word, rest) =
        likely.find_map(|(unit, word)| Some((*unit, *word, text.strip_prefix(word)?)))?;
    // The m of min is no metre, and cm2 is an area. The x of 30cmx20cm is a sign.
    let runs_on = word.ends_with(is_latin)
        && rest.starts_with(|next: char| next.is_ascii_alphanumeric() && next != 'x');
    (!runs_on).then_some((unit, rest))
}

/// The dimension whose word ends a text, that word, and the text before it.
pub(super) fn dimension_ending(text: &str) -> Option<(Dimension, &'static str, &str)> {
    static SPELLINGS: LazyLock<Vec<(Dimension, &str)>> = LazyLock::new(|| spellings(&DIMENSIONS));
    let last = text.bytes().next_back();
    let is_whole = |(_, word, before): &(_, &str, &str)| {
        !(word.starts_with(is_latin) && before.ends_with(is_latin))
    };
    SPELLINGS
        .iter()
        .filter(|(_, word)| word.bytes().next_back() == last)
        .filter_map(|(kind, word)| Some((*kind, *word, text.strip_suffix(word)?)))
        .find(is_whole)
}

/// The dimension that a text is the word for, with nothing else in it.
pub(super) fn dimension_named(text: &str) -> Option<(Dimension, &'static str)> {
    let (dimension, word, before) = dimension_ending(text)?;
    before.is_empty().then_some((dimension, word))
}

/// The dimensions that a text such as `宽×高` or `w x h` names, if that is all it does.
pub(super) fn dimensions_listed(
    text: &str,
    signs: &[char],
) -> Option<Vec<(Dimension, &'static str)>> {
    let words = text.split(signs).map(|word| word.trim_matches([' ', '.']));
    let names: Vec<_> = words.map(dimension_named).collect::<Option<_>>()?;
    (names.len() > 1).then_some(names)
}
