//! The cataloguing rules. They advise: a record that breaks one is kept.

use crate::error::{Code, Problem};
use crate::field::{Attribute, Field};
use crate::language::{Text, excerpt};
use crate::record::grade::Grade;
use crate::record::profile::{self, Profile, Shape, Term};
use crate::record::summary::{self, Value};
use crate::record::{shapes, vra4};
use crate::state::object::Object;
use crate::stored::condition::Completeness;
use crate::{dates, field, fold, t};

/// What people write in VRA 3 where an element does not apply, as keys.
const FILLERS: [&str; 5] = ["na", "notapplicable", "none", "不适用", "无"];

/// A rule that a record breaks.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The kind of rule.
    pub code: Code,
    /// The stored name of the term that breaks it.
    pub term: String,
    /// The standard and its clause.
    pub clause: String,
    /// What is wrong, opening with the term's label.
    pub message: Text,
}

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
pub(super) fn on_entry(profile: &Profile, number: &str, fields: &[Field]) -> Vec<Problem> {
    let mut checker = Checker::new(profile);
    for value in summary::values(profile, fields) {
        checker.check_vocabulary(&value);
    }
    let mut problems = Vec::new();
    for finding in checker.findings {
        let problem = Problem::about(number, finding.code, finding.message);
        if !problems.contains(&problem) {
            problems.push(problem);
        }
    }
    problems
}

/// Every rule that the record breaks. `fields` include its typed elements.
pub fn record(profile: &Profile, object: &Object, fields: &[Field]) -> Vec<Finding> {
    let mut checker = Checker::new(profile);
    for term in object.missing() {
        let message = t!("this mandatory element is missing", "缺少此必备元素");
        checker.report(Code::RecordIncomplete, term, message);
    }
    let values = summary::values(profile, fields);
    for value in &values {
        checker.check_vocabulary(value);
    }
    checker.check_repeats(fields);
    for value in &values {
        // VRA's dates were checked with the vocabulary.
        if let Some(term) = value.term
            && term.form != Shape::VraDate
        {
            for text in field::values(&value.field.text) {
                checker.check_shape(term, text);
            }
        }
        checker.check_filler(value);
    }
    checker.check_printing(fields);
    checker.findings
}

struct Checker<'a> {
    profile: &'a Profile,
    findings: Vec<Finding>,
}

impl<'a> Checker<'a> {
    fn new(profile: &'a Profile) -> Self {
        Self {
            profile,
            findings: Vec::new(),
        }
    }

    fn report(&mut self, code: Code, name: &str, message: Text) {
        let message = Text::each(|lang| {
            let label = self.profile.label_of(name, lang);
            let colon = lang.pick(": ", "：");
            format!("{label}{colon}{}", message.get(lang))
        });
        self.findings.push(Finding {
            code,
            term: name.to_owned(),
            clause: self.clause_of(name),
            message,
        });
    }

    fn clause_of(&self, name: &str) -> String {
        let profile = self.profile;
        match profile.term(name) {
            Some(term) if !term.clause.is_empty() => {
                format!("{} {}", profile.standard, term.clause)
            }
            // A term that a museum added stands in no standard.
            Some(_) if profile::built_in_named(&profile.name).is_none() => {
                format!("{} {name}", profile.name)
            }
            _ => format!("{} {name}", profile.standard),
        }
    }

    /// What can be said of a value alone, without the cost of the date reader.
    fn check_vocabulary(&mut self, value: &Value<'_>) {
        let Some(term) = value.term else {
            if self.profile.is_vra() && !value.name.starts_with(field::LOCAL) {
                let message = t!(
                    "the standard has no such element; it is kept",
                    "标准中没有此元素，已保留"
                );
                self.report(Code::NotInStandard, &value.name, message);
            }
            return;
        };
        self.check_listed(term, &value.field.text);
        if term.form == Shape::VraDate {
            self.check_shape(term, value.field.text.trim());
        }
        if self.profile.name == profile::VRA4 {
            for attribute in &value.field.attributes {
                self.check_attribute(&value.name, attribute);
            }
        }
    }

    fn check_attribute(&mut self, element: &str, attribute: &Attribute) {
        let own_name = format!("{element}@{}", attribute.name);
        let global_name = &own_name[element.len()..];
        match self
            .profile
            .term(&own_name)
            .or(self.profile.term(global_name))
        {
            Some(term) if attribute.value.is_empty() && !term.values.is_empty() => {
                let message = t!("the attribute is empty; it is kept", "属性值为空，已保留");
                self.report(Code::ValueNotListed, &own_name, message);
            }
            Some(term) => self.check_listed(term, &attribute.value),
            None => {
                let message = t!(
                    "the standard has no such attribute; it is kept",
                    "标准中没有此属性，已保留"
                );
                self.report(Code::NotInStandard, &own_name, message);
            }
        }
    }

    fn check_listed(&mut self, term: &Term, text: &str) {
        if term.values.is_empty() {
            return;
        }
        for value in field::values(text) {
            let value = term.without_scheme(value);
            if !is_listed(term, value) {
                let value = excerpt(value);
                let message = t!(
                    "“{value}” is not in the standard's list; it is kept",
                    "“{value}”不在标准的取值之中，已保留"
                );
                self.report(Code::ValueNotListed, &term.name, message);
            }
        }
    }

    fn check_shape(&mut self, term: &Term, value: &str) {
        if let Some(problem) = shapes::misfit(term, value) {
            self.report(problem.code, &term.name, problem.message);
        }
    }

    fn check_repeats(&mut self, fields: &[Field]) {
        for term in &self.profile.terms {
            if !term.repeatable && is_repeated(term, fields) {
                let message = t!("it may be given only once", "此元素不可重复");
                self.report(Code::NotRepeatable, &term.name, message);
            }
        }
    }

    fn check_filler(&mut self, value: &Value<'_>) {
        let text = &value.field.text;
        if self.profile.name == profile::VRA3 && FILLERS.contains(&fold::key(text).as_str()) {
            let text = excerpt(text);
            let message = t!(
                "leave the element out rather than write “{text}”",
                "不适用的元素应省略，不要填写“{text}”"
            );
            self.report(Code::FillerValue, &value.name, message);
        }
    }

    /// A book cannot have been printed before it was published.
    fn check_printing(&mut self, fields: &[Field]) {
        let span = |term: &str| match fields.iter().find(|field| field.term == term) {
            Some(field) => dates::read(&field.text),
            None => dates::Span::default(),
        };
        if let Some(printed) = span("printedDate").latest_year()
            && let Some(issued) = span("issued").earliest_year()
            && printed < issued
        {
            let message = t!(
                "printed in {printed}, before its publication in {issued}",
                "印刷时间（{printed}）早于出版时间（{issued}）"
            );
            self.report(Code::PrintedBeforeIssued, "printedDate", message);
        }
    }
}

fn is_listed(term: &Term, value: &str) -> bool {
    if term.values.iter().any(|listed| listed == value) {
        return true;
    }
    match term.name.as_str() {
        "level" => Grade::read(value).is_some(),
        "levelOfCompleteness" => Completeness::read(value).is_some(),
        // A priority that cannot be ranked is refused, which leaves nothing to warn of.
        "priority" => true,
        // The schema of VRA 4 allows an attribute's value in one spelling only.
        _ if term.is_attribute() => false,
        _ => {
            let key = fold::key(value);
            term.values.iter().any(|listed| fold::key(listed) == key)
        }
    }
}

fn is_repeated(term: &Term, fields: &[Field]) -> bool {
    let values = fields
        .iter()
        .filter(|field| field.term == term.name)
        .flat_map(|field| field::values(&field.text));
    let mut roots = fields.iter().filter(|field| vra4::is_root(field));
    values.count() > 1 || roots.any(|root| is_repeated_in_tree(term, root))
}

/// In VRA 4 a term repeats only if one parent has it twice: two agents may each have a name.
fn is_repeated_in_tree(term: &Term, root: &Field) -> bool {
    let leaf = term.name.rsplit('.').next().unwrap_or_default();
    let has_it_twice = |parent: &Field| {
        parent
            .children
            .iter()
            .filter(|child| child.term == leaf)
            .count()
            > 1
    };
    let mut is_repeated = root
        .children
        .iter()
        .filter(|set| set.term.strip_suffix("Set") == Some(&term.parent))
        .any(has_it_twice);
    vra4::visit(root, &mut |name, element, _| {
        is_repeated |= name == term.parent && has_it_twice(element);
    });
    is_repeated
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Given a record of these terms and texts, when it is checked, the codes of what is found.
    fn found(profile: &str, fields: &[(&str, &str)]) -> Vec<Code> {
        let fields: Vec<_> = fields
            .iter()
            .map(|(term, text)| Field::new(*term, *text))
            .collect();
        found_in(profile, &fields)
    }

    fn found_in(name: &str, fields: &[Field]) -> Vec<Code> {
        let profile = profile::built_in_named(name).unwrap();
        let findings = record(profile, &Object::new(1, "A", name), fields);
        findings.iter().map(|finding| finding.code).collect()
    }

    fn work_with(set: &str, elements: Vec<Field>) -> [Field; 1] {
        let set = Field {
            children: elements,
            ..Field::new(set, "")
        };
        [Field {
            children: vec![set],
            ..Field::new("work", "")
        }]
    }

    #[test]
    fn a_missing_mandatory_element_is_found_under_its_clause() {
        let painting = profile::built_in_named("painting").unwrap();
        let mut object = Object::new(1, "A", "painting");
        object.describe(painting, &[]);
        let findings = record(painting, &object, &[]);
        let title = findings
            .iter()
            .find(|finding| finding.term == "title")
            .unwrap();
        assert_eq!(title.code, Code::RecordIncomplete);
        assert!(
            title
                .clause
                .ends_with(&painting.term("title").unwrap().clause)
        );
    }

    #[test]
    fn a_listed_value_may_have_any_known_spelling() {
        assert_eq!(found("relic", &[("level", "壹级")]), []);
        assert_eq!(found("relic", &[("level", "特级")]), [Code::ValueNotListed]);
    }

    #[test]
    fn a_set_has_one_display_and_any_number_of_elements() {
        let twice = |term| {
            found_in(
                "vra4",
                &work_with("titleSet", vec![Field::new(term, "a"); 2]),
            )
        };
        assert_eq!(twice("display"), [Code::NotRepeatable]);
        assert_eq!(twice("title"), []);
    }

    #[test]
    fn a_filler_is_found_in_vra_3_alone() {
        assert_eq!(found("vra3", &[("title", "N/A")]), [Code::FillerValue]);
        assert_eq!(found("relic", &[("title", "N/A")]), []);
    }

    #[test]
    fn a_book_is_not_printed_before_it_is_published() {
        let printed = |year| found("ancient-book", &[("issued", "1800"), ("printedDate", year)]);
        assert_eq!(printed("1799"), [Code::PrintedBeforeIssued]);
        assert_eq!(printed("1800"), []);
    }

    #[test]
    fn vra_4_knows_its_elements_attributes_and_their_values() {
        let title = |name: &str, value: &str| {
            let mut title = Field::new("title", "Ink");
            title.set_attribute(name, value);
            found_in("vra4", &work_with("titleSet", vec![title]))
        };
        assert_eq!(title("type", "cited"), []);
        assert_eq!(title("type", "Cited"), [Code::ValueNotListed]);
        assert_eq!(title("colour", "red"), [Code::NotInStandard]);

        let unknown = work_with("titleSet", vec![Field::new("subtitle", "Ink")]);
        assert_eq!(found_in("vra4", &unknown), [Code::NotInStandard]);
    }

    #[test]
    fn the_same_warning_is_given_once_on_entry() {
        let fields = [Field::new("level", "特级"), Field::new("level", "特级")];
        let warnings = on_entry(profile::built_in_named("relic").unwrap(), "A", &fields);
        assert_eq!(warnings.len(), 1);
        assert_eq!(warnings[0].object, "A");
    }
}
