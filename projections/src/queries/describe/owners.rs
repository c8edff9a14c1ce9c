//! Compares repeated elements group by group. Term by term, a role that passed from one creator to
//! another would look unchanged.

use shiqu_domain::catalogue::attributes::GROUP_ATTRIBUTE;
use shiqu_domain::catalogue::outline::{self, Line};
use shiqu_domain::catalogue::vra4;
use shiqu_domain::profile::{self, Profile};
use shiqu_domain::{Field, Lang, field};

use super::Difference;

/// A row for each element that differs, if it repeats with qualifiers or attributes on either side.
pub(super) fn differences(
    profile: &Profile,
    before: &[Field],
    after: &[Field],
    lang: Lang,
) -> Vec<Difference> {
    let before = outline::lines(profile, before);
    let after = outline::lines(profile, after);
    let mut elements = Vec::new();
    for line in before.iter().chain(&after) {
        let element = element_of(profile, line);
        if !elements.contains(&element) {
            elements.push(element);
        }
    }

    let mut rows = Vec::new();
    for element in elements {
        let before = lines_of(profile, element, &before);
        let after = lines_of(profile, element, &after);
        if !has_several_owners(&before) && !has_several_owners(&after) {
            continue;
        }
        let label = profile.label_of(element, lang);
        rows.push(Difference {
            number: String::new(),
            term: format!("{element}@{GROUP_ATTRIBUTE}"),
            label: format!("{label}{}", lang.pick(", by group", "（按组）")),
            before: in_words(profile, &before, lang),
            after: in_words(profile, &after, lang),
        });
    }
    rows.retain(|row| row.before != row.after);
    rows
}

fn element_of<'a>(profile: &'a Profile, line: &'a Line) -> &'a str {
    match profile.group_of(&line.name) {
        Some(terms) => terms.name(),
        None if profile.name == profile::VRA4 && !vra4::is_summary_term(&line.name) => {
            line.name.split('.').next().unwrap_or_default()
        }
        None => &line.name,
    }
}

fn lines_of<'a>(profile: &Profile, element: &str, lines: &'a [Line]) -> Vec<&'a Line> {
    lines
        .iter()
        .filter(|line| element_of(profile, line) == element)
        .collect()
}

/// Whether something in the lines could be taken for that of another occurrence.
fn has_several_owners(lines: &[&Line]) -> bool {
    let heads: Vec<_> = lines.iter().filter(|line| line.depth == 0).collect();
    let repeats = heads.windows(2).any(|pair| pair[0].name == pair[1].name)
        || lines.iter().any(|line| line.number.is_some());
    let says_more = |line: &&Line| line.depth > 0 || !line.field.attributes.is_empty();
    lines.iter().any(|line| line.is_unpaired) || (repeats && lines.iter().any(says_more))
}

/// `司马迁；裴骃 · 创作方式：集解`.
fn in_words(profile: &Profile, lines: &[&Line], lang: Lang) -> String {
    let mut groups: Vec<Vec<String>> = Vec::new();
    for line in lines {
        let mut words = line.in_words(lang);
        if line.is_unpaired || line.depth > 0 {
            words = format!(
                "{}{}{words}",
                line.label(profile, lang),
                lang.pick(": ", "：")
            );
        }
        match groups.last_mut() {
            Some(group) if line.depth > 0 => group.push(words),
            _ => groups.push(vec![words]),
        }
    }
    let joined = |mut group: Vec<String>| {
        group.retain(|words| !words.is_empty());
        group.join(" · ")
    };
    Vec::from_iter(groups.into_iter().map(joined)).join(field::SEPARATOR)
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Lang;

    use crate::Log;
    use crate::queries::describe::{Difference, changes};
    use crate::testing::Scene;

    fn changed(scene: &mut Scene, command: &str) -> Vec<Difference> {
        let position = scene.given(command);
        changes(
            &scene.state(),
            &scene.log.event(position).unwrap(),
            Lang::Zh,
        )
        .unwrap()
    }

    #[test]
    fn a_role_that_passes_to_another_creator_is_a_change() {
        let mut scene = Scene::new();
        scene.given(
            "AccessionObject number=A profile=ancient-book 创作者=司马迁 创作方式=集解 创作者=裴骃",
        );

        let rows = changed(
            &mut scene,
            "AmendObject number=A 创作方式[1]= 创作方式[2]=集解",
        );

        let [row] = &rows[..] else { panic!("{rows:?}") };
        assert_eq!(row.term, "creator@group");
        assert_eq!(row.before, "司马迁 · 创作方式：集解；裴骃");
        assert_eq!(row.after, "司马迁；裴骃 · 创作方式：集解");
    }

    #[test]
    fn a_sole_group_needs_no_row_of_its_own() {
        let mut scene = Scene::new();
        let rows = changed(
            &mut scene,
            "AccessionObject number=A profile=ancient-book title=史记 创作者=司马迁 创作方式=撰",
        );
        assert_eq!(rows.len(), 3, "{rows:?}");
    }

    #[test]
    fn a_line_that_is_replaced_shows_what_it_was() {
        let mut scene = Scene::new();
        scene.given("AccessionObject number=A title=画 流传经历=项元汴旧藏 流传经历=清内府");

        let rows = changed(&mut scene, "AmendObject number=A 流传经历[1]=梁清标旧藏");

        let [row] = &rows[..] else { panic!("{rows:?}") };
        assert_eq!([&row.before, &row.after], ["项元汴旧藏", "梁清标旧藏"]);
        let lines = scene
            .state()
            .record(&scene.object("A"), true)
            .unwrap()
            .provenance;
        assert_eq!(
            Vec::from_iter(lines.iter().map(|line| &line.text)),
            ["梁清标旧藏", "清内府"]
        );
    }
}
