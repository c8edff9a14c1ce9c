//! What `layout.html` shows around every page.

use shiqu_domain::access::{Operation, Role};
use shiqu_domain::form::Form;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Code, Error, Label, Lang, Position};

use crate::address::{self, Address};
use crate::components::Tokens;
use crate::navigation::{self, SectionLink};
use crate::values::Values;
use crate::{forgery, meta};

/// The signed-in user.
pub struct Account {
    /// The name under which the user signed in.
    pub name: String,
    /// What decides the sections and buttons that the user is offered.
    pub role: Role,
}

/// Every page's struct has one, under the name `frame`.
pub struct Frame {
    /// The language of the page.
    pub lang: Lang,
    /// The page's own address, [afresh](Address::afresh). Its form is posted there.
    pub address: Address,
    /// `None` for a guest.
    pub account: Option<Account>,
    /// The hidden inputs of the page's form that writes.
    pub tokens: Tokens,
    /// Why the node cannot write.
    pub obstacle: Option<String>,
    /// The event that the user has just recorded.
    pub recorded: Option<Position>,
    /// What others have issued for the user's account, until the user dismisses it.
    pub issued: Option<Issued>,
}

/// The banner about a user's credentials.
pub struct Issued {
    /// For each, when, what and by whom. The newest comes first.
    pub lines: Vec<String>,
    /// How many there are before those.
    pub earlier: usize,
    /// Where the form that dismisses them is posted.
    pub dismiss: Address,
}

impl Frame {
    /// The frame of the page at `address`, with no account and no notices.
    pub fn new(lang: Lang, address: &Address, session: &str) -> Self {
        Self {
            lang,
            address: address.afresh(),
            account: None,
            tokens: Tokens {
                against_forgery: forgery::token(session),
                command_id: shiqu_registrar::new_command_id(),
            },
            obstacle: None,
            recorded: None,
            issued: None,
        }
    }

    /// The frame for a form that is shown again, as `sent`, after a refusal.
    ///
    /// After an unknown outcome it keeps its command id, so that the command happens once.
    pub fn for_another_try(mut self, sent: &Values, refusal: Option<&Error>) -> Self {
        if refusal.is_some_and(|error| error.code() == Code::OutcomeUnknown) {
            self.tokens.command_id = sent.get(meta::COMMAND_ID).into();
        }
        self
    }

    /// The phrase in the page's language.
    pub fn say(&self, en: &'static str, zh: &'static str) -> &'static str {
        self.lang.pick(en, zh)
    }

    /// A label of the domain's, in the page's language.
    pub fn word(&self, label: Label) -> &'static str {
        label.get(self.lang)
    }

    /// The title of a request, in the page's language.
    pub fn title_of(&self, form: Form) -> &'static str {
        self.word(form.title)
    }

    /// What a profile is called in the page's language.
    pub fn name_of<'a>(&self, profile: &'a Profile) -> &'a str {
        profile.label(self.lang)
    }

    /// Chooses between sentences that are too long for [`Frame::say`], or have values in them.
    pub fn is_english(&self) -> bool {
        self.lang == Lang::En
    }

    /// Whether to offer what needs this right. The registrar checks it again.
    pub fn may(&self, operation: Operation) -> bool {
        self.account
            .as_ref()
            .is_some_and(|account| account.role.may(operation))
    }

    /// The sections to list; none for a guest.
    pub fn sections(&self) -> Vec<SectionLink> {
        match &self.account {
            Some(account) => navigation::sections(account.role, self.address.path(), self.lang),
            None => Vec::new(),
        }
    }

    /// The link that changes to the other language and comes back.
    pub fn other_language(&self) -> Address {
        address::Language::link(self.say("zh", "en"), &self.address)
    }

    /// The frame of the home page, for a user of this role.
    #[cfg(test)]
    pub fn for_test(role: Role, lang: Lang) -> Self {
        let name = "tester".into();
        Self {
            account: Some(Account { name, role }),
            ..Self::new(lang, &address::Home::link(), "session")
        }
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Text;

    use super::*;

    fn command_id_after(code: Code) -> String {
        let sent = Values::parse(b"command_id=first");
        let refusal = Error::new(code, Text::default());
        let frame = Frame::for_test(Role::Manager, Lang::En);
        frame
            .for_another_try(&sent, Some(&refusal))
            .tokens
            .command_id
    }

    #[test]
    fn a_form_whose_outcome_is_unknown_is_sent_again_under_the_same_id() {
        assert_eq!(command_id_after(Code::OutcomeUnknown), "first");
    }

    #[test]
    fn a_form_that_was_refused_gets_a_new_id() {
        assert_ne!(command_id_after(Code::NumberTaken), "first");
    }
}
