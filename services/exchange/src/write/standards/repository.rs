//! The holding institution as a record's repository, in the stead of its storage place.

use shiqu_domain::Field;
use shiqu_domain::catalogue::LOCATION;
use shiqu_domain::catalogue::vra4::{elements, set_of};

use crate::write::source::Holder;

const REPOSITORY: &str = "repository";

fn is_repository(location: &Field) -> bool {
    location.term == "location" && location.attribute("type") == Some(REPOSITORY)
}

fn names_an_institution(location: &Field) -> bool {
    let is_institution = |part: &Field| {
        part.term == "name"
            && part.attribute("type") != Some("geographic")
            && !part.deep_text().is_empty()
    };
    is_repository(location) && location.children.iter().any(is_institution)
}

/// Takes out the storage places that an earlier export wrote, and says whether there were any.
fn remove_storage_places(root: &mut Field) -> bool {
    let mut removed = 0;
    for set in root
        .children
        .iter_mut()
        .filter(|set| set.term == "locationSet")
    {
        for location in &mut set.children {
            let is_place = |part: &mut Field| part.attribute("extent") == Some(LOCATION);
            removed += location.children.extract_if(.., is_place).count();
        }
    }
    removed > 0
}

/// Names the holder as the repository, unless the tree has one of its own.
///
/// A record that came as VRA may describe a work that is elsewhere, such as the building on a
/// slide. With `is_from_vra` it gets a repository only if the register has a place for it.
pub(super) fn name_repository(root: &mut Field, holder: &Holder, is_from_vra: bool) {
    let is_here = remove_storage_places(root) || holder.has_place || !is_from_vra;
    if holder.name.is_empty() || !is_here || elements(root, "location").any(names_an_institution) {
        return;
    }
    let mut name = Field::new("name", &holder.name);
    name.set_attribute("type", "corporate");
    let locations = &mut set_of(root, "location").children;
    if let Some(repository) = locations
        .iter_mut()
        .find(|location| is_repository(location))
    {
        return repository.children.insert(0, name);
    }
    let mut repository = Field::new("location", "");
    repository.set_attribute("type", REPOSITORY);
    repository.children.push(name);
    locations.push(repository);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{fields, outline, parent};

    fn named(names: Vec<Field>, has_place: bool) -> String {
        let mut location = parent("location", names);
        location.set_attribute("type", REPOSITORY);
        let mut root = parent("work", vec![parent("locationSet", vec![location])]);
        let name = "故宫".into();
        name_repository(&mut root, &Holder { name, has_place }, true);
        outline(&root.children[0].children[0].children)
    }

    #[test]
    fn a_repository_that_came_with_the_record_stays() {
        assert_eq!(named(fields(&["name=Louvre"]), true), "name=Louvre");
    }

    #[test]
    fn a_record_from_vra_gets_the_holder_only_if_its_object_is_kept_here() {
        assert_eq!(named(fields(&["refid=7"]), false), "refid=7");
        assert_eq!(
            named(fields(&["refid=7"]), true),
            "name[type=corporate]=故宫, refid=7"
        );
    }

    #[test]
    fn a_shelf_that_an_earlier_export_wrote_gives_way() {
        let mut shelf = Field::new("name", "库房/3架");
        shelf.set_attribute("extent", LOCATION);
        assert_eq!(named(vec![shelf], false), "name[type=corporate]=故宫");
    }
}
