//! What the rules said of a form, sorted by the objects that it names.

use shiqu_domain::language::without_place;
use shiqu_domain::{Code, Error, number};
use shiqu_projections::queries::loans::{LoanCheck, Note};

use super::onward::{SUBJECT_NUMBER, SUBJECT_NUMBERS};
use crate::components::{Cell, Style, Table, Tone};
use crate::reader::Reader;
use crate::values::{self, Values};
use crate::visit::Visit;

/// What became of the form as a whole.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// It was only checked, and nothing stops it.
    Possible,
    /// It was, or would be, refused.
    Refused,
    /// It may have been recorded.
    Unknown,
}

/// The answer to a form that is shown again.
pub struct Findings {
    /// What the notice opens with.
    pub outcome: Outcome,
    /// The refusals and warnings that do not stand beside an object.
    pub remarks: Vec<String>,
    /// Each object with what the rules say of it. It is empty where that would tell nothing.
    pub objects: Table,
}

impl Findings {
    /// The findings of a command that failed. It blocks, to look up the objects' titles.
    pub fn of_refusal(visit: &Visit, values: &Values, error: &Error) -> Self {
        let outcome = match error.code() {
            Code::OutcomeUnknown => Outcome::Unknown,
            _ => Outcome::Refused,
        };
        let notes = Notes {
            refusals: &Note::all(error.problems(), visit.lang()),
            warnings: &[],
        };
        let objects = named_objects(values, &notes, |typed| look_up(visit, typed));
        Self::new(&visit.reader, outcome, &notes, &objects)
    }

    /// The findings of a loan's check. It blocks, to look up the objects' titles.
    pub fn of_check(visit: &Visit, values: &Values, check: &LoanCheck) -> Self {
        let outcome = if check.problems.is_empty() {
            Outcome::Possible
        } else {
            Outcome::Refused
        };
        let notes = Notes {
            refusals: &check.problems,
            warnings: &check.warnings,
        };
        let objects = named_objects(values, &notes, |typed| look_up(visit, typed));
        Self::new(&visit.reader, outcome, &notes, &objects)
    }

    fn new(reader: &Reader, outcome: Outcome, notes: &Notes<'_>, objects: &[NamedObject]) -> Self {
        let remarks = notes
            .all()
            .filter(|note| note.number.is_empty() || objects.is_empty())
            .map(|note| note.message.clone());

        // If the form failed for a reason of its own, no rule has vouched for its objects.
        let concerns_objects = notes.all().any(|note| !note.number.is_empty());
        let mut rows = Vec::new();
        if concerns_objects || outcome == Outcome::Possible {
            rows.extend(objects.iter().map(|object| object.row(reader, notes)));
        }
        let headings = vec![
            reader.say("Number", "总登记号"),
            reader.say("Title", "名称"),
            reader.say("What the rules say", "规则检查结果"),
        ];
        Self {
            outcome,
            remarks: remarks.collect(),
            objects: Table::new(reader.lang, headings, rows),
        }
    }

    /// The tone of its notice.
    pub fn tone(&self) -> Tone {
        match self.outcome {
            Outcome::Possible => Tone::Clear,
            Outcome::Refused | Outcome::Unknown => Tone::Refused,
        }
    }
}

struct Notes<'a> {
    refusals: &'a [Note],
    warnings: &'a [Note],
}

impl Notes<'_> {
    fn all(&self) -> impl Iterator<Item = &Note> {
        self.refusals.iter().chain(self.warnings)
    }
}

struct NamedObject {
    /// As the register has it, or as it was typed if the register does not.
    number: String,
    title: String,
}

impl NamedObject {
    fn is_subject_of(&self, note: &Note) -> bool {
        number::key(&note.number) == number::key(&self.number)
    }

    fn row(&self, reader: &Reader, notes: &Notes<'_>) -> Vec<Cell> {
        let lines: Vec<_> = notes
            .all()
            .filter(|note| self.is_subject_of(note))
            .map(without_number)
            .collect();
        let is_refused = notes.refusals.iter().any(|note| self.is_subject_of(note));
        let said = if lines.is_empty() {
            Cell::new(reader.say("Nothing stops it", "无障碍")).styled(Style::Toned(Tone::Clear))
        } else {
            let tone = if is_refused {
                Tone::Refused
            } else {
                Tone::Warned
            };
            Cell::new(lines.join("\n")).styled(Style::Toned(tone))
        };
        vec![
            Cell::new(&self.number).linked(reader.object_link(&self.number)),
            Cell::new(&self.title),
            said,
        ]
    }
}

/// The note's message without the number that opens it, which has a column of its own.
fn without_number(note: &Note) -> &str {
    without_place(&note.message, &note.number)
}

fn look_up(visit: &Visit, typed: &str) -> NamedObject {
    match visit.record(typed) {
        Ok(record) => NamedObject {
            number: record.number,
            title: record.title,
        },
        Err(_) => NamedObject {
            number: typed.into(),
            title: String::new(),
        },
    }
}

/// The objects that the form lists, then any others that the notes are about. A form about one
/// object needs no such list: the page's heading names it.
fn named_objects(
    values: &Values,
    notes: &Notes<'_>,
    look_up: impl Fn(&str) -> NamedObject,
) -> Vec<NamedObject> {
    let listed = values::items(values.get(SUBJECT_NUMBERS));
    let mut objects: Vec<_> = listed.map(&look_up).collect();
    if !values.get(SUBJECT_NUMBER).is_empty() {
        return objects;
    }
    for note in notes.all().filter(|note| !note.number.is_empty()) {
        if !objects.iter().any(|object| object.is_subject_of(note)) {
            objects.push(look_up(&note.number));
        }
    }
    objects
}

#[cfg(test)]
mod tests {
    use shiqu_domain::access::Role;

    use super::*;

    fn note(number: &str, message: &str) -> Note {
        Note {
            number: number.into(),
            message: message.into(),
            ..Note::default()
        }
    }

    fn refused(sent: &str, refusals: &[Note]) -> Findings {
        let notes = Notes {
            refusals,
            warnings: &[],
        };
        let objects = named_objects(&Values::parse(sent.as_bytes()), &notes, |typed| {
            NamedObject {
                number: typed.into(),
                title: String::new(),
            }
        });
        let reader = Reader::for_test(Role::Manager);
        Findings::new(&reader, Outcome::Refused, &notes, &objects)
    }

    #[test]
    fn a_refusal_stands_beside_its_object_and_the_others_are_cleared() {
        let findings = refused("numbers=A；B", &[note("A", "A: it is unfit")]);
        let html = findings.objects.to_string();
        assert!(html.contains(r#"class="long refused">it is unfit<"#));
        assert_eq!(html.matches("Nothing stops it").count(), 1);
        assert!(findings.remarks.is_empty());
    }

    #[test]
    fn a_refusal_of_the_whole_form_clears_no_object() {
        let findings = refused("numbers=A", &[note("", "the date is wrong")]);
        assert_eq!(findings.remarks, ["the date is wrong"]);
        assert!(findings.objects.is_empty());
    }

    #[test]
    fn an_object_that_the_form_does_not_list_gets_a_row_if_it_is_refused() {
        let findings = refused("id=L1", &[note("C", "C: it is unfit")]);
        assert!(findings.objects.to_string().contains("/object?number=C"));
    }

    #[test]
    fn a_form_about_one_object_gets_its_refusal_in_the_notice() {
        let findings = refused("number=A", &[note("A", "A: it is unfit")]);
        assert_eq!(findings.remarks, ["A: it is unfit"]);
        assert!(findings.objects.is_empty());
    }
}
