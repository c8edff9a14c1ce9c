//! Finds a registration number by a part of it.
//!
//! The index has each number forwards and backwards, so that its end is the start of a key too.

use shiqu_domain::number;

const FORWARDS: char = 'n';
const BACKWARDS: char = 'r';
/// A longer text is only looked for as a whole number.
const LONGEST_PART_CHARS: usize = 60;
/// A shorter text is not looked for inside a run of digits, where it would find a tenth of all.
const SHORTEST_INNER_CHARS: usize = 3;

/// The key of a whole number.
pub(super) fn key(number: &str) -> String {
    format!("{FORWARDS}{}", number::likeness(number))
}

/// The keys under which a number is indexed.
pub(super) fn keys(number: &str) -> [String; 2] {
    let likeness = number::likeness(number);
    let backwards = [BACKWARDS].into_iter().chain(likeness.chars().rev());
    [format!("{FORWARDS}{likeness}"), backwards.collect()]
}

/// Regular expressions over the keys, for the numbers of which a text is a part. Each list has the
/// closest first.
#[derive(Default)]
pub(super) struct Patterns {
    /// It is the number but for leading zeros, or its first or last parts: 1985.12 of 1985.12.3.
    pub close: Vec<String>,
    /// It starts or ends the number, and stops inside a run of digits: 1985.1 of 1985.12.3.
    pub loose: Vec<String>,
}

impl Patterns {
    /// A text without a digit has none.
    pub fn of(text: &str) -> Self {
        let forwards: Vec<char> = number::likeness(text).chars().collect();
        if forwards.len() > LONGEST_PART_CHARS || !forwards.iter().any(char::is_ascii_digit) {
            return Self::default();
        }
        let backwards: Vec<char> = forwards.iter().rev().copied().collect();
        let start = with_any_zeros(&forwards, FORWARDS);
        let end = with_any_zeros(&backwards, BACKWARDS);
        let mut patterns = Self::default();
        patterns.close.push(start.clone());
        patterns
            .close
            .push(format!("{start}{}", next_part(&forwards)));
        patterns
            .close
            .push(format!("{end}{}", next_part(&backwards)));
        if forwards.len() >= SHORTEST_INNER_CHARS {
            // Whoever types the zeros of 故0001 does not mean 故00000015.
            let has_zeros = runs(&forwards).any(|run| run[0] == '0');
            let start = if has_zeros {
                format!("{FORWARDS}{}", literally(&forwards))
            } else {
                start
            };
            patterns.loose.push(format!("{start}.+"));
            patterns
                .loose
                .push(format!("{BACKWARDS}{}.+", literally(&backwards)));
        }
        patterns
    }
}

fn runs(text: &[char]) -> impl Iterator<Item = &[char]> {
    text.chunk_by(|one, next| one.is_ascii_digit() == next.is_ascii_digit())
}

/// Each character by its code, so that none has a meaning in the pattern.
fn literally(text: &[char]) -> String {
    let escaped = |character: &char| format!("\\x{{{:X}}}", u32::from(*character));
    text.iter().map(escaped).collect()
}

/// Matches the start of a key of this direction, whatever zeros lead each run of digits.
fn with_any_zeros(text: &[char], direction: char) -> String {
    let mut pattern = direction.to_string();
    for run in runs(text) {
        let digits = String::from_iter(run);
        pattern += &match (run[0].is_ascii_digit(), digits.trim_matches('0').is_empty()) {
            (false, _) => literally(run),
            (true, true) => "0+".to_owned(),
            (true, false) if direction == FORWARDS => {
                format!("0*{}", digits.trim_start_matches('0'))
            }
            (true, false) => format!("{}0*", digits.trim_end_matches('0')),
        };
    }
    pattern
}

/// Matches what may follow the text without lengthening its last run of digits.
fn next_part(text: &[char]) -> &'static str {
    match text.last() {
        Some('0'..='9') => "[^0-9].*",
        _ => ".+",
    }
}
