//! Counts the objects that match, by the values of each facet.

use shiqu_domain::custody::whereabouts::Situation;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::{Grade, Standing};
use shiqu_domain::condition::Priority;
use shiqu_domain::vocabulary::{Choice, label_of};
use shiqu_domain::{Lookup, Result, form};

use super::ListObjects;
use super::years::YearRange;
use crate::public::PublicObject;
use crate::queries::{Context, Page, Query};
use crate::search::{Criteria, Facet};
use crate::view;

const DEFAULT_VALUES_PER_FACET: usize = 20;

form! {
    /// It filters as [`ListObjects`] does. A viewer is given only the public facets.
    CountFacets
        "Count objects by grade, priority, type, creator, location and century",
        "按级别、优先等级、类型、创作者、位置和世纪统计藏品"
    {
        may text: Text => "Words to find", "检索词";
        may grade: Choice<Grade> => "Grade", "级别";
        may priority: Choice<Priority> => "Conservation priority", "保护优先等级";
        may work_type: Text => "Type", "类型";
        may creator: Text => "Creator", "创作者";
        may location: Text => "Location, with the places inside it", "所在位置，含其下级库位";
        may made: Text => "Made in, such as 明 or 1600..1650", "创作时间，如 明 或 1600..1650";
        may profile: Text => "Profile", "著录规范";
        may top: Count => "Values for each facet (default 20)", "每个分面列出的取值个数（默认 20）";
        may height: Text => "Height in cm, such as 200.. or 30..50", "高（纵），厘米，如 200.. 或 30..50";
        may width: Text => "Width in cm", "宽（横），厘米";
        may depth: Text => "Depth or thickness in cm", "厚（深），厘米";
        may length: Text => "Length in cm", "长，厘米";
        may diameter: Text => "Diameter in cm", "直径（口径），厘米";
        may mass: Text => "Mass in grams", "质量，克";
        may standing: Choice<Standing> => "Standing", "状态";
        may whereabouts: Choice<Situation> => "Whereabouts", "去向";
    }
}

view! {
    /// How many of the matching objects have one value. The first row, with no facet, counts them
    /// all.
    FacetRow {
        facet: Option<Facet> => "Facet", "分面" in Facet::CHOICES;
        /// What to give the facet's filter; for a century, that is the filter `made`.
        value: String;
        label: String => "Value", "取值";
        count: u64 => "Objects", "件数";
    }
}

/// One value of a facet, and how many objects have it.
struct Counted<'a> {
    value: &'a str,
    count: u64,
}

impl CountFacets {
    fn filters(&self) -> ListObjects {
        ListObjects {
            text: self.text.clone(),
            grade: self.grade.clone(),
            priority: self.priority.clone(),
            work_type: self.work_type.clone(),
            creator: self.creator.clone(),
            location: self.location.clone(),
            made: self.made.clone(),
            profile: self.profile.clone(),
            height: self.height.clone(),
            width: self.width.clone(),
            depth: self.depth.clone(),
            length: self.length.clone(),
            diameter: self.diameter.clone(),
            mass: self.mass.clone(),
            standing: self.standing.clone(),
            whereabouts: self.whereabouts.clone(),
        }
    }

    /// The facet's commonest values: in their own order if they have one, or else by their count.
    fn top_values<'a>(
        &self,
        facet: Facet,
        counts: &'a BTreeMap<(Facet, String), u64>,
    ) -> Vec<Counted<'a>> {
        let mut values = Vec::new();
        for ((of_facet, value), &count) in counts {
            if *of_facet == facet {
                values.push(Counted { value, count });
            }
        }
        values.sort_by_key(|counted| Reverse(counted.count));
        values.truncate(match self.top {
            0 => DEFAULT_VALUES_PER_FACET,
            top => top as usize,
        });
        if facet == Facet::Century {
            values.sort_by_key(|counted| YearRange::read(counted.value));
        } else {
            let choices = choices_of(facet);
            let place_of = |value| choices.iter().position(|choice| choice.code == value);
            values.sort_by_key(|counted| place_of(counted.value));
        }
        values
    }
}

/// The words of which the facet's values are codes, if they are.
fn choices_of(facet: Facet) -> &'static [Choice] {
    match facet {
        Facet::Grade => Grade::CHOICES,
        Facet::Priority => Priority::CHOICES,
        _ => &[],
    }
}

fn label(context: &Context<'_>, facet: Facet, value: &str) -> Result<String> {
    Ok(match facet {
        Facet::Profile => context.state.profile(value)?.label(context.lang).to_owned(),
        Facet::Century => value.replace("..", " – "),
        _ => label_of(choices_of(facet), value, context.lang).to_owned(),
    })
}

impl Query for CountFacets {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = Page<FacetRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let criteria = self.filters().criteria_in(context)?;
        let criteria = criteria.unwrap_or(Criteria {
            privileged: context.privileged,
            ..Criteria::default()
        });
        let (total, counts) = context.index()?.count(&criteria)?;
        let mut rows = vec![FacetRow {
            facet: None,
            value: String::new(),
            label: context.lang.pick("All", "全部").into(),
            count: total,
        }];
        for &facet in Facet::ALL {
            if !context.privileged && !PublicObject::has_facet(facet) {
                continue;
            }
            for Counted { value, count } in self.top_values(facet, &counts) {
                rows.push(FacetRow {
                    facet: Some(facet),
                    value: value.to_owned(),
                    label: label(context, facet, value)?,
                    count,
                });
            }
        }
        context.list(rows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    fn counts(facet: Facet, arguments: &str) -> Vec<String> {
        let mut scene = Scene::new();
        scene.given(
            "AccessionObject number=A title=甲 level=三级 creator=石涛 creationDate=1690
             AccessionObject number=B title=乙 level=三级 creator=石涛 creationDate=1695
             AccessionObject number=C title=丙 level=一级 creator=董源 creationDate=950年",
        );
        let rows = scene.ask::<CountFacets>(arguments).rows;
        assert_eq!(rows[0].count, 3);
        rows.into_iter()
            .filter(|row| row.facet == Some(facet))
            .map(|row| format!("{}: {}", row.label, row.count))
            .collect()
    }

    #[test]
    fn grades_and_centuries_keep_their_own_order_and_creators_go_by_count() {
        assert_eq!(counts(Facet::Grade, ""), ["Grade one: 1", "Grade three: 2"]);
        assert_eq!(
            counts(Facet::Century, ""),
            ["900 – 999: 1", "1600 – 1699: 2"]
        );
        assert_eq!(counts(Facet::Creator, ""), ["石涛: 2", "董源: 1"]);
    }

    #[test]
    fn top_keeps_the_commonest_values() {
        assert_eq!(counts(Facet::Grade, "top=1"), ["Grade three: 2"]);
    }
}
