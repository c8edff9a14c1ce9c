//! Who is looking at a page, as far as that changes what it shows.

use jiff::tz::TimeZone;
use shiqu_domain::Lang;
use shiqu_domain::access::{Operation, Role};
use shiqu_domain::command::{CommandKind, IsCommand};
use shiqu_domain::form::Parameter;

use crate::address::{self, Address};
use crate::components::{Link, Steps};

/// The user in front of a page. It holds no registrar, so what it decides can be tested alone.
#[derive(Clone)]
pub struct Reader {
    /// The language of the page.
    pub lang: Lang,
    /// What decides the links that are offered.
    pub role: Role,
    /// The position, time or date that the page looks at; empty is now.
    pub as_of: String,
    /// The collection's time zone, in which times are shown.
    pub zone: TimeZone,
}

impl Reader {
    /// The phrase in the reader's language.
    pub fn say(&self, en: &'static str, zh: &'static str) -> &'static str {
        self.lang.pick(en, zh)
    }

    /// Whether to offer what needs this right. The registrar checks it again.
    pub fn may(&self, operation: Operation) -> bool {
        self.role.may(operation)
    }

    /// An object's page, as of the same moment as this one.
    pub fn object_link(&self, number: &str) -> Address {
        address::Object::link(number).at_moment(&self.as_of)
    }

    /// A link to a command's form, under its title, if the reader may give the command.
    /// A page of the past offers none.
    pub fn link_to(&self, step: Step) -> Option<Link> {
        if !self.may(step.kind.operation) || !self.as_of.is_empty() {
            return None;
        }
        Some(Link::new(step.kind.form.title.get(self.lang), step.form))
    }

    /// Those of the steps that the reader has a [link to](Reader::link_to).
    pub fn offer(&self, steps: impl IntoIterator<Item = Step>) -> Steps {
        let links = steps.into_iter().filter_map(|step| self.link_to(step));
        Steps::new(links.collect())
    }

    /// A reader of the present, in English and in China's time zone.
    #[cfg(test)]
    pub fn for_test(role: Role) -> Self {
        Self {
            lang: Lang::En,
            role,
            as_of: String::new(),
            zone: TimeZone::fixed(jiff::tz::offset(8)),
        }
    }
}

/// A command that could be given next, with what its form starts with.
pub struct Step {
    kind: &'static CommandKind,
    form: Address,
}

impl Step {
    /// The command `C`, with an empty form.
    pub fn blank<C: IsCommand>() -> Self {
        Self {
            kind: C::KIND,
            form: address::CommandForm::link(C::KIND),
        }
    }

    /// The command `C`, with one of its parameters filled in.
    pub fn of<C: IsCommand>(parameter: Parameter, value: &str) -> Self {
        Self {
            kind: C::KIND,
            form: address::CommandForm::of::<C>(parameter, value),
        }
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::loan::ApproveLoan;

    use super::*;

    fn approval() -> Step {
        Step::of::<ApproveLoan>(ApproveLoan::id, "L1")
    }

    #[test]
    fn a_command_is_offered_only_to_a_role_that_may_give_it() {
        let link = Reader::for_test(Role::Manager).link_to(approval()).unwrap();
        assert_eq!(link.text, "Approve a loan");
        assert_eq!(link.address.to_string(), "/do/ApproveLoan?id=L1");
        let conservator = Reader::for_test(Role::Conservator);
        assert!(conservator.link_to(approval()).is_none());
    }

    #[test]
    fn a_page_of_the_past_offers_no_command_and_links_within_the_past() {
        let reader = Reader {
            as_of: "5".into(),
            ..Reader::for_test(Role::Admin)
        };
        assert!(reader.link_to(approval()).is_none());
        let link = reader.object_link("A");
        assert_eq!(link.to_string(), "/object?number=A&as_of=5");
    }
}
