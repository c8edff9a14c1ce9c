//! The rules about the values of a record together.

use std::collections::BTreeSet;

use super::checker::Checker;
use crate::error::Code;
use crate::field::{self, Field};
use crate::language::{Text, excerpt};
use crate::record::grade::Grade;
use crate::record::groups::{Grouping, is_unpaired};
use crate::record::mandatory::stood_in_for;
use crate::record::profile::Term;
use crate::record::summary::Value;
use crate::record::{attributes, profile, vra4};
use crate::{dates, t};

impl Checker<'_> {
    /// 原名 keeps a record from counting as incomplete, but it is not the 名称 that the standard wants.
    pub fn check_stand_ins(&mut self, fields: &[Field]) {
        for (element, qualifier) in stood_in_for(self.profile, fields) {
            let Text { en, zh } = self.profile.labels_of(qualifier);
            let message = t!(
                "this mandatory element is missing; {en} does not stand in for it",
                "缺少此必备元素；{zh}不能代替它"
            );
            self.report(Code::RecordIncomplete, element, message);
        }
    }

    /// Names each qualifier of which it is not known whose it is.
    pub fn check_groups(&mut self, fields: &[Field]) {
        let profile = self.profile;
        for (terms, grouping) in Grouping::all_stored(profile, fields) {
            for field in &grouping.separated(profile).unpaired {
                self.report_unpaired(field, terms.name());
            }
        }
        if profile.name == profile::VRA4 {
            for field in fields.iter().filter(|field| is_unpaired(field)) {
                self.report_unpaired(
                    field,
                    field.term.split(['.', '@']).next().unwrap_or_default(),
                );
            }
        }
    }

    fn report_unpaired(&mut self, field: &Field, head: &str) {
        let Text { en, zh } = self.profile.labels_of(head);
        let text = excerpt(&field.text);
        let term = &field.term;
        let numbered = match attributes::split(term) {
            Some((owner, name)) => format!("{owner}[N]@{name}"),
            None => format!("{term}[N]"),
        };
        let message = t!(
            "it is not known which {en} has “{text}”, so it is kept unpaired. \
             To say that it is the Nth, put it into that row of the form, \
             or amend the record with {numbered}={text}",
            "无法确定“{text}”属于哪一个{zh}，已保留但未配对。\
             如属于第 N 个，请在表单中填入该组，或用命令修改：{numbered}={text}"
        );
        self.report(Code::GroupAmbiguous, term, message);
    }

    /// An object has one grade, on which the rules for its loans depend.
    pub fn check_grades(&mut self, fields: &[Field]) {
        let of_term = fields.iter().filter(|field| field.term == "level");
        let texts: Vec<_> = of_term
            .flat_map(|field| field::values(&field.text))
            .flat_map(grades_in)
            .collect();
        let grades: BTreeSet<_> = texts
            .iter()
            .map(|text| Grade::read(text).map_or(*text, |grade| grade.code()))
            .collect();
        if grades.len() > 1 {
            let texts = excerpt(&texts.join(field::SEPARATOR));
            let message = t!(
                "“{texts}” names more than one grade, and an object has one",
                "“{texts}”含有多个级别，应只选一种"
            );
            self.report(Code::NotRepeatable, "level", message);
        }
    }

    pub fn check_preferred_titles(&mut self, values: &[Value<'_>]) {
        let is_preferred = |value: &&Value<'_>| {
            value.term.is_some_and(|term| {
                matches!(term.means.as_str(), "title" | "formerTitle" | "otherTitle")
            }) && matches!(value.field.attribute("pref"), Some("true" | "1"))
        };
        let count = values.iter().filter(is_preferred).count();
        if count > 1 {
            let message = t!(
                "{count} titles are preferred (pref=true), and only one can be",
                "有 {count} 个标题被标为首选（pref=true），只能有一个"
            );
            self.report(Code::NotRepeatable, "title", message);
        }
    }

    pub fn check_repeats(&mut self, fields: &[Field]) {
        for term in &self.profile.terms {
            if !term.repeatable && is_repeated(term, fields) {
                let message = t!("it may be given only once", "此元素不可重复");
                self.report(Code::NotRepeatable, &term.name, message);
            }
        }
    }

    /// A book cannot have been printed before it was published.
    pub fn check_printing(&mut self, fields: &[Field]) {
        let Some(terms) = self.profile.group_of("printedDate") else {
            return;
        };
        for group in Grouping::stored(self.profile, terms, fields)
            .separated(self.profile)
            .groups
        {
            self.check_one_printing(&group.qualifiers);
        }
    }

    fn check_one_printing(&mut self, fields: &[Field]) {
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

fn is_repeated(term: &Term, fields: &[Field]) -> bool {
    let values = fields
        .iter()
        .filter(|field| field.term == term.name)
        .flat_map(|field| field::values(&field.text));
    let mut roots = fields.iter().filter(|field| vra4::is_root(field));
    values.count() > 1 || roots.any(|root| is_repeated_in_tree(term, root))
}

/// The grades of `一级、二级`, or else the whole text.
fn grades_in(text: &str) -> Vec<&str> {
    let parts: Vec<_> = text
        .split(['、', '，', ',', '/', ';'])
        .map(str::trim)
        .collect();
    if parts.iter().all(|part| Grade::read(part).is_some()) {
        parts
    } else {
        vec![text]
    }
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
