//! Lists of objects: search, counts, and the cataloguing check.

mod counts;
mod findings;
mod merges;
mod series;
mod sizes;
mod years;

use shiqu_domain::access::{self, Operation, Role};
use shiqu_domain::catalogue::{Grade, Standing};
use shiqu_domain::condition::Priority;
use shiqu_domain::custody::moves::checked_place;
use shiqu_domain::custody::whereabouts::{Situation, presence};
use shiqu_domain::{Lookup, Object, ObjectId, Result, form, refuse};

pub use self::counts::{CountFacets, FacetRow};
pub use self::findings::{CheckRecords, FindingRow};
pub use self::merges::{ListMerges, MergeRow};
pub use self::series::{GetNextNumber, NextNumber};
use self::years::YearRange;
use super::{Context, Page, Query, given};
use crate::objects::ORDER;
use crate::public::PublicObject;
use crate::search::{Criteria, Facet};
use crate::table::last_id;
use crate::view;

const LONGEST_QUERY_CHARS: usize = 500;

form! {
    /// Without words, objects come in the natural order of their numbers. With words, titles rank
    /// first. Without a standing, a place or whereabouts, it lists what was accessioned.
    ListObjects "List or search objects", "列出或检索藏品" {
        may text: Text => "Words to find", "检索词";
        may grade: Choice<Grade> => "Grade", "级别";
        may priority: Choice<Priority> => "Conservation priority", "保护优先等级";
        may work_type: Text => "Type", "类型";
        may creator: Text => "Creator", "创作者";
        may location: Text => "Location, with the places inside it", "所在位置，含其下级库位";
        may made: Text => "Made in, such as 明 or 1600..1650", "创作时间，如 明 或 1600..1650";
        may profile: Text => "Profile", "著录规范";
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
    /// An object in a list.
    ObjectRow {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        creator: String => "Creator", "创作者";
        date: String => "Date", "年代";
        grade: Option<Grade> => "Grade", "级别" in Grade::CHOICES;
        priority: Option<Priority> => "Priority", "保护优先等级" in Priority::CHOICES;
        /// Absent for a viewer.
        location: Option<String> => "Location", "所在位置";
        /// The name of the profile that its record follows.
        profile: String;
        /// Whether it is held, borrowed or gone.
        standing: Option<Standing>;
        deaccessioned: bool => "Deaccessioned", "已注销";
        /// It lacks a mandatory element.
        incomplete: bool;
        /// Absent for a viewer, and for what is not in the museum's care.
        whereabouts: Option<Situation> => "Whereabouts", "去向" in Situation::CHOICES;
    }
}

impl ObjectRow {
    fn public(object: PublicObject<'_>) -> Self {
        let grade = object.grade();
        let priority = object.priority();
        let standing = object.standing();
        let incomplete = !object.missing().is_empty();
        let caption = object.into_caption();
        Self {
            number: caption.number,
            title: caption.title,
            creator: caption.creator,
            date: caption.date,
            grade,
            priority,
            location: None,
            profile: caption.profile,
            standing: Some(standing),
            deaccessioned: standing == Standing::Deaccessioned,
            incomplete,
            whereabouts: None,
        }
    }

    pub(super) fn privileged(context: &Context<'_>, mut object: Object) -> Result<Self> {
        let presence = presence(context.state, &object, context.today, context.today)?;
        object.veil = None;
        // Only the text is taken, since an object without a place may count as incomplete.
        let location = object
            .place
            .as_mut()
            .map(|place| std::mem::take(&mut place.value));
        Ok(Self {
            location,
            whereabouts: presence.map(|presence| presence.kind),
            ..Self::public(object.into())
        })
    }
}

impl ListObjects {
    /// As [`ListObjects::criteria`], with the filter by whereabouts, which needs the register.
    pub fn criteria_in(&self, context: &Context<'_>) -> Result<Option<Criteria>> {
        let criteria = self.criteria(context.privileged)?;
        let Some(wanted) = Situation::parse_optional(&self.whereabouts, "whereabouts")? else {
            return Ok(criteria);
        };
        if !context.privileged {
            return Err(access::denied(Role::Viewer, Operation::ReadRegister));
        }
        let mut criteria = criteria.unwrap_or_default();
        criteria.privileged = true;
        if criteria.standings.is_empty() {
            criteria.standings = Standing::IN_CARE.to_vec();
        }
        let mut unstored = context.state.unstored(context.today)?;
        if wanted == Situation::Stored {
            criteria.except = unstored.into_keys().collect();
        } else {
            unstored.retain(|_, kind| *kind == wanted);
            criteria.only = Some(unstored.into_keys().collect());
        }
        Ok(Some(criteria))
    }

    /// The standings that it asks for. A place holds what is in the museum's care.
    fn standings(&self, privileged: bool) -> Result<Vec<Standing>> {
        match Standing::parse_optional(&self.standing, "standing")? {
            Some(standing) if !privileged && !Standing::LISTED.contains(&standing) => {
                Err(access::denied(Role::Viewer, Operation::ReadRegister))
            }
            Some(standing) => Ok(vec![standing]),
            None if given(&self.location).is_some() => Ok(Standing::IN_CARE.to_vec()),
            None => Ok(Vec::new()),
        }
    }

    /// The criteria, or `None` if everything matches. It fails if a parameter cannot be read or is
    /// too long, or if a caller who is not `privileged` filters by what is not public.
    pub fn criteria(&self, privileged: bool) -> Result<Option<Criteria>> {
        let is_too_long = |text: &str| text.chars().count() > LONGEST_QUERY_CHARS;
        if is_too_long(&self.text) || is_too_long(&self.creator) {
            refuse!(
                LimitExceeded,
                "a search has at most {LONGEST_QUERY_CHARS} characters",
                "检索词最多 {LONGEST_QUERY_CHARS} 个字符"
            );
        }
        let facets = self.facets(privileged)?;
        let made = given(&self.made).map(YearRange::parse).transpose()?;
        let sizes = self.sizes()?;
        let standings = self.standings(privileged)?;
        let has_filter =
            !facets.is_empty() || made.is_some() || !sizes.is_empty() || !standings.is_empty();
        if given(&self.text).is_none() && !has_filter {
            return Ok(None);
        }
        Ok(Some(Criteria {
            text: self.text.clone(),
            facets,
            made: made.map(|years| (years.first, years.last)),
            is_made_a_period: !self
                .made
                .contains(|one: char| one.is_numeric() || one == '年'),
            sizes,
            privileged,
            standings,
            ..Criteria::default()
        }))
    }

    /// The facets that it filters by, in their own order, each with its value.
    fn facets(&self, privileged: bool) -> Result<Vec<(Facet, String)>> {
        let mut facets = Vec::new();
        let mut filter_by = |facet, value: Option<&str>| {
            let Some(value) = value else {
                return Ok(());
            };
            if !privileged && !PublicObject::has_facet(facet) {
                return Err(access::denied(Role::Viewer, Operation::ReadRegister));
            }
            facets.push((facet, value.to_owned()));
            Ok(())
        };
        let place = given(&self.location).map(checked_place).transpose()?;
        filter_by(Facet::Location, place.as_deref())?;
        let grade = Grade::parse_optional(&self.grade, "grade")?;
        filter_by(Facet::Grade, grade.map(Grade::code))?;
        let priority = given(&self.priority).map(Priority::rank).transpose()?;
        filter_by(Facet::Priority, priority.map(Priority::code))?;
        filter_by(Facet::Type, given(&self.work_type))?;
        filter_by(Facet::Creator, given(&self.creator))?;
        filter_by(Facet::Profile, given(&self.profile))?;
        facets.sort_unstable();
        Ok(facets)
    }
}

/// The object's row. The index may know an object that is newer than the query's state, and that
/// one has none.
fn row_of(context: &Context<'_>, id: ObjectId) -> Result<Option<ObjectRow>> {
    let Some(object) = context.state.find_object(id)? else {
        return Ok(None);
    };
    Ok(Some(if context.privileged {
        ObjectRow::privileged(context, object)?
    } else {
        ObjectRow::public(object.into())
    }))
}

impl Query for ListObjects {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = Page<ObjectRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let Some(criteria) = self.criteria_in(context)? else {
            return context.scan(ORDER.key(), |key, ()| row_of(context, last_id(key)));
        };
        let from = context.cursor()?;
        // The one that does not fit gives the next page its cursor.
        let found = context
            .index()?
            .find(&criteria, &from, context.page_rows() + 1)?;
        let mut page = context.empty_page();
        for (id, cursor) in found {
            if !page.offer(&cursor, row_of(context, id)?) {
                break;
            }
        }
        Ok(page)
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;
    use crate::testing::Scene;

    #[test]
    fn a_placed_object_does_not_lack_its_location_in_a_list() {
        let mut scene = Scene::new();
        scene.given("AccessionObject number=A 名称=山水 文物类型=国画");
        let row = |scene: &Scene| scene.ask::<ListObjects>("").rows.remove(0);
        assert!(row(&scene).incomplete);

        scene.given("MoveObjects numbers=A to=库房");
        assert!(!row(&scene).incomplete);
        assert_eq!(row(&scene).location.as_deref(), Some("库房"));
    }

    #[test]
    fn blank_parameters_are_no_criteria_and_overlong_words_are_refused() {
        let with_text = |text: String| {
            ListObjects {
                text,
                ..ListObjects::default()
            }
            .criteria(true)
        };
        assert!(with_text(" ".into()).unwrap().is_none());
        assert!(with_text("山".repeat(LONGEST_QUERY_CHARS)).is_ok());
        let error = with_text("山".repeat(LONGEST_QUERY_CHARS + 1)).unwrap_err();
        assert_eq!(error.code(), Code::LimitExceeded);
    }

    #[test]
    fn a_place_holds_what_is_in_care_and_lists_narrow_by_standing_and_whereabouts() {
        let mut scene = Scene::with_complete_objects("A B C");
        scene.given(
            "ProposeDeaccession number=A disposal=destroyed grounds=损毁
             ApproveDeaccession number=A by=other
             ReceiveLoan id=L owner=乙馆 from=2025-01-01 to=2025-06-01 titles=卷
             MoveObjects numbers=L-1 to=库房
             CreateExhibition id=E title=器展 from=2025-01-10 to=2025-02-01 numbers=B",
        );
        let found = |scene: &Scene, filter| {
            let rows = scene.ask::<ListObjects>(filter).rows;
            Vec::from_iter(rows.into_iter().map(|row| row.number)).join(" ")
        };
        assert_eq!(found(&scene, "location=库房"), "B C L-1");
        assert_eq!(scene.ask::<CountFacets>("location=库房").rows[0].count, 3);
        assert_eq!(found(&scene, "standing=held"), "B C");
        assert_eq!(found(&scene, "standing=deaccessioned"), "A");
        assert_eq!(found(&scene, "standing=borrowed"), "L-1");
        assert_eq!(found(&scene, "text=卷"), "");
        assert_eq!(found(&scene, "whereabouts=on-show"), "B");
        assert_eq!(found(&scene, "whereabouts=stored"), "C L-1");

        scene.today = scene.today.plus_days(30);
        assert_eq!(found(&scene, "whereabouts=on-show"), "");
    }

    #[test]
    fn a_dynasty_does_not_find_its_neighbour_by_the_year_that_they_share() {
        let mut scene = Scene::new();
        scene.given(
            "AccessionObject number=A creationDate=明
             AccessionObject number=B creationDate=清顺治元年
             AccessionObject number=C creationDate=明末清初",
        );
        let found = |filter| {
            let rows = scene.ask::<ListObjects>(filter).rows;
            Vec::from_iter(rows.into_iter().map(|row| row.number)).join(" ")
        };
        assert_eq!(found("made=清"), "B C");
        assert_eq!(found("made=1644..1911"), "A B C");
    }
}
