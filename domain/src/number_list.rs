//! Registration numbers as people list them: on lines, or with commas, 、 or semicolons between.

use crate::error::Result;
use crate::limits::COMMAND_OBJECTS;
use crate::lookup::Lookup;
use crate::refuse;

const SEPARATORS: [char; 5] = [',', '，', '、', ';', '；'];
/// A stored number is recognised across so many separators.
const MOST_SEPARATORS_IN_A_NUMBER: usize = 8;

/// Each number that the texts list, in order. A separator that is part of a stored number
/// separates nothing, and the longest such number counts.
///
/// It fails if they list more than [`COMMAND_OBJECTS`], or have nothing but separators.
pub fn listed_numbers(register: &dyn Lookup, texts: &[String]) -> Result<Vec<String>> {
    let mut numbers = Vec::new();
    for mut rest in texts.iter().flat_map(|text| text.split(['\n', '\r'])) {
        loop {
            rest = rest.trim();
            if rest.is_empty() {
                break;
            }
            let (number, after) = rest.split_at(length_of_first(register, rest)?);
            if !number.is_empty() {
                numbers.push(number.trim_end().to_owned());
            }
            if numbers.len() > COMMAND_OBJECTS {
                refuse!(
                    LimitExceeded,
                    "the list has more than {COMMAND_OBJECTS} numbers",
                    "清单中的总登记号超过 {COMMAND_OBJECTS} 个"
                );
            }
            rest = after.strip_prefix(SEPARATORS).unwrap_or(after);
        }
    }
    if numbers.is_empty() && !texts.is_empty() {
        refuse!(InvalidInput, "the list has no number", "清单中没有总登记号");
    }
    Ok(numbers)
}

/// In bytes. It is 0 if the line opens with a separator that belongs to no number.
fn length_of_first(register: &dyn Lookup, line: &str) -> Result<usize> {
    let ends: Vec<_> = line
        .match_indices(SEPARATORS)
        .map(|(offset, _)| offset)
        .chain([line.len()])
        .take(MOST_SEPARATORS_IN_A_NUMBER + 1)
        .collect();
    for &end in ends[1..].iter().rev() {
        if register.object_id(&line[..end])?.is_some() {
            return Ok(end);
        }
    }
    Ok(ends[0])
}
