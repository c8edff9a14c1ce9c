//! Naming the holding institution.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::language::excerpt;
use crate::{form, number, refuse};

/// As an email address, it takes the address away.
const NO_EMAIL: &str = "-";

form! {
    /// From then on, exports to a standard give this name as the repository, and no storage place.
    SetMuseum "Name the museum", "设置收藏单位" {
        need name: Text => "Name of the holding institution", "收藏单位名称";
        may email: Text =>
            "The museum's own email address, not a person's (- removes it)",
            "单位的公开电子邮箱，勿填个人邮箱（填 - 则删除）";
    }
}

impl SetMuseum {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let museum = decision.register.museum()?;
        let name = number::checked(&self.name)?;
        let email = match self.email.trim() {
            "" => &museum.email,
            NO_EMAIL => "",
            email => checked_email(email)?,
        };
        if name != museum.name || email != museum.email {
            decision.emit(Change::MuseumNamed {
                name: name.to_owned(),
                email: email.to_owned(),
            });
        }
        Ok(())
    }
}

fn checked_email(email: &str) -> Result<&str> {
    let email = number::checked(email)?;
    let is_plain = |part: &str| {
        !part.is_empty()
            && !part.contains(|character: char| character == '@' || character.is_whitespace())
    };
    match email.split_once('@') {
        Some((user, host))
            if is_plain(user) && is_plain(host) && host.trim_matches('.').contains('.') =>
        {
            Ok(email)
        }
        _ => {
            let email = excerpt(email);
            refuse!(
                InvalidInput,
                "email: “{email}” is not an address such as office@example.org",
                "email：“{email}”不是电子邮箱地址，应形如 office@example.org"
            )
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::moves::{AddPlace, UnmarkInstitution};
    use crate::rules::scenario::*;

    fn set(name: &str, email: &str) -> Step {
        let name = name.into();
        let email = email.into();
        SetMuseum { name, email }.by(ADMIN)
    }

    fn named(name: &str, email: &str) -> Change {
        let name = name.into();
        let email = email.into();
        Change::MuseumNamed { name, email }
    }

    fn institution(place: &str) -> AddPlace {
        AddPlace {
            place: place.into(),
            institution: true,
        }
    }

    fn holder(history: &Scenario) -> Option<String> {
        let register = history.register();
        let museum = register.museum().unwrap();
        museum
            .holder_of(&register.object(A).unwrap())
            .map(str::to_owned)
    }

    #[test]
    fn an_address_stays_until_it_is_replaced_or_taken_away() {
        let history = given(set(" 甲馆 ", "a@b.cn"));
        history.when(set("甲馆", "")).then_nothing_changes();
        history
            .when(set("乙馆", ""))
            .then([named("乙馆", "a@b.cn")]);
        history.when(set("甲馆", "-")).then([named("甲馆", "")]);
        for wrong in ["a", "a@b", "a b@c.cn", "a@@b.cn"] {
            history
                .when(set("甲馆", wrong))
                .then_refused(Code::InvalidInput);
        }
    }

    #[test]
    fn the_museum_holds_an_object_wherever_it_is_moved_but_to_another_institution() {
        assert_eq!(holder(&given_objects()), None);
        let history = given_objects()
            .and(set("甲馆", ""))
            .and(move_to("乙馆/库房", &["A"]));
        assert_eq!(holder(&history).unwrap(), "甲馆");

        let marked = history.and(institution("乙馆"));
        assert_eq!(holder(&marked).unwrap(), "乙馆");
        marked.when(institution("乙馆")).then_nothing_changes();

        let unmarked = marked.and(UnmarkInstitution {
            place: "乙馆".into(),
        });
        assert_eq!(holder(&unmarked).unwrap(), "甲馆");
        assert_eq!(holder(&unmarked.and_all(deaccessioned("A"))), None);
    }

    #[test]
    fn only_a_top_level_place_is_an_institution_and_a_new_one_is_added() {
        let accepted = given_nothing().when(institution("乙馆")).then_accepted();
        assert_eq!(accepted.kinds(), ["PlaceAdded", "InstitutionMarked"]);
        given_nothing()
            .when(institution("乙馆/库房"))
            .then_refused(Code::InvalidInput)
            .saying("top-level");
        given_objects()
            .when(UnmarkInstitution {
                place: "Store".into(),
            })
            .then_refused(Code::NotFound);
    }
}
