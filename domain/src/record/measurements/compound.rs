//! A size or a mass that is given in two units, such as `5 ft 6 in` or `1米20厘米`.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::pattern::pattern;

/// The larger unit, the smaller, how many of those it holds, and the unit of the sum.
const PAIRS: [(&str, &str, f64, &str); 4] = [
    (
        r"ft\.?|feet|foot|['’′]",
        r#"inch(?:es)?|in\b|"|”|′′|''"#,
        12.0,
        "in",
    ),
    (r"lbs?\.?", r"oz\b", 16.0, "oz"),
    ("米", "厘米|公分", 100.0, "厘米"),
    ("千克|公斤", "克", 1_000.0, "克"),
];

/// A folded text with each such pair added up, and with `3'` written as feet.
pub(super) fn added_up(text: &str) -> String {
    static PATTERNS: LazyLock<Vec<Regex>> = LazyLock::new(|| {
        let of = |(larger, smaller, ..): &(&str, &str, f64, &str)| {
            Regex::new(&format!(
                r"([0-9.]+) ?(?:{larger})[ -]?([0-9]+(?:\.[0-9]+)?)(?: ([0-9]{{1,2}})[/⁄]([0-9]{{1,2}}))? ?(?:{smaller})"
            )).expect("the units are valid patterns")
        };
        PAIRS.iter().map(of).collect()
    });
    static FEET: LazyLock<Regex> = LazyLock::new(|| pattern(r"([0-9])['’′]([^'′]|$)"));
    // The 2 of `1米2` has no unit, so the two become a range, which gives no number.
    static SPOKEN: LazyLock<Regex> = LazyLock::new(|| pattern("([0-9])米([0-9])"));

    let mut text = text.to_owned();
    let may_be_compound = text.contains(['\'', '’', '′', 'f', 'z'])
        || text.contains("千克")
        || text.contains("公斤")
        || SPOKEN.is_match(&text);
    if !may_be_compound {
        return text;
    }
    for (pair, (_, _, size, unit)) in PATTERNS.iter().zip(PAIRS) {
        let sum = |found: &Captures<'_>| {
            let part = |index| found.get(index)?.as_str().parse::<f64>().ok();
            let fraction = part(3)
                .zip(part(4))
                .map_or(0.0, |(above, below)| above / below);
            match part(1).zip(part(2)) {
                Some((larger, smaller)) => format!("{} {unit}", larger * size + smaller + fraction),
                None => found[0].to_owned(),
            }
        };
        text = pair.replace_all(&text, sum).into_owned();
    }
    let text = SPOKEN.replace_all(&text, "$1-$2");
    FEET.replace_all(&text, "$1 ft$2").into_owned()
}
