//! The rules about a record's dates of making, taken together.

use std::cell::RefCell;
use std::collections::HashMap;

use super::checker::Checker;
use crate::dates::{self, Span};
use crate::error::Code;
use crate::field::Field;
use crate::language::excerpt;
use crate::record::attributes::DAY_ATTRIBUTE;
use crate::record::made::Made;
use crate::record::shapes;
use crate::t;

const MADE: &str = "creationDate";
const ACCESSIONED: &str = "accessionDate";
const EDITION: &str = "editionType";
const ISSUED: &str = "issued";
const PUBLISHED: &str = "published";
/// The terms of a book whose text may say when it was made.
const STATEMENTS: [&str; 2] = [EDITION, PUBLISHED];
const REMEMBERED_DATES: usize = 20_000;
/// A longer text is no date, and is not worth remembering.
const LONGEST_REMEMBERED_BYTES: usize = 300;

/// As [`dates::read_each`]. An import checks each of its rows, and has few distinct dates.
fn read_remembering(text: &str) -> Vec<Span> {
    thread_local!(static READ: RefCell<HashMap<String, Vec<Span>>> = RefCell::default());
    READ.with_borrow_mut(|read| {
        if let Some(spans) = read.get(text) {
            return spans.clone();
        }
        if read.len() >= REMEMBERED_DATES {
            read.clear();
        }
        let spans = dates::read_each(text);
        if text.len() <= LONGEST_REMEMBERED_BYTES {
            read.insert(text.to_owned(), spans.clone());
        }
        spans
    })
}

fn texts_of<'a>(fields: &'a [Field], term: &'a str) -> impl Iterator<Item = &'a str> {
    let of_term = fields.iter().filter(move |field| field.term == term);
    of_term.map(|field| field.attribute(DAY_ATTRIBUTE).unwrap_or(&field.text))
}

impl Checker<'_> {
    /// Names each date of making that has a span, though its text has two readings.
    pub fn check_doubtful_dates(&mut self, fields: &[Field]) {
        for field in fields {
            // Only a short end or brackets can give a second reading.
            let may_be_doubtful = || field.text.contains(['-', '/', ')', '）', ']', '】', '〕']);
            let term = self.profile.term(&field.term);
            let is_made = term.is_some_and(|term| term.means == MADE);
            if is_made || STATEMENTS.contains(&field.term.as_str()) {
                self.check_stages(field);
            }
            if is_made && may_be_doubtful() {
                let spans = read_remembering(&field.text);
                let doubt = |span| shapes::doubtful_date(&field.text, span);
                if let Some(problem) = spans.iter().find_map(doubt) {
                    self.report(problem.code, &field.term, problem.message);
                }
            }
        }
    }

    fn check_stages(&mut self, field: &Field) {
        if !dates::has_stages(&field.text) {
            return;
        }
        let spans = read_remembering(&field.text);
        let years = Vec::from_iter(spans.iter().filter_map(Span::edtf)).join(", ");
        if years.is_empty() {
            return;
        }
        let text = excerpt(&field.text);
        let message = t!(
            "“{text}” dates more than one stage, and is searched as {years}; to have each found, \
             put ； between them",
            "“{text}”含有不止一个阶段的年代，检索时按 {years} 处理；如需分别检索，请用“；”隔开各年代"
        );
        self.report(Code::AmbiguousDate, &field.term, message);
    }

    /// Two fields of 创作时间 are the same time, told twice. One field may list several times, and a
    /// date of publication is another time altogether.
    pub fn check_dates_agree(&mut self, fields: &[Field]) {
        self.check_edition_agrees(fields);
        let made: Vec<_> = texts_of(fields, MADE).collect();
        let Some((first, others)) = made.split_first() else {
            return;
        };
        if !others.is_empty()
            && let Some(other) = Made::contradicting(first, others, read_remembering)
        {
            let first = excerpt(first);
            let other = excerpt(other);
            let message = t!(
                "“{first}” and “{other}” do not overlap; both are kept, and the first counts",
                "“{first}”与“{other}”没有重合的年份；两者均已保留，以前者为准"
            );
            self.report(Code::DatesDisagree, MADE, message);
        }
        if let Some(accessioned) = texts_of(fields, ACCESSIONED).next() {
            self.check_made_before(first, accessioned);
        }
    }

    /// 版本类型, 出版发行 and its 出版时间 all date the edition.
    fn check_edition_agrees(&mut self, fields: &[Field]) {
        let Some(edition) = texts_of(fields, EDITION).next() else {
            return;
        };
        let issued = Vec::from_iter(texts_of(fields, ISSUED).chain(texts_of(fields, PUBLISHED)));
        if let Some(other) = Made::contradicting(edition, &issued, read_remembering) {
            let edition = excerpt(edition);
            let other = excerpt(other);
            let message = t!(
                "“{edition}” and “{other}” do not overlap; both are kept, so see which is \
                 this copy's",
                "“{edition}”与“{other}”没有重合的年份；两者均已保留，请核对哪个是此本的年代"
            );
            self.report(Code::DatesDisagree, EDITION, message);
        }
    }

    fn check_made_before(&mut self, made: &str, accessioned: &str) {
        let year = accessioned
            .get(..4)
            .and_then(|year| year.parse::<i64>().ok());
        let is_one_date =
            accessioned.len() == 4 || dates::read_occasion(accessioned).exact_day().is_some();
        let Some(year) = year.filter(|_| is_one_date) else {
            return;
        };
        let spans = read_remembering(made);
        let is_later = |span: &Span| !span.circa && span.earliest_year() > Some(year);
        if !spans.is_empty() && spans.iter().all(is_later) {
            let made = excerpt(made);
            let message = t!(
                "“{accessioned}” is before the object was made, in “{made}”; both are kept",
                "“{accessioned}”早于创作时间“{made}”；两者均已保留"
            );
            self.report(Code::DatesDisagree, ACCESSIONED, message);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::catalogue::check::on_entry;
    use crate::rules::scenario::*;

    fn warnings(pairs: &[&str]) -> Vec<Code> {
        let profile = crate::record::profile::built_in_named("ancient-book").unwrap();
        let problems = on_entry(profile, "A", &fields(pairs));
        problems.iter().map(|problem| problem.code).collect()
    }

    #[test]
    fn two_dates_of_making_must_overlap() {
        assert_eq!(
            warnings(&["creationDate=明", "creationDate=2019-05-06"]),
            [Code::DatesDisagree]
        );
        assert_eq!(warnings(&["creationDate=民国", "creationDate=25年"]), []);
        assert_eq!(warnings(&["creationDate=明", "creationDate=不详"]), []);
        assert_eq!(warnings(&["creationDate=1500；1700"]), []);
        assert_eq!(warnings(&["creationDate=南宋", "issued=1898"]), []);
    }

    #[test]
    fn an_object_is_made_before_it_is_accessioned() {
        assert_eq!(
            warnings(&["accessionDate=1958", "creationDate=1985"]),
            [Code::DatesDisagree]
        );
        assert_eq!(
            warnings(&["accessionDate=1977-2000", "creationDate=1985"]),
            []
        );
        assert_eq!(
            warnings(&["accessionDate=1985-01-02", "creationDate=1985"]),
            []
        );
    }

    #[test]
    fn a_date_with_two_readings_is_named_as_it_is_entered() {
        assert_eq!(warnings(&["creationDate=1834-6"]), [Code::AmbiguousDate]);
        assert_eq!(
            warnings(&["issued=清乾隆十年（1845）"]),
            [Code::AmbiguousDate]
        );
        assert_eq!(warnings(&["creationDate=1834–6"]), []);
    }

    #[test]
    fn a_date_of_an_original_and_of_its_copy_is_named() {
        let is_named = |pair| warnings(&[pair]).contains(&Code::AmbiguousDate);

        assert!(is_named("creationDate=唐开元十年刻，民国拓"));
        assert!(is_named("editionType=清道光十四年刻光緒二年重印本"));
        assert!(!is_named("creationDate=唐开元十年；民国"));
    }

    #[test]
    fn an_edition_and_its_date_of_publication_must_overlap() {
        let beside = |issued| warnings(&["editionType=民国石印本", issued]);

        assert_eq!(beside("issued=清光绪八年序"), [Code::DatesDisagree]);
        assert_eq!(
            beside("published=北京 : 中华书局, 1985影印"),
            [Code::DatesDisagree]
        );
        assert_eq!(beside("issued=1923"), []);
    }
}
