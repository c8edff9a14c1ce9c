//! The reign of a ruler who is named by a temple name (庙号) or a posthumous one (谥号).

use std::collections::HashMap;
use std::sync::LazyLock;

use super::periods::Thirds;
use super::span::Span;
use crate::fold::fold;

/// The first and the last year on the throne, by the folded name with that of its dynasty.
static REIGNS: LazyLock<HashMap<String, (i64, i64)>> = LazyLock::new(|| {
    let mut reigns = HashMap::new();
    let lines = include_str!("../../data/rulers.txt").lines();
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let added = add_dynasty(line, &mut reigns);
        assert!(
            added.is_some(),
            "data/rulers.txt has a malformed line: {line}"
        );
    }
    reigns
});

/// Adds `DYNASTY… | RULER FIRST:LAST…`. `None` if the line is malformed.
fn add_dynasty(line: &str, reigns: &mut HashMap<String, (i64, i64)>) -> Option<()> {
    let (dynasties, rulers) = line.split_once('|')?;
    for ruler in rulers.split_whitespace() {
        let starts_number = |character: char| character == '-' || character.is_ascii_digit();
        let (name, years) = ruler.split_at(ruler.find(starts_number)?);
        let (first, last) = years.split_once(':')?;
        let years = (first.parse().ok()?, last.parse().ok()?);
        for dynasty in dynasties.split_whitespace() {
            reigns.insert(fold(&format!("{dynasty}{name}")), years);
        }
    }
    Some(())
}

/// 唐太宗, 宋徽宗时期, 明神宗末年. `text` has no spaces.
pub fn reign_of_ruler(text: &str) -> Option<Span> {
    text.char_indices().find_map(|(offset, character)| {
        let (name, rest) = text.split_at(offset + character.len_utf8());
        let (first, last) = REIGNS.get(name)?;
        let thirds = match rest.trim_start_matches("在位") {
            "时" => Thirds::WHOLE,
            rest => Thirds::read(rest)?,
        };
        Some(thirds.of_years(*first, *last))
    })
}
