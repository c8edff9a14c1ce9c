//! Years of other calendars. They are never converted, only recognised beside a Gregorian year.

use std::sync::LazyLock;

use regex::Regex;

use crate::pattern::pattern;

/// What is added to a year of each solar calendar to give the Gregorian year in which it begins.
const OFFSETS: [i64; 14] = [
    -5509, // Byzantine
    -3761, // Hebrew
    -2333, // Korean, from Dangun
    -660,  // Japanese, from Jimmu
    -544,  // Buddhist
    -57,   // Vikram Samvat
    78,    // Saka
    283,   // Coptic
    584,   // Ottoman fiscal
    593,   // Bengali
    621,   // Persian
    638,   // Burmese and Dai
    879,   // Nepal Samvat
    1911,  // Republic of China
];

/// Whether `year`, in some other calendar, is the Gregorian year `gregorian`.
pub fn may_be_the_same_year(year: i64, gregorian: i64) -> bool {
    // The lunar Hijri year is about 97% of the solar one.
    let hijri = (year.clamp(0, 9999) * 970_229 + 621_577_400).div_euclid(1_000_000);
    let mut beginnings = OFFSETS.iter().map(|offset| year + offset).chain([hijri]);
    beginnings.any(|beginning| (0..=1).contains(&(gregorian - beginning)))
}

/// The Gregorian half of `AH 1020/AD 1611` or of `1020 AH/1611`. `text` is normalised.
pub fn beside_hijri(text: &str) -> Option<&str> {
    static BOTH: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"^(?:dated )?(?:a\.? ?h\.? ?[0-9-]+|[0-9-]+ ?a\.? ?h\.?) ?[/=,] ?(.+)$")
    });
    Some(BOTH.captures(text)?.get(1)?.as_str())
}

/// Whether a normalised remark only names another calendar, as that of `1250 (AH)` does.
pub fn is_named_by(remark: &str) -> bool {
    const NAMES: [&str; 10] = [
        "ah",
        "be",
        "hijri",
        "hijra",
        "saka",
        "vs",
        "回历",
        "伊斯兰历",
        "佛历",
        "藏历",
    ];
    NAMES.contains(&remark.replace(['.', ' '], "").as_str())
}
