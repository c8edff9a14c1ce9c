//! The rules about one value.

use super::checker::Checker;
use crate::error::Code;
use crate::field::{self, Attribute};
use crate::language::excerpt;
use crate::record::grade::Grade;
use crate::record::profile::{self, NUMBER, Shape, Term};
use crate::record::summary::Value;
use crate::record::{attributes, measurements, shapes};
use crate::state::relations;
use crate::stored::condition::Completeness;
use crate::{fold, t};

/// What people write in VRA 3 where an element does not apply, as keys.
const FILLERS: [&str; 5] = ["na", "notapplicable", "none", "不适用", "无"];

/// The marks that clause 5.3.3 of the painting rules wants full-width in a number.
const HALF_WIDTH_MARKS: &str = ":,;/\\*?()[]<>|\"";
/// The text of VRA Core 4 spells this type so, and its schema `bitDepth`.
const BIT_DEPTH: (&str, &str) = ("measurements@type", "bit-depth");

impl Checker<'_> {
    /// What can be said of a value alone, without the cost of the date reader.
    pub fn check_vocabulary(&mut self, value: &Value<'_>) {
        let Some(term) = value.term else {
            let is_relation = self
                .profile
                .relation_named_by(&value.name)
                .is_some_and(relations::is_known);
            if self.profile.is_vra() && !is_relation && !value.name.starts_with(field::LOCAL) {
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
            for attribute in attributes::stated(value.field) {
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
            Some(term) => {
                self.check_listed(term, &attribute.value);
                if term.form == Shape::VraDate {
                    self.check_shape(term, attribute.value.trim());
                }
            }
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
            // The standards' lists of relations end in 等, and their examples use 摹本 and …的部分.
            let is_relation = term.name == "relationshipType" && relations::is_known(value);
            if !is_relation && !is_listed(term, value) {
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

    /// Whether the value is written as its term asks.
    pub fn check_form(&mut self, value: &Value<'_>) {
        self.check_filler(value);
        let href = value.field.attribute("href").unwrap_or_default().trim();
        // The schema allows a relative address, so only what tries to be a whole one is held to
        // that.
        let is_meant_whole = href.contains(char::is_whitespace)
            || href.starts_with("http")
            || href.starts_with("www.");
        if let Some(problem) = shapes::malformed_link(href).filter(|_| is_meant_whole) {
            self.report(problem.code, &value.name, problem.message);
        }
        let Some(term) = value.term else {
            return;
        };
        // VRA's dates were checked with the vocabulary.
        if term.form != Shape::VraDate {
            for text in field::values(&value.field.text) {
                self.check_shape(term, text);
            }
        }
        if term.name == NUMBER || term.means == "otherLocalNumber" {
            self.check_punctuation(&term.name, &value.field.text);
        }
        if measurements::is_measured(term) && measurements::of_field(value.field).lacks_unit {
            let text = excerpt(value.field.text.trim());
            let message = t!(
                "“{text}” has a number with no unit, such as cm or g",
                "“{text}”中有数字未注明单位（如 厘米、克）"
            );
            self.report(Code::UnitMissing, &term.name, message);
        }
    }

    /// The Chinese standards want the punctuation of a number full-width.
    pub fn check_punctuation(&mut self, term: &str, number: &str) {
        let mark = number
            .chars()
            .find(|character| HALF_WIDTH_MARKS.contains(*character));
        if let Some(mark) = mark.filter(|_| !self.profile.is_vra()) {
            let number = excerpt(number);
            let message = t!(
                "“{number}” has a half-width {mark}; such punctuation is written full-width",
                "“{number}”含有半角符号 {mark}，应使用全角"
            );
            self.report(Code::IdentifierForm, term, message);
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
        name if term.is_attribute() => (name, value) == BIT_DEPTH,
        _ => {
            let key = fold::key(value);
            term.values.iter().any(|listed| fold::key(listed) == key)
        }
    }
}
