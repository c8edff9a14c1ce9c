//! The properties of an object by which results are narrowed and counted.

use shiqu_domain::vocabulary;

vocabulary! {
    /// What results can be narrowed and counted by. The search index stores each by its place in
    /// this list.
    Facet {
        Grade = "grade", "Grade", "级别";
        Priority = "priority", "Priority", "保护优先等级";
        Type = "type", "Type", "类型";
        Creator = "creator", "Creator", "创作者";
        Location = "location", "Location", "所在位置";
        Century = "century", "Century", "世纪";
        Profile = "profile", "Profile", "著录规范";
    }
}
