//! The cataloguing rules. They advise: a record that breaks one is kept.

use std::sync::LazyLock;

use regex::Regex;

use crate::error::{Code, Problem};
use crate::field::Field;
use crate::language::{Text, excerpt};
use crate::pattern::pattern;
use crate::record::grade::Grade;
use crate::record::profile::{self, Profile, Shape, Term};
use crate::record::summary::{self, Value};
use crate::record::vra4;
use crate::state::object::Object;
use crate::stored::condition::Completeness;
use crate::{dates, field, fold, t};

/// A rule that a record breaks.
#[derive(Clone, Debug)]
pub struct Finding {
    pub code: Code,
    pub term: String,
    /// The standard and its clause.
    pub clause: String,
    pub message: Text,
}

pub fn lacks(profile: &Profile, terms: &[impl AsRef<str>]) -> Text {
    let list = |lang| {
        terms
            .iter()
            .map(|term| profile.label_of(term.as_ref(), lang))
            .collect::<Vec<_>>()
            .join(lang.pick(", ", "、"))
    };
    let Text { en, zh } = Text::each(list);
    t!(
        "the record lacks a mandatory element: {en}",
        "记录缺少必备元素：{zh}"
    )
}

struct Checker<'a> {
    profile: &'a Profile,
    findings: Vec<Finding>,
}

impl Checker<'_> {
    fn find(&mut self, code: Code, name: &str, message: Text) {
        let term = self.profile.term(name);
        let clause = term
            .map(|term| term.clause.as_str())
            .filter(|clause| !clause.is_empty())
            .unwrap_or(name);
        let message = Text::each(|lang| {
            format!(
                "{}{}{}",
                self.profile.label_of(name, lang),
                lang.pick(": ", "："),
                message.get(lang)
            )
        });
        // A term that a museum added stands in no standard.
        let is_added = term.is_some_and(|term| term.clause.is_empty())
            && profile::built_in_named(&self.profile.name).is_none();
        let source = if is_added {
            &self.profile.name
        } else {
            &self.profile.standard
        };
        self.findings.push(Finding {
            code,
            term: name.to_owned(),
            clause: format!("{source} {clause}"),
            message,
        });
    }

    fn listed(&mut self, term: &Term, text: &str) {
        for value in field::values(text)
            .map(|value| term.without_scheme(value))
            .filter(|_| !term.values.is_empty())
        {
            let known = match term.name.as_str() {
                _ if term.values.iter().any(|listed| listed == value) => true,
                "level" => Grade::read(value).is_some(),
                "levelOfCompleteness" => Completeness::read(value).is_some(),
                "priority" => true,
                _ => {
                    !term.is_attribute()
                        && term
                            .values
                            .iter()
                            .any(|listed| fold::key(listed) == fold::key(value))
                }
            };
            if !known {
                let value = excerpt(value);
                self.find(
                    Code::ValueNotListed,
                    &term.name,
                    t!(
                        "“{value}” is not in the standard's list; it is kept",
                        "“{value}”不在标准的取值之中，已保留"
                    ),
                );
            }
        }
    }

    /// What can be said of each value alone, without reading a date.
    fn vocabulary(&mut self, values: &[Value<'_>]) {
        for Value {
            name, term, field, ..
        } in values
        {
            match term {
                Some(term) => self.listed(term, &field.text),
                None if self.profile.is_vra() && !name.starts_with(field::LOCAL) => {
                    self.find(
                        Code::NotInStandard,
                        name,
                        t!(
                            "the standard has no such element; it is kept",
                            "标准中没有此元素，已保留"
                        ),
                    );
                }
                None => {}
            }
            if let Some(term) = term.filter(|term| term.form == Shape::VraDate) {
                self.form(term, field.text.trim());
            }
            for attribute in field
                .attributes
                .iter()
                .filter(|_| self.profile.name == profile::VRA4 && term.is_some())
            {
                let own = format!("{name}@{}", attribute.name);
                match self
                    .profile
                    .term(&own)
                    .or(self.profile.term(&format!("@{}", attribute.name)))
                {
                    Some(term) if attribute.value.is_empty() && !term.values.is_empty() => {
                        self.find(
                            Code::ValueNotListed,
                            &own,
                            t!("the attribute is empty; it is kept", "属性值为空，已保留"),
                        );
                    }
                    Some(term) => self.listed(term, &attribute.value),
                    None => self.find(
                        Code::NotInStandard,
                        &own,
                        t!(
                            "the standard has no such attribute; it is kept",
                            "标准中没有此属性，已保留"
                        ),
                    ),
                }
            }
        }
    }

    fn form(&mut self, term: &Term, value: &str) {
        static VRA_DATE: LazyLock<Regex> =
            LazyLock::new(|| pattern(r"^(present|-?[0-9]{1,12}(-[01][0-9](-[0-3][0-9])?)?)$"));
        static DIGITAL: LazyLock<Regex> =
            LazyLock::new(|| pattern(r"^[0-9a-z]+-.+-[a-z]-[0-9]+(\.[0-9a-z]+)?$"));
        static ISO: LazyLock<Regex> =
            LazyLock::new(|| pattern(r"^[0-9]{2,3}$|^[0-9]{4}(-[0-9]{2}){0,2}$|^[0-9]{8}$"));
        let text = excerpt(value);
        let (code, message) = match term.form {
            _ if value.is_empty() => return,
            Shape::VraDate if !VRA_DATE.is_match(value) => (
                Code::DateForm,
                t!(
                    "“{text}” is not YYYY, YYYY-MM or YYYY-MM-DD; it is kept",
                    "“{text}”不是 YYYY、YYYY-MM 或 YYYY-MM-DD，已保留"
                ),
            ),
            _ if term.form.is_date() && dates::says_unknown(value) => return,
            Shape::AccessionDate
                if !ISO.is_match(value) || !dates::read_accession(value).is_known() =>
            {
                (
                    Code::DateForm,
                    t!(
                        "“{text}” is not YYYY-MM-DD, YYYY-MM, YYYY, YYY or YY (GB/T 7408)",
                        "“{text}”不是 YYYY-MM-DD、YYYY-MM、YYYY、YYY 或 YY（GB/T 7408）"
                    ),
                )
            }
            Shape::Date | Shape::Day => match dates::read(value) {
                span if span.is_known() || span.scheme.is_some() => return,
                span if span.candidates.is_empty() => (
                    Code::DateForm,
                    t!(
                        "“{text}” cannot be read as a date",
                        "“{text}”无法解析为日期"
                    ),
                ),
                span => {
                    let candidates = span.candidates.join(", ");
                    (
                        Code::AmbiguousDate,
                        t!(
                            "“{text}” may be any of {candidates}; add the dynasty",
                            "“{text}”可能是 {candidates}，请注明朝代"
                        ),
                    )
                }
            },
            Shape::DigitalIdentifier if !DIGITAL.is_match(&fold::fold(value)) => (
                Code::IdentifierForm,
                t!(
                    "“{text}” is not INSTITUTION-NUMBER-VIEW-SERIAL",
                    "“{text}”不符合“收藏单位代码-总登记号-视图类型代码-顺序号”的格式"
                ),
            ),
            Shape::Language if !is_language(term.without_scheme(value)) => (
                Code::LanguageCode,
                t!(
                    "“{text}” is not an ISO 639-2 code, such as chi or tib",
                    "“{text}”不是 ISO 639-2 语种代码（如 chi、tib）"
                ),
            ),
            _ => return,
        };
        self.find(code, &term.name, message);
    }

    fn repeats(&mut self, fields: &[Field]) {
        let once = |term: &&Term| !term.repeatable;
        for term in self.profile.terms.iter().filter(once) {
            let count = fields
                .iter()
                .filter(|field| field.term == term.name)
                .flat_map(|field| field::values(&field.text))
                .count();
            let mut repeated = count > 1;
            let leaf = term.name.rsplit('.').next().unwrap_or_default();
            for root in fields.iter().filter(|field| vra4::is_root(field)) {
                let has_two = |parent: &Field| {
                    parent
                        .children
                        .iter()
                        .filter(|child| child.term == leaf)
                        .count()
                        > 1
                };
                repeated |= root
                    .children
                    .iter()
                    .any(|set| set.term.strip_suffix("Set") == Some(&term.parent) && has_two(set));
                vra4::visit(root, &mut |name, parent, _| {
                    repeated |= name == term.parent && has_two(parent)
                });
            }
            if repeated {
                self.find(
                    Code::NotRepeatable,
                    &term.name,
                    t!("it may be given only once", "此元素不可重复"),
                );
            }
        }
    }
}

/// The bibliographic codes are ISO 639-2's own; the rest are shared with ISO 639-3 or name a group.
fn is_language(code: &str) -> bool {
    const BIBLIOGRAPHIC_AND_GROUPS: &str = "alb arm baq bur chi cze dut fre geo ger gre ice mac mao may per rum slo tib wel hmn ira mkh mno sit tai tut";
    BIBLIOGRAPHIC_AND_GROUPS
        .split(' ')
        .any(|known| known == code)
        || isolang::Language::from_639_3(code).is_some()
}

/// The warnings worth giving at once, when fields are written.
pub(super) fn on_entry(profile: &Profile, number: &str, fields: &[Field]) -> Vec<Problem> {
    let mut checker = Checker {
        profile,
        findings: Vec::new(),
    };
    checker.vocabulary(&summary::values(profile, fields));
    let mut problems: Vec<Problem> = Vec::new();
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
    let mut checker = Checker {
        profile,
        findings: Vec::new(),
    };
    for term in object.missing() {
        checker.find(
            Code::RecordIncomplete,
            term,
            t!("this mandatory element is missing", "缺少此必备元素"),
        );
    }
    let values = summary::values(profile, fields);
    checker.vocabulary(&values);
    checker.repeats(fields);
    for Value {
        name, term, field, ..
    } in &values
    {
        if let Some(term) = term.filter(|term| term.form != Shape::VraDate) {
            field::values(&field.text).for_each(|value| checker.form(term, value));
        }
        if profile.name == profile::VRA3
            && ["na", "notapplicable", "none", "不适用", "无"]
                .contains(&fold::key(&field.text).as_str())
        {
            let text = excerpt(&field.text);
            checker.find(
                Code::FillerValue,
                name,
                t!(
                    "leave the element out rather than write “{text}”",
                    "不适用的元素应省略，不要填写“{text}”"
                ),
            );
        }
    }
    let span = |term: &str| {
        fields
            .iter()
            .find(|field| field.term == term)
            .map(|field| dates::read(&field.text))
            .unwrap_or_default()
    };
    if let (Some(printed), Some(issued)) = (
        span("printedDate").latest_year(),
        span("issued").earliest_year(),
    ) && printed < issued
    {
        checker.find(
            Code::PrintedBeforeIssued,
            "printedDate",
            t!(
                "printed in {printed}, before its publication in {issued}",
                "印刷时间（{printed}）早于出版时间（{issued}）"
            ),
        );
    }
    checker.findings
}
