//! Finds the rows of one import that have the same registration number, or one that looks so.

use std::collections::HashMap;

use shiqu_domain::event::{ImportedFile, Origin};
use shiqu_domain::{Problem, number, problem};

use crate::sha256;

/// What to say of a row whose number an earlier row had.
#[derive(Debug)]
pub(super) enum Repeat {
    /// The two say the same, so the later one is passed over with this warning.
    Identical(Problem),
    /// The two differ, so the later one is refused.
    Different(Problem),
    /// Their numbers only look the same, so both are kept, with this warning.
    Alike(Problem),
}

/// Where a number stood. One is kept for each row of the import, so it is small.
#[derive(Clone, Copy, PartialEq)]
struct Sighting {
    /// An index into the import's files.
    file: u32,
    row: u32,
    /// The start of the hash of what the row said.
    content: [u8; 8],
}

/// The first row that had each number.
#[derive(Default)]
pub(super) struct SeenNumbers {
    by_hash_of_number: HashMap<[u8; 12], Sighting>,
    /// For the numbers that are not written in their plainest form, by the hash of that form.
    by_hash_of_look: HashMap<[u8; 12], Sighting>,
}

fn start_of<const N: usize>(hash: &[u8]) -> [u8; N] {
    std::array::from_fn(|index| hash[index])
}

fn hash_of(number: &str) -> [u8; 12] {
    start_of(&sha256(number::key(number)))
}

impl SeenNumbers {
    /// Whether some row had this number.
    pub fn has(&self, number: &str) -> bool {
        self.by_hash_of_number.contains_key(&hash_of(number))
    }

    /// Remembers that a row of `files[file]` has this number, and tells if an earlier row had it.
    pub fn meet(
        &mut self,
        number: &str,
        origin: &Origin,
        file: usize,
        files: &[ImportedFile],
    ) -> Option<Repeat> {
        let this = Sighting {
            file: file as u32,
            row: origin.row as u32,
            content: start_of(&origin.content.0),
        };
        let first = *self
            .by_hash_of_number
            .entry(hash_of(number))
            .or_insert(this);
        if first == this {
            let [earlier, later] = places(self.looking_like(number, this)?, this, files);
            return Some(Repeat::Alike(problem!(
                number,
                NumbersAlike,
                "the numbers of rows {earlier} and {later} look alike, and differ in a dash, \
                 a zero or a character that cannot be seen; each row is an object of its own",
                "第 {earlier} 行与第 {later} 行的总登记号形似，只差连接号、前导零或看不见的字符；已各自作为一件藏品"
            )));
        }

        let [earlier, later] = places(first, this, files);
        Some(if first.content == this.content {
            Repeat::Identical(problem!(
                number,
                DuplicateNumber,
                "rows {earlier} and {later} are identical; it is imported once",
                "第 {earlier} 行与第 {later} 行完全相同，只导入一次"
            ))
        } else {
            Repeat::Different(problem!(
                number,
                DuplicateNumber,
                "rows {earlier} and {later} have this number and differ; row {earlier} is kept. \
                 The parts of a set each need a number, and the set's in a column 所属套件",
                "第 {earlier} 行与第 {later} 行总登记号相同而内容不同；保留第 {earlier} 行。\
                 套件的各个分件须各有总登记号，并在“所属套件”列填写套件的总登记号"
            ))
        })
    }

    /// An earlier row whose number looks like this one, which is new.
    fn looking_like(&mut self, number: &str, this: Sighting) -> Option<Sighting> {
        let look = number::without_leading_zeros(&number::likeness(number));
        let is_plain = look == number::key(number);
        if is_plain && self.by_hash_of_look.is_empty() {
            return None;
        }
        let hash = hash_of(&look);
        if is_plain {
            return self.by_hash_of_look.get(&hash).copied();
        }
        let first = *self.by_hash_of_look.entry(hash).or_insert(this);
        let plain = self.by_hash_of_number.get(&hash).copied();
        plain.or((first != this).then_some(first))
    }
}

/// The two rows, with their files if those differ.
fn places(first: Sighting, this: Sighting, files: &[ImportedFile]) -> [String; 2] {
    [first, this].map(|sighting| {
        if first.file == this.file {
            sighting.row.to_string()
        } else {
            format!("{} ({})", sighting.row, files[sighting.file as usize].name)
        }
    })
}

#[cfg(test)]
mod tests {
    use shiqu_domain::event::Digest;

    use super::*;

    /// Row 2 of `a.csv` has the number A and says "vase". What is said of row 3 of `file`?
    fn after_a_vase(number: &str, content: &str, file: usize) -> Option<Repeat> {
        let files = ["a.csv", "b.csv"].map(|name| ImportedFile {
            name: name.into(),
            sha256: Digest([0; 32]),
        });
        let origin = |row, content| Origin {
            file: Digest([0; 16]),
            row,
            content: sha256(content).into(),
            numbered: false,
        };
        let mut seen = SeenNumbers::default();
        assert!(seen.meet("A", &origin(2, "vase"), 0, &files).is_none());
        seen.meet(number, &origin(3, content), file, &files)
    }

    #[test]
    fn another_number_is_no_repeat() {
        assert!(after_a_vase("B", "vase", 0).is_none());
    }

    #[test]
    fn an_identical_row_is_imported_once() {
        let Some(Repeat::Identical(warning)) = after_a_vase("A", "vase", 0) else {
            panic!("the row is not taken for identical");
        };
        assert!(warning.message.en.starts_with("A: rows 2 and 3 are"));
    }

    #[test]
    fn a_row_that_differs_is_refused_with_the_names_of_both_files() {
        let Some(Repeat::Different(refusal)) = after_a_vase("A", "bowl", 1) else {
            panic!("the row is not refused");
        };
        assert!(refusal.message.en.contains("2 (a.csv) and 3 (b.csv)"));
    }
}
