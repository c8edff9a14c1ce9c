//! Which rules are applied when.

use super::checker::{Checker, Finding};
use crate::error::{Code, Problem};
use crate::field::Field;
use crate::language::{Text, excerpt};
use crate::record::profile::{NUMBER, Profile};
use crate::record::summary;
use crate::state::object::Object;
use crate::t;

/// The message that a record lacks these mandatory elements, which are given by their stored names.
pub fn lacks(profile: &Profile, terms: &[impl AsRef<str>]) -> Text {
    let Text { en, zh } = Text::each(|lang| {
        let labels = terms
            .iter()
            .map(|term| profile.label_of(term.as_ref(), lang));
        labels.collect::<Vec<_>>().join(lang.pick(", ", "、"))
    });
    t!(
        "the record lacks a mandatory element: {en}",
        "记录缺少必备元素：{zh}"
    )
}

/// The warnings worth giving at once, when fields are written. Each is given once.
pub fn on_entry(profile: &Profile, number: &str, fields: &[Field]) -> Vec<Problem> {
    let mut checker = Checker::new(profile);
    for value in summary::values(profile, fields) {
        checker.check_vocabulary(&value);
    }
    checker.check_groups(fields);
    checker.check_doubtful_dates(fields);
    checker.check_dates_agree(fields);
    let mut problems = Vec::new();
    for finding in checker.findings {
        let problem = Problem::about(number, finding.code, finding.message);
        if !problems.contains(&problem) {
            problems.push(problem);
        }
    }
    problems
}

/// Every rule that the record breaks by itself. `fields` include its typed elements.
pub fn record(profile: &Profile, object: &Object, fields: &[Field]) -> Vec<Finding> {
    let mut checker = Checker::new(profile);
    for term in object.missing() {
        let message = t!("this mandatory element is missing", "缺少此必备元素");
        checker.report(Code::RecordIncomplete, term, message);
    }
    checker.check_stand_ins(fields);
    checker.check_punctuation(NUMBER, &object.number);
    let values = summary::values(profile, fields);
    for value in &values {
        checker.check_vocabulary(value);
    }
    checker.check_repeats(fields);
    for value in &values {
        checker.check_form(value);
    }
    checker.check_groups(fields);
    checker.check_grades(fields);
    checker.check_preferred_titles(&values);
    checker.check_dates_agree(fields);
    checker.check_printing(fields);
    checker.check_tree(fields);
    checker.findings
}

/// The finding that a relation of VRA 4 names an `id` which no record of its file has.
pub fn unresolved(profile: &Profile, id: &str) -> Finding {
    let mut checker = Checker::new(profile);
    let id = excerpt(id);
    let message = t!(
        "“{id}” leads to no record: none in the same file has this id, or two have",
        "“{id}”没有指向任何记录：同一文件中没有记录使用此 id，或有两条记录同时使用"
    );
    checker.report(Code::RelationUnresolved, "relation@relids", message);
    checker.findings.remove(0)
}
