//! Where a profile's term goes in a record of VRA Core 4.

/// The deepest that a path goes below its set: an element, then its child.
const MOST_STEPS: usize = 2;

/// One element on a [`Path`].
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// The element's name.
    pub name: String,
    /// The attributes that it must have, as names and values.
    pub attributes: Vec<(String, String)>,
}

impl Step {
    /// Reads `location[type=repository]`.
    fn parse(text: &str) -> Option<Self> {
        let mut parts = text.split('[');
        let name = checked_name(parts.next()?)?;
        let mut attributes = Vec::new();
        for condition in parts {
            let (name, value) = condition.strip_suffix(']')?.split_once('=')?;
            attributes.push((checked_name(name)?, value.to_owned()));
        }
        Some(Self { name, attributes })
    }
}

/// Where a profile's term goes in a record.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    /// The element whose set it is in.
    pub set: String,
    /// From the set's child down. There is at least one.
    pub steps: Vec<Step>,
    /// The attribute of the last step that takes the value. Without one, its text does.
    pub attribute: Option<String>,
}

impl Path {
    /// Reads `location[type=repository]/name`, `relation/@href` or `agent.notes`.
    /// `None` if the text is none of those forms.
    pub fn parse(text: &str) -> Option<Self> {
        if let Some((set, summary @ ("notes" | "display"))) = text.split_once('.') {
            return Some(Self {
                set: checked_name(set)?,
                steps: vec![Step::parse(summary)?],
                attribute: None,
            });
        }
        let (elements, attribute) = match text.split_once("/@") {
            Some((elements, name)) => (elements, Some(checked_name(name)?)),
            None => (text, None),
        };
        let steps: Vec<_> = elements
            .split('/')
            .map(Step::parse)
            .collect::<Option<_>>()?;
        if steps.len() > MOST_STEPS {
            return None;
        }
        let set = steps.first()?.name.clone();
        Some(Self {
            set,
            steps,
            attribute,
        })
    }
}

/// A museum's own profile chooses these names, and they are written into XML as they are.
fn checked_name(name: &str) -> Option<String> {
    let is_plain = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphabetic());
    is_plain.then(|| name.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_has_a_set_steps_and_perhaps_an_attribute() {
        let path = Path::parse("location[type=repository]/name/@vocab").unwrap();
        assert_eq!(path.set, "location");
        assert_eq!(
            path.steps[0].attributes,
            [("type".into(), "repository".into())]
        );
        assert_eq!(path.steps[1].name, "name");
        assert_eq!(path.attribute.as_deref(), Some("vocab"));
    }

    #[test]
    fn what_could_not_be_written_as_xml_is_no_path() {
        for text in ["", "a b", "a/b/c", "a[type", "a/@x>", "<.notes"] {
            assert_eq!(Path::parse(text), None, "{text}");
        }
    }
}
