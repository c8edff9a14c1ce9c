//! Lists of objects: search, counts, and the cataloguing check.

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::{Grade, Standing, check, typed};
use shiqu_domain::condition::Priority;
use shiqu_domain::custody::moves::checked_place;
use shiqu_domain::language::excerpt;
use shiqu_domain::vocabulary::label_of;
use shiqu_domain::{Lookup, Object, Result, dates, error, fold, form, refuse};

use super::{Context, Page, Query};
use crate::objects::ORDER;
use crate::search::{Criteria, Facet, Search};
use crate::table::last_id;
use crate::view;

const VALUES_PER_FACET: usize = 20;
const LONGEST_QUERY_CHARS: usize = 500;

form! {
    /// Without words, objects come in the natural order of their numbers. With words, titles rank first.
    ListObjects "List or search objects", "列出或检索藏品" {
        may text: Text => "Words to find", "检索词";
        may grade: Choice<Grade> => "Grade", "级别";
        may priority: Choice<Priority> => "Conservation priority", "保护优先等级";
        may work_type: Text => "Type", "类型";
        may creator: Text => "Creator", "创作者";
        may location: Text => "Location, with the places inside it", "所在位置，含其下级库位";
        may made: Text => "Made in, such as 明 or 1600..1650", "创作时间，如 明 或 1600..1650";
        may profile: Text => "Profile", "著录规范";
    }
    CountFacets "Count objects by grade, priority, type, creator, location and century", "按级别、优先等级、类型、创作者、位置和世纪统计藏品" {
        may text: Text => "Words to find", "检索词";
        may grade: Choice<Grade> => "Grade", "级别";
        may priority: Choice<Priority> => "Conservation priority", "保护优先等级";
        may work_type: Text => "Type", "类型";
        may creator: Text => "Creator", "创作者";
        may location: Text => "Location, with the places inside it", "所在位置，含其下级库位";
        may made: Text => "Made in, such as 明 or 1600..1650", "创作时间，如 明 或 1600..1650";
        may profile: Text => "Profile", "著录规范";
        may top: Count => "Values for each facet (default 20)", "每个分面列出的取值个数（默认 20）";
    }
    CheckRecords "Check records against the cataloguing rules", "按著录规则检查记录" {
        may number: Text => "Registration number (default: every object)", "总登记号（默认检查全部藏品）";
    }
}

view! {
    /// An object in a list.
    ObjectRow {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        creator: String => "Creator", "创作者";
        date: String => "Date", "年代";
        grade: Option<Grade> => "Grade", "级别" in Grade::CHOICES;
        priority: Option<Priority> => "Priority", "保护优先等级" in Priority::CHOICES;
        location: Option<String> => "Location", "所在位置";
        profile: String;
        standing: Option<Standing>;
        deaccessioned: bool => "Deaccessioned", "已注销";
        /// It lacks a mandatory element.
        incomplete: bool;
    }
    /// How many of the matching objects have one value. The first row, with no facet, counts them all.
    FacetRow {
        facet: Option<Facet> => "Facet", "分面" in Facet::CHOICES;
        /// What to give the filter; for a century, the filter is made.
        value: String;
        label: String => "Value", "取值";
        count: u64 => "Objects", "件数";
    }
    /// A cataloguing rule that a record breaks.
    FindingRow {
        number: String => "Number", "总登记号";
        code: String => "Code", "代码";
        term: String;
        message: String => "Finding", "问题";
        clause: String => "Clause", "条款";
    }
}

impl ObjectRow {
    pub(super) fn new(object: Object, privileged: bool) -> Self {
        Self {
            priority: object.condition.priority(),
            incomplete: !object.missing().is_empty(),
            location: object.place.filter(|_| privileged).map(|place| place.value),
            number: object.number,
            title: object.title,
            creator: object.creator,
            date: object.date,
            grade: object.grade,
            profile: object.profile,
            standing: Some(object.standing),
            deaccessioned: object.standing == Standing::Deaccessioned,
        }
    }
}

/// Reads `明`, `1600..1650`, `..1700` or `15000-10000 BCE` as a first and a last year.
fn years(text: &str) -> Result<(i64, i64)> {
    let one = |text: &str| match fold::fold(text.trim()).parse::<i64>() {
        _ if text.trim().is_empty() => Some((i64::MIN, i64::MAX)),
        Ok(year) => Some((year, year)),
        Err(_) => Some(dates::read(text))
            .filter(|span| span.is_known())
            .map(|span| {
                (
                    span.earliest_year().unwrap_or(i64::MIN),
                    span.latest_year().unwrap_or(i64::MAX),
                )
            }),
    };
    let span = match text.split_once("..") {
        // In `15000..10000 BCE` the era belongs to both ends.
        Some((first, last)) => one(first)
            .zip(one(last))
            .map(|(first, last)| (first.0, last.1))
            .filter(|(first, last)| first <= last)
            .or_else(|| one(&text.replace("..", "-"))),
        None => one(text),
    };
    let text = excerpt(text);
    span.ok_or_else(|| {
        error!(
            InvalidInput,
            "made: “{text}” cannot be read as a span; try 明 or 1600..1650",
            "made：无法将“{text}”解析为时间范围；可写作 明 或 1600..1650"
        )
    })
}

impl ListObjects {
    /// The criteria, or `None` if everything matches.
    pub fn criteria(&self, privileged: bool) -> Result<Option<Criteria>> {
        if [&self.text, &self.creator]
            .iter()
            .any(|text| text.chars().count() > LONGEST_QUERY_CHARS)
        {
            refuse!(
                LimitExceeded,
                "a search has at most {LONGEST_QUERY_CHARS} characters",
                "检索词最多 {LONGEST_QUERY_CHARS} 个字符"
            );
        }
        let given = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
        let place = given(&self.location)
            .map(|place| checked_place(&place))
            .transpose()?;
        if place.is_some() && !privileged {
            return Err(shiqu_domain::access::denied(
                shiqu_domain::access::Role::Viewer,
                Operation::ReadRegister,
            ));
        }
        let facets = [
            (
                Facet::Grade,
                Grade::parse_optional(&self.grade, "grade")?.map(|grade| grade.code().into()),
            ),
            (
                Facet::Priority,
                given(&self.priority)
                    .map(|text| Priority::rank(&text))
                    .transpose()?
                    .map(|priority| priority.code().into()),
            ),
            (Facet::Type, given(&self.work_type)),
            (Facet::Creator, given(&self.creator)),
            (Facet::Location, place),
            (Facet::Profile, given(&self.profile)),
        ];
        let facets: Vec<_> = facets
            .into_iter()
            .filter_map(|(facet, value)| Some((facet, value?)))
            .collect();
        let made = given(&self.made).map(|text| years(&text)).transpose()?;
        let narrows = given(&self.text).is_some() || !facets.is_empty() || made.is_some();
        Ok(narrows.then(|| Criteria {
            text: self.text.clone(),
            facets,
            made,
            privileged,
        }))
    }
}

impl<'a> Context<'a> {
    /// The index, brought up to date.
    pub fn index(&self) -> Result<&'a Search> {
        let Some((search, store)) = self.search else {
            refuse!(
                InvalidInput,
                "search and filters know only the present; leave out as_of",
                "检索和筛选只针对当前数据，请去掉 as_of"
            );
        };
        search.catch_up(store, false).map(|()| search)
    }
}

impl Query for ListObjects {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = Page<ObjectRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let row = |id| {
            Ok(context
                .state
                .find_object(id)?
                .map(|object| ObjectRow::new(object, context.privileged)))
        };
        let Some(criteria) = self.criteria(context.privileged)? else {
            return context.scan(ORDER.key(), |key, ()| row(last_id(key)));
        };
        let (mut page, from) = context.page()?;
        for (id, cursor) in context.index()?.find(&criteria, &from, page.room.0 + 1)? {
            // The index may know an object that is newer than this query's state.
            if !page.offer(&cursor, row(id)?) {
                break;
            }
        }
        Ok(page)
    }
}

impl Query for CountFacets {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = Page<FacetRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let Self {
            text,
            grade,
            priority,
            work_type,
            creator,
            location,
            made,
            profile,
            top,
        } = self.clone();
        let criteria = ListObjects {
            text,
            grade,
            priority,
            work_type,
            creator,
            location,
            made,
            profile,
        }
        .criteria(context.privileged)?;
        let ((total, counts), lang) = (
            context.index()?.count(&criteria.unwrap_or_default())?,
            context.lang,
        );
        let mut rows = vec![FacetRow {
            facet: None,
            value: String::new(),
            label: lang.pick("All", "全部").into(),
            count: total,
        }];
        for facet in Facet::ALL
            .iter()
            .copied()
            .filter(|facet| context.privileged || *facet != Facet::Location)
        {
            let choices = match facet {
                Facet::Grade => Grade::CHOICES,
                Facet::Priority => Priority::CHOICES,
                _ => &[],
            };
            let mut values: Vec<_> = counts
                .iter()
                .filter(|((own, _), _)| *own == facet)
                .map(|((_, value), count)| (value, *count))
                .collect();
            values.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
            values.truncate(if top == 0 {
                VALUES_PER_FACET
            } else {
                top as usize
            });
            match facet {
                Facet::Century => values.sort_by_key(|(value, _)| years(value).ok()),
                _ => values.sort_by_key(|(value, _)| {
                    choices.iter().position(|choice| choice.code == *value)
                }),
            }
            for (value, count) in values {
                let label = match facet {
                    Facet::Profile => context.state.profile(value)?.label(lang).to_owned(),
                    Facet::Century => value.replace("..", " – "),
                    _ => label_of(choices, value, lang).to_owned(),
                };
                rows.push(FacetRow {
                    facet: Some(facet),
                    value: value.clone(),
                    label,
                    count,
                });
            }
        }
        context.list(rows)
    }
}

impl Query for CheckRecords {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<FindingRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let state = context.state;
        let findings = |object: Object| -> Result<Vec<FindingRow>> {
            let mut fields = state.fields(object.id)?;
            fields.extend(
                typed::render(state, &object)?
                    .into_iter()
                    .filter(|field| field.term == "levelOfCompleteness"),
            );
            let row = |finding: check::Finding| FindingRow {
                number: object.number.clone(),
                code: finding.code.as_str().into(),
                term: finding.term,
                message: finding.message.get(context.lang).into(),
                clause: finding.clause,
            };
            Ok(
                check::record(&*state.profile(&object.profile)?, &object, &fields)
                    .into_iter()
                    .map(row)
                    .collect(),
            )
        };
        match self.number.trim() {
            "" => context.scan(ORDER.key(), |key, ()| findings(state.object(last_id(key))?)),
            number => context.list(findings(state.numbered(number)?)?),
        }
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}
